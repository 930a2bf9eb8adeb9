"""Strokes, rendered or recorded, and the table of levels by which they are compared."""
import os
import struct
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, Sequence

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

Array = NDArray[Any]

ROOT = Path(__file__).resolve().parents[2]
TUCKET = Path(os.environ.get("TUCKET_BUILD", ROOT / "build")) / "tucket"
RATE = 48000

# Debian's hydrogen-drumkits. No fit uses the last, so that there is one to report on.
RECORDINGS = Path("/usr/share/hydrogen/data/drumkits")
KITS = {"forzee": "ForzeeStereo", "pearl": "The Black Pearl 1.0", "pacific": "BJA_Pacific",
        "colombo": "ColomboAcousticDrumkit", "hand": "Gimme A Hand 1.0",
        "millo": "Millo_MultiLayered3"}
HELD_OUT = "millo"
SOUNDFONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"
DRUMS = 128  # in place of a program

BANDS_HZ = 40, 150, 300, 600, 1200, 2400, 4800, 9600, 18000
WINDOWS_S = 0, 0.01, 0.03, 0.08, 0.16, 0.3, 0.6, 1.2
FLOOR_DB = -65


def from_onset(channels: Array) -> Array:
    mono = channels.mean(axis=1)
    return np.array(mono[int(np.argmax(abs(mono) > 0.02 * abs(mono).max())):])


def recorded(name: str) -> Array:
    """A stroke such as "forzee/Kick-4.wav", in mono at RATE, from its onset."""
    kit, file = name.split("/")
    channels, rate = soundfile.read(RECORDINGS / KITS[kit] / file, always_2d=True)
    return from_onset(signal.resample_poly(channels, RATE, rate, axis=0))


def sampled(program: int, note: int, velocity: int, seconds: float) -> Array:
    """A note held on a General MIDI program, counted from 0, of Debian's fluid-soundfont-gm."""
    ticks = int(seconds * 128)  # at 64 ticks a beat and 120 beats a minute
    channel = 9 if program == DRUMS else 0
    track = bytes([0, 0xc0 | channel, program % DRUMS, 0, 0x90 | channel, note, velocity,
                   0x80 | ticks >> 7, ticks & 0x7f, 0x80 | channel, note, 0, 0, 0xff, 0x2f, 0])
    with tempfile.TemporaryDirectory() as name:
        midi, sound = Path(name) / "note.mid", Path(name) / "note.wav"
        midi.write_bytes(b"MThd" + struct.pack(">IHHH", 6, 0, 1, 64) +
                         b"MTrk" + struct.pack(">I", len(track)) + track)
        subprocess.run(["fluidsynth", "-ni", "-R0", "-C0", "-r", str(RATE), "-O", "float",
                        "-F", str(sound), SOUNDFONT, str(midi)], capture_output=True, check=True)
        return from_onset(soundfile.read(sound, always_2d=True)[0])


def render(instrument: str, score: str, *options: str) -> Array:
    """The channels of a score's text, played on an instrument file's text."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "fit.ini").write_text(instrument)
        (folder / "fit.score").write_text(score)
        done = subprocess.run([str(TUCKET), "render", "fit.score", "--instrument", "fit.ini",
                               "--threads", "1", "--tail", "0", "-o", "fit.wav", *options],
                              cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise ValueError(done.stderr.strip())
        return np.array(soundfile.read(folder / "fit.wav", always_2d=True)[0])


@cache
def band_pass(low_hz: float, high_hz: float) -> Array:
    return np.array(signal.butter(4, (low_hz, high_hz), "band", fs=RATE, output="sos"))


def envelopes(stroke: Array, bands_hz: Sequence[float] = BANDS_HZ,
              windows_s: Sequence[float] = WINDOWS_S) -> Array:
    """The level in each band (rows) and time window (columns), in dB against the first 0.1 s."""
    edges = (np.array(windows_s) * RATE).astype(int)
    stroke = np.pad(stroke, (0, edges[-1]))[:edges[-1]]
    energy = [np.add.reduceat(signal.sosfilt(band_pass(*band), stroke) ** 2, edges[:-1])
              for band in zip(bands_hz, bands_hz[1:])]
    power = np.array(energy) / np.diff(edges) / np.mean(stroke[:RATE // 10] ** 2)
    return np.array(10 * np.log10(power + 10 ** (FLOOR_DB / 10)))
