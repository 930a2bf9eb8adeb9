"""Five-pin MIDI, on a pseudo-terminal."""
import fcntl
import os
import struct

from support.stage import wait_for

TCGETS2 = 0x802c542a


def test_a_serial_port_that_comes_late_plays_and_takes_its_notes_when_it_goes(bare):
    link = bare.folder / "uart"
    bare.open("--rig", bare.rig, "--set", f"midi.din={link}")
    wait_for(lambda: "five-pin MIDI cannot be read" in bare.status()["problem"], "reason")
    cable, port = os.openpty()
    link.symlink_to(os.ttyname(port))
    wait_for(lambda: bare.status()["midi"]["devices"] == ["five-pin MIDI"], "device")
    assert struct.unpack("36xII", fcntl.ioctl(port, TCGETS2, bytes(44))) == (31250, 31250)
    assert not bare.status()["problem"]

    def sounding(count):
        wait_for(lambda: bare.status()["voices"]["sounding"] == count, f"{count} voices")
    # Byte by byte, with running status, clock inside a message, and velocities that a terminal
    # would take for Ctrl-S and for the end of a line.
    for byte in bytes.fromhex("45 90 3c f8 13 43 0d"):
        os.write(cable, bytes([byte]))
    sounding(2)
    os.write(cable, bytes.fromhex("3c 00"))
    sounding(1)
    os.close(port)
    os.close(cable)
    sounding(0)
    assert bare.status()["midi"]["devices"] == []
