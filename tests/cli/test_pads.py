"""Simulated pads, played through `tucket render`."""
import numpy as np
import pytest

from support import pads

RATE = 16000
SOLO = "--instrument", "woodblock-high", "--set", "solo.input=1"
DRIVE = "--set", "solo.input=1", "--set", "solo.input_mode=drive"
TWO = ("[rig]\nquality = economy\n[part a]\ninstrument = snare\ninput = 1\nrim_input = 3\n"
       "[part b]\ninstrument = tom1\ninput = 2\n")


def find(tucket, channels, *options, rate=RATE):
    """The strokes' times, addresses and numbers."""
    pads.record(tucket.folder / "pads.wav", rate, *channels)
    tucket.run("render", "pads.wav", "-o", "out.wav", "--dry", "--tail", 0, "--strokes",
               "found.score", *options)
    rows = [line.split() for line in (tucket.folder / "found.score").read_text().splitlines()]
    return (np.array([float(row[0]) for row in rows]), [row[1] for row in rows],
            np.array([[float(word) for word in row[2:]] for row in rows]))


def assert_prompt(found, times, signal, rate=RATE):
    assert len(found) == len(times)
    late = found - times - np.argmax(abs(signal) > 0.316) / rate
    assert 0 < late.min() and late.max() < 0.004


@pytest.mark.parametrize("pad, rate, render_rate, sign, offset, mains_hz", [
    (pads.mesh, 8000, 48000, 1, 0, 0),
    (pads.mesh, 44100, 44100, -1, 0.2, 50.05),
    (pads.rubber, 96000, 22050, 1, -0.2, 60),
    (pads.kick, 11025, 96000, -1, 0, 50)])
def test_each_stroke_is_found_once_with_its_force(tucket, pad, rate, render_rate, sign, offset,
                                                  mains_hz):
    levels = np.array([-50, -3, -41, -23, -48, -32, -14])
    times, one = 0.6 + 0.35 * np.arange(len(levels)), pad(rate)
    signal = sign * pads.played(rate, 3.2, [(at, db, one) for at, db in zip(times, levels)])
    phase = 2 * np.pi * mains_hz * np.arange(len(signal)) / rate
    signal += offset + 0.01 * np.sin(phase) + 0.003 * np.sin(3 * phase)
    found, _, numbers = find(tucket, [signal], *SOLO, "--rate", render_rate, rate=rate)
    assert_prompt(found, times, one, rate)
    assert list(np.argsort(numbers[:, 0])) == list(np.argsort(levels))


@pytest.mark.parametrize("pad, apart, level_db", [
    (pads.mesh, 0.045, -20), (pads.rubber, 0.025, -20), (pads.mesh, 0.2, 15), (pads.kick, 0.15, 6)])
def test_rolls_and_clipped_strokes(tucket, pad, apart, level_db):
    times, one = 0.1 + apart * np.arange(12), pad(RATE)
    signal = pads.played(RATE, times[-1] + 0.3,
                         [(at, level_db - i % 2, one) for i, at in enumerate(times)])
    assert_prompt(find(tucket, [signal], *SOLO)[0], times, one)


def test_neither_a_click_nor_a_pedals_rattle_is_a_stroke(tucket):
    times, one = 0.3 + 0.3 * np.arange(8), pads.kick(RATE)
    signal = pads.played(RATE, 2.7, [(0.1, -45, np.ones(3))] + [(at, -1, one) for at in times]
                         + [(at - 0.04, -45, pads.rubber(RATE)) for at in times[5:]])
    assert_prompt(find(tucket, [signal], *SOLO)[0], times, one)


def test_crosstalk_is_ignored_and_the_rim_is_told_from_the_head(tucket):
    head, rim = pads.mesh(RATE), pads.rubber(RATE)
    a = pads.played(RATE, 1.8, [(0.1, -3, head), (0.503, -26, head), (0.9, -6, head),
                                (1.3, -16, head)])
    b = pads.played(RATE, 1.8, [(0.102, -24, head), (0.5, -4, head), (0.9, -14, head)])
    hoop = pads.played(RATE, 1.8, [(0.1, -16, rim), (1.3, -8, rim)])
    found = find(tucket, [a, b, hoop], "--rig", tucket.write("two.ini", TWO))
    assert sorted(zip(found[0].round(1), found[1])) == [
        (0.1, "/a/strike"), (0.5, "/b/strike"), (0.9, "/a/strike"), (0.9, "/b/strike"),
        (1.3, "/a/rim")]


def test_the_position_on_a_mesh_head(tucket):
    signal = pads.played(RATE, 1.4, [(0.1 + 0.3 * i, -10, pads.mesh(RATE, position))
                                     for i, position in enumerate([0.1, 0.3, 0.5, 0.7])])
    x = find(tucket, [signal], *SOLO, "--set", f"solo.centre_echo={pads.MESH_ECHO}")[2][:, 1]
    assert len(x) == 4 and all(np.diff(x) > 0) and x[0] < 0.7 and x[-1] > 0.85


@pytest.mark.parametrize("mode", ["trigger", "drive"])
def test_neither_blocks_nor_threads_change_a_sample(tucket, mode):
    signal = pads.played(RATE, 0.4, [(0.1, -6, pads.mesh(RATE)), (0.2, -9, pads.rubber(RATE))])
    path = pads.record(tucket.folder / "pads.wav", RATE, signal, signal[::-1], 0 * signal)
    options = "--rig", tucket.write("two.ini", TWO), "--set", f"a.input_mode={mode}"
    one = tucket.render(path, *options, "--block", 37, "--threads", 1, tail=0.1)
    assert one.peak() > 0.05
    assert one.same_as(tucket.render(path, *options, "--block", 1000, "--threads", 2, tail=0.1))


@pytest.mark.parametrize("instrument", ["conga-high", "snare", "ride", "marimba"])
def test_drive_follows_the_pad_at_once_and_is_silent_on_its_noise(tucket, instrument):
    one = pads.rubber(RATE)
    signal = pads.played(RATE, 0.9, [(0.3, -36, one), (0.6, -6, one)])
    signal += 0.1 + 0.003 * np.sin(2 * np.pi * 50 * np.arange(len(signal)) / RATE)
    path = pads.record(tucket.folder / "pads.wav", RATE, signal, noise_db=-70)
    sound = tucket.render(path, "--instrument", instrument, *DRIVE, tail=0)
    soft, hard = sound.between(0.3, 0.4), sound.between(0.6, 0.7)
    assert sound.between(0, 0.3).peak() == 0
    assert soft.onset() < 0.001
    assert 0.03 < hard.peak() < 1
    assert 22 < hard.level_db() - soft.level_db() < 38


def test_crosstalk_does_not_drive(tucket):
    signal = pads.played(RATE, 0.3, [(0.1, -6, pads.mesh(RATE))])
    path = pads.record(tucket.folder / "pads.wav", RATE, signal, 0.1 * signal, 0 * signal)
    assert tucket.render(path, "--rig", tucket.write("two.ini", TWO), "--set", "a.gain=0",
                         "--set", "b.input_mode=drive").peak() == 0


def test_a_scratch_keeps_its_treble(tucket):
    signal = np.zeros(24000)
    signal[4800:] = 0.01 * np.random.default_rng(2).normal(size=19200)
    path = pads.record(tucket.folder / "pads.wav", 48000, signal)
    sound = tucket.render(path, "--instrument", "tom1", *DRIVE, tail=0).between(0.3, 0.5)
    assert sound.level_db() > -60 and sound.centroid_hz() > 2000


def test_a_missing_input_is_named_and_the_rest_plays(tucket):
    signal = pads.played(RATE, 0.3, [(0.1, -6, pads.mesh(RATE))])
    pads.record(tucket.folder / "pads.wav", RATE, signal)
    said = tucket.run("render", "pads.wav", "-o", "out.wav", "--strokes", "found.score",
                      "--rig", tucket.write("two.ini", TWO)).stderr
    assert "input 2 of b is missing" in said
    assert tucket.render(tucket.folder / "found.score", "--rig", "two.ini").peak() > 0.05
    assert "nothing listens" in tucket.run("render", "pads.wav", "-o", "out.wav", "--instrument",
                                           "snare", status=1).stderr
