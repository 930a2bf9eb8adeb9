"""Claps and whistles against Helmholtz's resonator."""
import numpy as np
import pytest

from support.sound import cents


def play(tucket, text, stroke="strike 0.8", *options):
    file = tucket.write("air.ini", f"[instrument]\n{text}\n")
    return tucket.render(f"0 /solo/{stroke}\n", "--instrument", file, *options, tail=1)


@pytest.mark.parametrize("pitch", [600, 2400])
def test_a_clap_rings_at_the_pitch_of_its_pocket(tucket, pitch):
    """Hard hands leave the pocket its volume. Each clap is cupped up to 180 cents otherwise."""
    text = f"model = clap\n[hands]\npitch = {pitch}\n[stick]\nstiffness = 1e5\nspeed = 1"
    heard = [play(tucket, text, "strike 1", "--seed", seed).between(0.0015, 0.02)
             .partial_hz(pitch / 2, 2 * pitch) for seed in range(6)]
    assert abs(np.mean([cents(hz, pitch) for hz in heard])) < 150


@pytest.mark.parametrize("name", ["clap", "finger-snap"])
def test_a_clap_is_prompt_short_and_follows_its_force(tucket, name):
    soft, hard = (play(tucket, f"base = {name}", f"strike {force}") for force in (0.3, 1))
    assert max(soft.onset(0.05), hard.onset(0.05)) < 0.002
    assert hard.level_db() > soft.level_db() + 10
    assert hard.between(0.3).peak() == 0


@pytest.mark.parametrize("pitch", [900, 2400, 4000])
def test_a_whistle_sustains_its_chamber_for_one_blow(tucket, pitch):
    text = f"model = whistle\n[whistle]\npitch = {pitch}\npea = 0\ntime = 0.4"
    for force in 0.2, 1:
        sound = play(tucket, text, f"strike {force}")
        early, late = sound.between(0.1, 0.2), sound.between(0.3, 0.4)
        assert abs(cents(late.partial_hz(pitch / 2, 2 * pitch), pitch)) < 40
        assert late.level_db() == pytest.approx(early.level_db(), abs=0.5)
        assert late.level_db() > -55 and sound.between(0.7).peak() == 0
    assert play(tucket, text, "muted 1").between(0.2).level_db() < late.level_db() - 40


def test_the_pea_makes_it_trill(tucket):
    def ripple_db(pea):
        sound = play(tucket, f"model = whistle\n[whistle]\npea = {pea}")
        return np.ptp([sound.between(i / 250, (i + 1) / 250).level_db() for i in range(25, 100)])

    assert ripple_db(0) < 1 and ripple_db(0.4) > 3
