"""tucketd under a real pipewire and wireplumber of the test's own, which have no hardware."""
import json
import os
import re
import shutil
import signal
import time
from pathlib import Path

import pytest

from support.desktop import NOTE, RIG, Desktop
from support.product import SOURCE
from support.stage import built, stop, wait_for

needs_plugin = pytest.mark.skipif(not Path("/etc/alsa/conf.d/50-pipewire.conf").exists(),
                                  reason="needs pipewire-alsa")


@pytest.fixture
def desktop(tmp_path_factory):
    with Desktop(tmp_path_factory.mktemp("pw")) as desktop:  # a socket's path must be short
        yield desktop


@pytest.mark.parametrize("prefix", [(), ("pw-jack",)], ids=["plain", "as the user unit does"])
def test_it_plays_at_the_rigs_period_and_the_tools_agree(desktop, prefix):
    desktop.start_pipewire("speakers")
    listed = json.loads(desktop.run(built("tucket"), "list", "devices", "--json"))["outputs"]
    assert [(row["system"], row["device"]) for row in listed if row["chosen"]] == [
        ("pipewire", "speakers")]
    assert "would play on pipewire speakers" in desktop.doctor()["finding"]
    desktop.play(prefix=prefix)
    desktop.wait_until_playing(backend="pipewire", device="speakers", period=256)
    desktop.expect_sound_at("speakers")
    finding = desktop.doctor()
    assert finding["ok"] and "plays on pipewire speakers" in finding["finding"]
    assert not re.search("waiting|no port|nothing", desktop.log)
    assert stop(desktop.daemon) == 0


def test_it_gets_its_period_while_another_program_is_playing(desktop):
    desktop.start_pipewire("speakers")
    with open("/dev/zero") as silence:
        desktop.start("pw-play", "--latency", 2048, "-", stdin=silence)
    wait_for(lambda: desktop.connections("speakers:playback_FL"), "other program")
    time.sleep(0.3)
    desktop.play()
    desktop.wait_until_playing(period=256)


@needs_plugin
def test_without_its_jack_library_it_is_reached_through_its_alsa_plugin(desktop):
    folder, = Path("/usr/lib").glob("*/pipewire-0.3/jack")
    hiding = "unshare", "--mount", "sh", "-c", f'mount -t tmpfs none {folder} && exec "$@"', "sh"
    if desktop.run(*hiding, "echo", "yes") != "yes\n":
        pytest.skip("it cannot make a mount namespace")
    desktop.start_pipewire("speakers")
    desktop.play(prefix=hiding)
    desktop.wait_until_playing(backend="alsa", device="pipewire")
    desktop.expect_sound_at("speakers")


def test_it_moves_from_a_card_to_pipewire_once_that_has_a_sink(desktop):
    (desktop.folder / "config/alsa").mkdir()
    (desktop.folder / "config/alsa/asoundrc").write_text("pcm.!default null\n")
    if list(Path("/dev/snd").glob("pcm*p")):
        pytest.skip("it would take this machine's own card")
    desktop.play()
    desktop.wait_until_playing(backend="alsa")
    desktop.start_pipewire()
    time.sleep(1.5)
    assert "moving" not in desktop.log
    desktop.add_sink("speakers")
    desktop.wait_until_playing(backend="pipewire")


def test_it_reports_having_no_sink_and_follows_the_default_one(desktop):
    desktop.start_pipewire()
    assert not desktop.doctor()["ok"]
    desktop.play()
    wait_for(lambda: "no output to play to" in desktop.status()["problem"], "report")
    assert not desktop.status()["playing"] and not desktop.doctor()["ok"]
    desktop.add_sink("speakers")
    desktop.wait_until_playing(device="speakers")
    desktop.add_sink("phones")
    for sink in "phones", "speakers", "phones":
        desktop.choose_sink(sink)
        desktop.wait_until_playing(device=sink)
        wait_for(lambda: desktop.connections("tucket:out_r") == [f"{sink}:playback_FR"], "move")
    desktop.expect_sound_at("phones")
    desktop.run("pw-cli", "destroy", "phones")
    desktop.wait_until_playing(device="speakers")
    desktop.expect_sound_at("speakers")
    time.sleep(1.2)  # after which a lost connection could be taken for one cut by hand
    desktop.add_sink("phones")
    desktop.wait_until_playing(device="phones")
    desktop.expect_sound_at("phones")


def test_a_midi_device_is_connected_and_let_go_when_it_leaves(desktop):
    desktop.start_pipewire("speakers")
    desktop.play("--set", "midi.connect=EWI")
    desktop.wait_until_playing()
    wind = desktop.keyboard("EWI", "hardware")
    wait_for(lambda: len(desktop.status()["midi"]["devices"]) == 1, "listing")
    wait_for(lambda: wind.play("90 41 64") or desktop.status()["voices"]["sounding"], "note")
    wind.process.kill()
    wait_for(lambda: not desktop.status()["voices"]["sounding"], "end of the note")
    wind = desktop.keyboard("EWI", "hardware")
    wait_for(lambda: wind.play("90 41 64") or desktop.status()["voices"]["sounding"], "note again")


def test_workers_run_at_the_audio_threads_priority(desktop):
    if desktop.run("chrt", "--fifo", 88, "echo", "yes") != "yes\n":
        pytest.skip("real-time priority is not allowed here")
    desktop.start_pipewire("speakers")
    desktop.play("--set", "rig.threads=3")
    desktop.wait_until_playing()

    def priorities():
        threads = map(int, os.listdir(f"/proc/{desktop.daemon.pid}/task"))
        return [each for thread in threads if (each := os.sched_getparam(thread).sched_priority)]
    wait_for(lambda: len(priorities()) == 3, "real-time threads")
    assert len(set(priorities())) == 1


def test_a_forced_quantum_is_reported_and_a_restart_is_survived(desktop):
    desktop.start_pipewire("speakers")
    desktop.play()
    desktop.wait_until_playing(period=256)
    desktop.force_quantum(2048)
    wait_for(lambda: "PipeWire grants 2048" in desktop.status()["problem"], "report")
    desktop.expect_sound_at("speakers")
    desktop.pipewire.kill()
    desktop.pipewire.wait()
    wait_for(lambda: not desktop.status()["playing"], "loss")
    desktop.start_pipewire("speakers")
    desktop.wait_until_playing(backend="pipewire", period=256)
    desktop.expect_sound_at("speakers")


def test_a_reload_changes_ports_under_a_held_note(desktop):
    desktop.start_pipewire("speakers")
    desktop.play()
    desktop.wait_until_playing()
    desktop.send(*NOTE)
    for more in "[part tom]\ninstrument = tom1\n", "":
        desktop.rig.write_text(more + RIG)
        assert desktop.reload()
        wait_for(lambda: ("tucket:tom_l" in desktop.ports()) == bool(more), "ports")
    with desktop.recording("tucket:lead_l") as take:
        take.wait_for_sound()


@needs_plugin
def test_through_the_alsa_plugin_it_neither_goes_silent_nor_spins(desktop):
    desktop.start_pipewire("speakers")
    desktop.play("--audio", "alsa", "--device", "pipewire", "--set", "audio.period=128")
    desktop.wait_until_playing(device="pipewire")
    desktop.force_quantum(1024)
    wait_for(lambda: "the sound is late" in desktop.status()["problem"], "a longer buffer")
    desktop.expect_sound_at("speakers")
    dropouts = desktop.status()["audio"]["dropouts"]
    stop(desktop.pipewire)
    wait_for(lambda: not desktop.status()["playing"], "loss")
    time.sleep(0.5)
    assert desktop.status()["audio"]["dropouts"] < dropouts + 100  # a spin counts thousands


def test_the_play_script_finds_it(desktop):
    """With a demo of one line, and on a port of its own."""
    desktop.start_pipewire("speakers")
    scripts = desktop.folder / "tree/scripts"
    scripts.mkdir(parents=True)
    shutil.copy(SOURCE / "scripts/common.sh", scripts)
    (scripts / "play").write_text((SOURCE / "scripts/play").read_text().replace(
        "PORT=8000", f"PORT={desktop.port}"))
    (scripts / "demo").write_text("#!/bin/sh\n")
    (scripts / "demo").chmod(0o755)
    for program in "tucket", "tucketd":
        (scripts.parent / program).symlink_to(built(program))
    said = desktop.run("env", f"TUCKET_BUILD={scripts.parent}", "bash", scripts / "play")
    pid = int(re.search(r"To stop it: kill (\d+)", said)[1])
    try:
        desktop.wait_until_playing(backend="pipewire", device="speakers")
    finally:
        os.kill(pid, signal.SIGTERM)
