"""Simulated pads on JACK's inputs and on an ALSA plugin. tests/vm has them on a real kernel."""
import subprocess

import numpy as np

from support import pads
from support.stage import SOUNDING, built, stop, wait_for

RATE = 48000


def strokes(levels):
    one = pads.rubber(RATE)
    return pads.played(RATE, 0.2 + 0.2 * len(levels),
                       [(0.1 + 0.2 * i, level, one) for i, level in enumerate(levels)])


def plug_in(stage, signal):
    """Returns a function that plays the signal into in_1."""
    signal.astype(np.float32).tofile(stage.folder / "pad.raw")
    pad = stage.start(built("tests/daemon/pad"), stage.folder / "pad.raw", stdin=subprocess.PIPE,
                      stdout=subprocess.PIPE)

    def is_connected():
        stage.run("jack_connect", "pad:out", "tucket:in_1")
        return "pad:out" in stage.connections("tucket:in_1")
    wait_for(is_connected, "pad")

    def play():
        print(file=pad.stdin, flush=True)
        assert pad.stdout.readline() == "played\n"
    return play


def test_a_pad_on_jack_is_heard_and_a_missing_one_is_named(stage):
    assert not [port for port in stage.ports() if port.startswith("tucket:in_")]
    stage.send("/drum/input", 1)
    stage.send("/drum/rim_input", 7)
    wait_for(lambda: stage.connections("tucket:in_1") == ["system:capture_1"], "connection")
    wait_for(lambda: "input 7 is missing" in stage.status()["problem"], "warning")
    play = plug_in(stage, strokes([-10]))
    with stage.recording("pad:out", "tucket:out_l") as take:
        play()
        take.wait(0.05)
    struck, heard = (abs(take.samples) > SOUNDING).argmax(axis=0)
    assert 0.002 < (heard - struck) / RATE < 0.005
    assert [(each["input"], each["present"], each["strokes"])
            for each in stage.status()["inputs"]] == [(1, True, 1), (7, False, 0)]


def test_calibration_finds_strokes_under_the_threshold_and_is_kept(bare):
    options = "--rig", bare.rig, "--set", "drum.input=1", "--set", "drum.threshold=-30"
    bare.open(*options)
    play = plug_in(bare, strokes([-46, -44, -30, -14, -12]))
    tool = bare.start(built("tucket"), "calibrate", "--host", "127.0.0.1", "--osc-port", bare.port,
                      stdout=subprocess.PIPE)
    assert "softly" in tool.stdout.readline()
    play()
    bare.send("/tucket/calibrate", 0)
    said = tool.stdout.read()
    assert tool.wait() == 0 and "drum is set" in said and "5 strokes" in said
    stop(bare.daemon)
    bare.open(*options)
    for _ in range(2):
        assert -55 <= bare.value("/drum/threshold") <= -51
        assert 11 <= bare.value("/drum/sensitivity") <= 15
        bare.send("/tucket/calibrate", 1)
        bare.send("/tucket/calibrate", 0)
    assert "No pad" in bare.status()["calibration"]


def test_a_driven_drum_that_hears_itself_comes_to_rest(bare):
    bare.open("--rig", bare.rig, "--set", "drum.input=1", "--set", "drum.input_mode=drive",
              "--set", "drum.sensitivity=20")
    play = plug_in(bare, strokes([-30]))
    bare.run("jack_connect", "tucket:out_l", "tucket:in_1")
    with bare.recording() as take:
        play()
        take.wait_for_silence()
    assert take.peak > 0.1
    assert bare.status()["voices"]["diverged"] == 0


def test_a_pad_on_an_alsa_capture_is_heard(bare):
    (strokes([-10, -20]) * 2 ** 31).astype("<i4").tofile(bare.folder / "pad.raw")
    (bare.folder / ".asoundrc").write_text(
        "pcm.out { type null }\n"
        f'pcm.pad {{ type file slave.pcm null file "/dev/null" infile "{bare.folder}/pad.raw" }}\n')
    bare.start_daemon("--rig", bare.rig, "--audio", "alsa", "--device", "out", "--set",
                      "midi.system=off", "--set", "audio.input_device=pad", "--set", "drum.input=1",
                      env={"HOME": str(bare.folder)})
    wait_for(lambda: bare.status()["inputs"][0]["strokes"] == 2, "strokes")
    assert bare.status()["voices"]["sounding"] == 1
