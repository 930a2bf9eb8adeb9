"""Each recipe of the manual does what its page says."""
import re

import pytest

from support.product import SOURCE, controller, note
from support.sound import cents, note_hz
from support.stage import SOUNDING, Stage, wait_for

RECIPES = dict(re.findall(r"^```ini (\S+)\n(.*?)^```", (SOURCE / "docs/recipes.md").read_text(),
                          re.M | re.S))


@pytest.fixture
def stage(tmp_path):
    with Stage(tmp_path) as stage:
        stage.start_server(options=("--sync", "-d", "dummy", "-P", 6))
        yield stage


def play(stage, name):
    (stage.folder / name).write_text(RECIPES[name])
    stage.open("--rig", stage.folder / name, "--set", "rig.quality=economy")
    return stage.keyboard()


def peaks(stage, keys, played, *ports):
    with stage.recording(*(f"tucket:{port}" for port in ports)) as take:
        keys.play(played)
        take.wait_for_sound()
        take.wait(0.1)
        stage.send("/tucket/panic")
        take.wait_for_silence()
    return abs(take.samples).max(axis=0)


def test_a_wind_controller_sounds_a_tone_lower_and_only_with_breath(tucket):
    rig = tucket.write("wind.ini", RECIPES["wind.ini"])
    sound = tucket.render(controller(0, 2, 0, channel=3) + note(0.01, 72, 1.3, channel=3)
                          + controller(0.3, 2, 80, channel=3), "--rig", rig)
    assert sound.between(0, 0.29).peak() < SOUNDING
    assert abs(cents(sound.between(0.8, 1.3).pitch_hz(), note_hz(70))) < 15


def test_an_electronic_kit_has_separate_outputs(stage):
    keys, ports = play(stage, "e-kit.ini"), ("out_l", "out_3", "out_4", "out_5")
    for played, heard in ("99 24 70", [1, 3]), ("99 26 70", [2, 3]), ("99 1a 70", [0, 3]):
        found = peaks(stage, keys, played, *ports)  # the snare buzzes along with the others
        assert sorted(found.argsort()[-2:]) == heard and found[heard].min() > SOUNDING


def test_a_split(stage):
    keys = play(stage, "split.ini")
    assert list(peaks(stage, keys, "90 3b 64", "low_l", "high_l") > 0) == [True, False]
    assert list(peaks(stage, keys, "90 3c 64", "low_l", "high_l") > 0) == [False, True]


def test_a_set_list_on_a_foot_switch(stage):
    keys = play(stage, "foot-switch.ini")
    for switch, name, instrument, muted in (
            ("50", "Ballad", "flugelhorn", False), ("50", "Blues", "trumpet", True),
            ("51", "Ballad", "flugelhorn", False)):
        keys.play(f"b0 {switch} 7f", f"b0 {switch} 00")
        wait_for(lambda: stage.status()["scene_name"] == name, name)
        assert stage.ask("/lead/instrument") == [instrument]
        assert (stage.value("/lead/mute") > 0) == muted
