"""The theory that `tucket modes` prints for bars, cymbals and timpani."""
import json
from xml.etree import ElementTree

import pytest

BAR = "model = bar\n[bar]\nlength = 1 m\nthickness = 15 mm\n"
FLAT = "model = cymbal\n[plate]\nunevenness = 0\npoisson = 0.33\n"


def modes_of(tucket, text, *options):
    file = tucket.write("body.ini", f"[instrument]\n{text}\n")
    return json.loads(tucket.run("modes", file, "--json", *options).stdout)["modes"]


@pytest.mark.parametrize("text", [
    *(f"{BAR}ends = {ends}" for ends in ("free", "pinned", "clamped", "clamped-free",
                                         "pinned-free", "clamped-pinned")),
    f"{BAR}tension = 500\nfoundation = 20 kPa",
    "model = bar\n[bar]\nscheme = waveguide\ndiameter = 0.2 mm\ntension = 10",
    FLAT])
def test_plain_bodies_agree_with_closed_forms(tucket, text):
    modes = modes_of(tucket, text, "--plot", "m.svg")
    assert len(modes) == 12
    assert max(abs(mode["cents"]) for mode in modes) < 0.5
    assert len(ElementTree.parse(tucket.folder / "m.svg").findall(".//{*}text")) == 25


def test_a_stiff_waveguide_follows_theory_far_from_the_harmonics(tucket):
    modes = modes_of(tucket,
                     "model = bar\n[bar]\nscheme = waveguide\ndiameter = 1 mm\ntension = 90")
    assert modes[11]["ratio"] > 15
    assert max(abs(mode["cents"]) for mode in modes[:9]) < 1.5
    assert abs(modes[11]["cents"]) < 10


def test_the_plate_has_the_published_eigenvalues(tucket):
    """Itao and Crandall, Journal of Applied Mechanics 46, for a Poisson's ratio of 0.33."""
    found = {mode["mode"]: mode["theory_hz"] for mode in modes_of(tucket, FLAT)}
    for name, eigenvalue in ("(0,1)", 9.069), ("(3,0)", 12.244), ("(1,1)", 20.513):
        assert found[name] / found["(2,0)"] == pytest.approx(eigenvalue / 5.262, rel=1e-3)


@pytest.mark.parametrize("name", ["marimba", "ride"])
def test_shaped_bodies_have_no_theory(tucket, name):
    for mode in modes_of(tucket, f"base = {name}", "--count", 3):
        assert mode["hz"] > 10 and mode["t60_s"] > 0
        assert mode["theory_hz"] is mode["cents"] is mode["theory_t60_s"] is None
    assert tucket.run("modes", name).stdout.splitlines()[3].split()[2:4] == ["-", "-"]


def test_timpani_are_held_against_a_real_kettle(tucket):
    found = {mode["mode"]: mode for mode in modes_of(tucket, "base = timpani")}
    assert found["(2,1)"]["theory_hz"] == pytest.approx(1.51 * 110)
    assert max(abs(found[f"({m},1)"]["cents"]) for m in (1, 2, 3, 4)) < 30
