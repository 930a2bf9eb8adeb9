"""`tucket modes` on the mesh models, and what quality does to them."""
import json
from xml.etree import ElementTree

import numpy as np
import pytest

from support.sound import cents


def modes(tucket, name, *options):
    return json.loads(tucket.run("modes", name, "--json", *options).stdout)


@pytest.mark.parametrize("keys, orders, sides", [
    ("rim = clamped\nwidth_ratio = 0.7", [(1, 1), (2, 1), (1, 2), (3, 1)], (1, 0.7)),
    ("width_ratio = 0.75", [(1, 0), (0, 1), (1, 1), (2, 0)], (1, 0.75)),
    ("shape = cylinder\nwidth_ratio = 1.5", [(1, 0), (0, 1), (1, 1), (2, 0)], (1, 0.75)),
    ("shape = box\ncells = 16\nwidth_ratio = 0.75\ndepth_ratio = 0.5625",
     [(1, 0, 0), (0, 1, 0), (1, 1, 0), (0, 0, 1)], (1, 0.75, 0.5625)),
])
def test_a_plain_mesh_has_the_wave_equations_modes(tucket, keys, orders, sides):
    file = tucket.write("m.ini", f"[instrument]\nmodel = mesh\n[mesh]\ndecay = 0.5\n{keys}\n")
    found = modes(tucket, file, "--count", 4)["modes"]
    wavenumbers = np.linalg.norm(np.array(orders) / sides, axis=1)
    assert [mode["mode"] for mode in found] == [str(order).replace(" ", "") for order in orders]
    for mode, hz in zip(found, 220 * wavenumbers / wavenumbers[0]):
        assert mode["theory_hz"] == pytest.approx(hz, abs=0.01)
        assert abs(cents(mode["hz"], hz)) < 8
    assert found[0]["t60_s"] == pytest.approx(0.5, rel=0.02)


def test_a_stiff_cylinder_has_the_ratios_that_it_was_given(tucket):
    file = tucket.write("m.ini", "[instrument]\nmodel = mesh\n[mesh]\nshape = cylinder\n"
                        "cells = 10\nwidth_ratio = 0.4\nstiffness = 8\n"
                        "mode = 4\nratios = 2, 3, 4\n")
    found = {mode["mode"]: mode for mode in modes(tucket, file)["modes"]}
    assert [found[f"({n},0)"]["ratio"] for n in (4, 5, 6)] == pytest.approx([2, 3, 4], rel=2e-3)
    assert found["(4,0)"]["theory_hz"] is None


@pytest.mark.parametrize("preset, names, within", [
    ("mesh-plate", ["(1,0)", "(0,1)", "(1,1)"], 5), ("drum-3d", ["(0,1)", "(1,1)", "(1,1)"], 15)])
def test_qualities_differ_in_grid_and_rate_but_not_in_tuning(tucket, preset, names, within):
    economy, standard, studio = (modes(tucket, preset, "--count", 3, "--quality", quality)
                                 for quality in ("economy", "standard", "studio"))
    for field in "nodes", "rate_hz":
        assert 1.2 * economy[field] < standard[field] < studio[field] / 1.2
    for other in economy, studio:
        assert [mode["mode"] for mode in other["modes"]] == names
        off = [cents(a["hz"], b["hz"]) for a, b in zip(other["modes"], standard["modes"])]
        assert abs(off[0]) < 1 and max(map(abs, off)) < within


def test_a_mesh_that_no_other_grid_fits_keeps_its_own(tucket):
    assert len({modes(tucket, "mesh-block", "--count", 1, "--quality", quality)["nodes"]
                for quality in ("economy", "standard", "studio")}) == 1


def test_modes_that_beat_have_no_decay_and_are_still_drawn(tucket):
    found = modes(tucket, "mesh-plate", "--quality", "economy", "--count", 7, "--plot", "m.svg")
    assert found["modes"][5]["t60_s"] is None
    words = " ".join(ElementTree.parse(tucket.folder / "m.svg").getroot().itertext())
    assert "(2,1)" in words and "nan" not in words
