"""Bars and strings as users describe and play them."""
import numpy as np
import pytest
from support.product import note
from support.sound import cents, note_hz

STEEL_WIRE = """material = steel
length = 0.6 m
diameter = 1.2 mm
tension = 400
foundation = 20 kPa
viscosity = 0.05
decay = 100
decay_high = 100
"""
KG_PER_M = 7850 * np.pi * 0.0006 ** 2


def bar_file(tucket, keys):
    return tucket.write("bar.ini", f"[instrument]\nmodel = bar\n[bar]\n{keys}\n")


def struck(tucket, keys, x=0.13):
    file = bar_file(tucket, f"{keys}\n[stick]\ntype = stick\nmass = 2 g")
    return tucket.render(f"0 /solo/strike 0.7 {x} 0.5\n", "--instrument", file, tail=1.2)


def error_cents(sound, hz):
    return abs(cents(sound.partial_hz(0.97 * hz, 1.03 * hz), hz))


@pytest.mark.parametrize("material, speed", [
    ("material = steel", np.sqrt(205e9 / 7850)),
    ("young = 50 GPa\nmaterial_density = 2000", 5000),
])
def test_size_and_material_give_the_pitch(tucket, material, speed):
    sound = struck(tucket, f"{material}\nlength = 40 cm\nthickness = 8 mm", x=0.02)
    for k in 4.730041, 7.853205, 10.995608, 14.137165:
        assert error_cents(sound, (k / 0.4) ** 2 * speed * 0.008 / 12 ** 0.5 / (2 * np.pi)) < 0.5


@pytest.mark.parametrize("scheme, stiffness", [
    ("modes", 205e9 * np.pi * 0.0006 ** 4 / 4),
    ("waveguide", 0),
])
def test_a_string_on_a_foundation_disperses_and_decays_by_theory(tucket, scheme, stiffness):
    sound = struck(tucket, f"{STEEL_WIRE}scheme = {scheme}", x=0.06)
    for n in 1, 2, 3, 5, 9:
        k = n * np.pi / 0.6
        omega = np.sqrt((stiffness * k ** 4 + 400 * k ** 2 + 20e3) / KG_PER_M)
        assert error_cents(sound.between(0.15), omega / (2 * np.pi)) < 0.5
    fall_db = sound.between(0.2, 0.5).level_db() - sound.between(0.7, 1.0).level_db()
    assert fall_db == pytest.approx(0.5 * (8.686 * 0.05 / (2 * KG_PER_M) + 60 / 100), abs=0.3)


def test_decay_holds_at_the_pitch_and_at_a_kilohertz(tucket):
    sound = struck(tucket, f"pitch = {1000 / 2.7565}\ndecay = 3\ndecay_high = 1.5", x=0.02)
    (hz, early), (_, late) = (sound.between(t, t + 0.25).spectrum() for t in (0.1, 0.6))
    for partial, t60 in (363, 3), (1000, 1.5):
        near = abs(hz - partial) < 20
        assert 20 * np.log10(early[near].max() / late[near].max()) == pytest.approx(30 / t60, 0.02)


@pytest.mark.parametrize("rate, quality", [(22050, "economy"), (48000, "standard"),
                                           (192000, "studio")])
@pytest.mark.parametrize("name, keys", [("marimba", (36, 61, 96)), ("vibraphone", (53, 70, 89)),
                                        ("glockenspiel", (77, 92, 108))])
def test_chords_are_in_tune_over_the_range(tucket, name, keys, rate, quality):
    chord = [message for key in keys for message in note(0, key, 0.4)]
    sound = tucket.render(chord, "--instrument", name, "--rate", rate, "--quality", quality, tail=0)
    for key in keys:
        assert error_cents(sound, note_hz(key)) < 1


@pytest.mark.parametrize("name", ["marimba", "vibraphone"])
def test_the_undercut_tunes_the_partials(tucket, name):
    sound = tucket.render(note(0, 53, 0.3, 127), "--instrument", name, tail=0)
    assert all(error_cents(sound, ratio * note_hz(53)) < 3 for ratio in (4, 10))


@pytest.mark.parametrize("name, least_db, most_db", [("vibraphone", 40, 999), ("marimba", 0, 0.1)])
def test_only_a_damper_ends_a_note(tucket, name, least_db, most_db):
    held, ended = (tucket.render(note(0, 60, length), "--instrument", name, tail=0.7)
                   .between(0.5, 0.7).level_db() for length in (0.8, 0.2))
    assert least_db <= held - ended <= most_db


def test_a_choke_stops_the_resonator_too(tucket):
    sound = tucket.render("0 /solo/note 36 0.9\n0.05 /solo/choke 1\n", "--instrument", "marimba")
    assert sound.between(0.3, 0.4).level_db() < sound.between(0, 0.05).level_db() - 60


def test_a_stroke_on_a_clamped_end_is_heard(tucket):
    sound = tucket.render("0 /solo/strike 0.7 1 0.5\n", "--instrument", "woodblock-low")
    assert sound.peak() > 0.02


def test_a_muted_stroke_holds_the_triangle_until_the_next(tucket):
    sound = tucket.render("0 /solo/muted 0.8\n0.5 /solo/strike 0.8\n", "--instrument", "triangle")
    assert sound.between(0.3, 0.5).level_db() < sound.between(0.8, 1).level_db() - 50


@pytest.mark.parametrize("keys, line, words", [
    ("material = rosewod", 4, "rosewood"),
    ("decay = 1\ndecay_high = 2", 5, "longer than decay"),
    ("length = 9", 4, "would sound at"),
    ("lowest = C3", 4, "both lowest and highest"),
    ("scheme = waveguide", 4, "tension"),
    ("foundation = 0.001", 4, "too weak"),
])
def test_an_impossible_bar_is_refused(tucket, keys, line, words):
    complaint = tucket.run("check", bar_file(tucket, keys), status=1).stderr
    assert f"bar.ini:{line}:" in complaint and words in complaint
