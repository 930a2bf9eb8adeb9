"""Scores as people type them, their scenes and their mistakes."""
import pytest

BAR = "--instrument", "marimba"
CLEAN = "0 /solo/gain 0.5 0.1\n0.25 /solo/note 70 0.75\n0.5 /solo/note 66 0.5\n"


@pytest.mark.parametrize("typed", [
    CLEAN.replace("\n", "\r").encode("utf-16"),
    CLEAN.upper().replace(".", ",").replace(" ", "\t"),
    "\n".join(reversed(CLEAN.split("\n"))),
    "# Sérénade\n; 1\n  0 s /solo/gain 50 % 100 ms ; fade\n"
    "250ms \"/solo/note\" Bb4, .75\n0:00.5 /solo/note F#4 5e-1 # last".encode("latin-1")])
def test_typed_forms_sound_the_same(tucket, typed):
    clean = tucket.render(CLEAN, *BAR)
    assert tucket.render(tucket.write("typed.score", typed), *BAR).same_as(clean)


def test_it_lasts_to_its_end_line_or_its_last_ramp(tucket):
    assert tucket.render(CLEAN + "0.75 end", *BAR, tail=0).seconds == 0.75
    assert tucket.render(CLEAN + "0.5 /solo/pan 1 0.5", *BAR, tail=0).seconds == 1


def test_scenes_follow_the_times_and_not_the_lines(tucket):
    notes = "0.25 /solo/note 72 1\n0.5 /solo/note 76 1\n0 /solo/pan 0\n0.1 /solo/pan 1\n"
    scenes = "0.2 /tucket/scene/load/7\n0.05 /tucket/scene/save/7\n0.4 /tucket/reset\n"
    spelt_out = tucket.render(notes + "0.2 /solo/pan 0\n0.4 /solo/pan 0.5\n", *BAR)
    assert tucket.render(notes + scenes, *BAR).same_as(spelt_out)
    assert not tucket.render(notes, *BAR).same_as(spelt_out)


def test_a_number_out_of_range_is_clamped_with_a_warning(tucket):
    tucket.write("in.score", "0 /solo/note 60 100\n")
    done = tucket.run("render", *BAR, "--tail", 0.1, "in.score", "-o", "out.wav")
    assert done.stderr.startswith("in.score:1: warning: velocity must be from 0 to 1")


@pytest.mark.parametrize("line, cause", [
    ("1 /solo/ntoe C4 1", "/solo/note"),
    ("/solo/note 60 1", "must begin with its time"),
    ("-1 /solo/note 60 1", "before the start"),
    ("1e9 /solo/note 60 1", "6 hours"),
    ("1", "an address"),
    ("1 /trumpet/note 60 1", 'unknown part "trumpet"; use one of: tucket, solo'),
    ("1 /solo/note 60", "note velocity"),
    ("1 /solo/note 60 1 1 1 1", "one argument too many"),
    ("1 /solo/note 60 nan", "velocity must be a number"),
    ("1 /solo/gain", "needs a value"),
    ("1 /tucket/ping", "running daemon"),
    ("1 /tucket/scene/load/2", "scene 2 has not been saved")])
def test_a_mistake_gets_its_line(tucket, line, cause):
    tucket.write("in.score", CLEAN + line)
    done = tucket.run("render", *BAR, "in.score", "-o", "out.wav", status=1)
    assert done.stderr.startswith("in.score:4: ") and cause in done.stderr
