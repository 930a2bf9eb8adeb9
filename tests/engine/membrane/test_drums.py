"""Drums as they are played, their files, and tucket modes."""
import json
import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from support.sound import Sound, cents, note_hz

PITCHES = {"kick": 62, "snare": 225, "tom1": 134, "tom2": 104, "tom3": 69, "conga-high": 235,
           "conga-low": 175, "bongo-high": 380, "bongo-low": 254, "timbale-high": 262,
           "timbale-low": 196, "bass-drum": 38, "timpani": 110, "jazz-kick": 68,
           "jazz-tom2": 134, "marching-snare": 400, "marching-tenor3": 220, "marching-bass4": 78}


def play(tucket, instrument, score, *options, tail=0.5):
    lines = (line.strip().split(" ", 1) for line in score.split(";"))
    text = "".join(f"{time} {rest if rest == 'end' else '/solo/' + rest}\n" for time, rest in lines)
    return tucket.render(text, "--instrument", instrument, *options, tail=tail)


def above(sound, lowest_hz):
    spectrum = np.fft.rfft(sound.mono)
    spectrum[np.fft.rfftfreq(len(sound.mono), 1 / sound.rate) < lowest_hz] = 0
    return Sound(np.fft.irfft(spectrum)[:, None], sound.rate)


def brightness_db(sound, lowest_hz):
    return above(sound, lowest_hz).level_db() - sound.level_db()


@pytest.mark.parametrize("name", PITCHES)
def test_qualities_agree_in_tuning_and_level_and_answer_at_once(tucket, name):
    wires_off = "0 snares 0; " if "snare" in name else ""  # their mass lowers the pitch
    sounds = [play(tucket, name, wires_off + "0 strike 0.25", "--quality", quality, tail=0.7)
              for quality in ("economy", "studio")]
    assert sounds[0].level_db() == pytest.approx(sounds[1].level_db(), abs=1)
    for sound in sounds:
        assert sound.onset(0.05) < 0.002
        heard = sound.between(0.05).partial_hz(0.9 * PITCHES[name], 1.1 * PITCHES[name])
        assert abs(cents(heard, PITCHES[name])) < 20


@pytest.mark.parametrize("rate", [22050, 44100, 96000, 192000])
def test_the_rate_changes_neither_level_nor_rattle(tucket, rate):
    usual, other = (play(tucket, "snare", "0 rim 0.8", "--rate", hz) for hz in (48000, rate))
    assert other.level_db() == pytest.approx(usual.level_db(), abs=0.5)
    assert brightness_db(other, 2000) == pytest.approx(brightness_db(usual, 2000), abs=2)


def test_a_hard_stroke_glides_down_and_is_brighter(tucket):
    soft, hard = (play(tucket, "tom1", f"0 strike {force}", tail=2) for force in (0.2, 1))
    assert cents(soft.between(0, 0.06).partial_hz(120, 190), 134) < 30
    assert 250 < cents(hard.between(0, 0.06).partial_hz(120, 190), 134) < 700
    assert abs(cents(hard.between(1.2).partial_hz(120, 190), 134)) < 3
    assert brightness_db(hard, 3000) > brightness_db(soft, 3000) + 5


def test_the_edge_is_brighter_than_the_centre(tucket):
    centre, edge = (play(tucket, "tom2", f"0 strike 0.7 {x} 0.5") for x in (0.5, 0.92))
    assert brightness_db(edge, 150) > brightness_db(centre, 150) + 4


@pytest.mark.parametrize("shape", ["circle", "square"])
@pytest.mark.parametrize("model", ["drum", "membrane"])
def test_no_place_is_far_louder_than_the_rest(tucket, model, shape):
    file = tucket.write("d.ini", f"[instrument]\nmodel = {model}\n[head]\nshape = {shape}\n")
    usual, *under_ears = (play(tucket, file, f"0 strike 1 {place}", tail=0.1).peak()
                          for place in ("", "0.885 0.565", "0.89 0.13"))
    assert usual > 0.1 and max(under_ears) < 8 * usual


def test_a_high_head_keeps_its_overtones(tucket):
    file = tucket.write("high.ini", "[instrument]\nmodel = membrane\n[head]\npitch = 950\n"
                                    "decay = 8\ndecay_high = 6\nglide = 0\n")
    for mode in json.loads(tucket.run("modes", file, "--json").stdout)["modes"]:
        assert abs(mode["cents"]) < 3 and mode["t60_s"] > 2


def test_strokes(tucket):
    plain, rim, cross, muted = (play(tucket, "tom1", f"0 {stroke} 0.8")
                                for stroke in ("strike", "rim", "cross", "muted"))
    assert brightness_db(rim, 1000) > brightness_db(plain, 1000) + 6
    assert brightness_db(cross, 800) > -4
    assert muted.between(0.2).level_db() < plain.between(0.2).level_db() - 40
    opened = play(tucket, "tom1", "0 muted 0.8; 0.2 strike 0.8")
    assert opened.between(0.4).level_db() == pytest.approx(plain.between(0.2).level_db(), abs=2)


def test_repeated_strokes_differ(tucket):
    sound = play(tucket, "kick", "0 strike 0.8; 1 strike 0.8")
    first, second = sound.between(0, 0.2), sound.between(1, 1.2)
    assert first.level_db() == pytest.approx(second.level_db(), abs=1)
    assert Sound(first.samples - second.samples, sound.rate).level_db() > first.level_db() - 35


def test_every_stroke_shakes_the_shell(tucket):
    def level(shaken):
        text = f"[instrument]\nbase = tom1\n[hoop]\npitch = 700\ndecay = 4\nshaken = {shaken}\n"
        sound = play(tucket, tucket.write("shell.ini", text), "0 strike 0.7", tail=1)
        return above(sound, 650).between(0.6, 0.9).level_db()

    assert level(-6) > level(-120) + 10


def test_the_treble_is_as_loud_whether_it_is_stepped_or_statistical(tucket):
    """From 2.5 to 4.5 kHz, studio steps the modes and economy does not."""
    def band(quality):
        sounds = [play(tucket, "tom1", f"0 strike 0.8 {x} 0.5", "--quality", quality, tail=0.2)
                  for x in (0.6, 0.7, 0.8)]
        return np.mean([10 * np.log10(10 ** (above(sound, 2500).level_db() / 10) -
                                      10 ** (above(sound, 4500).level_db() / 10))
                        for sound in sounds])

    assert band("economy") == pytest.approx(band("studio"), abs=3)


def test_a_flam_and_a_drag_lead_into_an_accent(tucket):
    plain = play(tucket, "tom1", "0 strike 0.8")
    for rudiment, accent_s in ("flam", 0.026), ("drag", 0.085):
        sound = above(play(tucket, "tom1", f"0 {rudiment} 0.8"), 3000)
        assert sound.onset(0.05) < 0.002
        assert sound.onset(0.6) == pytest.approx(accent_s, abs=0.005)
        assert sound.peak() == pytest.approx(above(plain, 3000).peak(), rel=0.6)


def test_a_buzz_sustains_a_roll(tucket):
    def ripple_db(stroke):
        sound = play(tucket, "snare", ";".join(f"{i / 10} {stroke} 0.5" for i in range(10)))
        return np.ptp([np.mean([sound.between(i / 10 + at, i / 10 + at + 0.03).level_db()
                                for i in range(3, 9)]) for at in (0, 0.033, 0.066)])

    assert ripple_db("buzz") < ripple_db("strike") - 2


@pytest.mark.parametrize("name", ["snare", "tom2", "ride"])
def test_rods_and_brushes_are_quieter_and_hiss_more(tucket, name):
    sticks, rods, brushes = (play(tucket, name, f"0 sticks {i}; 0 strike 0.8") for i in range(3))
    assert sticks.level_db() - 2 > rods.level_db() > brushes.level_db() > sticks.level_db() - 36
    dull_share = [1 - 10 ** (brightness_db(sound, 8000) / 10) for sound in (sticks, brushes)]
    hiss_db = [10 * np.log10((1 - share) / share) for share in dull_share]
    assert hiss_db[1] > hiss_db[0] + 2


def test_a_brush_sweeps_for_as_long_and_as_loud_as_it_moves(tucket):
    sound = play(tucket, "snare", "0 sweep 0.25; 1 sweep 1; 2 sweep 0", tail=1.5)
    slow, fast = sound.between(0.5, 1), sound.between(1.5, 2)
    assert fast.level_db() - slow.level_db() == pytest.approx(12, abs=3)
    assert brightness_db(fast, 2000) > -3
    assert sound.between(3.2).peak() == 0
    swirl = play(tucket, "snare", "0 swirl 1", tail=1.5)
    assert swirl.between(0.1, 0.2).level_db() == pytest.approx(fast.level_db(), abs=3)
    assert swirl.between(1.2).level_db() < fast.level_db() - 40


@pytest.mark.parametrize("kit, pieces", [
    ("jazz-kit", "kick snare tom3 ride cowbell"), ("brush-kit", "snare tom1 ride"),
    ("marching-kit", "snare spock tenor1 tenor4 bass1 bass5 crash")])
def test_the_other_kits_play(tucket, kit, pieces):
    names = pieces.split()
    sound = play(tucket, kit, ";".join(f"{i} {name}/strike 0.9; {i + 0.5} {name}/choke 1"
                                       for i, name in enumerate(names)))
    for i in range(len(names)):
        assert 0.005 < sound.between(i, i + 0.1).peak() < 1


@pytest.mark.parametrize("name, pitch", [("cuica-low", 310), ("cuica-high", 620)])
def test_friction_sustains_a_cuica_with_harmonics(tucket, name, pitch):
    sound = play(tucket, name, "0 strike 0.8", tail=1.5)
    held = sound.between(0.06, 0.13)
    heard = held.partial_hz(0.7 * pitch, 1.3 * pitch)
    assert abs(cents(heard, pitch)) < 30
    assert abs(cents(held.partial_hz(1.7 * pitch, 2.15 * pitch), 2 * heard)) < 10
    assert held.level_db() > sound.between(0, 0.02).level_db() + 6
    assert sound.between(1.3).peak() == 0


def test_wires_can_be_thrown_off(tucket):
    on, off = (play(tucket, "snare", f"0 snares {snares}; 0 strike 0.7") for snares in (1, 0))
    assert brightness_db(on, 4000) > brightness_db(off, 4000) + 10


@pytest.mark.parametrize("name, control, value, semitones", [
    ("tom1", "bend", -5, -5), ("tom1", "tune", 3, 3), ("tom1", "press", 0.5, 2),
    ("timpani", "pedal", 1, 7)])
def test_a_ringing_drum_bends_without_a_click(tucket, name, control, value, semitones):
    sound = play(tucket, name, f"0 strike 0.1; 0.5 {control} {value}; 1 end", tail=0)
    wanted = PITCHES[name] * 2 ** (semitones / 12)
    assert abs(cents(sound.between(0.55).partial_hz(0.9 * wanted, 1.1 * wanted), wanted)) < 3
    assert above(sound, 4000).between(0.45, 0.55).peak() < sound.between(0.45).peak() / 100


@pytest.mark.parametrize("control, least_db", [("choke 1", 60), ("damping 0.5", 15)])
def test_a_hand_or_tape_stops_the_ringing(tucket, control, least_db):
    free, held = (play(tucket, "tom3", f"0 strike 0.8; {more}0.6 end").between(0.4, 0.6)
                  for more in ("", f"0.1 {control}; "))
    assert held.level_db() < free.level_db() - least_db


@pytest.mark.parametrize("key, sounds", [(36, 36), (43.5, 43.5), (52, 52), (63, 63), (19, 31),
                                         (100, 64)])
def test_timpani_are_in_tune_and_fold_notes_beyond_their_range(tucket, key, sounds):
    sound = play(tucket, "timpani", f"0 note {key} 0.7", "--quality", "economy", tail=1.5)
    heard = sound.between(0.5).partial_hz(0.5 * note_hz(sounds), 1.3 * note_hz(sounds))
    assert abs(cents(heard, note_hz(sounds))) < 3


def test_a_tension_replaces_an_inherited_pitch(tucket):
    file = tucket.write("t.ini", "[instrument]\nbase = timbale-low\n[head]\ntension = 1800\n")
    pitch = json.loads(tucket.run("modes", file, "--json", "--count", 1).stdout)["pitch_hz"]
    assert pitch == pytest.approx(2.4048 * (1800 / 0.45) ** 0.5 / (np.pi * 0.381), rel=1e-4)


@pytest.mark.parametrize("model, text, complaint", [
    ("membrane", "[head]\nsize = 20\ntension = 10", r"4: too large to run: \d+ nodes .* cores"),
    ("membrane", "[head]\nshape = rectangle\nsize = 20\nwidth = 2 cm\npitch = 900",
     "5: too large to run"),
    ("membrane", "[head]\nshape = rectangle", "4: a rectangle needs a width"),
    ("membrane", "[head]\npitch = 100\ntension = 900", "5: give pitch or tension"),
    ("membrane", "[head]\narithmetic = integer", "4: integer arithmetic needs"),
    ("drum", "[head]\nscheme = waveguide", "4: only model = membrane"),
    ("drum", "[wires]\ncount = 8", r"4: wires need a \[lower\]"),
    ("drum", "[shell]\nport = 2", "4: the port must be no wider"),
    ("timpani", "[head]\nshape = square", "4: a kettle must be a circle"),
    ("timpani", "[kettle]\nhighest = 40", "4: highest must be 11 to 36")])
def test_a_bad_file_is_refused_with_its_line(tucket, model, text, complaint):
    file = tucket.write("bad.ini", f"[instrument]\nmodel = {model}\n{text}\n")
    assert re.search(f"bad.ini:{complaint}", tucket.run("modes", file, status=1).stderr)


def test_modes_prints_and_draws(tucket):
    file = tucket.write("<a & b>.ini", "[instrument]\nbase = tom1\n")
    found = json.loads(tucket.run("modes", file, "--json", "--count", 5, "--plot", "m.svg").stdout)
    assert [mode["mode"] for mode in found["modes"][:3]] == ["(0,1)", "(1,1)", "(0,1) lower"]
    assert found["modes"][0]["hz"] == pytest.approx(134, abs=0.1)
    assert found["modes"][0]["t60_s"] == pytest.approx(found["modes"][0]["theory_t60_s"], rel=0.03)
    drawing = ElementTree.parse(tucket.folder / "m.svg")
    texts = [text.text for text in drawing.iterfind(".//{*}text")]
    assert len(texts) == 11 and texts[0].endswith("<a & b>.ini")
    assert "(2,1)" in tucket.run("modes", "timpani").stdout


def test_modes_refuses_what_it_cannot_measure(tucket):
    assert "are not measured" in tucket.run("modes", "trumpet", status=1).stderr
    for arguments in [], ["tom1", "tom2"], ["tom1", "--count", 0], ["tom1", "--quality", "best"]:
        tucket.run("modes", *arguments, status=2)


def test_the_measuring_script_finds_the_pitch():
    script = Path(os.environ["TUCKET_SOURCE"], "scripts/measure-strokes")
    table = subprocess.run([script, "bongo-low", "--seconds", "1"], capture_output=True, text=True,
                           check=True).stdout
    assert table.splitlines()[2].split(" | ")[2] == "254"


def test_a_conga_s_four_tones_differ_as_a_player_s_do(tucket):
    open_tone, slap, bass, muted = (
        tucket.render(f"0 /solo/{stroke} 0.8\n", "--instrument", "conga-high", tail=0.4)
        for stroke in ("strike", "slap", "bass", "muted"))

    def share_db(sound, low, high):
        hz, amplitudes = sound.spectrum()
        return 10 * np.log10(np.sum(amplitudes[(hz > low) & (hz < high)] ** 2)
                             / np.sum(amplitudes ** 2))
    assert share_db(slap.between(0, 0.05), 1000, 9000) > share_db(
        open_tone.between(0, 0.05), 1000, 9000) + 5
    assert share_db(bass.between(0, 0.1), 40, 150) > share_db(
        open_tone.between(0, 0.1), 40, 150) + 10
    assert muted.between(0.1, 0.2).level_db() < open_tone.between(0.1, 0.2).level_db() - 25
