"""The parameters of Harrison-Harsley's table 6.1, played from a score."""
import numpy as np
import pytest
from scipy.signal import hilbert

from support.sound import cents

BLOWN = "0 /solo/raw/lip_frequency 400 0\n0 /solo/raw/pressure 3000 0.002\n"


@pytest.fixture
def play(tucket):
    return lambda score, seconds=1.5: tucket.render(
        f"{score}{seconds} end\n", "--instrument", "trumpet", "--quality", "economy", tail=0)


def fundamental(sound):
    """Its amplitude and frequency at each sample of the last second but its ends."""
    hz = sound.between(0.5).partial_hz(380, 560)
    spectrum = np.fft.rfft(sound.mono)
    band = np.exp(-((np.fft.rfftfreq(len(sound.mono), 1 / sound.rate) - hz) / 120) ** 2)
    signal = hilbert(np.fft.irfft(spectrum * band))[-int(1.05 * sound.rate):-sound.rate // 20]
    return abs(signal), np.diff(np.unwrap(np.angle(signal))) * sound.rate / (2 * np.pi)


def wobble(track, hz):
    """The relative depth of a modulation in a second's track."""
    return 2 * abs(np.fft.rfft(track / track.mean())[hz]) / len(track)


@pytest.mark.parametrize("depth, rate, amount, track, least", [
    ("vibrato_depth", "vibrato_rate", 0.03, 1, 0.002),
    ("tremolo_depth", "tremolo_rate", 0.2, 0, 0.05),
    ("valve_depth/2", "valve_rate/2", 0.1, 1, 0.0005),
])
def test_modulation_has_its_rate(play, depth, rate, amount, track, least):
    shaken = play(f"0 /solo/raw/{depth} {amount} 0\n0 /solo/raw/{rate} 6 0\n" + BLOWN)
    followed = fundamental(shaken)[track]
    assert wobble(followed, 6) > least
    assert max(wobble(followed, 5), wobble(followed, 7)) < wobble(followed, 6) / 5
    assert wobble(fundamental(play(BLOWN))[track], 6) < least / 5


@pytest.mark.parametrize("name, value", [
    ("lip_area", 2e-5), ("lip_mass", 4e-5), ("lip_damping", 150), ("lip_opening", 1.5e-4),
    ("lip_width", 0.007), ("lip_frequency", 420), ("pressure", 4500),
])
def test_a_ramp_ends_where_a_jump_does(play, name, value):
    def tone(change):
        sound = play(BLOWN + change).between(1.2)
        return np.array([cents(sound.partial_hz(380, 560), 440), 10 * sound.level_db()])

    jumped = tone(f"0.2 /solo/raw/{name} {value}\n")
    assert tone(f"0.2 /solo/raw/{name} {value} 0.4\n") == pytest.approx(jumped, abs=0.5)
    assert abs(jumped - tone("")).max() > 2


def test_pressure_ramps_in_a_line(play):
    ramped = play(BLOWN + "0.5 /solo/raw/pressure 6000 2\n", 2).between(1.45, 1.55)
    held = play(BLOWN + "0.5 /solo/raw/pressure 4500\n", 2).between(1.45, 1.55)
    assert ramped.level_db() == pytest.approx(held.level_db(), abs=0.3)


def test_noise_fills_the_gaps_between_harmonics(play):
    def gap(score):
        hz, amplitudes = play(score).between(0.5).spectrum()
        return np.median(amplitudes[(hz > 500) & (hz < 2000)])

    assert gap("0 /solo/raw/noise 0.05\n" + BLOWN) > 30 * gap(BLOWN)


@pytest.mark.parametrize("before", ["", BLOWN + "0.1 /solo/raw/pressure 0\n"])
def test_a_ramp_runs_on_through_a_rest(play, before):
    def pitch(lips):
        score = before + f"0.2 /solo/raw/lip_frequency {lips}\n2 /solo/raw/pressure 3000 0.002\n"
        return play(score, 2.6).between(2.5, 2.6).pitch_hz(300)

    assert abs(cents(pitch("700 4"), pitch(576))) < 10


def test_a_loud_raw_note_steepens_and_a_soft_one_does_not(tucket):
    linear = tucket.write("linear.ini", "[instrument]\nbase = trumpet\n[player]\nbrassiness = 0\n")

    def brightening(pressure):
        score = f"0 /solo/raw/lip_frequency 400 0\n0 /solo/raw/pressure {pressure} 0.002\n"
        steep, plain = (tucket.render(score, "--instrument", name, tail=1.5).between(1)
                        for name in ("trumpet", linear))
        assert plain.level_db() > -40
        return steep.centroid_hz() / plain.centroid_hz()

    assert brightening(3000) < 1.1 < 1.2 < brightening(12000)
