"""The brass player, heard through `tucket render`."""
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support.product import SOURCE
from support.sound import cents, note_hz

MIDDLES = {"trumpet": 67, "flugelhorn": 65, "horn": 60, "trombone": 55, "euphonium": 53, "tuba": 43}
BUGLE = ("[instrument]\nmodel = brass\n[bore]\ncup = 12 mm, 17 mm, 4 mm\ncone = 70 mm, 9 mm\n"
         "cone = 700 mm, 13 mm\nflare = 600 mm, 120 mm, 5\n")


def play(tucket, instrument, *lines, options=(), humanize=0):
    """Each line is a time, a parameter and its values. The player is steady unless asked."""
    timed = sorted((line.split(" ", 1) for line in lines), key=lambda pair: float(pair[0]))
    score = "".join(f"{time} {'' if rest == 'end' else '/solo/'}{rest}\n" for time, rest in timed)
    return tucket.render(score, "--instrument", instrument,
                         "--set", f"solo.humanize={humanize}", *options)


def key_of(sound, start, end):
    return 69 + cents(sound.between(start, end).pitch_hz(), 440) / 100


def track(sound, start, end, window=0.04):
    """The key and the level of each window."""
    parts = [sound.between(time, time + window) for time in np.arange(start, end, window / 2)]
    return (np.array([69 + cents(part.pitch_hz(100), 440) / 100 for part in parts]),
            np.array([part.level_db() for part in parts]))


def measured(tucket, *arguments):
    """The rows of scripts/measure-brass, which fails if a note is late, unclean or out of tune."""
    done = subprocess.run([sys.executable, SOURCE / "scripts/measure-brass", "--tucket",
                           tucket.program, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [line.strip("| ").split(" | ") for line in done.stdout.splitlines()[2:]]


def test_soft_and_loud_scales(tucket):
    rows = measured(tucket, "--step", "4")
    assert len(rows) == 16
    for soft, loud in zip(rows[::2], rows[1::2]):
        assert float(loud[6]) - float(soft[6]) >= 18
        assert float(loud[8]) >= 1.9 * float(soft[8])
        assert max(float(soft[7]), float(loud[7])) <= 4


@pytest.mark.parametrize("quality, rate, detune, velocity",
                         [("economy", "22050", "0.5", "70"), ("studio", "96000", "-0.3", "3")])
def test_other_qualities_rates_and_pitches(tucket, quality, rate, detune, velocity):
    assert len(measured(tucket, "--step", "11", "--quality", quality, "--rate", rate, "--seed", "7",
                        f"--detune={detune}", "--velocity", velocity, "--humanize", "0")) == 8


def test_a_bare_bore_plays_what_check_says_it_reaches(tucket):
    rows = measured(tucket, "--step", "2", "--velocity", "80", tucket.write("bugle.ini", BUGLE))
    assert int(rows[0][2].split()[0]) >= 8


def test_a_bore_without_resonances_still_buzzes(tucket):
    stub = tucket.write("stub.ini", "[instrument]\nmodel = brass\n[bore]\ncone = 0.06, 0.016, 0.6")
    sound = play(tucket, stub, "0 note 60 0.7", "0.6 end")
    assert sound.between(0.3, 0.6).level_db() > -45
    assert key_of(sound, 0.3, 0.6) == pytest.approx(60, abs=0.05)


def test_notes_beyond_reach_move_by_octaves(tucket):
    sound = play(tucket, "trumpet", "0 note 14 0.7", "0.4 note 14 0", "0.5 note 86 0.7",
                 "0.9 note 86 0", "1 note 127 0.7", "1.4 end")
    heard = [key_of(sound, start + 0.15, start + 0.4) for start in (0, 0.5, 1)]
    assert heard == pytest.approx([62, 86, 79], abs=0.05)


@pytest.mark.parametrize("instrument", MIDDLES)
def test_slurs_bends_and_the_end(tucket, instrument):
    line = [MIDDLES[instrument] + step for step in (0, 2, 7, -5)]
    notes = [text for i, key in enumerate(line)
             for text in (f"{i * 0.6} note {key} 0.7", f"{i * 0.6 + 0.602} note {key} 0")]
    sound = play(tucket, instrument, *notes[:-1], "2.4 bend 2", "3 bend -2", "3.6 bend 7",
                 f"4.2 note {line[-1]} 0")
    heard = [key_of(sound, i * 0.6 + 0.3, i * 0.6 + 0.6) for i in range(7)]
    assert heard == pytest.approx(line + [line[-1] + bend for bend in (2, -2, 7)], abs=0.06)
    levels = [sound.between(time, time + 0.05).level_db() for time in np.arange(0.1, 4.1, 0.025)]
    assert min(levels) > np.median(levels) - 15
    assert sound.between(4.6).level_db() < np.median(levels) - 50


def test_fast_tonguing_parts_the_notes(tucket):
    line = 58, 58, 47, 60, 53, 65
    sound = play(tucket, "trombone", *(text for i, key in enumerate(line) for text in (
        f"{i / 8} note {key} 0.75", f"{i / 8 + 0.11} note {key} 0")))
    for i, key in enumerate(line[1:], 1):
        assert key_of(sound, i / 8 + 0.05, i / 8 + 0.11) == pytest.approx(key, abs=0.2)
        gap = sound.between(i / 8 + 0.006, i / 8 + 0.014).level_db()
        assert gap < sound.between(i / 8 - 0.06, i / 8 - 0.02).level_db() - 6


@pytest.mark.parametrize("instrument, line", [
    ("trombone", (40, 43, 36, 41, 41, 38)), ("euphonium", (36, 40, 43, 37, 44, 39)),
    ("tuba", (34, 38, 44, 31, 43, 33))])
def test_low_sixteenths_are_periodic_and_in_tune(tucket, instrument, line):
    """So few periods have no sharp spectrum, so each note is compared with itself a period on."""
    sound = play(tucket, instrument, *(text for i, key in enumerate(line) for text in (
        f"{i / 8} note {key} 0.75", f"{i / 8 + 0.11} note {key} 0")), humanize=0.5)
    for i, key in enumerate(line):
        wave, period = sound.between(i / 8 + 0.055, i / 8 + 0.12).mono, sound.rate / note_hz(key)
        likeness, lag = max((np.corrcoef(wave[:-lag], wave[lag:])[0, 1], lag)
                            for lag in range(int(0.95 * period), int(1.05 * period)))
        assert likeness > 0.88 and abs(cents(period, lag)) < 20


def test_a_note_that_ends_at_once_is_heard(tucket):
    sound = play(tucket, "trumpet", "0 note 70 0.7", "0.0001 note 70 0")
    assert sound.between(0.01, 0.05).level_db() > -35 and sound.between(0.3).level_db() < -80


def test_a_swell_grows_louder_and_brighter_in_tune(tucket):
    sound = play(tucket, "trumpet", "0 breath 0.15", "0 note 67 0.5", "0.2 breath 1 2", "2.3 end")
    keys, levels = track(sound, 0.2, 2.2)
    assert abs(keys - 67).max() < 0.06
    assert levels[-1] - levels[0] > 18 and abs(np.diff(levels)).max() < 1
    soft, loud = (np.average(hz, weights=amplitudes ** 2) for hz, amplitudes in (
        sound.between(0.1, 0.3).spectrum(), sound.between(2.1, 2.3).spectrum()))
    assert loud > 2 * soft


def test_the_piccolo_trumpet_carries_a_high_line(tucket):
    sound = play(tucket, "piccolo-trumpet", "0 note 91 0.7", "0.4 note 91 0", "0.5 note 96 0.7",
                 "0.9 end")
    for start, key in (0.2, 91), (0.7, 96):
        assert abs(cents(sound.between(start, start + 0.2).pitch_hz(100, 4000), note_hz(key))) < 3


def test_a_trombone_glissando_is_unbroken(tucket):
    sound = play(tucket, "trombone", "0 glissando 1", "0 glissando_time 0.8", "0 note 58 0.7",
                 "0.3 note 53 0.7", "0.302 note 58 0", "1.6 end")
    keys, levels = track(sound, 0.2, 1.5)
    assert [keys[0], keys[-1]] == pytest.approx([58, 53], abs=0.06)
    assert np.diff(keys).max() < 0.06 and np.diff(keys).min() > -0.25
    assert np.ptp(levels) < 4


def test_vibrato(tucket):
    keys, _ = track(play(tucket, "trumpet", "0 vibrato 1", "0 note 70 0.7", "2.4 end"), 0.3, 2.3)
    assert keys.mean() == pytest.approx(70, abs=0.04) and 0.6 < np.ptp(keys) < 1
    assert np.argmax(abs(np.fft.rfft(keys - keys.mean()))) / 2 == pytest.approx(5.5, abs=0.5)


@pytest.mark.parametrize("gesture, low_hz, high_hz", [("growl", 60, 170), ("flutter", 20, 32)])
def test_roughness_puts_sidebands_round_a_note_in_tune(tucket, gesture, low_hz, high_hz):
    sound = play(tucket, "trumpet", "0 note 70 0.7", f"0.8 {gesture} 1", "1.6 end")
    sides = []
    for part in sound.between(0.3, 0.8), sound.between(1.1, 1.6):
        assert abs(cents(part.partial_hz(440, 490), note_hz(70))) < 5
        hz, amplitudes = part.spectrum()
        above = hz - 2 * note_hz(70)
        sides.append(amplitudes[(above > low_hz) & (above < high_hz)].max() / amplitudes.max())
    assert sides[0] < 0.01 and sides[1] > 0.05


@pytest.mark.parametrize("gesture, direction", [("fall", -1), ("doit", 1)])
def test_falls_and_doits(tucket, gesture, direction):
    sound = play(tucket, "trumpet", f"0 {gesture} 0.6", "0 note 72 0.9", "0.4 note 72 0", "1.3 end")
    keys, _ = track(sound, 0.3, 0.4 + (0.3 if gesture == "fall" else 0.17), 0.02)
    assert keys[0] == pytest.approx(72, abs=0.05) and direction * (keys[-1] - 72) > 2.5
    assert sound.between(1.2).level_db() < -80


@pytest.mark.parametrize("mute", ["straight", "cup", "harmon", "plunger"])
def test_a_muted_note_starts_in_tune(tucket, mute):
    sound = play(tucket, "trumpet", "0 plunger 1", "0 note 62 0.7", "0.2 end",
                 options=("--set", f"solo.mute={mute}"))
    assert key_of(sound, 0.05, 0.15) == pytest.approx(62, abs=0.08)


def test_two_players_in_unison_drift(tucket):
    one, other = (play(tucket, "trumpet", "0 note 70 0.7", "3 end", options=("--seed", seed),
                       humanize=0.5).between(0.3, 3).mono for seed in (1, 2))
    beating = [np.std(part) for part in np.array_split(one + other, 20)]
    assert max(beating) > 1.15 * min(beating)


def test_the_lip_climbs_the_harmonic_series(tucket):
    places = np.linspace(0, 1, 9)
    sound = play(tucket, "trumpet", "0 breath 0.6",
                 *(f"{i * 0.3} lip {place}" for i, place in enumerate(places)), "2.7 end")
    heard = [key_of(sound, i * 0.3 + 0.15, i * 0.3 + 0.3) for i in range(len(places))]
    assert heard == pytest.approx(46 + 12 * np.log2(np.arange(2, 11)), abs=0.25)


@pytest.mark.parametrize("instrument, gesture, semitones", [
    ("trumpet", "valve/1", 2), ("tuba", "valve/4", 5), ("trombone", "slide", 6.3),
    ("trombone", "valve/1", 5)])
def test_hands_lower_the_note_and_half_way_speaks(tucket, instrument, gesture, semitones):
    sound = play(tucket, instrument, "0 breath 0.6", f"0.6 {gesture} 1", f"1.2 {gesture} 0.5",
                 "2.2 end")
    assert key_of(sound, 0.3, 0.6) - key_of(sound, 0.9, 1.2) == pytest.approx(semitones, abs=0.3)
    assert sound.between(1.9, 2.2).level_db() > sound.between(0.3, 0.6).level_db() - 20


@pytest.mark.parametrize("instrument", ["trumpet", "euphonium"])
def test_any_finger_position_speaks(tucket, instrument):
    places = np.random.default_rng(5).random((10, 4))
    names = "lip", "valve/1", "valve/2", "valve/3"
    sound = play(tucket, instrument, "0 breath 0.6", "5.5 end",
                 *(f"{(i + 1) / 2} {name} {value}" for i, row in enumerate(places)
                   for name, value in zip(names, row)))
    opened, *halved = (sound.between(i / 2 + 0.35, i / 2 + 0.5).level_db() for i in range(11))
    assert min(halved) > opened - 35 and np.median(halved) > opened - 20


def test_the_assist_finds_a_half_valves_own_resonance(tucket):
    report = tucket.run("impedance", "trumpet", "--valves", "0.5", "--json")
    peaks = json.loads(report.stdout)["peaks"]
    sound = play(tucket, "trumpet", "0 valve/1 0.5 0", "0 breath 0.6", "1 end").between(0.7, 1)
    assert any(0 < cents(sound.pitch_hz(), peak["hz"]) < 60 for peak in peaks)


@pytest.mark.parametrize("instrument", ["trombone", "euphonium"])
def test_pedal_notes(tucket, instrument):
    sound = play(tucket, instrument, "0 note 46 0.8", "0.5 note 46 0", "0.6 note 34 0.8", "1.4 end")
    assert key_of(sound, 0.9, 1.4) == pytest.approx(34, abs=0.05)
    assert abs(sound.between(0.9, 1.4).level_db() - sound.between(0.2, 0.5).level_db()) < 6


def test_the_trombone_keeps_its_lowest_note_at_baroque_pitch(tucket):
    sound = play(tucket, "trombone", "0 note 40 0.6", "0.8 end",
                 options=("--set", "rig.tuning=415"))
    assert abs(cents(sound.between(0.3, 0.8).pitch_hz(), note_hz(40) * 415 / 440)) < 3


def test_a_tube_without_a_mouthpiece_drones_on_its_first_resonance(tucket):
    tube = tucket.write("tube.ini", "[instrument]\nmodel = brass\n[bore]\ncone = 1.4, 0.03, 0.08")
    sound = play(tucket, tube, "0 note 40 0.7", "1 end")
    assert key_of(sound, 0.5, 1) == pytest.approx(40, abs=0.05)


@pytest.mark.parametrize("instrument, key, bend", [("trombone", 72, -12), ("tuba", 46, 12),
                                                   ("trumpet", 58, 12), ("euphonium", 58, -12),
                                                   ("bugle.ini", 65, -3)])
def test_a_wide_bend_keeps_its_level(tucket, instrument, key, bend):
    if instrument not in MIDDLES:
        instrument = tucket.write(instrument, BUGLE)
    sound = play(tucket, instrument, f"0 note {key} 0.65", f"0.4 bend {bend} 0.4", "1.6 end")
    levels = [sound.between(time, time + 0.06).level_db() for time in np.arange(0.3, 1.5, 0.03)]
    assert min(levels) > levels[0] - (4 if instrument in MIDDLES else 20)
    assert key_of(sound, 1.3, 1.6) == pytest.approx(key + bend, abs=0.06)


def test_the_design_tool_makes_the_preset(tucket):
    preset = SOURCE / "presets/brass/flugelhorn.ini"
    copy = shutil.copyfile(preset, tucket.folder / preset.name)
    subprocess.run([sys.executable, SOURCE / "scripts/design-brass", "--presets", tucket.folder,
                    "flugelhorn"], check=True)
    made, kept = (path.read_text().split() for path in (copy, preset))
    assert len(made) == len(kept)
    for word, wanted in zip(made, kept):
        assert word == wanted or float(word) == pytest.approx(float(wanted), rel=0.01)
