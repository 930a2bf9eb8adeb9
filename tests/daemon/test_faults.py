"""Ways in which headless synthesizers have failed their users, numbered as in
docs/internals/daemon.md. Those that need a kernel with ALSA (3, 4, 9, 11 and 15) are in
tests/vm."""
import contextlib
import json
import os
import random
import re
import signal
import socket
import time
from pathlib import Path

import numpy as np
import pytest

from support.product import SOURCE, message as midi, note, pad
from support.sound import Sound, cents, note_hz
from support.stage import SILENT, built, bundle, free_port, message, stop, wait_for

NOTE = "/lead/note", 65, 0.7


def level(take, seconds=0.25):
    take.wait(seconds + 0.25)
    return take.samples[-int(seconds * take.rate):].std()


def test_fault_01_a_stream_of_controllers_loses_no_note_off_and_does_not_zip(stage):
    keys = stage.keyboard()
    with stage.recording() as take:
        keys.play("91 2d 50", (9600, "b1 0b 7f"),
                  *[(48, f"b1 0b {abs(127 - i % 254):x}") for i in range(500)])
        take.wait(0.1)
        swept = take.samples[:, 0]
        swept = swept[np.flatnonzero(swept)[0] + 9600:][:24000]
        power = np.abs(np.fft.rfft(swept * np.blackman(24000))) ** 2
        assert power[4000:].sum() < 1e-7 * power.sum()  # above 8 kHz

        flood = [f"b0 0b {100 + i % 28:x}" for i in range(20000)]
        keys.play("b1 78 00", "90 41 64", *flood)
        assert level(take) > 10 * SILENT, "the flood cut the note off"
        keys.play(*flood, "80 41 00", *flood)
        take.wait_for_silence()


@pytest.mark.parametrize("rate", [22050, 44100, 192000])
def test_fault_02_the_lowest_note_takes_a_full_bend_at_any_rate(tucket, rate):
    played = note(0, 0, 0.3) + note(0, 28, 0.6) + midi(0.3, "pitchwheel", pitch=-8192)
    sound = tucket.render(played, "--instrument", "tuba", "--rate", rate, tail=0.1)
    assert SILENT < sound.between(0.4, 0.6).peak() < 4


def test_fault_05_every_way_of_ending_a_note_ends_it(stage):
    keys = stage.keyboard()
    endings = [lambda ending=ending: keys.play(ending)
               for ending in ("80 41 40", "90 41 00", "b0 78 00", "b0 7b 00", "ff", "fe")]
    with stage.recording() as take:
        for end in *endings, lambda: stage.send("/tucket/panic"), keys.unplug:
            keys.play("b0 02 60", "90 41 64")
            take.wait_for_sound()
            end()
            take.wait_for_silence(0.05)


def test_fault_06_feedback_that_is_echoed_dies_out(bare):
    with socket.socket(type=socket.SOCK_DGRAM) as tablet:
        tablet.bind(("127.0.0.1", 0))
        tablet.settimeout(0.2)
        bare.open("--rig", bare.rig, "--set", f"osc.feedback_port={tablet.getsockname()[1]}")
        bare.send("/tucket/sync")
        bare.keyboard().play("b0 01 40")
        echoed = []

        def echo_for_a_second():
            packets, deadline = [], time.monotonic() + 1
            while time.monotonic() < deadline:
                with contextlib.suppress(TimeoutError):
                    packets.append(tablet.recv(65536))
                    tablet.sendto(packets[-1], ("127.0.0.1", bare.port))
            echoed.extend(packets)
            return echoed and not any(b"/lead/gain" in packet for packet in packets) \
                and len(packets) < 30
        wait_for(echo_for_a_second, "quiet")
    assert any(b"/lead/gain" in packet for packet in echoed)
    assert bare.value("/lead/gain") == 0.8


def test_fault_07_fourteen_bit_values_arrive_in_either_order_and_repeated(bare):
    (bare.folder / "bar.ini").write_text("[instrument]\nmodel = bar\n")  # its strokes are all alike
    bare.open("--rig", bare.rig, "--set", f"drum.instrument={bare.folder}/bar.ini")
    keys = bare.keyboard()
    values = [(64, 0), (64, 64), (64, 64), (65, 64)]
    with bare.recording("tucket:drum_l") as take:
        for order in 1, -1:
            peaks = []
            for coarse, fine in values:
                start = take.frames
                keys.play(*[f"b1 07 {coarse:x}", f"b1 27 {fine:x}"][::order], (4800, "91 2d 50"),
                          (2400, "b1 78 00"))
                take.wait_for_silence(0.05)
                peaks.append(np.abs(take.samples[start:]).max() / (coarse + fine / 128) ** 2)
            assert max(peaks) / min(peaks) < 1.005  # a lost fine byte is 1.016


def test_fault_08_breath_swells_a_note_and_a_keyboard_needs_none(stage):
    keys = stage.keyboard()
    with stage.recording() as take:
        keys.play("90 41 64")
        assert level(take) > 10 * SILENT
        keys.play("80 41 00", (4800, "b0 02 20"), "90 41 78")
        soft = level(take)
        keys.play(*[(48, f"b0 02 {value:x}") for value in range(32, 128)])
        assert level(take) > 3 * soft > 0


@pytest.mark.parametrize("damage", [
    lambda text: "", lambda text: text[:len(text) // 2], lambda text: "\0" * len(text),
    lambda text: json.dumps({**json.loads(text), "version": 99})],
    ids=["empty", "truncated", "zeros", "later"])
def test_fault_10_a_damaged_state_is_set_aside(bare, damage):
    options = "--rig", bare.rig, "--audio", "alsa", "--device", "null"
    bare.start_daemon(*options)
    bare.wait_until_playing()
    bare.send("/lead/gain", 0.5)
    assert bare.value("/lead/gain") == 0.5 and stop(bare.daemon) == 0
    path = bare.state / "rig.json"
    path.write_text(damaged := damage(path.read_text()))
    bare.start_daemon(*options)
    bare.wait_until_playing()
    assert bare.value("/lead/gain") == 0.8 and "set aside" in bare.log
    assert (bare.state / "rig.json.damaged-1").read_text() == damaged


def test_fault_10_state_outlives_sigkill_and_unknown_keys(bare):
    bare.start_server(options=("-d", "dummy"))
    bare.open("--rig", bare.rig)
    keys, path = bare.keyboard(), bare.state / "rig.json"
    bare.send("/lead/pan", 0.25)
    bare.send("/tucket/scene/save/3")
    bare.send("/drum/gain/learn")
    bare.value("/drum/gain")
    wait_for(lambda: keys.play("b5 15 7f") or bare.value("/drum/gain") == 1, "learning")
    bare.send("/lead/pan", 0.75)
    wait_for(lambda: path.exists() and "0.75" in path.read_text(), "saved state")
    bare.daemon.kill()
    bare.daemon.wait()
    path.write_text(json.dumps({**json.loads(path.read_text()), "colour": "brass"}))
    path.with_suffix(".json.new").write_text("{ cut short")
    bare.start_daemon("--rig", bare.rig)
    bare.wait_until_playing()
    assert bare.value("/lead/pan") == 0.75
    bare.send("/tucket/scene/load/3")
    assert bare.value("/lead/pan") == 0.25
    bare.keyboard("more").play("b5 15 00")
    wait_for(lambda: bare.value("/drum/gain") == 0, "learned controller")


def test_fault_10_a_disk_that_takes_nothing_is_reported_and_tried_again(bare):
    bare.state.write_text("in the way")
    bare.open("--rig", bare.rig)
    bare.send("/lead/pan", 0.25)
    wait_for(lambda: "cannot be saved" in bare.status()["problem"], "report")
    bare.expect_sound(*NOTE)
    bare.state.unlink()
    wait_for((bare.state / "rig.json").exists, "state")
    assert bare.log.count("cannot be saved") == 1


def test_state_is_written_sparingly_and_never_for_a_gesture(bare):
    bare.start_daemon("--rig", bare.rig)
    path, versions, began = bare.state / "rig.json", set(), time.monotonic()
    bare.status()
    while len(versions) < 2:
        bare.send("/lead/gain", random.random())
        versions |= {path.read_text()} if path.exists() else set()
        assert time.monotonic() - began < 30
        time.sleep(0.01)
    assert time.monotonic() - began > 2.4
    stop(bare.daemon)
    written = path.stat().st_mtime_ns
    bare.start_daemon("--rig", bare.rig)
    bare.status()
    bare.send("/lead/breath", 0.5)
    bare.status()
    stop(bare.daemon)
    assert path.stat().st_mtime_ns == written


def test_fault_12_it_waits_for_jack_and_outlives_it(bare):
    bare.start_daemon("--rig", bare.rig)
    wait_for(lambda: "waiting: no JACK server" in bare.log, "reason")
    bare.send("/lead/gain", 0.75)
    bare.start_server()
    bare.wait_until_playing()
    bare.run("jack_connect", "tucket:drum_l", "system:playback_2")
    for number, rate in (signal.SIGKILL, 44100), (signal.SIGTERM, 44100):
        bare.send(*NOTE)
        bare.status()
        bare.server.send_signal(number)
        bare.server.wait()
        wait_for(lambda: not bare.status()["playing"], "loss")
        bare.send("/lead/note", 60, 0.7)
        bare.start_server(rate)
        bare.wait_until_playing(rate=rate)
        assert bare.connections("tucket:out_l") == ["system:playback_1"]
        assert bare.connections("tucket:drum_l") == ["system:playback_2"]
        with bare.recording() as take:
            take.wait(0.1)
            assert take.peak < SILENT
            bare.send("/lead/note", 69, 0.7)
            take.wait(0.7)
        assert abs(cents(Sound(take.samples[-9000:], rate).pitch_hz(), note_hz(69))) < 30
    assert bare.value("/lead/gain") == 0.75


def test_fault_12_it_notices_a_stalled_server_and_can_still_be_stopped(stage):
    stage.server.send_signal(signal.SIGSTOP)
    stage.send(*NOTE)
    wait_for(lambda: "stalled" in stage.status()["problem"], "reason")
    stage.server.send_signal(signal.SIGCONT)
    stage.wait_until_playing()
    assert stage.status()["voices"]["sounding"] == 0
    stage.expect_sound(*NOTE)
    stage.server.send_signal(signal.SIGSTOP)
    stage.send("/lead/pan", 0.125)
    stage.status()
    assert stop(stage.daemon) == 0
    assert "0.125" in (stage.state / "rig.json").read_text()
    stage.server.kill()  # it would spend seconds on the client that has left


def test_fault_13_it_starts_no_server_and_the_units_share_a_user(bare):
    trap = bare.folder / "jackd"
    trap.write_text(f"#!/bin/sh\ntouch {bare.folder}/started\n")
    trap.chmod(0o755)
    (bare.folder / ".jackdrc").write_text(f"{trap} -d dummy\n")
    del bare.env["JACK_NO_START_SERVER"]
    bare.start_daemon("--rig", bare.rig, env={"HOME": bare.folder, "JACK_START_SERVER": "1"})
    bare.env["JACK_NO_START_SERVER"] = "1"
    wait_for(lambda: "no JACK server" in bare.log, "reason")
    assert not (bare.folder / "started").exists()
    assert "\nUser=tucket\n" in (SOURCE / "systemd/sandbox.conf").read_text()
    for unit in "tucketd", "tucket-jackd":
        text = (SOURCE / f"systemd/{unit}.service.in").read_text()
        assert "@sandbox@" in text and "User=" not in text


@pytest.mark.skipif("#define HAVE_SYSTEMD" not in built("config.h").read_text(),
                    reason="no systemd")
def test_fault_14_status_and_watchdog_follow_real_cycles_but_readiness_does_not(bare):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := f"\0tucket-test-{os.getpid()}")

        def reports_until(wanted):
            systemd.settimeout(30)
            reports = [systemd.recv(4096).decode()]
            while not reports[-1].startswith(wanted):
                reports.append(systemd.recv(4096).decode())
            return reports

        bare.start_daemon("--rig", bare.rig, env={
            "NOTIFY_SOCKET": "@" + address[1:], "WATCHDOG_USEC": "500000",
            "LD_PRELOAD": built("tests/daemon/rt_checker.so")})
        assert "READY=1" in reports_until("STATUS=waiting: no JACK")
        reports_until("WATCHDOG=1")
        bare.start_server(options=("-d", "dummy"))
        reports_until("STATUS=playing on jack")
        bare.daemon.send_signal(signal.SIGHUP)
        assert "RELOADING=1" in reports_until("READY=1")

        bare.daemon.send_signal(signal.SIGUSR1)
        reports_until("STATUS=waiting")
        systemd.settimeout(1)
        with pytest.raises(TimeoutError):
            systemd.recv(4096)
        bare.daemon.kill()
        bare.server.kill()


def test_fault_16_it_survives_every_controller_program_and_address(stage, tucket):
    stage.keyboard().play(*[
        (1, f"{status + channel:x} {number:x} {value}") for channel in range(16)
        for status, value in ((0xc0, ""), (0xb0, "7f"), (0xb0, "0")) for number in range(128)],
        "ff")
    listed = tucket.run("list", "addresses", "--rig", stage.rig, "--json").stdout
    addresses = set(re.findall(r'"(/[^" ]+)"', listed))
    assert len(addresses) > 40
    for address in sorted(addresses):
        for values in (1.0,), (1e9, -1e9), (0.0,):
            stage.send(address.replace("/N", "/1"), *values)
        stage.value("/lead/gain")
        time.sleep(0.005)  # or a fast machine runs into the limit on the rate
    stage.send("/tucket/panic")
    stage.send("/tucket/reset")
    stage.expect_sound(*NOTE)


def test_fault_17_a_long_decay_ends_in_zeros_and_never_in_subnormals(tucket):
    played = pad(0, 36) + pad(0, 38) + pad(0, 49) + note(0, 60, 0.2)
    samples = np.abs(tucket.render(played, "--quality", "economy", dry=False, tail=120).samples)
    assert samples[samples > 0].min() >= np.finfo(np.float32).tiny
    assert not samples[len(samples) // 2:].any()


def test_fault_18_a_note_plays_after_malformed_packets(stage):
    chance = random.Random(18)
    seeds = [message("/lead/vibrato", 0.5), message("/camera/tally", "on", 1), b"/a\0\0,b\0\0",
             bundle(bundle(message("/drum/strike", 0.0)), message("/lead/lip", 0.5))]
    for number in range(3000):
        packet = bytearray(chance.choice(seeds))
        for _ in range(chance.randrange(4)):
            packet[chance.randrange(len(packet))] = chance.choice(b"\0\xff\x7f,b#*/[")
        stage.send_packet(packet[:chance.choice([None, chance.randrange(len(packet))])])
        if number % 100 == 99:
            stage.value("/lead/gain")
    stage.send("/tucket/panic")
    stage.expect_sound(*NOTE)
    assert len(stage.log.splitlines()) < 60


def test_fault_19_it_listens_only_where_it_is_told_to(bare):
    bare.start_daemon("--rig", bare.rig, "--set", "osc.allow=127.0.0.1/32")
    bare.status()
    ours = bare.run("ls", "-l", f"/proc/{bare.daemon.pid}/fd")
    rows = [line.split() for table in Path("/proc/net").glob("[ut][dc]p*")
            for line in table.read_text().splitlines()[1:]]
    assert [row[1] for row in rows if f"socket:[{row[9]}]" in ours] == [f"0100007F:{bare.port:04X}"]
    with socket.socket(type=socket.SOCK_DGRAM) as stranger:
        stranger.bind(("127.0.0.2", 0))
        stranger.sendto(message("/lead/gain", 0.1), ("127.0.0.1", bare.port))
    assert bare.value("/lead/gain") == 0.8


def test_fault_20_what_tablets_send_besides_changes_nothing(stage):
    stage.send("/lead/gain", 0.625)
    stage.send("/tucket/scene/save/1")
    stage.send("/lead/gain", 0.5)
    lines = len(stage.log.splitlines())
    with stage.recording() as take:
        for _ in range(100):
            for sent in (("/lead/gain/z", 1.0), ("/lead/gain/z", 0.0), ("/ping",), ("/2",),
                         ("/accxyz", 0.1, 0.2, 0.9), ("/tucket/scene/load/1", 0.0),
                         ("/drum/strike", 0.0)):
                stage.send(*sent)
            assert stage.value("/lead/gain") == 0.5
        take.wait(0.1)
    assert take.peak == 0 and len(stage.log.splitlines()) < lines + 6


def test_fault_21_the_buffer_size_changes_under_a_held_note(stage):
    stage.send(*NOTE)
    for frames in 16, 4096, 64, 8192, 1024:
        stage.run("jack_bufsize", frames)
        stage.wait_until_playing(period=frames)
    with stage.recording() as take:
        take.wait(0.3)
    assert abs(cents(Sound(take.samples[-12000:], 48000).pitch_hz(), note_hz(65))) < 30


def test_a_busy_osc_port_is_waited_for(bare):
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", port := free_port()))
        bare.port = port
        bare.start_server()
        bare.start_daemon("--rig", bare.rig)
        wait_for(lambda: "playing on jack" in bare.log, "audio")
    bare.wait_until_playing()


def test_a_second_daemon_says_why_it_waits_and_then_takes_over(stage):
    first, stage.port = stage.daemon, free_port()
    stage.start_daemon("--rig", stage.rig)
    assert "audio.client" in wait_for(lambda: stage.status()["problem"], "reason")
    stop(first)
    stage.wait_until_playing()


def test_auto_moves_to_jack_when_it_starts_and_waits_for_it_when_it_ends(bare):
    bare.start_daemon("--rig", bare.rig, "--audio", "auto", "--device", "null")
    bare.wait_until_playing(backend="alsa")
    bare.start_server()
    bare.wait_until_playing(backend="jack")
    bare.expect_sound(*NOTE)
    stop(bare.server)
    wait_for(lambda: "no JACK server" in bare.status()["problem"], "patience with the server")


def test_a_note_off_in_a_cycle_that_jack_dropped_still_ends_the_note(bare):
    bare.start_server(options=("-d", "dummy"))
    bare.open("--rig", bare.rig)
    keys = bare.keyboard()
    keys.play("b0 40 7f")
    wait_for(lambda: keys.play("90 41 64") or bare.status()["voices"]["sounding"], "note")
    bare.daemon.send_signal(signal.SIGSTOP)
    time.sleep(0.1)
    keys.play("80 41 00", (2048, "b0 40 00"), (2048, "b0 01 00"))
    bare.daemon.send_signal(signal.SIGCONT)
    wait_for(lambda: not bare.status()["voices"]["sounding"], "end of the note", 10)
    assert "waiting" not in bare.log, "it took the pause for a stall"


def test_outputs_that_lead_nowhere_are_not_called_playing(stage):
    for side, number in ("l", 1), ("r", 2):
        stage.run("jack_disconnect", f"tucket:out_{side}", f"system:playback_{number}")
    wait_for(lambda: not stage.status()["playing"], "report")
    assert "connected to nothing" in stage.status()["problem"]
    stage.run("jack_connect", "tucket:drum_l", "system:playback_1")
    stage.wait_until_playing()
