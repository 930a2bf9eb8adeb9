"""`tucket impedance` against a theory that shares no code with it, and as a command."""
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import ive

from support.sound import cents

# Position and diameter in mm: a small horn with a sharp throat and a step.
PROFILE = [(0, 17), (6, 12), (10, 3.8), (75, 9), (300, 11.5), (800, 11.5), (800, 12.5),
           (1100, 19), (1250, 40), (1320, 120)]
VALVE_MM, SLIDE_MM = (180, 90), 200
HORN = ("[instrument]\nmodel = brass\n[bore]\n"
        + "".join(f"point = {x} mm, {d} mm\n" for x, d in PROFILE)
        + f"[valve 1]\nposition = 600 mm\nadds = {VALVE_MM[0]} mm\n"
        + f"[valve 2]\nposition = 650 mm\nadds = {VALVE_MM[1]} mm\n"
        + f"[slide]\nposition = 400 mm\nadds = {SLIDE_MM} mm\n")


def decibels_in_theory(hz, added_mm, celsius):
    """A staircase of cylinders with Zwikker and Kosten's losses, multiplied out as matrices."""
    warmer = celsius - 26.85
    speed, density = 347.23 * (1 + 0.00166 * warmer), 1.1769 * (1 - 0.00335 * warmer)
    viscosity, s = 1.846e-5 * (1 + 0.0025 * warmer), 2j * np.pi * hz
    lengths, radii = [], []
    for (x0, d0), (x1, d1) in zip(PROFILE, PROFILE[1:]):
        steps = 1 if d0 == d1 else 60
        lengths += [(x1 - x0 + added_mm * (d0 == d1)) / steps / 1e3] * steps
        radii += list(np.interp(np.arange(steps) + 0.5, (0, steps), (d0, d1)) / 2e3)
    radii, lengths = np.array(radii), np.array(lengths)
    size = radii * np.sqrt(s * density / viscosity)
    viscous, thermal = (2 * ive(1, x) / (x * ive(0, x)) for x in (size, 0.841 * size))
    series = s * density / (np.pi * radii ** 2) / (1 - viscous)
    shunt = s * np.pi * radii ** 2 / (density * speed ** 2) * (1 + 0.4017 * thermal)
    turns, waves = np.sqrt(series * shunt) * lengths, np.sqrt(series / shunt)

    mouth = PROFILE[-1][1] / 2e3
    ka = s * mouth / speed
    load = 1 / (1 / (0.613 * ka) + 1 / (1 + 1 / (1 / 0.505 + 1.111 * ka)))
    pressure, flow = load * density * speed / (np.pi * mouth ** 2), 1
    for even, odd, wave in zip(np.cosh(turns)[::-1], np.sinh(turns)[::-1], waves[::-1]):
        pressure, flow = even * pressure + odd * wave * flow, odd / wave * pressure + even * flow
    entrance = np.pi * (PROFILE[0][1] / 2e3) ** 2
    return 20 * np.log10(abs(pressure / flow) * entrance / (density * speed))


@pytest.fixture
def peaks(tucket):
    tucket.write("horn.ini", HORN)
    return lambda *options: json.loads(
        tucket.run("impedance", "--json", "horn.ini", *options).stdout)["peaks"]


@pytest.mark.parametrize("added_mm, celsius, options", [
    (0, 20, []),
    (0, 20, ["--method", "tmm"]),
    (0, -5, ["--rate", 22050]),
    (VALVE_MM[1], 37, ["--rate", 44100, "--valves", "0,1"]),
    (sum(VALVE_MM), 20, ["--rate", 192000, "--valves", "1,1"]),
    (VALVE_MM[0] + 0.3 * SLIDE_MM, 20, ["--quality", "economy", "--valves", "1", "--slide", 0.3]),
    (sum(VALVE_MM) + SLIDE_MM, 30, ["--method", "tmm", "--valves", "1,1", "--slide", 1]),
    (0, 20, ["--rate", 22050, "--losses", "cauer", "--order", 24]),
    (VALVE_MM[0] + SLIDE_MM, 20,
     ["--rate", 24000, "--losses", "fractional", "--valves", "1", "--slide", 1]),
])
def test_peaks_are_where_theory_has_them(peaks, added_mm, celsius, options):
    found = peaks("--temperature", celsius, *options)
    assert found[-1]["hz"] > 1800
    low = [peak for peak in found if peak["hz"] < 1000]
    assert len(low) >= 8
    for peak in low:
        top = minimize_scalar(lambda hz: -decibels_in_theory(hz, added_mm, celsius),
                              bounds=(0.98 * peak["hz"], 1.02 * peak["hz"]), method="bounded",
                              options={"xatol": 0.005})
        assert abs(cents(peak["hz"], top.x)) < 2
        assert peak["db"] == pytest.approx(-top.fun, abs=0.3)


def test_a_half_valve_makes_uneven_peaks_that_both_methods_find(peaks):
    simulated = peaks("--valves", "0.5", "--top", 1300)
    exact = peaks("--valves", "0.5", "--top", 1300, "--method", "tmm")
    gaps = np.diff([p["hz"] for p in exact])
    assert gaps.max() > 1.5 * gaps.min()  # the open horn has them within 1.3
    assert [p["hz"] for p in simulated] == pytest.approx([p["hz"] for p in exact], rel=1e-3)


@pytest.mark.parametrize("fingering", [
    "trumpet --valves .5,.5,.5", "cornet --valves .9,.1,.5", "trombone --slide 1"])
def test_half_valves_and_a_long_slide_are_within_3_cents_at_48_khz(tucket, fingering):
    simulated, exact = (
        json.loads(tucket.run("impedance", "--json", *fingering.split(), *how).stdout)["peaks"]
        for how in (["--rate", 48000], ["--method", "tmm"]))
    sharp = [peak["hz"] for peak in exact if peak["q"] > 10 and peak["hz"] < 2400]
    assert len(sharp) > 8
    for hz in sharp:
        assert min(abs(cents(peak["hz"], hz)) for peak in simulated) < 3


def test_the_implicit_scheme_is_named_and_flat(tucket, peaks):
    options = ["--scheme", "implicit", "--rate", 16000]
    found = json.loads(tucket.run("impedance", "--json", "horn.ini", *options).stdout)
    assert (found["scheme"], found["losses"], found["order"]) == ("implicit", "foster", 3)
    assert -45 < cents(found["peaks"][7]["hz"], peaks("--method", "tmm")[7]["hz"]) < -15


def test_a_mute_loads_the_bell(peaks):
    bare, muted = (peaks("--method", "tmm", *mute)[7] for mute in ([], ["--mute", "harmon"]))
    assert abs(cents(muted["hz"], bare["hz"])) > 3
    assert peaks("--method", "tmm", "--plunger", 0)[7] == bare


def test_the_table_gives_cents_from_a_harmonic_series(tucket):
    lines = tucket.run("impedance", "trumpet", "--method", "tmm").stdout.splitlines()
    fundamental = float(lines[1].split()[3])
    assert abs(cents(fundamental, 116.54)) < 50
    for number, line in enumerate(lines[5:12], 2):
        _, hz, _, _, harmonic, off = map(float, line.split()[:6])
        assert harmonic == number
        assert off == pytest.approx(cents(hz, number * fundamental), abs=0.7)


def test_the_plot_is_svg_and_keeps_a_name_as_text(tucket):
    name = "a<b>&'c.ini"
    tucket.write(name, HORN)
    tucket.run("impedance", name, "--method", "tmm", "--plot", "horn.svg")
    picture = ElementTree.parse(tucket.folder / "horn.svg").getroot()
    assert name in [text.text for text in picture.findall("{*}text")]
    assert len(picture.find("{*}polyline").get("points").split()) > 1000
    assert picture.find("{*}polygon") is not None


def test_the_3d_bell_shows_progress_and_stays_near_the_network(tucket, peaks):
    done = tucket.run("impedance", "--json", "horn.ini", "--radiation", "3d", "--top", 700)
    assert "100%" in done.stderr
    offsets = [cents(ours["hz"], theirs["hz"]) for ours, theirs
               in zip(json.loads(done.stdout)["peaks"], peaks("--method", "tmm"))]
    assert len(offsets) >= 5 and 0.2 < max(map(abs, offsets)) < 30


@pytest.mark.parametrize("status, cause, arguments", [
    (2, "name one", []),
    (2, "--valves", ["horn.ini", "--valves", "1,2"]),
    (2, "--valves", ["horn.ini", "--valves", "1,"]),
    (2, "method", ["horn.ini", "--method", "fem"]),
    (2, "--temperature", ["horn.ini", "--temperature", 500]),
    (2, "tmm", ["horn.ini", "--radiation", "3d", "--method", "fdtd"]),
    (2, "fdtd", ["horn.ini", "--losses", "cauer", "--method", "tmm"]),
    (2, "cauer", ["horn.ini", "--order", 8]),
    (2, "whole", ["horn.ini", "--losses", "cauer", "--order", 2.5]),
    (1, "2 valves", ["horn.ini", "--valves", "1,0,1"]),
    (1, "--rate", ["horn.ini", "--rate", 8000, "--top", 5000]),
    (1, "no bore", ["snare"]),
    (1, "missing.txt", ["missing.txt"]),
    (1, "nowhere", ["horn.ini", "--method", "tmm", "--plot", "nowhere/a.svg"]),
])
def test_what_is_wrong_is_named(tucket, status, cause, arguments):
    tucket.write("horn.ini", HORN)
    done = tucket.run("impedance", *arguments, status=status)
    assert cause in done.stderr and not done.stdout
