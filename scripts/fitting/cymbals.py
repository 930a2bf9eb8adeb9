"""What each built-in cymbal is fitted to, and which of its keys may move how far."""
import tempfile
import warnings
from dataclasses import dataclass, replace
from functools import cache
from typing import Iterator, Sequence

import numpy as np
from scipy import signal

from fitting.preset import Key, changed, find
from fitting.sound import RATE, Array, envelopes, from_onset, recorded, render

BANDS_HZ = 100, 250, 450, 800, 1400, 2400, 4000, 6500, 9600, 14000
WINDOWS_S = 0, 0.015, 0.05, 0.12, 0.25, 0.5, 1, 2
CLOSED_WINDOWS_S = 0, 0.005, 0.015, 0.03, 0.05, 0.075, 0.105, 0.14  # after that it is the room
BAND_WEIGHTS = np.array([0.7, 1, 1, 1, 1, 1, 1, 1, 1])[:, None]
QUIETEST_DB = -55
LIMIT_WEIGHT = 300  # a figure 10% beyond its limit counts as an error of 30 dB
PING_WEIGHT = 10
SHAPE_KEYS = {f"plate.{name}" for name in
              "thickness rise cup_rise taper cup flange unevenness strike_at".split()}
HARD, FIRM, SOFT = 0.95, 0.75, 0.3


def levels(stroke: Array, windows_s: Sequence[float]) -> Array:
    return np.array(np.maximum(envelopes(stroke, BANDS_HZ, windows_s), QUIETEST_DB))


def centroid_hz(stroke: Array) -> float:
    hz, power = signal.periodogram(stroke[:RATE // 10], RATE)
    return float(hz @ power / power.sum())


def ping_db(stroke: Array) -> float:
    """How far the first 15 ms stand above the wash of four strokes a second, over 1 kHz."""
    power = 10 ** (envelopes(stroke, (1000, 20000), (0, 0.015, *np.arange(0.1, 2, 0.25)))[0] / 10)
    return float(10 * np.log10(1 + power[0] / power[2:].sum()))


def treble_decay_s(stroke: Array) -> float:
    """T60 above 2 kHz, from 0.2 s to 2 s."""
    early, _, late = envelopes(stroke, (2000, 20000), (0.1, 0.4, 1.4, 1.9))[0]
    return float(60 * 1.4 / max(early - late, 1))


def beyond(figure: float, limits: tuple[float, float]) -> float:
    return float(LIMIT_WEIGHT * np.log(figure / np.clip(figure, *limits)))


@cache
def median_levels(recordings: tuple[str, ...], windows_s: Sequence[float]) -> Array:
    """Many samples are faded out, so one counts only in the windows that end well before it does,
    or in which it has already died away. NaN where none counts."""
    tables = []
    for name in recordings:
        stroke = recorded(name)
        table = levels(stroke, windows_s)
        if windows_s == WINDOWS_S and table[:, 4].max() > -35:
            table[:, np.array(WINDOWS_S[1:]) > 0.75 * len(stroke) / RATE] = np.nan
        tables.append(table)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a window that is NaN in all of them
        return np.array(np.nanmedian(tables, axis=0))


@dataclass(frozen=True)
class Stroke:
    address: str
    velocity: float
    recordings: tuple[str, ...]
    weight: float = 1
    closed: bool = False
    held_out: str = ""
    # Limits for a hard stroke at the close microphone, from the spread of recorded cymbals.
    centroid_hz: tuple[float, float] = (1, RATE)
    treble_decay_s: tuple[float, float] = (0.01, 1000)
    least_ping_db: float = -100

    @property
    def windows_s(self) -> Sequence[float]:
        return CLOSED_WINDOWS_S if self.closed else WINDOWS_S

    def differences(self, ours: Array, recordings: tuple[str, ...]) -> Array:
        return levels(ours, self.windows_s) - median_levels(recordings, self.windows_s)

    def play(self, text: str, *options: str) -> Array:
        """From rest, as a piece of a kit: with overheads and a room, as the recordings have."""
        score = ("0 /solo/it/pedal 1\n" * self.closed
                 + f"0 /solo/it/{self.address} {self.velocity}\n"
                 + f"{max(self.windows_s[-1], 0.4)} end\n")
        with tempfile.NamedTemporaryFile("w", suffix=".ini") as piece:
            print(text, file=piece, flush=True)
            kit = f"[instrument]\nmodel = kit\n[piece it]\ninstrument = {piece.name}\n"
            return from_onset(render(kit, score, *options))

    def errors(self, text: str) -> Array:
        ours = self.play(text)
        table = self.differences(ours, self.recordings)
        excess = [0.0, 0.0]
        if self.centroid_hz[0] > 1:
            close = replace(self, velocity=HARD).play(text, "--dry")
            excess = [beyond(centroid_hz(close), self.centroid_hz),
                      beyond(treble_decay_s(close), self.treble_decay_s)]
        excess.append(PING_WEIGHT * min(ping_db(ours) - self.least_ping_db, 0))
        return np.append(np.nan_to_num(self.weight * BAND_WEIGHTS * table), excess)


@dataclass(frozen=True)
class Voicing:
    keys: Sequence[Key]
    strokes: Sequence[Stroke]
    peak_db: float  # of the first stroke

    def errors(self, text: str) -> Array:
        return np.concatenate([stroke.errors(text) for stroke in self.strokes])

    def levelled(self, text: str) -> str:
        match = find(text, "sound.level")
        peak_db = 20 * np.log10(abs(self.strokes[0].play(text, "--dry")).max())
        level_db = (float(match.group(1)) if match else 0) + self.peak_db - peak_db
        return changed(text, {"sound.level": round(2 * level_db) / 2})

    def report(self, text: str) -> Iterator[list[str]]:
        """The RMS difference of each stroke's table from the recorded ones."""
        for stroke in self.strokes:
            ours = stroke.play(text)
            yield [f"{stroke.address} {stroke.velocity}{', closed' * stroke.closed}",
                   *(f"{np.sqrt(np.nanmean(stroke.differences(ours, recordings) ** 2)):.1f}"
                     if recordings[0] else ""
                     for recordings in (stroke.recordings, (stroke.held_out,)))]


def plate(thickness_mm: tuple[float, float], rise_mm: tuple[float, float],
          cup_rise_mm: tuple[float, float] = (14, 32)) -> list[Key]:
    """The thicknesses span the weights at which cymbals of that size and kind are sold."""
    return [Key("plate.thickness", *(mm / 1000 for mm in thickness_mm)),
            Key("plate.rise", *(mm / 1000 for mm in rise_mm)),
            Key("plate.cup_rise", *(mm / 1000 for mm in cup_rise_mm)),
            Key("plate.taper", 0.15, 0.6), Key("plate.cup", 0.2, 0.34),
            Key("plate.decay", 7, 30), Key("plate.decay_high", 2.5, 7),
            Key("plate.unevenness", 0.002, 0.012), Key("plate.nonlinearity", 0.5, 2),
            Key("plate.reach", 2000, 12000), Key("sound.bright", 8000, 40000),
            Key("sound.microphone", 0.06, 0.3), Key("sound.click", -12, 3),
            Key("sound.cutoff", 40, 800)]


TIP = [Key("stick.mass", 0.004, 0.03), Key("stick.stiffness", 5000, 50000),
       Key("plate.strike_at", 0.5, 0.85)]
SHOULDER = [Key("stick.mass", 0.015, 0.06), Key("stick.stiffness", 800, 20000),
            Key("plate.strike_at", 0.8, 0.96)]
HIHAT = [Key("stick.mass", 0.01, 0.05), Key("stick.stiffness", 2000, 50000),
         Key("plate.strike_at", 0.65, 0.96), Key("hihat.decay", 0.15, 0.7),
         Key("hihat.rattle", -12, 6),
         Key("hihat.slip", 0.01, 0.2), Key("hihat.press", 3, 100), Key("hihat.gap", 0.0005, 0.01)]

RIDES = "pacific/RD_02.aiff", "pearl/PaisteRide-Hard.wav", "colombo/crash20i__ride4.flac"
BELLS = "pacific/BL_02.aiff", "pearl/PaisteBell-Hard.wav", "colombo/crash20i__ride-cup1.flac"
CRASHES = ("pacific/CB_01.aiff", "pearl/SabianCrash-Hardest.wav",
           "colombo/crash20i__crash.flac")
CLOSED_HATS = ("pacific/HH_02.aiff", "pearl/SabianHatClosed-Hard.wav", "forzee/HiHatClosed-3.wav",
               "colombo/hihat-closed-4.flac")
OPEN_HATS = ("pacific/HH2_02.aiff", "pearl/SabianHatOpen-Hard.wav",
             "colombo/hihat-open-5.flac")

VOICINGS = {
    "ride": Voicing(plate((1.3, 1.9), (16, 36)) + TIP, [
        Stroke("strike", FIRM, RIDES, held_out="millo/rc_02.flac",
               centroid_hz=(1800, 6200), treble_decay_s=(3.3, 11), least_ping_db=11.5),
        Stroke("bell", FIRM, BELLS, weight=0.5)], peak_db=-14),
    "crash": Voicing(plate((0.9, 1.4), (16, 36)) + SHOULDER, [
        Stroke("strike", HARD, CRASHES, held_out="millo/cc_03.flac"),
        Stroke("strike", SOFT, ("pacific/CB_03.aiff", "pearl/SabianCrash-Softest.wav"),
               weight=0.5)], peak_db=-12),
    "crash2": Voicing(plate((0.8, 1.3), (14, 28)) + SHOULDER, [
        Stroke("strike", HARD, ("pacific/CB2_01.aiff", "colombo/crash16i__crash1.flac"))],
        peak_db=-12),
    "china": Voicing(plate((0.8, 1.3), (18, 40)) + SHOULDER + [Key("plate.flange", 0.01, 0.035)], [
        Stroke("strike", HARD, ("forzee/China-4.wav",)),
        Stroke("strike", SOFT, ("forzee/China-1.wav",), weight=0.5)], peak_db=-12),
    "splash": Voicing(plate((0.5, 0.9), (6, 16), (8, 18)) + SHOULDER, [
        Stroke("strike", HARD, ("forzee/Splash10-4.wav", "pearl/ZildjianSplash-Hardest.wav"))],
        peak_db=-15),
    "hat": Voicing(plate((1.0, 1.6), (11, 16)) + HIHAT, [
        Stroke("strike", FIRM, CLOSED_HATS, closed=True, held_out="millo/hh_03.flac",
               centroid_hz=(3000, 9000)),
        Stroke("strike", FIRM, OPEN_HATS, held_out="millo/ho_03.flac",
               centroid_hz=(1300, 10000), treble_decay_s=(2.7, 5))], peak_db=-21.5),
    "marching-cymbals": Voicing(
        plate((1.2, 1.7), (14, 28)) + [Key("hihat.speed", 1.5, 6), Key("hihat.gap", 0.002, 0.1),
                                       Key("hihat.tilt", 0.003, 0.02)],
        [Stroke("strike", HARD, CRASHES)], peak_db=-11),
    "jazz-ride": Voicing(plate((1.1, 1.6), (16, 36)) + TIP, [
        Stroke("strike", FIRM, ("forzee/RideBow-2.wav",)),
        Stroke("bell", FIRM, ("forzee/RideBell-2.wav",), weight=0.5)], peak_db=-15),
    "jazz-crash": Voicing(plate((0.8, 1.3), (14, 28)) + SHOULDER, [
        Stroke("strike", HARD, ("forzee/Crash18-3.wav",)),
        Stroke("strike", SOFT, ("forzee/Crash18-0.wav",), weight=0.5)], peak_db=-13),
    "jazz-hat": Voicing(plate((0.85, 1.4), (11, 24)) + HIHAT, [
        Stroke("strike", FIRM, ("forzee/HiHatClosed-3.wav",), closed=True),
        Stroke("strike", FIRM, ("forzee/HiHatOpen-2.wav",))], peak_db=-21),
}
