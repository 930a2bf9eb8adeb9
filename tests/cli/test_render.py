"""tucket render: timing, formats, and what is left when it fails."""
import os
import pty
import resource
import signal
import subprocess
import time

import numpy as np
import pytest
import soundfile

from support.product import controller, note, pad
from support.sound import Sound

BAR = "--instrument", "marimba"
STROKE = "0.1 /solo/note 72 0.8\n"
DUO = ("[part low]\ninstrument = marimba\npan = 0.2\n"
       "[part high]\ninstrument = marimba\npan = 0.9\n")
DUET = "0 /low/note 60 0.5\n0.2 /high/note 79 0.5\n"


def names(tucket):
    return sorted(path.name for path in tucket.folder.iterdir())


def test_the_default_is_stereo_floats_for_the_input_and_its_tail(tucket):
    tucket.run("render", *BAR, tucket.midi(note(0, 72, 0.25)), "-o", "out.wav")
    info = soundfile.info(tucket.folder / "out.wav")
    assert (info.subtype, info.channels, info.samplerate) == ("FLOAT", 2, 48000)
    assert info.duration == 2.25


def test_time_zero_is_the_inputs_with_the_limiter_too(tucket):
    quiet = "0.1 /solo/note 72 0.2\n"
    dry = tucket.render(quiet, *BAR)
    limited = tucket.render(quiet, *BAR, "--set", "rig.room=0", dry=False)
    assert 0.1 <= dry.onset() < 0.103
    assert limited.samples == pytest.approx(dry.samples, abs=1e-4)


def test_the_end_of_a_midi_file_releases_its_notes_but_that_of_a_score_does_not(tucket):
    horn = "--instrument", "trumpet", "--quality", "economy"
    hanging = controller(0, 64, 127) + note(0, 67, 1)[:1] + controller(0.2, 1, 0)
    assert tucket.render(hanging, *horn, tail=0.8).between(0.9).level_db() < -80
    assert tucket.render("0 /solo/note 67 0.7", *horn).between(0.4).level_db() > -45


def test_a_midi_file_and_a_score_agree_at_any_block_size(tucket):
    score = tucket.render("0.2 /solo/note 72 0\n0.1 /solo/note 72 1\n", *BAR, "--block", 1000)
    assert score.same_as(tucket.render(note(0.1, 72, 0.1, 127), *BAR, "--block", 7))


@pytest.mark.parametrize("name, bits, kind, step", [
    ("a.wav", ["--bits", 16], ("WAV", "PCM_16"), 2 ** -15),
    ("a.WAV", ["--bits", 24], ("WAV", "PCM_24"), 2 ** -23),
    ("a.flac", ["--bits", 16], ("FLAC", "PCM_16"), 2 ** -15),
    ("a.flac", [], ("FLAC", "PCM_24"), 2 ** -23)])
def test_formats_hold_the_same_sound(tucket, name, bits, kind, step):
    floats = tucket.render(STROKE, *BAR)
    tucket.run("render", *BAR, "--dry", "--tail", 0.5, *bits, "input.score", "-o", name)
    info = soundfile.info(tucket.folder / name)
    assert (info.format, info.subtype) == kind
    assert abs(Sound.load(tucket.folder / name).samples - floats.samples).max() <= 1.5 * step


def test_the_same_command_gives_the_same_bytes_with_no_date_in_them(tucket):
    tucket.write("in.score", STROKE)
    for name in "a.wav", "b.wav":
        tucket.run("render", *BAR, "--tail", 0.1, "in.score", "-o", name)
    first = (tucket.folder / "a.wav").read_bytes()
    assert first == (tucket.folder / "b.wav").read_bytes() and b"PEAK" not in first[:100]


def test_normalised_stems_add_up_to_the_mix(tucket):
    mix = tucket.render(DUET, "--rig", tucket.write("duo.ini", DUO), "--stems", "--normalize=-6")
    low, high = (Sound.load(tucket.folder / f"output-{part}.wav") for part in ("low", "high"))
    assert mix.peak() == pytest.approx(10 ** (-6 / 20))
    assert low.onset() < 0.01 and high.onset() >= 0.2
    assert low.samples + high.samples == pytest.approx(mix.samples, abs=1e-6)
    assert len(names(tucket)) == 5


def test_clipping_is_reported(tucket):
    loud = "0 /solo/gain 1\n0 /tucket/gain 1\n" + "".join(
        f"0.1 /solo/note {key} 1\n" for key in range(70, 78))
    done = tucket.run("render", *BAR, "--dry", "--bits", 16, "--tail", 0.1,
                      tucket.write("in.score", loud), "-o", "out.wav")
    assert "out.wav: warning: clipped by" in done.stderr


@pytest.mark.parametrize("name", ["out.wav", "out.flac"])
def test_an_empty_input_gives_silence_and_says_so(tucket, name):
    done = tucket.run("render", *BAR, "--normalize", tucket.midi([]), "-o", name)
    assert "nothing in it makes a sound" in done.stderr
    assert Sound.load(tucket.folder / name).peak() == 0


def test_a_truncated_file_and_an_unmapped_pad_get_warnings(tucket):
    whole = tucket.midi(pad(0, 36) + pad(0.1, 3) + pad(0.2, 36)).read_bytes()
    done = tucket.run("render", "--instrument", "kit", "--quality", "economy", "--tail", 0.1,
                      tucket.write("cut.mid", whole[:-6]), "-o", "out.wav")
    assert "cut.mid: warning: the file is truncated" in done.stderr
    assert "no piece (note 3: 1)" in done.stderr
    assert Sound.load(tucket.folder / "out.wav").level_db() > -50


@pytest.mark.parametrize("arguments", [
    [], ["-o", "a.mp3"], ["-o", "a.flac", "--bits", 32], ["-o", "a.wav", "--rate", 10],
    ["-o", "a.wav", "--block", 0], ["-o", "a.wav", "--tail", "nan"], ["-o", "a.wav", "extra"],
    ["-o", "a.wav", "--rig", "band"], ["-o", "a.wav", "--kernel", "mmx"], ["--frobnicate"]])
def test_wrong_usage(tucket, arguments):
    assert "--help" in tucket.run("render", *BAR, "in.score", *arguments, status=2).stderr


def test_the_osc_section_is_checked(tucket):
    tucket.write("duo.ini", DUO + "[osc]\nprot = 1\n")
    done = tucket.run("render", "--rig", "duo.ini", tucket.midi([]), "-o", "a.wav", status=1)
    assert done.stderr.startswith("duo.ini:8: ")


def test_bad_input_leaves_the_old_output(tucket):
    old = tucket.write("out.wav", "old")
    tucket.run("render", *BAR, tucket.write("in.mid", "noise"), "-o", old, status=1)
    assert old.read_text() == "old" and names(tucket) == ["in.mid", "out.wav"]


@pytest.mark.parametrize("name, options", [
    ("out.wav", []), ("out.flac", []), ("out.wav", ["--normalize", "--stems"])])
def test_a_failed_write_leaves_the_old_output(tucket, name, options):
    old = tucket.write(name, "old")
    tucket.write("in.score", STROKE)
    done = tucket.run("render", *BAR, *options, "in.score", "-o", name, status=1,
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert f"{name}: cannot write: File too large" in done.stderr
    assert old.read_text() == "old" and names(tucket) == ["in.score", name]


def test_a_full_disk_is_reported(tucket):
    done = tucket.run("render", *BAR, tucket.write("in.score", STROKE), "-o", "/dev/full", status=1)
    assert "No space left" in done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_progress_shows_on_a_terminal_and_an_interrupt_leaves_the_old_output(tucket, number):
    old = tucket.write("out.flac", "old")
    tucket.write("in.score", STROKE + "60:00 end\n")
    screen, terminal = pty.openpty()
    with subprocess.Popen([tucket.program, "render", *BAR, "in.score", "-o", old], stderr=terminal,
                          cwd=tucket.folder,
                          preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as process:
        os.close(terminal)
        shown = b""
        while b"real time" not in shown:
            shown += os.read(screen, 100)
        time.sleep(0.05)
        process.send_signal(number)
    os.close(screen)
    assert b"of 60:02" in shown and process.returncode == -number
    assert old.read_text() == "old" and names(tucket) == ["in.score", "out.flac"]


def test_a_link_is_followed_and_the_mode_kept(tucket):
    real = tucket.write("takes/real.wav", "old")
    real.chmod(0o640)
    (tucket.folder / "output.wav").symlink_to(real)
    assert np.any(tucket.render(STROKE, *BAR).samples)
    assert (tucket.folder / "output.wav").is_symlink() and real.stat().st_mode & 0o777 == 0o640
