"""What `humanize` adds to a brass note, heard through `tucket render`."""
import numpy as np
import pytest
from scipy.signal import fftconvolve, hilbert
from support.sound import note_hz

KEY = 67


def play(tucket, score, humanize=0.5, instrument="trumpet"):
    return tucket.render(score, "--instrument", instrument, "--set", f"solo.humanize={humanize}")


def repeats(count, seconds, apart, velocity=0.6):
    return "".join(f"{i * apart} /solo/note {KEY} {velocity}\n"
                   f"{i * apart + seconds} /solo/note {KEY} 0\n" for i in range(count))


def harmonic(sound, number):
    """Its cents from the note and its decibels, every millisecond."""
    hz, hop = note_hz(KEY), sound.rate // 1000
    window = np.hanning(round(4 * sound.rate / hz) + 1)
    carrier = np.exp(-2j * np.pi * number * hz * np.arange(len(sound.mono)) / sound.rate)
    wave = fftconvolve(sound.mono * carrier, window / window.sum(), "same")[::hop]
    offset_hz = np.gradient(np.unwrap(np.angle(wave))) * 1000 / (2 * np.pi * number)
    return 1731 * offset_hz / hz, 20 * np.log10(abs(wave) + 1e-12)


def band_rms(track, low_hz, high_hz):
    hz = np.fft.rfftfreq(len(track), 1e-3)
    inside = np.fft.rfft(track - track.mean())[(hz >= low_hz) & (hz < high_hz)]
    return np.sqrt(2 * np.sum(abs(inside) ** 2)) / len(track)


def test_pitch_fluctuates_as_in_recordings_and_scales_with_humanize(tucket):
    """The limits are the 20th and 80th percentiles of the Philharmonia's trumpet notes."""
    steady, human, loose = (harmonic(play(tucket, repeats(1, 6, 6), amount), 2)[0][500:5900]
                            for amount in (0, 0.5, 1))
    assert abs(steady).max() < 0.5
    assert 1.5 < band_rms(human, 0, 4) < 3.2
    assert 1.0 < band_rms(human, 4, 16) < 3.0
    assert 0.36 < band_rms(human, 16, 40) < 0.85
    assert loose.std() / human.std() == pytest.approx(2, rel=0.15)


def test_pitch_level_and_brightness_move_together(tucket):
    sound = play(tucket, repeats(1, 8, 8, 0.8))
    (pitch, low), (_, high) = harmonic(sound, 2), harmonic(sound, 7)
    pitch, low, high = (np.diff(track[2000:7900].reshape(-1, 100).mean(axis=1))
                        for track in (pitch, low, high))
    assert np.corrcoef(pitch, high)[0, 1] > 0.4 and np.corrcoef(low, high - low)[0, 1] > 0.4


def test_attacks_scoop_bloom_and_differ(tucket):
    def attacks(humanize):
        pitch, level = (track[:8000].reshape(8, 1000) for track in
                        harmonic(play(tucket, repeats(8, 0.6, 1) + "8 end", humanize), 2))
        return (pitch[:, 18:35].mean(axis=1),
                level[:, 300:500].mean(axis=1) - level[:, 30:50].mean(axis=1))

    (steady_pitch, steady_rise), (pitch, rise) = attacks(0), attacks(0.5)
    assert np.ptp(steady_pitch[1:]) < 1.5 and np.ptp(steady_rise[1:]) < 0.2
    assert np.mean(pitch - steady_pitch) < -3 and np.ptp(pitch) > 4
    assert np.mean(rise - steady_rise) > 0.5 and np.ptp(rise) > 0.5


def fall_ms(sound, end_ms):
    level = harmonic(sound, 2)[1]
    return np.argmax(level[end_ms:] < level[end_ms - 20] - 20)


def test_a_long_note_tapers_and_a_short_one_does_not(tucket):
    assert 110 < fall_ms(play(tucket, repeats(1, 1, 1)), 1000) < 250
    assert fall_ms(play(tucket, repeats(1, 0.1, 1)), 100) < 90
    assert fall_ms(play(tucket, repeats(1, 1, 1), 0), 1000) < 80


def test_under_a_breath_controller_the_shape_is_the_musicians(tucket):
    score = "0 /solo/breath 0.4\n" + repeats(1, 3, 3) + "3 /solo/breath 0\n"
    human, steady = (play(tucket, score, amount) for amount in (0.5, 0))
    difference = (harmonic(human, 2)[1] - harmonic(steady, 2)[1])[50:2950]
    assert abs(difference.reshape(-1, 100).mean(axis=1)).max() < 0.5
    assert fall_ms(human, 3000) < 80


def test_vibrato_starts_late_and_is_uneven(tucket):
    pitch = harmonic(play(tucket, "0 /solo/vibrato 1\n" + repeats(1, 4, 4)), 2)[0]
    assert abs(pitch[70:150]).max() < 10
    widths = np.ptp(pitch[700:3900].reshape(-1, 200), axis=1)
    assert 65 < widths.mean() < 100 and np.ptp(widths) > 12


def test_breath_noise_pulses_with_the_flow(tucket):
    """Above a soft note's harmonics, the noise's envelope has the note's period."""
    sound = play(tucket, repeats(1, 2, 2, 0.15), instrument="flugelhorn").between(0.5, 2)
    hz = np.fft.rfftfreq(len(sound.mono), 1 / sound.rate)
    spectrum = np.fft.rfft(sound.mono * np.hanning(len(sound.mono)))
    between = abs(hz / note_hz(KEY) % 1 - 0.5) < 0.35
    noise = np.fft.irfft(spectrum * between * (hz > 3000) * (hz < 8000), len(sound.mono))
    envelope = abs(np.fft.rfft(abs(hilbert(noise)) ** 2))
    assert envelope[abs(hz - note_hz(KEY)) < 3].max() > 0.1 * envelope[0]
