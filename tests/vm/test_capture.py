"""A pad on a card's input, in full duplex."""
import math
import struct

from support.stage import stop, wait_for

RATE = 16000


def test_a_pad_sounds_a_drum_before_and_after_a_replug(box):
    pad = box.folder / "pad.raw"
    ring = [int(2 ** 30 * math.sin(0.2 * i) * math.exp(-0.01 * i)) for i in range(RATE // 2)]
    pad.write_bytes(b"".join(struct.pack("<ii", sample, 0) for sample in ring) * 60)
    box.play("--set", "drum.input=1", "--set", "drum.rim_input=2")
    for _ in range(2):
        box.wait_until_playing()
        wait_for(lambda: box.status()["inputs"][0]["present"], "input")
        with box.recording() as take:
            player = box.start("aplay", "-D", "plughw:Loopback,1", "-f", "S32_LE", "-c", 2,
                               "-r", RATE, "-F", 20000, "-B", 1000000, pad,
                               env={"HOME": box.folder})
            take.wait_for_sound()
            stop(player)
        box.plug("snd_aloop", False)
        wait_for(lambda: not box.status()["playing"], "loss")
        box.plug("snd_aloop")


def test_the_output_plays_on_while_another_cards_input_comes_and_goes(box):
    box.play("--set", "drum.input=1", "--set", "audio.input_device=hw:CARD=IQaudIODAC")
    for present in False, True, False, True:
        box.plug_card("IQaudIODAC", present)
        wait_for(lambda: box.status()["inputs"][0]["present"] == present, "change")
        box.wait_until_playing()
        assert ("input 1 is missing" in box.status()["problem"]) != present
