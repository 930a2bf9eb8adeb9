"""What earlier releases offered and stored still works. Each has a folder here, named after its
commit and written by that release:

    names.txt      every built-in, key, address and option that it offered
    ports.txt      the JACK ports of the band
    instruments/   its built-in instruments, as a user would have copied them
    state/         its state directory, and in expected.json some of the values in it
"""
import json
import re
import shutil
from pathlib import Path

import pytest

from support.product import note
from support.stage import Stage, stop

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.txt"))
INSTRUMENTS = [path for release in RELEASES for path in sorted(release.glob("instruments/*.ini"))]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def offered_names(tucket):
    def listed(*arguments):
        return json.loads(tucket.run("list", "--json", *arguments).stdout)

    built_ins = listed("rigs", "instruments", "maps")
    names = {f"{topic} {row['name']}" for topic, rows in built_ins.items() for row in rows}
    names.update("key {file} [{section}] {key}".format(**row) for row in listed("keys")["keys"])
    for rig in built_ins["rigs"]:
        for row in listed("addresses", "--rig", rig["name"])["addresses"]:
            address = f"{rig['name']} {row['address']}"
            names.update([address, f"{address} CC{row['cc']}"])
    for command in re.findall(r"^  (\w+)", tucket.run("--help").stdout, re.M):
        usage = tucket.run(command, "--help").stdout
        names.update(f"{command} {option}" for option in re.findall(r"--[a-z-]+", usage))
    return names


def test_there_are_releases_to_test():
    assert RELEASES and INSTRUMENTS


@each_release
def test_every_name_is_still_offered(tucket, release):
    assert set((release / "names.txt").read_text().splitlines()) - offered_names(tucket) == set()


@pytest.mark.parametrize("path", INSTRUMENTS, ids=lambda path: f"{path.parts[-3]}/{path.stem}")
def test_a_stored_instrument_still_sounds(tucket, path):
    sound = tucket.render(note(0, 60, 0.3, 100), "--instrument", path, "--threads", 1, tail=0)
    assert -55 < sound.level_db() < -6


@each_release
def test_the_state_and_its_scenes_open_whole(tmp_path, release):
    stored = json.loads((release / "state/band.json").read_text())
    expected = json.loads((release / "expected.json").read_text())
    with Stage(tmp_path) as stage:
        def assert_values(values):
            assert {address: stage.value(address) for address in values} == {
                address: round(value, 4) for address, value in values.items()}

        stage.state.mkdir()
        shutil.copyfile(release / "state/band.json", stage.state / "band.json")
        stage.open("--set", "rig.quality=economy")
        assert set((release / "ports.txt").read_text().split()) <= set(stage.ports())
        assert_values(expected["now"])
        assert_values({address: entry["value"] for address, entry in stored["settings"].items()})
        for scene, values in stored["scenes"].items():
            stage.send(f"/tucket/scene/load/{scene}")
            assert_values({**values, **expected[scene]})
        stage.send("/tucket/room", 0.75)
        stage.status()
        assert stop(stage.daemon) == 0
        assert json.loads((stage.state / "band.json").read_text())["scenes"] == stored["scenes"]


def test_a_part_may_still_be_named_web(tucket):
    rig = tucket.write("web.ini", "[part web]\ninstrument = marimba\n")
    loud, soft = (tucket.render("0 /web/note 60 0.8\n", "--rig", rig, "--set", "web.port=0",
                                "--set", f"web.gain={gain}") for gain in ("0 dB", "-6 dB"))
    assert abs(loud.level_db() - soft.level_db() - 6) < 0.1
