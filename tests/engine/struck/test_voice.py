"""What the one struck voice does for every kind of body."""
import pytest

BODIES = ["tom1", "timpani", "crash", "hat", "cowbell", "marimba", "mesh-plate", "drum-3d"]


def play(tucket, instrument, *lines, tail=0.4):
    text = "".join(f"{line.replace(' ', ' /solo/', 1)}\n" for line in lines)
    return tucket.render(text, "--instrument", instrument, tail=tail)


@pytest.mark.parametrize("name", BODIES)
def test_a_soft_stroke_does_not_erase_a_hard_one(tucket, name):
    alone = play(tucket, name, "0 strike 1").level_db()
    for lines in ("0 strike 1", "0 strike 0.1"), ("0 strike 0.1",) * 6 + ("0 strike 1",):
        assert play(tucket, name, *lines).level_db() == pytest.approx(alone, abs=2.5)


@pytest.mark.parametrize("name", BODIES)
@pytest.mark.parametrize("control", ["choke", "damping"])
def test_damping_takes_the_time_it_is_given(tucket, name, control):
    free, slow, quick = (play(tucket, name, "0 strike 1", f"0.05 {control} {to}").between(0.2, 0.3)
                         for to in ("0", "1 5", "1"))
    assert slow.level_db() > free.level_db() - 4 > quick.level_db()


def test_a_ramp_runs_in_silence_too(tucket):
    sound = play(tucket, "cowbell", "0 tune 4 2", "1 tune 2 0.5", "2 strike 1").between(2)
    halfway = play(tucket, "cowbell", "0 tune 4 8", "4 strike 1").between(4, 4.1)
    wanted = play(tucket, "cowbell", "0 tune 2", "0 strike 1").partial_hz(300, 900)
    assert sound.partial_hz(300, 900) == pytest.approx(wanted, rel=1e-3)
    assert halfway.partial_hz(300, 900) == pytest.approx(wanted, rel=5e-3)


@pytest.mark.parametrize("name", BODIES)
def test_a_slow_stick_is_quieter_than_a_fast_one(tucket, name):
    def level(speed):
        text = f"[instrument]\nbase = {name}\n[stick]\nspeed = {speed}\n"
        return play(tucket, tucket.write("stick.ini", text), "0 strike 1").level_db()

    assert 8 < level(2) - level(0.5) < 18
