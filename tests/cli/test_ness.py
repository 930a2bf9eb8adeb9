"""NESS scores played on a NESS instrument."""
import pytest

from support.product import SOURCE
from support.sound import cents

HORN = ("custominstrument=0; FS=44100; vpos=500; vdl=20; vbl=60;\n"
        "bore=[0,17; 8,7; 12,4; 80,9; 300,11.5; 800,12; 1150,22; 1290,45; 1360,120];\n")
HELD = "T=0.7; lip_frequency=[0,420]; pressure=[0,0; 1e-3,3e3];\n"


def play(tucket, score, *options):
    return tucket.render(tucket.write("score.m", score), "--instrument",
                         tucket.write("horn.m", HORN), *options)


def test_length_peak_and_rate_are_the_files(tucket):
    sound = play(tucket, HELD + "maxout=0.5;")
    assert (sound.rate, sound.seconds, sound.peak()) == (44100, 1.2, pytest.approx(0.5))
    assert sound.between(1.1).level_db() < sound.between(0.5, 0.7).level_db() - 40
    assert play(tucket, HELD + "FS=32000;").rate == 32000
    assert play(tucket, HELD + "FS=32000;", "--rate", 48000).rate == 48000


def test_an_opening_of_zero_presses_the_valve(tucket):
    up, down = (play(tucket, HELD + f"valveopening=[0,{opening}];").between(0.4, 0.7).pitch_hz()
                for opening in (1, 0))
    assert -120 < cents(down, up) < -40


def test_a_ramp_goes_on_through_a_rest(tucket):
    rest = "T=2.6; pressure=[2,0; 2.001,3e3]; "
    ramped = play(tucket, rest + "lip_frequency=[0,150; 1.9,420];").between(2.3, 2.6)
    steady = play(tucket, rest + "lip_frequency=420;").between(2.3, 2.6)
    assert abs(cents(ramped.pitch_hz(), steady.pitch_hz())) < 1


def test_part_chooses_who_plays_it(tucket):
    tucket.write("horn.m", HORN)
    tucket.write("duo.ini", "[part a]\ninstrument = horn.m\npan = 0\n"
                            "[part b]\ninstrument = horn.m\npan = 1\n")
    sound = tucket.render(tucket.write("score.m", HELD), "--rig", "duo.ini", "--part", "B")
    left, right = abs(sound.samples).max(axis=0)
    assert left < right / 100


@pytest.mark.parametrize("name", ["sections.m", "phrase.m", "phrase.score", "shapes.txt",
                                  "cornet.csv", "just.scl", "stage.ini"])
def test_the_fuzzers_start_from_sound_files(tucket, name):
    assert tucket.run("check", SOURCE / "tests/fuzz/seeds" / name).stderr == ""
