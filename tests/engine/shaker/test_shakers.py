"""Shakers as they are played, and the kit's answer to every percussion note."""
import mido
import numpy as np
import pytest

from support.sound import cents

SHAKEN = ["maracas", "shaker", "tambourine", "sleigh-bells", "vibraslap"]


def play(tucket, instrument, lines, tail=0.5):
    text = "".join(f"{line.replace(' ', ' /solo/', 1)}\n" for line in lines)
    return tucket.render(text, "--instrument", instrument, tail=tail)


@pytest.mark.parametrize("name", SHAKEN + ["cabasa", "guiro", "bell-tree", "castanets"])
def test_a_stroke_is_heard_at_once_follows_its_force_and_ends(tucket, name):
    soft, hard = (play(tucket, name, [f"0 strike {force}"], tail=7) for force in (0.3, 1))
    assert max(soft.onset(0.02), hard.onset(0.02)) < 0.002
    assert hard.level_db() > soft.level_db() + 8
    assert hard.between(6.5).peak() == 0


@pytest.mark.parametrize("name", SHAKEN)
def test_it_sounds_for_as_long_as_it_is_shaken(tucket, name):
    sound = play(tucket, name, ["0 shake 0.4", "1.5 shake 1", "3 shake 0"], tail=5)
    assert sound.between(2, 3).level_db() - 2 > sound.between(0.5, 1.5).level_db() > -60
    assert sound.between(7.5).peak() == 0


def test_it_follows_an_accelerometer(tucket):
    """A phone that is shaken four times a second, and then lies tilted."""
    lines = [f"{i / 50} acceleration {4 * np.sin(2 * np.pi * 4 * i / 50):.3f}" for i in range(100)]
    sound = play(tucket, "maracas", lines + ["2 acceleration 0.5"], tail=2)
    bursts = np.array([sound.between(at, at + 0.01).level_db() for at in np.arange(50, 200) / 100])
    spectrum = abs(np.fft.rfft(bursts - bursts.mean()))
    assert np.argmax(spectrum) / 1.5 in (4, 8)
    assert sound.between(3.5).peak() == 0


def test_particles_and_ridges_together_are_refused(tucket):
    file = tucket.write("both.ini", "[instrument]\nmodel = shaker\n[particles]\n[ridges]\n")
    assert "both.ini:4: give [particles] or" in tucket.run("check", file, status=1).stderr


def notes_of(tucket, notes, apart_s):
    """Each is stopped before the next."""
    messages = [timed for i, note in enumerate(notes) for timed in (
        (i * apart_s, mido.Message("note_on", channel=9, note=note, velocity=50)),
        ((i + 0.9) * apart_s, mido.Message("control_change", channel=9, control=120)))]
    sound = tucket.render(messages, "--quality", "economy")
    return [sound.between(i * apart_s, (i + 0.9) * apart_s) for i in range(len(notes))]


def test_every_percussion_note_sounds(tucket):
    notes = range(27, 88)
    peaks = [sound.peak() for sound in notes_of(tucket, notes, 0.2)]
    assert [note for note, peak in zip(notes, peaks) if peak < 0.003] == []


def test_the_six_toms_have_six_pitches(tucket):
    toms = notes_of(tucket, [41, 43, 45, 47, 48, 50], 0.6)
    pitches = [sound.between(0.2).partial_hz(45, 180) for sound in toms]
    assert min(cents(high, low) for low, high in zip(pitches, pitches[1:])) > 150
