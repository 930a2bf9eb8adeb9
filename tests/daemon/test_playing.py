"""tucketd under a real JACK server: what goes in, what comes out, and when."""
import os
import re
import shutil
import subprocess
import time

import numpy as np
import pytest

from support.product import SOURCE
from support.sound import Sound, cents, note_hz
from support.stage import SILENT, SOUNDING, built, bundle, message, stop, wait_for

RT_CHECKER = built("tests/daemon/rt_checker.so")


def pitch_error(take, key):
    take.wait_for_sound()
    take.wait(0.6)
    return cents(Sound(take.samples[-12000:], take.rate).pitch_hz(), note_hz(key))


def onset(samples):
    return int(np.argmax(np.abs(samples) > 1e-6))


def roughness(samples):
    """The largest fourth difference: tiny for a low drum, but as large as any step in it."""
    return np.abs(np.diff(samples, 4)).max()


@pytest.mark.parametrize("options, status, said", [
    (["--help"], 0, "--osc-port"), (["--version"], 0, "tucketd 0"), (["--loud"], 2, "--help"),
    (["--audio", "pulse"], 2, "jack"), (["--osc-port", "70000"], 2, "65535"),
    (["band"], 2, "--rig"), (["--set", "gain"], 2, "KEY"), (["--rig", "bnad"], 1, "band"),
    (["--set", "audio.perod=64"], 1, "period"), (["--set", "audio.client=a:b"], 1, "client")])
def test_the_command_line(options, status, said):
    done = subprocess.run([built("tucketd"), *options], capture_output=True, text=True, timeout=60)
    assert done.returncode == status
    assert said in (done.stderr if status else done.stdout)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="no systemd")
def test_the_units_are_valid_and_well_sandboxed_and_none_is_enabled(tmp_path):
    subprocess.run(["make", "-s", "-C", built(""), "install-units", f"prefix={tmp_path}",
                    f"bindir={built('')}", f"pkglibexecdir={SOURCE}/systemd"], check=True)
    assert not list(tmp_path.rglob("*.wants"))
    for name in "tucketd", "tucket-jackd":
        unit = tmp_path / f"lib/systemd/system/{name}.service"
        for check in ("verify", "--recursive-errors=no", "--man=no"), \
                     ("security", "--offline=true", "--threshold=30"):
            subprocess.run(["systemd-analyze", *check, unit], check=True)


def test_the_band_is_silent_until_a_real_osc_client_plays_it(bare):
    bare.open()
    assert re.search(r"quality auto: chose (economy|standard|studio)", bare.log)
    assert {"tucket:midi_in", "tucket:tuba_l", "tucket:kit_r"} <= set(bare.ports())
    assert bare.connections("tucket:out_l") == ["system:playback_1"]
    assert bare.connections("tucket:out_r") == ["system:playback_2"]
    with open(f"/proc/{bare.daemon.pid}/status") as status:
        kilobytes = dict(re.findall(r"(Rss\w+):\s+(\d+)", status.read()))
    assert int(kilobytes["RssAnon"]) + int(kilobytes["RssFile"]) < 64 * 1024
    with bare.recording("tucket:out_l", "tucket:trumpet_l", "tucket:kit_l") as take:
        take.wait(0.2)
        assert take.peak == 0
        bare.run("oscsend", "127.0.0.1", bare.port, "/trumpet/note", "if", 65, 0.7)
        assert abs(pitch_error(take, 65)) < 30
    peaks = np.abs(take.samples).max(axis=0)
    assert peaks[1] > SOUNDING and peaks[2] == 0
    assert stop(bare.daemon) == 0


def test_jack_midi_is_sample_accurate_and_latency_is_reported(bare):
    bare.open("--rig", bare.rig, "--set", "twin.instrument=tom3", "--set", "twin.channel=3")
    keys = bare.keyboard()
    with bare.recording("tucket:drum_l", "tucket:twin_l", "tucket:out_l") as take:
        keys.play((101, "91 2d 64"), (1333, "92 2d 64"))
        take.wait(0.2)
    first, second, main = (onset(port) for port in take.samples.T)
    assert second - first == 1333
    reported = re.search(r"capture latency = \[ (\d+) ", bare.run("jack_lsp", "-l", "tucket:out_l"))
    assert main - first == int(reported[1]) <= 6


def test_a_drum_sounds_within_three_tenths_of_a_millisecond_of_its_midi(bare):
    """A part's own output has no limiter, and leaves 0 on the frame of the event."""
    bare.open("--set", "rig.quality=standard")
    keys = bare.keyboard()
    for key in "24", "26", "2d", "2a", "31", "33":
        with bare.recording("tucket:kit_l", "tucket:out_l") as take:
            keys.play(f"99 {key} 64")
            take.wait_for_sound()
            take.wait(0.1)
            bare.send("/tucket/panic")
            take.wait_for_silence()
        own, main = np.abs(take.samples.T)
        assert np.argmax(main > 0.1 * main.max()) - np.argmax(own > 0) <= 0.0003 * take.rate


def test_an_ordinary_users_memory_lock_limit_does_not_stall_jack(bare):
    unprivileged = ["setpriv", "--bounding-set=-ipc_lock"] * (os.getuid() == 0)
    bare.open("--rig", bare.rig, prefix=[*unprivileged, "prlimit", f"--memlock={2 << 20}:"])
    assert "cannot all be locked" in bare.log
    with open(f"/proc/{bare.daemon.pid}/status") as status:
        assert int(re.search(r"VmLck:\s+(\d+)", status.read())[1]) < 1024
    bare.expect_sound("/lead/note", 65, 0.7)
    assert "stalled" not in bare.log


def test_a_timed_bundle_keeps_its_distance(stage):
    with stage.recording("tucket:drum_l") as take:
        sent, frames = time.time(), take.frames
        stage.send_packet(bundle(message("/drum/strike", 0.8), at=sent + 0.6))
        take.wait_for_sound()
    assert time.time() - sent >= 0.6 and onset(take.samples[:, 0]) > frames


def test_hardware_ports_are_connected_by_name_whenever_they_appear(bare):
    bare.open("--rig", bare.rig, "--set", "midi.ignore=launchpad")
    bare.keyboard("hw1", "alsa_pcm:Launchpad/midi_1")
    bare.keyboard("hw2", "alsa_pcm:Midi-Through/midi_1")
    for _ in range(2):
        wind = bare.keyboard("hw3", "alsa_pcm:EWI-USB/midi_1")
        wait_for(lambda: bare.connections("tucket:midi_in") == ["hw3:out"], "connection")
        wait_for(lambda: bare.status()["midi"]["devices"] == ["alsa_pcm:EWI-USB/midi_1"], "listing")
        with bare.recording() as take:
            wind.play("90 46 64")
            assert abs(pitch_error(take, 70)) < 30
            wind.unplug()
            take.wait_for_silence()


def test_a_midi_program_that_crashes_is_let_go(bare):
    bare.start_server(options=("-d", "dummy"))
    bare.open("--rig", bare.rig)
    keys = bare.keyboard()
    wait_for(lambda: keys.play("90 46 64") or bare.status()["voices"]["sounding"], "note")
    keys.process.kill()
    wait_for(lambda: not bare.status()["voices"]["sounding"], "end of the note")


def test_a_general_midi_reset_is_heard_live(bare):
    bare.open("--rig", bare.rig)
    keys = bare.keyboard()
    keys.play("90 46 64")
    wait_for(lambda: bare.status()["voices"]["sounding"], "note")
    keys.play("f0 7e 7f 09 01 f7")
    wait_for(lambda: not bare.status()["voices"]["sounding"], "end of the note")


def test_the_rig_chooses_the_outputs(bare):
    bare.open("--rig", bare.rig, "--set", "audio.left=playback_2$", "--set", "audio.right=playback",
              "--set", "audio.part_ports=no")
    assert bare.connections("tucket:out_l") == ["system:playback_2"]
    assert bare.connections("tucket:out_r") == ["system:playback_1", "system:playback_2"]
    assert "tucket:lead_l" not in bare.ports()


def test_a_ringing_drum_is_faded_without_a_thump(bare):
    bare.open("--rig", bare.rig, "--set", "drum.instrument=timpani")
    with bare.recording("tucket:out_l", "tucket:drum_l") as take:
        bare.send("/drum/note", 43, 0.6)
        take.wait_for_sound()
        take.wait(0.3)
        start = take.frames
        bare.daemon.terminate()
        take.wait_for_silence()
    for port in take.samples.T:
        end = np.flatnonzero(port)[-1]
        assert np.abs(port[end - 2400:end]).max() > 10 * SILENT, "it had died away by itself"
        assert roughness(port[start:]) < 2 * roughness(port[start - 4800:start]) + 1e-5


def test_everything_at_once_stays_within_full_scale_and_has_no_dc(stage):
    with stage.recording("tucket:out_l", "tucket:lead_l", "tucket:drum_l") as take:
        for address in "/tucket/gain", "/lead/gain", "/drum/gain":
            stage.send(address, 1.0)
        for key in 55, 60, 64, 67:
            stage.send("/lead/note", key, 1.0)
        for _ in range(10):
            stage.send("/drum/strike", 1.0)
            take.wait(0.05)
        stage.send("/tucket/panic")
        take.wait_for_silence()
    assert 0.3 < take.peak < 1  # the recorder would turn NaN or anything beyond into 1
    assert np.abs(take.samples.mean(axis=0)).max() < 2e-3


def test_a_reload_keeps_settings_tuning_and_connections(stage):
    keys = stage.keyboard()
    stage.send("/lead/pan", 0.25)
    keys.play("b0 65 00", "b0 64 02", "b0 06 42")  # two semitones up
    stage.rig.write_text("[part first]\ninstrument = tom1\n" + stage.rig.read_text())
    assert stage.reload()
    wait_for(lambda: stage.connections("tucket:midi_in") == [keys.port], "connection")
    assert "tucket:first_l" in stage.ports() and stage.value("/lead/pan") == 0.25
    with stage.recording() as take:
        keys.play("90 41 64")
        assert abs(pitch_error(take, 67)) < 30


def test_a_held_note_sounds_on_through_reloads_that_leave_its_part_alone(stage):
    keys, text = stage.keyboard(), stage.rig.read_text()
    with stage.recording("tucket:out_l", "tucket:lead_l") as take:
        keys.play("90 41 64")
        take.wait_for_sound()
        take.wait(0.4)
        start = take.frames
        for changed in (text, "[part first]\ninstrument = tom1\n" + text,
                        text.replace("tom3", "snare") + "[midi]\nignore = pads\n"):
            stage.rig.write_text(changed)
            assert stage.reload()
            assert ("tucket:first_l" in stage.ports()) == ("first" in changed)
            take.wait(0.1)
        held = take.samples[start:]
        levels = held[:len(held) // 512 * 512].reshape(-1, 512, 2).std(axis=1)
        assert (levels.min(axis=0) > 0.6 * np.median(levels, axis=0)).all()
        keys.play("80 41 00")
        take.wait_for_silence()


def test_what_osc_holds_across_a_reload_is_still_released(bare):
    bare.open("--rig", bare.rig, "--set", "osc.breath_timeout=2")
    with bare.recording() as take:
        bare.send("/lead/note", 65, 0.7)
        bare.send_packet(bundle(message("/lead/note", 65, 0.0), at=time.time() + 1.5))
        bare.send("/lead/breath", 0.6)
        take.wait_for_sound()
        bare.rig.write_text("[part first]\ninstrument = kit\n" + bare.rig.read_text())
        assert bare.reload()
        assert bare.value("/lead/breath") == 0.6
        take.wait_for_silence()
    wait_for(lambda: not bare.status()["voices"]["sounding"], "end of the note")


def test_a_reload_with_a_bad_rig_keeps_the_old_one_sounding(stage):
    with stage.recording() as take:
        stage.send("/lead/note", 65, 0.7)
        take.wait_for_sound()
        stage.rig.write_text("[part lead]\ninstrument = trumpt\n")
        assert not stage.reload()
        assert abs(pitch_error(take, 65)) < 30
    assert f"\n{stage.rig}:2: " in stage.log and "trumpt" in stage.status()["problem"]


def test_a_model_too_heavy_to_play_live_is_named(bare):
    bare.start_daemon("--rig", "tom3", "--audio", "alsa", "--device", "null",
                      env={"LD_PRELOAD": RT_CHECKER, "RT_CHECKER_SLOW": "1"})
    bare.wait_until_playing()
    assert "/solo is too heavy to play live" in bare.log and "heavy" in bare.status()["problem"]


@pytest.mark.parametrize("system", ["jack", "alsa"])
def test_the_audio_threads_neither_allocate_nor_lock(bare, system):
    if system == "jack":
        bare.start_server()
    bare.start_daemon("--audio", system, "--device", "null", "--set", "rig.threads=2", "--set",
                      "rig.quality=economy", env={"LD_PRELOAD": RT_CHECKER})
    bare.wait_until_playing()
    keys = bare.keyboard() if system == "jack" else None
    for _ in range(2):
        for part in "trumpet", "trombone", "tuba", "timpani":
            bare.send(f"/{part}/note", 55, 0.8)
        for piece in "kick", "snare", "hat", "crash":
            bare.send(f"/kit/{piece}/strike", 0.8)
        if keys:
            keys.play("90 3c 64", "c3 39", *[(2, f"b0 02 {i % 128:x}") for i in range(2000)], "ff")
        bare.send("/tuba/note", 40, 0.8)
        wait_for(lambda: bare.status()["voices"]["sounding"], "voices")
        assert bare.reload()
    assert stop(bare.daemon) == 0
    tally = dict(re.findall(r"(\w+)=(\w+)", bare.log.splitlines()[-1]))
    assert int(tally["cycles"]) > 10 and int(tally["elsewhere"]) > 100, "the checker saw nothing"
    assert tally["violations"] == "0", tally["last"]
