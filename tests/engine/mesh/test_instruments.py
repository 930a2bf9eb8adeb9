"""The mesh presets as a player meets them, through `tucket render`."""
import pytest

from support.product import note
from support.sound import cents, decibels, note_hz

PRESETS = ["drum-3d", "drum-shell", "guitar", "harpsichord", "mesh-block", "mesh-plate",
           "mesh-bell"]


def held(key, start=0.0, length=0.5, velocity=0.8):
    return f"{start} /solo/note {key} {velocity}\n{start + length} /solo/note {key} 0\n"


def cents_off(sound, hz):
    return cents(sound.partial_hz(0.97 * hz, 1.03 * hz), hz)


def strength_db(sound, hz):
    frequencies, amplitudes = sound.spectrum()
    return decibels(amplitudes[abs(frequencies / hz - 1) < 0.01].max())


def variant(tucket, base, keys):
    return tucket.write("variant.ini", f"[instrument]\nbase = {base}\n{keys}\n")


@pytest.mark.parametrize("preset, keys, harmonics", [
    ("harpsichord", [30, 36, 47.5, 60, 66.31, 77, 89, 96], [1]),
    ("guitar", [40, 45.5, 57, 64.25, 76], [1]),
    ("mesh-block", [60, 71.5, 84], [1]),
    ("mesh-bell", [60, 68.5, 79], [2, 3, 4]),
])
def test_notes_are_in_tune(tucket, preset, keys, harmonics):
    score = "".join(held(key, 0.6 * i) + f"{0.6 * i + 0.5} /tucket/panic\n"
                    for i, key in enumerate(keys))
    sound = tucket.render(score, "--instrument", preset, tail=0)
    for i, key in enumerate(keys):
        for harmonic in harmonics:
            part = sound.between(0.6 * i + 0.02, 0.6 * i + 0.45)
            assert abs(cents_off(part, harmonic * note_hz(key))) < 3, (key, harmonic)


@pytest.mark.parametrize("preset", PRESETS)
def test_rate_and_quality_leave_pitch_and_level_alone(tucket, preset):
    low, high = ("standard",) * 2 if preset == "harpsichord" else ("economy", "studio")
    sounds = [tucket.render(note(0, 64, 0.3, 110), "--instrument", preset, *options, tail=0)
              for options in ([], ["--rate", 22050, "--quality", low],
                              ["--rate", 192000, "--quality", high, "--kernel", "c"])]
    assert 0.1 < sounds[0].peak() < 0.7
    assert sounds[0].onset() < 0.002
    # On another grid the overtones disperse otherwise, so the mode that is tuned is the pitch.
    strongest = sounds[0].partial_hz(50, 3000)
    hz = {"drum-shell": 420, "mesh-plate": 110}.get(preset, strongest)
    for other in sounds[1:]:
        assert abs(other.level_db() - sounds[0].level_db()) < 0.5
        assert abs(cents_off(other, hz)) < 1
        assert abs(cents_off(other, strongest)) < 5


def test_a_board_of_another_quality_plays_a_tune_as_loud_and_in_tune(tucket):
    """Its upper resonances lie elsewhere, so single notes differ in level."""
    keys = 43, 48, 53, 57, 62, 66
    score = "".join(held(key, 0.3 * i, 0.25) for i, key in enumerate(keys))
    standard, *others = (
        tucket.render(score, "--instrument", "harpsichord", "--quality", quality, tail=0)
        for quality in ("standard", "economy", "studio"))
    for other in others:
        assert 0 < abs(other.level_db() - standard.level_db()) < 1.5
        assert abs(cents_off(other.between(1.53, 1.75), note_hz(66))) < 3


def test_a_soundboard_s_lowest_mode_is_its_pitch(tucket):
    rows = tucket.run("modes", "harpsichord", "--count", 1).stdout.splitlines()
    assert float(rows[-1].split()[1]) == pytest.approx(90, abs=0.1)


@pytest.mark.parametrize("preset, harmonic", [("guitar", 1), ("mesh-bell", 2)])
def test_a_ringing_note_bends_and_is_choked(tucket, preset, harmonic):
    score = held(64, length=1.2) + "0.2 /solo/bend 1.5\n0.7 /solo/choke 1\n"
    sound = tucket.render(score, "--instrument", preset, tail=0)
    assert abs(cents_off(sound.between(0.3, 0.7), harmonic * note_hz(65.5))) < 3
    assert sound.between(0.9, 1.1).level_db() < sound.between(0.5, 0.7).level_db() - 60


def test_strings_not_played_ring_in_sympathy(tucket):
    """After C3 is damped, C4 and G4 go on at its second and third harmonics."""
    def after(instrument):
        return tucket.render(held(48), "--instrument", instrument, tail=0.8).between(0.8, 1.2)
    free, muted = (after(variant(tucket, "harpsichord", f"[strings]\nsympathy = {seconds}"))
                   for seconds in (1.5, 0.05))
    for key in 60, 67:
        assert strength_db(free, note_hz(key)) > strength_db(muted, note_hz(key)) + 30
        assert strength_db(free, note_hz(key)) > strength_db(free, note_hz(key + 1)) + 15


def test_two_pitches_near_one_string_both_sound(tucket):
    sound = tucket.render(held(71.7) + held(72.3), "--instrument", "harpsichord", tail=0)
    for key in 71.7, 72.3:
        assert strength_db(sound, note_hz(key)) > -60
        assert abs(cents(sound.partial_hz(note_hz(key - 0.2), note_hz(key + 0.2)),
                         note_hz(key))) < 3


def test_one_string_plays_one_note_and_six_play_a_chord(tucket):
    score = held(57) + held(62, 0.1, 0.4)
    one = variant(tucket, "guitar", "[strings]\nopen = E2")
    alone, chord = (tucket.render(score, "--instrument", each, tail=0).between(0.25, 0.5)
                    for each in (one, "guitar"))
    assert strength_db(alone, note_hz(57)) < strength_db(chord, note_hz(57)) - 30
    assert strength_db(alone, note_hz(62)) > -50 and strength_db(chord, note_hz(62)) > -50


def test_a_stiff_string_s_partials_are_sharp_by_theory(tucket):
    file = tucket.write("stiff.ini", "[instrument]\nmodel = strings\n[strings]\nopen = C4\n"
                        "inharmonicity = 1e-4\nimpedance = 0.001\n")
    sound = tucket.render(held(60), "--instrument", file, tail=0).between(0.1, 0.5)
    for n in 1, 4, 6:
        assert abs(cents_off(sound, n * note_hz(60) * (1 + 1e-4 * (n * n - 1) / 2))) < 0.8


def test_a_twin_string_sounds_its_own_pitch(tucket):
    file = variant(tucket, "harpsichord", "[twin]\ndetune = 20")
    sound = tucket.render(held(81, length=1), "--instrument", file, tail=0)
    for key in 81, 81.2:
        assert abs(cents(sound.partial_hz(note_hz(key - 0.08), note_hz(key + 0.08)),
                         note_hz(key))) < 2


def test_a_file_with_mesh_keys_still_starts_from_the_mesh_bell(tucket):
    for keys in "[mesh]\ndecay = 5", "[sound]\nlisten_x = 0.3":
        assert "model mesh" in tucket.run("check", variant(tucket, "tubular-bell", keys)).stdout


def test_the_sound_hole_gives_the_guitar_its_lowest_resonance(tucket):
    def lowest_resonance(instrument):
        knock = tucket.render(held(88, 0.5), "--instrument", instrument, tail=0)
        return knock.partial_hz(50, 125)
    wide = lowest_resonance("guitar")
    assert 85 < wide < 125
    assert lowest_resonance(variant(tucket, "guitar", "[air]\nhole = 50 mm")) < 0.9 * wide


def test_the_stick_clicks_on_the_drum(tucket):
    heard, dull = (tucket.render("0 /solo/strike 0.9\n", "--instrument", drum, tail=0.1)
                   for drum in ("drum-3d", variant(tucket, "drum-3d", "[sound]\nclick = -120")))
    assert heard.centroid_hz() > dull.centroid_hz()
    assert strength_db(heard, 6000) > strength_db(dull, 6000) + 20


def test_the_drum_answers_place_and_stroke(tucket):
    """The centre lies on the node of the second mode, and the hoop rings the shell."""
    centre, edge, hoop = (
        tucket.render(f"0.2 /solo/{stroke}\n", "--instrument", "drum-3d", tail=0.3)
        for stroke in ("strike 0.7 0.5 0.5", "strike 0.7 1 1", "cross 0.7"))
    second_hz = edge.partial_hz(140, 190)
    assert strength_db(edge, second_hz) > strength_db(centre, second_hz) + 15
    assert hoop.centroid_hz() > 1.2 * centre.centroid_hz()


@pytest.mark.parametrize("base, keys, cause", [
    ("mesh-block", "[mesh]\ncells = 900", "cores"),
    ("drum-3d", "[head]\ncells = 400", "cores"),
    ("harpsichord", "[board]\npitch = 20\nstiffness = 0", "cores"),
    ("harpsichord", "[board]\npitch = 900", "too few junctions"),
    ("mesh-bell", "[mesh]\nratios = 2, 2.01", "cannot give"),
    ("mesh-plate", "[mesh]\nmode = 3", "only by mode 1"),
    ("guitar", "[strings]\nopen = A2 E2", "lowest note"),
])
def test_what_cannot_run_is_refused_with_its_line(tucket, base, keys, cause):
    done = tucket.run("render", tucket.write("a.score", held(60)), "-o", "a.wav",
                      "--instrument", variant(tucket, base, keys), status=1)
    assert "variant.ini:4:" in done.stderr and cause in done.stderr
