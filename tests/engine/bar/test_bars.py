"""Bars and strings as users describe and play them."""
import re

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


def test_a_waveguide_without_tension_is_a_pinned_bar(tucket):
    sound = struck(tucket, "pitch = 60\ndecay = 5\nends = pinned\nscheme = waveguide")
    for n in 1, 2, 3:
        flat = 1 - (n ** 2 - 1) * (np.pi / 50) ** 2 / 12  # from differences over 50 sections
        assert error_cents(sound, 60 * n ** 2 * flat) < 0.5


@pytest.mark.parametrize("scheme", ["modes", "waveguide"])
def test_a_string_on_a_foundation_disperses_and_decays_by_theory(tucket, scheme):
    stiffness = 205e9 * np.pi * 0.0006 ** 4 / 4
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


def test_a_square_box_on_hinges_has_the_modes_of_its_plates(tucket):
    keys = "material = steel\nlength = 0.15\nthickness = 1 mm\nends = pinned\ndecay = 5\n"
    sound = struck(tucket, keys + "[shell]\nwidth = 0.1\ndepth = 0.1\ntaper = 0", x=0.23)
    kappa = 0.001 * np.sqrt(205e9 / 7850 / 12 / (1 - 0.29 ** 2))
    for across, along in (1, 1), (1, 2), (2, 1), (3, 2):
        hz = np.pi / 2 * kappa * ((across / 0.1) ** 2 + (along / 0.15) ** 2)
        assert abs(cents(sound.partial_hz(0.995 * hz, 1.005 * hz), hz)) < 0.5


def test_a_long_flat_box_has_the_mode_of_a_clamped_strip(tucket):
    keys = "material = steel\nlength = 1\nthickness = 1 mm\nends = pinned\n"
    file = bar_file(tucket, keys + "[shell]\nwidth = 0.1\ndepth = 3 mm\ntaper = 0")
    hz = float(re.search(r"from ([\d.]+) Hz", tucket.run("check", file).stdout).group(1))
    clamped_hz = (4.730 / 0.1) ** 2 * 0.001 * np.sqrt(205e9 / 7850 / 12 / 0.916) / (2 * np.pi)
    assert 0.94 * clamped_hz < hz < clamped_hz


def test_the_air_in_a_slot_rings_a_quarter_wave(tucket):
    file = bar_file(tucket,
                    "pitch = 500\nlength = 0.2\n[shell]\nwidth = 0.02\ndepth = 0.01\ntaper = 0")
    hz = float(re.search(r"air at (\d+) Hz", tucket.run("check", file).stdout).group(1))
    assert hz == pytest.approx(343 / (4 * 0.205), rel=0.02)


def test_a_tubular_bell_s_partials_point_to_its_note(tucket):
    sound = tucket.render(note(0, 66, 0.6), "--instrument", "tubular-bell", tail=0)
    assert error_cents(sound, 2 * note_hz(66)) < 3 and error_cents(sound, 3 * note_hz(66)) < 10


def test_the_motor_pulses_all_bars_together(tucket):
    def pulses(score):
        sound = tucket.render("0 /solo/motor 0.4444\n" + score + "1.5 end\n",
                              "--instrument", "vibraphone", tail=0)
        levels = np.array([sound.between(t, t + 0.02).level_db() for t in np.arange(20, 70) / 50])
        return np.fft.rfft(levels - np.linspace(levels[0], levels[-1], 50))[5] / 25
    early, late = pulses("0.02 /solo/note 60 0.7\n"), pulses("0.13 /solo/note 67 0.7\n")
    assert abs(early) > 2 and abs(np.angle(late / early)) < 0.2


def test_the_pedal_lifts_the_damper_by_degrees(tucket):
    def left_db(pedal):
        score = f"0 /solo/pedal {pedal}\n0 /solo/note 60 0.7\n0.1 /solo/note 60 0\n"
        return tucket.render(score, "--instrument", "vibraphone").between(0.3, 0.4).level_db()
    assert left_db(0) + 20 < left_db(0.5) < left_db(1) - 10


def test_a_decay_shorter_than_the_base_s_decay_high_is_taken(tucket):
    file = tucket.write("short.ini", "[instrument]\nbase = vibraphone\n[bar]\ndecay = 0.3\n")
    sound = tucket.render(note(0, 65, 1), "--instrument", file, tail=0)
    fall_db = sound.between(0.1, 0.2).level_db() - sound.between(0.3, 0.4).level_db()
    assert fall_db == pytest.approx(40, abs=3)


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
