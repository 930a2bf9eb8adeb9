"""Sound cards and MIDI devices that come and go, on a real kernel."""
import array
import os
import signal
import time
import wave
from pathlib import Path

import pytest

from support.stage import SOUNDING, bundle, message, stop, wait_for

STRIKE = "/drum/strike", 0.9
HIT, DAMP = "91 43 70", "b1 78 00"
KEYS = "Virtual Raw MIDI"


def hit_until_heard(box, take):
    start = take.frames

    def is_heard():
        box.send_midi(HIT)
        return take.frames > start and take.peak_of(take.frames - start) > SOUNDING
    wait_for(is_heard, "sound from the MIDI device")
    box.send_midi(DAMP)
    take.wait_for_silence(0.03)


def resources(box):
    return [len(os.listdir(f"/proc/{box.daemon.pid}/{kind}")) for kind in ("fd", "task")]


def test_fault_03_and_fault_04_a_late_device_is_heard_after_each_of_100_replugs(box):
    box.plug("snd_virmidi", False)
    box.play()
    box.wait_until_playing()
    assert box.hears() == []
    box.plug("snd_virmidi")
    with box.recording() as take:
        hit_until_heard(box, take)
        before = resources(box)
        for cycle in range(100):
            if cycle % 2:  # unseen, however quickly it looks
                box.daemon.send_signal(signal.SIGSTOP)
            box.plug("snd_virmidi", False)
            box.plug("snd_virmidi")
            box.daemon.send_signal(signal.SIGCONT)
            hit_until_heard(box, take)
    wait_for(lambda: resources(box) == before, "level descriptors and threads")


def test_fault_01_and_fault_05_neither_an_overrun_nor_an_unplugging_leaves_a_note_on(box):
    box.play("--set", "lead.instrument=trumpet", "--set", "lead.channel=1",
             "--set", "lead.voices=1")
    box.wait_until_playing()
    wait_for(box.hears, "device")
    box.send_midi("90 41 64")
    wait_for(lambda: box.status()["voices"]["sounding"], "note")
    box.daemon.send_signal(signal.SIGSTOP)  # so that the kernel's queue overflows
    box.send_midi("b0 01 00 " * 300 + "80 41 00 " + "b0 01 00 " * 300)
    box.daemon.send_signal(signal.SIGCONT)
    wait_for(lambda: not box.status()["voices"]["sounding"], "end of the note")

    box.send_midi("b0 02 60 90 41 64")
    wait_for(lambda: box.status()["voices"]["sounding"], "note")
    time.sleep(1)
    assert box.status()["voices"]["sounding"]
    box.plug("snd_virmidi", False)
    wait_for(lambda: not box.status()["voices"]["sounding"], "end of the note")


def test_fault_06_patterns_never_take_its_own_ports_and_no_device_is_heard_twice(box):
    box.play("--set", "midi.connect=*", "--set", "midi.ignore=through")
    box.wait_until_playing()
    assert [name[:len(KEYS)] for name in wait_for(box.hears, "device")] == [KEYS]
    box.run("aconnect", KEYS, "tucket")
    wait_for(lambda: box.hears() == [], "giving way to a connection by hand")
    with box.recording() as take:
        hit_until_heard(box, take)
    stop(box.daemon)

    box.start_server(16000, 1024, ("-d", "alsa", "-P", "hw:Loopback", "-o", 2, "-X", "seq"))
    box.play("--audio", "jack")
    box.wait_until_playing()
    wait_for(lambda: len(box.connections("tucket:midi_in")) == 1 and len(box.hears()) == 1
             and "Tucket input" not in box.run("aconnect", "-l"), "one way in, through JACK")
    with box.recording() as take:
        hit_until_heard(box, take)


def test_hardware_events_keep_their_spacing_within_a_block(box):
    box.play("--set", "audio.period=8000", "--set", "audio.periods=2", "--set", "drum.pan=0",
             "--set", f"twin.instrument={box.folder}/tick.ini", "--set", "twin.channel=3",
             "--set", "twin.pan=1")
    box.wait_until_playing()
    wait_for(box.hears, "device")

    def keeps_spacing(take):
        start, times = take.frames, []
        for hit in HIT, "92 43 70":
            box.send_midi(hit)
            times.append(time.monotonic())
            time.sleep(0.1)
        take.wait(1.8)
        samples = array.array("i", take.data()[8 * start:])
        left, right = (next(i for i, value in enumerate(samples[side::2]) if abs(value) > 1 << 22)
                       for side in (0, 1))
        return abs((right - left) / take.rate - (times[1] - times[0])) < 0.02
    with box.recording() as take:
        wait_for(lambda: keeps_spacing(take), "spacing")  # whole blocks would give 0 or 0.5 s


def test_fault_09_the_named_card_is_found_in_either_order_and_after_a_replug(box):
    box.play("--device", "loop")
    numbers = set()
    for order in ("snd_aloop", "snd_dummy"), ("snd_dummy", "snd_aloop"):
        box.wait_until_playing()
        for driver in order:
            box.plug(driver, False)
        wait_for(lambda: "no ALSA device" in box.status()["problem"], "reason")
        box.send(*STRIKE)
        for driver in order:
            box.plug(driver)
        returned = time.monotonic()
        box.wait_until_playing(device="hw:CARD=Loopback,DEV=0")
        print(f"playing {time.monotonic() - returned:.2f} s after the card's return")
        numbers.add(box.card_number("Loopback"))
        box.expect_sound(*STRIKE)
    assert len(numbers) == 2


def test_the_default_device_passes_over_a_card_that_cannot_play(box):
    drivers = "snd_virmidi", "snd_aloop", "snd_dummy"
    for plugged in False, True:
        for driver in drivers:
            box.plug(driver, plugged)
    assert box.card_number("VirMIDI") == 0
    box.play("--device", "default")
    box.wait_until_playing(device="hw:CARD=Loopback,DEV=0")
    for device in "default:Loopback", "hw:Loopback,0":
        stop(box.daemon)
        box.play("--device", device)
        box.wait_until_playing(device=device)
        box.expect_sound(*STRIKE)


def test_fault_10_a_full_or_read_only_disk_loses_nothing_older(box):
    box.state.mkdir()
    box.run("mount", "-t", "tmpfs", "-o", "size=4k", "card", box.state)  # room for one file
    box.play()
    box.wait_until_playing()
    box.send("/drum/pan", 0.25)
    wait_for((box.state / "rig.json").exists, "state")
    box.send("/drum/pan", 0.75)
    wait_for(lambda: "No space left" in box.status()["problem"], "report")
    box.run("mount", "-o", "remount,ro", box.state)
    wait_for(lambda: "Read-only" in box.status()["problem"], "report")
    box.expect_sound(*STRIKE)
    assert "0.25" in (box.state / "rig.json").read_text()


def test_fault_11_the_date_steps_by_years(box):
    box.play()
    box.wait_until_playing()
    with box.recording() as take:
        for years in 7, -7:
            box.send(*STRIKE)
            tag = time.time()
            time.clock_settime(time.CLOCK_REALTIME, tag + years * 365 * 86400)
            take.wait_for_silence(0.3)
            box.send_packet(bundle(message(*STRIKE), at=tag))  # from a tablet that knows better
            take.wait_for_sound()
            box.send("/drum/pan", 0.5 + years / 32)
            state = box.state / "rig.json"
            wait_for(lambda: state.exists() and str(0.5 + years / 32) in state.read_text(), "state")
    assert "waiting" not in box.log


def test_fault_15_a_busy_card_is_named_and_waited_for(box):
    other = box.start("aplay", "-D", "hw:Loopback,0", "-f", "dat", "/dev/zero")
    stream = Path("/proc/asound/Loopback/pcm0p/sub0/status")
    wait_for(lambda: "RUNNING" in stream.read_text(), "aplay")
    box.play()
    wait_for(lambda: "hw:CARD=Loopback,DEV=0 is busy" in box.log, "reason")
    stop(other)
    box.wait_until_playing()
    box.expect_sound(*STRIKE)

    dropouts = box.status()["audio"]["dropouts"]
    box.daemon.send_signal(signal.SIGSTOP)
    time.sleep(0.5)
    box.daemon.send_signal(signal.SIGCONT)
    wait_for(lambda: box.status()["audio"]["dropouts"] > dropouts, "underrun")
    box.expect_sound(*STRIKE)


@pytest.mark.parametrize("form, channels, first", [
    ("S16_LE", 1, 1), ("S24_3LE", 4, 3), ("S32_BE", 2, 1)])
def test_it_plays_whatever_the_card_offers(box, form, channels, first):
    """The loopback card offers only what its other end has chosen."""
    (box.folder / ".asoundrc").write_text(
        f'pcm.far {{ type plug; slave {{ pcm "hw:Loopback,1"; format {form} }} }}\n')
    with box.recording("far", channels) as take:
        box.play("--set", "audio.rate=48000", "--set", f"audio.first_channel={first}")
        box.wait_until_playing(rate=take.rate)
        box.send(*STRIKE)
        take.wait_for_sound()
        take.wait_for_silence()
    samples = array.array("i", take.data())
    assert [any(samples[i::channels]) for i in range(channels)] == [
        i + 1 >= first for i in range(channels)]
    assert take.peak < 0.9


def test_parts_and_the_ears_go_to_their_own_channels_of_the_card(box):
    box.play("--set", "drum.output=3", "--set", f"twin.instrument={box.folder}/tick.ini")
    box.wait_until_playing()
    stream = Path("/proc/asound/Loopback/pcm0p/sub0/hw_params")
    assert "channels: 3" in stream.read_text()
    box.send("/tucket/ears_output", 7, 8)
    wait_for(lambda: "channels: 8" in stream.read_text(), "a wider stream")
    box.wait_until_playing()

    def channels_of(*sent):
        with box.recording("hw:Loopback,1", 8) as take:
            box.send(*sent)
            take.wait_for_sound()
            take.wait_for_silence()
        samples = array.array("i", take.data())
        return [i + 1 for i in range(8) if any(samples[i::8])]
    assert channels_of(*STRIKE) == [3, 7, 8]
    assert channels_of("/twin/strike", 0.9) == [1, 2, 7, 8]
    box.send("/twin/output", 6, 4)
    box.send("/twin/ears", 0)
    assert channels_of("/twin/strike", 0.9) == [4, 6]


def test_a_recording_ends_cleanly_before_the_disk_is_full(box):
    box.state.mkdir()
    box.run("mount", "-t", "tmpfs", "-o", "size=50200000", "card", box.state)
    box.play("--set", "rig.record=yes")
    wait_for(lambda: "the disk is nearly full" in box.log, "reason")
    path, = box.state.glob("recordings/*")
    with wave.open(str(path)) as file:
        assert len(file.readframes(10 * file.getframerate())) == 6 * file.getnframes() > 150000
    assert "nearly full" in box.ask("/tucket/record", 1, reply="/tucket/error")[0]
    box.send("/tucket/scene/save/1")
    wait_for((box.state / "rig.json").exists, "state")
    box.expect_sound(*STRIKE)
