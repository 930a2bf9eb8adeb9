"""Scenes with names, instruments and programs, and changing an instrument while the rest play."""
import json

import numpy
import pytest

from support.stage import SOUNDING, stop, wait_for

SET_LIST = """\
[rig]
quality = economy
room = 0
keep_gain = yes
controller = 80 /tucket/scene/next
controller = 81 /tucket/scene/previous 2
[part lead]
instrument = trumpet
channel = 1
voices = 2
mute = cup
programs = 57
[part drum]
instrument = ring.ini
channel = 2
[scene 2]
name = Ballad
lead.instrument = tuba
lead.notes = C1-C4
gain = -20 dB
program.5 = 57
[scene 7]
name = Mallets
lead.instrument = marimba
drum.instrument = tom1
drum.tune = 2
"""
RING = "[instrument]\nmodel = bar\n[bar]\npitch = 500\ndecay = 30\ndecay_high = 20\n"


@pytest.fixture
def night(bare):
    bare.rig.write_text(SET_LIST)
    (bare.folder / "ring.ini").write_text(RING)
    bare.open("--rig", bare.rig)
    return bare


def instrument(stage, part="lead"):
    wait_for(lambda: not stage.status()["busy"], "end of the change")
    return stage.ask(f"/{part}/instrument")[0]


def stored(stage):
    path = stage.state / "rig.json"
    return json.loads(path.read_text()) if path.exists() else {}


def test_a_foot_switch_steps_through_the_rig_files_scenes(night):
    keys = night.keyboard()

    def step(*events, to):
        keys.play(*events)
        wait_for(lambda: night.status()["scene_name"] == to, to)
    night.send("/tucket/gain", 0.7)
    step("b0 50 7f", "b0 50 00", to="Ballad")
    assert (instrument(night), instrument(night, "drum")) == ("tuba", "ring")
    assert (night.value("/lead/high_note"), night.value("/tucket/gain")) == (60, 0.7)
    with night.recording() as take:
        keys.play("94 30 64")  # the scene's program has sent channel 5 to the lead
        take.wait_for_sound()
        keys.play("84 30 00")
    step("b3 50 7f", "b3 50 00", to="Mallets")
    assert (instrument(night), night.value("/drum/tune")) == ("marimba", 2)
    assert night.value("/lead/high_note") == 127
    night.send("/tucket/scene/next")
    step("b0 51 7f", "b0 51 00", to="Mallets")  # the end of the list, and the wrong channel
    step("b1 51 7f", "b1 51 00", to="Ballad")
    night.send("/tucket/reset")
    assert (instrument(night), night.value("/lead/mute")) == ("trumpet", 2)


def test_what_rings_finishes_and_the_other_parts_play_on(night):
    with night.recording("tucket:drum_l", "tucket:lead_l") as take:
        night.send("/lead/note", 62, 0.7)
        night.send("/drum/strike", 1.0)
        take.wait(0.5)
        before = take.frames
        night.send("/drum/instrument", "tom2")
        assert instrument(night, "drum") == "tom2"
        take.wait(2.5)
    levels = [numpy.sqrt((take.samples[start:start + 2400] ** 2).mean(axis=0))
              for start in range(before, before + 2 * 48000 + 24000, 2400)]
    drum, lead = numpy.array(levels).T
    assert lead.min() > 0.5 * lead.max() > 0.1 * SOUNDING
    assert drum[-1] > 0.3 * drum[0] > 0  # its own decay takes 5 to 8 dB in that time


def test_a_saved_scene_and_the_instruments_outlive_a_reload_and_the_daemon(night):
    (night.state / "instruments").mkdir(parents=True)
    (night.state / "instruments/mine.ini").write_text("[instrument]\nbase = snare\n")
    night.keyboard().play("c8 38")
    wait_for(lambda: "programs" in stored(night), "program")
    night.send("/drum/instrument", "mine")
    assert instrument(night, "drum") == "mine"
    night.send("/drum/snares", 0.25)
    night.send("/tucket/scene/save/3")
    night.send("/tucket/scene/name/3", "Mine")
    assert night.reload() and instrument(night, "drum") == "mine"
    assert stop(night.daemon) == 0

    night.open("--rig", night.rig)
    assert (instrument(night, "drum"), night.value("/drum/snares")) == ("mine", 0.25)
    night.send("/tucket/scene/previous")
    assert instrument(night, "drum") == "ring"
    night.send("/tucket/scene/next")
    assert (instrument(night, "drum"), night.value("/drum/snares")) == ("mine", 0.25)
    assert night.ask("/tucket/scene/name/3") == ["Mine"]
    wait_for(lambda: list(stored(night).get("programs", [])) == ["9"], "the scene's program")
    night.send("/tucket/scene/delete/3")
    assert "empty" in night.ask("/tucket/scene/load/3", reply="/tucket/error")[0]

    night.rig.write_text(SET_LIST.replace("ring.ini", "kick"))
    assert night.reload() and instrument(night, "drum") == "kick"
    night.send("/lead/instrument/next")
    assert instrument(night) not in ("trumpet", "kick") and night.ask("/lead/lip")


def test_a_wrong_instrument_gets_an_answer_without_a_path_and_changes_nothing(night):
    (night.folder / "broken.ini").write_text("[instrument]\nmodel = nonsense\n")
    for name, words in (("tubba", '"tuba"?'), ("../ring", "never by a path"), ("band", "unknown"),
                        (str(night.folder / "ring.ini")[-60:], "never by a path"),
                        ("broken", "log says why"), ("rig", "log says why"), (1.0, "one string")):
        answer = night.ask("/lead/instrument", name, reply="/tucket/error")[0]
        assert words in answer and night.folder.name not in answer
        assert instrument(night) == "trumpet"
    assert "broken.ini:2" in night.log


@pytest.mark.parametrize("text", [None, "[instrument]\nbase = nonsense\n"])
def test_a_saved_instrument_that_no_longer_plays_gives_way_to_the_rigs(bare, text):
    bare.state.mkdir()
    (bare.state / "rig.json").write_text(json.dumps(
        {"version": 1, "instruments": {"/lead": {"value": "mine", "rig": "trumpet"}}}))
    if text:
        (bare.folder / "mine.ini").write_text(text)
    bare.open("--rig", bare.rig, "--set", "lead.voices=128")
    assert instrument(bare) == "trumpet" and "playing the rig's own instruments" in bare.log
