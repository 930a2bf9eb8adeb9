"""A value that is probably in the wrong unit, or a channel that is probably not meant, is named."""
import json
import re

import pytest

from support.product import SOURCE


@pytest.mark.parametrize("base, section, line, meant", [
    ("snare", "head", "size = 13", "13 in"), ("snare", "head", "size = 6", "6 in"),
    ("snare", "head", "size = 33", "33 cm"), ("snare", "head", "size = 330", "330 mm"),
    ("snare", "shell", "depth = 5", "5 in"), ("snare", "head", "thickness = 0.25", "0.25 mm"),
    ("snare", "head", "decay = 450", "450 ms"), ("snare", "stick", "mass = 50", "50 g"),
    ("marimba", "bar", "width = 0,5e2", "50 mm"), ("trumpet", "player", "pressure = 9", "9 kPa")])
def test_an_instrument_names_the_likely_unit_once(tucket, base, section, line, meant):
    path = tucket.write("mine.ini", f"[instrument]\nbase = {base}\n[{section}]\n{line}\n")
    said = tucket.run("list", "pads", "--instrument", path, status=None).stderr
    assert said.startswith(f"{path}:4: ") and said.count(f'did you mean "{meant}"?') == 1


@pytest.mark.parametrize("setting, meant", [
    ("audio.rate=48", "48 kHz"), ("kit.snare.tune=-50", "-50 cents")])
def test_a_rig_names_the_likely_unit(tucket, setting, meant):
    assert f'"{meant}"' in tucket.run("list", "pads", "--set", setting, status=1).stderr


def test_a_written_unit_is_believed(tucket):
    path = tucket.write("mine.ini", "[instrument]\nbase = snare\n[head]\nsize = 13 m\n")
    done = tucket.run("list", "pads", "--instrument", path, status=None)
    assert "did you mean" not in done.stderr


def test_no_built_in_and_no_released_instrument_is_doubted(tucket):
    listed = json.loads(tucket.run("list", "--json", "rigs", "instruments").stdout)
    names = [row["name"] for rows in listed.values() for row in rows]
    for name in *names, *SOURCE.glob("tests/releases/*/instruments/*.ini"):
        said = tucket.run("list", "pads", "--rig", name).stderr
        assert "did you mean" not in said and "both play" not in said


@pytest.mark.parametrize("channels", ["1,2", "1, 2", "1-4"])
def test_a_list_of_channels_is_not_read_as_a_fraction(tucket, channels):
    said = tucket.run("list", "pads", "--set", f"tuba.channel={channels}", status=1).stderr
    assert f'not "{channels}"' in said and "two parts" in said


@pytest.mark.parametrize("parts, doubted", [
    ("[part two]\ninstrument = kit\n", True),
    ("[part two]\ninstrument = kit\nchannel = 10\n", True),
    ("[part two]\ninstrument = marimba\nchannel = 1\n", True),
    ("[part two]\ninstrument = kit\nchannel = 11\n", False),
    ("[part two]\ninstrument = kit\n[part kit]\nchannel = none\n", False),
    ("[part two]\ninstrument = kit\nchannel = 10\n[part kit]\nchannel = 10\n", False)])
def test_a_part_on_a_channel_that_the_base_rig_uses_is_named(tucket, parts, doubted):
    path = tucket.write("mine.ini", "[rig]\nbase = band\n" + parts)
    said = tucket.run("list", "pads", "--rig", path).stderr
    assert (said.startswith(str(path)) and "will both play" in said) if doubted else said == ""


@pytest.mark.parametrize("lines, words", [
    ("[scene intro]\nname = x", "needs a number"),
    ("[scene 1]\ntrumpt.gain = 0", '"trumpet"?'),
    ("[scene 1]\ntrumpet.instrument = tubba", '"tuba"?'),
    ("[scene 1]\ntrumpet.output = 3", "that a scene can hold"),
    ("[scene 1]\nkit.snare.tune = 99", "tune"),
    ("[scene 1]\nprogram.17 = 1", "program.CHANNEL"),
    ("controller = /tucket/scene/next", "as in 80"),
    ("controller = 80 /tucket/scene/nxt", "cannot move")])
def test_a_mistake_in_a_set_list_is_named_with_its_line(tucket, lines, words):
    said = tucket.run("check", tucket.write("a.ini", f"[rig]\nbase = band\n{lines}\n"), status=1)
    assert words in said.stderr and re.search(r"a\.ini:[34]: ", said.stderr)
