"""Cymbals and the hi-hat as users describe and play them."""
import numpy as np
import pytest
from scipy import optimize, special
from support.sound import cents

POISSON = 0.34
CYMBALS = ["crash", "crash2", "ride", "china", "splash", "gong", "hat", "jazz-ride",
           "jazz-crash", "jazz-hat", "marching-cymbals"]


def play(tucket, name, *events, options=(), seconds=1.0):
    score = "".join(f"{time} /solo/{what}\n" for time, what in events) + f"{seconds} end\n"
    return tucket.render(score, "--instrument", name, *options, tail=0)


def share_above_db(sound, lowest_hz):
    hz, amplitudes = sound.spectrum()
    return 10 * np.log10((amplitudes[hz > lowest_hz] ** 2).sum() / (amplitudes ** 2).sum())


def shell_determinant(omega, n, dome):
    """A mode is a J_n(z r) + b I_n(z r) + c r^n with z^4 = omega^2 - dome^2. The rows say that the
    edge has no moment and no shear, and that the harmonic part of the mode is not stretched."""
    z = complex(omega ** 2 - dome ** 2) ** 0.25
    columns = []
    for value, slope, laplacian, harmonic in [
        (special.jv(n, z), z * special.jvp(n, z), -z * z, special.jv(n + 1, z) / z),
        (special.iv(n, z), z * special.ivp(n, z), z * z, special.iv(n + 1, z) / z),
        (1, n, 0, (omega ** 2 / dome ** 2 if dome else 1e30) / (2 * n + 2)),
    ]:
        columns.append([laplacian * value - (1 - POISSON) * (slope - n * n * value),
                        laplacian * slope - (1 - POISSON) * n * n * (slope - value), harmonic])
    return (np.linalg.det(columns) / z ** (2 * n + 6)).real


@pytest.mark.parametrize("rise", [0, 0.003])
def test_a_bare_plate_sounds_the_roots_of_its_frequency_equation(tucket, rise):
    file = tucket.write("plate.ini", f"""[instrument]
model = cymbal
[plate]
size = 0.2
thickness = 3 mm
rise = {rise}
nonlinearity = 0
unevenness = 0
mounted = no
""")
    sound = play(tucket, file, (0, "strike 0.7 0.99 0.5")).between(0.1)
    speed = np.sqrt(110e9 / 8700)
    unit = 0.003 * speed / np.sqrt(12 * (1 - POISSON ** 2)) / 0.1 ** 2
    dome = speed * 2 * rise / 0.1 ** 2 / unit
    grid = np.arange(3, 90, 0.5)
    found = 0
    for n in range(2, 7):
        signs = np.sign([shell_determinant(omega, n, dome) for omega in grid])
        for i in np.flatnonzero(signs[1:] != signs[:-1]):
            hz = unit * optimize.brentq(shell_determinant, *grid[i:i + 2], (n, dome)) / (2 * np.pi)
            off = cents(sound.partial_hz(0.995 * hz, 1.005 * hz), hz)
            assert abs(off) < (7 if rise else 0.5), (n, hz)  # the equation is for shallow domes
            found += 1
    assert found >= 8


@pytest.mark.parametrize("name", CYMBALS)
def test_a_hard_stroke_is_prompt_louder_and_brighter(tucket, name):
    soft, hard = (play(tucket, name, (0, f"strike {v}"), seconds=0.5) for v in (0.2, 1))
    assert hard.onset() < (0.004 if name == "gong" else 0.001)
    assert hard.level_db() > soft.level_db() + 12 and 0.1 < hard.peak() < 0.6
    if "crash" in name or name == "gong":  # the nonlinearity makes a wash of it
        assert share_above_db(hard, 4000) > share_above_db(soft, 4000) + 2


@pytest.mark.parametrize("name", ["crash", "ride", "hat"])
def test_quality_rate_and_kernel_keep_the_level(tucket, name):
    def level(*options):
        return play(tucket, name, (0, "strike 0.8"), options=options).between(0.03).level_db()

    usual = level()
    for options, within in [(("--quality", "economy"), 1.5), (("--quality", "studio"), 2),
                            (("--kernel", "c"), 1), (("--rate", 44100), 1),
                            (("--rate", 192000), 1)]:
        assert level(*options) == pytest.approx(usual, abs=within), options


def test_the_spectrum_is_dense_past_ten_kilohertz_at_economy(tucket):
    sound = play(tucket, "crash", (0, "strike 1"), options=("--quality", "economy"), seconds=0.5)
    hz, amplitudes = sound.spectrum()
    bands = [amplitudes[(hz >= low) & (hz < low + 200)].max() for low in range(400, 13000, 200)]
    assert min(bands) > max(bands) / 100


def test_ring_time_falls_steadily_under_the_pedal(tucket):
    levels = [play(tucket, "hat", (0, f"pedal {pedal}"), (0, "strike 0.8"), seconds=0.7)
              .between(0.3).level_db() for pedal in (0, 0.5, 0.65, 0.8, 0.9, 1)]
    assert (np.diff(levels) < -0.5).all() and levels[-1] < levels[0] - 40


def test_a_half_open_hat_sizzles(tucket):
    apart, touching = (play(tucket, "hat", (0, f"pedal {pedal}"), (0, "strike 0.5")).between(0.4)
                       for pedal in (0, 0.55))
    assert share_above_db(touching, 12000) > share_above_db(apart, 12000) + 5


def test_the_foot_chicks_and_a_quick_release_splashes(tucket):
    chick = play(tucket, "hat", (0, "foot 0.8"))
    splash = play(tucket, "hat", (0, "pedal 1"), (0, "foot 0.8"), (0.015, "pedal 0"))
    assert chick.peak() > 0.03
    assert chick.between(0.5).level_db() < -90 and splash.between(0.5).level_db() > -60


def closing(seconds, start=0.1):
    """The pedal as a controller sends it, in steps."""
    return [(start + seconds * step / 10, f"pedal {step / 10}") for step in range(1, 11)]


def test_the_pedal_chicks_by_its_speed(tucket):
    fast, slower = (play(tucket, "hat", *closing(seconds)) for seconds in (0.04, 0.16))
    assert fast.level_db() > slower.level_db() + 6 and slower.peak() > 0.003
    assert fast.between(0.7).level_db() < -90
    assert play(tucket, "hat", (0, "pedal 1 0.04")).level_db() == pytest.approx(fast.level_db(),
                                                                                abs=3)
    splash = play(tucket, "hat", *closing(0.04), (0.15, "pedal 0"))
    assert splash.between(0.7).level_db() > -65


def test_a_slow_or_opening_pedal_is_silent(tucket):
    assert play(tucket, "hat", (0, "pedal 1 0.7"), (0.8, "pedal 0")).peak() == 0
    assert play(tucket, "hat", (0, "pedal 1")).peak() == 0  # where the foot is at the start


def test_a_pedal_and_its_note_make_one_chick(tucket):
    pedal = play(tucket, "hat", *closing(0.04))
    both = play(tucket, "hat", *closing(0.04), (0.16, "foot 0.6"))
    assert both.level_db() == pytest.approx(pedal.level_db(), abs=0.5)


def test_a_closed_stroke_brings_no_chick(tucket):
    at_once = play(tucket, "hat", (1, "pedal 1"), (1, "strike 0.1"), seconds=1.3)
    long_closed = play(tucket, "hat", (0, "pedal 1 0.7"), (1, "strike 0.1"), seconds=1.3)
    assert at_once.level_db() == pytest.approx(long_closed.level_db(), abs=0.5)


def test_one_stick_finds_bell_bow_and_edge(tucket):
    def partials(stroke):
        """How many bins hold half of the power."""
        power = np.sort(play(tucket, "ride", (0, stroke)).between(0.3).spectrum()[1] ** 2)[::-1]
        return np.searchsorted(np.cumsum(power), power.sum() / 2)

    assert partials("bell 0.8") < partials("strike 0.8") / 2
    bow, edge = (play(tucket, "ride", (0, f"{stroke} 0.8")) for stroke in ("strike", "edge"))
    assert (edge.between(0.2).level_db() - edge.between(0, 0.02).level_db()
            > bow.between(0.2).level_db() - bow.between(0, 0.02).level_db() + 1)


def test_stretch_stands_for_the_nonlinearity(tucket):
    old, new = (play(tucket, tucket.write("own.ini", f"[instrument]\nbase = crash\n[plate]\n{key}"),
                     (0, "strike 1"), seconds=0.3) for key in ("stretch = 300", "nonlinearity = 3"))
    assert old.level_db() == new.level_db()


def test_choke_and_damping_shorten_the_ring(tucket):
    free, taped, choked = (play(tucket, "crash", (0, "strike 0.8"), (0.2, what)).between(0.6)
                           .level_db() for what in ("choke 0", "damping 0.5", "choke 1"))
    assert choked < free - 60 and free - 30 < taped < free - 6


def test_tune_moves_the_partials(tucket):
    own, tuned = (play(tucket, "ride", (0, f"tune {semitones}"), (0, "bell 0.1"))
                  for semitones in (0, 3))
    hz = own.partial_hz(1000, 1500)
    assert tuned.partial_hz(1.18 * hz, 1.2 * hz) == pytest.approx(hz * 2 ** 0.25, abs=1)


@pytest.mark.parametrize("keys, words", [
    ("size = 2\nthickness = 0.2 mm", "the cost of"),
    ("size = 0.05\nthickness = 20 mm", "only"),
    ("rise = 0.2", "shallow"),
    ("cup_rise = 0.1", "too steep"),
    ("flange = 0.1", "too steep"),
    ("decay_high = 30", "longer than decay"),
])
def test_an_impossible_plate_is_refused(tucket, keys, words):
    file = tucket.write("plate.ini", f"[instrument]\nmodel = cymbal\n[plate]\n{keys}\n")
    complaint = tucket.run("check", file, status=1).stderr
    assert "plate.ini:4:" in complaint and words in complaint
