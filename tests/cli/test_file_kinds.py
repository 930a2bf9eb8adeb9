"""Files are known by their content, and a bore's first row is never dropped in silence."""
import json

import pytest

from support.product import note

CONE = "0 0.005\n0.9 0.006\n1.4 0.05\n"
VALVES = "! unit = mm\nlabel variety position length radius reconnection\nv valve 400 220 6 420\n"


@pytest.mark.parametrize("text, said", [
    ("[part solo]\ninstrument = claves\n", "a rig"),
    ("0 /kit/snare/strike 0.5\n1 /kit/kick/strike 1\n", "2 events"),
    ("T=1;\npressure=[0,0;\n0.01,3000];\nlip_frequency=[0,400];\n", "events in 1.0 s"),
    ("! just.scl\nFifths\n2\n3/2\n2/1\n", "a scale"),
    (CONE, "model brass"), (None, "events")])
def test_any_name_will_do(tucket, text, said):
    names = ["file", "file.txt", "file.ini", "file.m", "file.score", "file.mid"]
    for name in names:
        tucket.write(name, text) if text else tucket.midi(note(0, 60, 0.1), name)
    assert tucket.run("check", *names).stdout.count(said) == len(names)


@pytest.mark.parametrize("top, line", [("n/a 0.008\n", 1), ("x (m), r (m)\nn/a, n/a\n", 2),
                                       ("My horn of 1912\nx (m) r (m)\n", None)])
def test_a_line_that_may_have_been_the_first_point_gets_a_warning(tucket, top, line):
    said = tucket.run("impedance", "--method", "tmm", tucket.write("b.txt", top + CONE).name).stderr
    assert said.startswith(f"b.txt:{line}: warning") if line else said == ""


def test_a_table_of_valves_is_named_or_found_beside_its_bore(tucket):
    def peaks(name):
        printed = tucket.run("impedance", name, "--method", "tmm", "--valves", "1", "--json").stdout
        return [peak["hz"] for peak in json.loads(printed)["peaks"]]

    brass = "[instrument]\nmodel = brass\n[bore]\nfile = cone.txt\n"
    for name, text in {"cone.txt": CONE, "a_MainBore.txt": CONE, "a_SideComponents.txt": VALVES,
                       "named.ini": brass + "valves = a_SideComponents.txt\n",
                       "own.ini": brass + "[valve 1]\nposition = 0.4\nadds = 0.2\n"}.items():
        tucket.write(name, text)
    assert peaks("a_MainBore.txt") == peaks("named.ini") == pytest.approx(peaks("own.ini"))
