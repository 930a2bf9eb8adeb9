"""Programs and devices on the ALSA sequencer: none leaves a note on, or cuts one that is held."""
import ctypes
import json
import signal
import struct
import time

import pytest

from support.desktop import Desktop
from support.stage import built, wait_for

LEAD = "--set", "lead.instrument=trumpet", "--set", "lead.channel=1", "--set", "lead.voices=1"


def sounding(box):
    return box.status()["voices"]["sounding"]


def test_a_player_that_is_stopped_leaves_no_note_on(box):
    track = bytes.fromhex("00 90 41 64  83 ff 7f 80 41 00  00 ff 2f 00")  # a note of five minutes
    song = box.folder / "long.mid"
    song.write_bytes(b"MThd" + struct.pack(">IHHH", 6, 0, 1, 96)
                     + b"MTrk" + struct.pack(">I", len(track)) + track)
    box.play(*LEAD)
    box.wait_until_playing()
    wait_for(box.hears, "sequencer")
    for number in signal.SIGINT, signal.SIGKILL:
        player = box.start("aplaymidi", "-p", "tucket:0", song)
        wait_for(lambda: sounding(box), "note")
        box.run("timeout", 1, "aseqdump")  # another client comes and goes
        assert sounding(box)
        player.send_signal(number)
        wait_for(lambda: not sounding(box), "end of the note", 10)


def test_clock_counts_as_activity_for_active_sensing(box):
    box.play(*LEAD)
    box.wait_until_playing()
    wait_for(box.hears, "device")
    with open(f"/dev/snd/midiC{box.card_number('VirMIDI')}D0", "wb", buffering=0) as cable:
        cable.write(bytes.fromhex("fe 90 41 64"))
        for _ in range(100):
            cable.write(b"\xf8")
            time.sleep(0.02)
        assert sounding(box)
        wait_for(lambda: not sounding(box), "end of the note", 10)


@pytest.fixture
def midi_2_device(modules):
    """The ports that the kernel makes for one: its endpoint, a group, and a group not in use."""
    readable, inactive, endpoint = 1 | 1 << 5, 1 << 8, 1 << 9
    generic, ump, hardware = 1 << 1, 1 << 7, 1 << 16 | 1 << 19
    alsa, seq = ctypes.CDLL("libasound.so.2"), ctypes.c_void_p()
    assert alsa.snd_seq_open(ctypes.byref(seq), b"default", 3, 0) == 0
    alsa.snd_seq_set_client_name(seq, b"New keys")
    for name, abilities, kind in ((b"MIDI 2.0", readable | endpoint, ump | hardware),
                                  (b"Group 1", readable, generic | ump | hardware),
                                  (b"Group 2", readable | inactive, generic | ump | hardware)):
        assert alsa.snd_seq_create_simple_port(seq, name, abilities, kind) >= 0
    yield
    alsa.snd_seq_close(seq)


def test_of_a_midi_2_device_only_the_active_groups_are_opened(box, midi_2_device):
    box.plug("snd_virmidi", False)
    box.play()
    assert wait_for(box.hears, "device") == ["New keys:Group 1"]
    assert "cannot be opened" not in box.log
    listed = json.loads(box.run(built("tucket"), "list", "devices", "--json"))["midi_inputs"]
    assert [row["name"] for row in listed if row["chosen"]] == box.hears()


def test_under_pipewire_a_device_is_heard_once(box):
    pipewire = Desktop(box.folder)
    pipewire.port = box.port
    with pipewire:
        pipewire.start_pipewire("speakers", midi_bridge=True)
        wait_for(lambda: any("VirMIDI" in port for port in pipewire.ports()), "MIDI bridge")
        pipewire.play("--set", "audio.period=1024", "--set", "lead.voices=1")
        pipewire.wait_until_playing(backend="pipewire")
        wait_for(lambda: len(pipewire.connections("tucket:midi_in")) == 1
                 and len(pipewire.status()["midi"]["devices"]) == 1
                 and "Tucket input" not in box.run("aconnect", "-l"), "one way in")
        assert pipewire.status()["midi"]["devices"][0].startswith("Virtual Raw MIDI"), "no alias"
        wait_for(lambda: box.send_midi("90 41 64") or sounding(pipewire), "note")
        box.plug("snd_virmidi", False)
        wait_for(lambda: not sounding(pipewire), "end of the note")
