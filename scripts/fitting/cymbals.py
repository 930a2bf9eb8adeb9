"""What each built-in cymbal is fitted to, and which of its keys may move how far."""
from dataclasses import dataclass
from functools import cache
from typing import Iterator, Sequence

import numpy as np

from fitting.preset import Key, changed, find
from fitting.sound import RATE, Array, envelopes, from_onset, recorded, render

BANDS_HZ = 40, 280, 700, 1400, 2400, 4000, 6500, 9600, 14000
WINDOWS_S = 0, 0.015, 0.05, 0.12, 0.25, 0.5, 1, 2
BAND_WEIGHTS = np.array([0.3, 1, 1, 1, 1, 1, 1, 1])[:, None]  # the lowest is mostly the room's
QUIETEST_DB = -55
HARD, FIRM, SOFT = 0.95, 0.75, 0.3


def levels(stroke: Array) -> Array:
    return np.array(np.maximum(envelopes(stroke, BANDS_HZ, WINDOWS_S), QUIETEST_DB))


@cache
def median_levels(recordings: tuple[str, ...]) -> Array:
    """Many samples are faded out, so one counts only in the windows that end well before it does,
    or in which it has already died away. NaN where none counts."""
    tables = []
    for name in recordings:
        stroke = recorded(name)
        table = levels(stroke)
        if table[:, 4].max() > -35:
            table[:, np.array(WINDOWS_S[1:]) > 0.75 * len(stroke) / RATE] = np.nan
        tables.append(table)
    return np.array(np.ma.median(np.ma.masked_invalid(tables), axis=0).filled(np.nan))


@dataclass(frozen=True)
class Stroke:
    address: str
    velocity: float
    recordings: tuple[str, ...]
    weight: float = 1
    closed: bool = False
    held_out: str = ""

    def events(self, start_s: float) -> str:
        pedal = f"{start_s} /solo/pedal 1\n" if self.closed else ""
        return f"{pedal}{start_s} /solo/{self.address} {self.velocity}\n"


@dataclass(frozen=True)
class Voicing:
    keys: Sequence[Key]
    strokes: Sequence[Stroke]
    peak_db: float  # of the first stroke

    def play(self, text: str) -> Iterator[Array]:
        """Each stroke from rest, in the room, as the recordings are."""
        for stroke in self.strokes:
            seconds = 0.6 if stroke.closed else WINDOWS_S[-1]
            yield from_onset(render(text, f"{stroke.events(0)}{seconds} end\n"))

    def errors(self, text: str) -> Array:
        return np.concatenate([
            np.nan_to_num(stroke.weight * BAND_WEIGHTS
                          * (levels(ours) - median_levels(stroke.recordings))).ravel()
            for stroke, ours in zip(self.strokes, self.play(text))])

    def levelled(self, text: str) -> str:
        match = find(text, "sound.level")
        peak_db = 20 * np.log10(abs(next(self.play(text))).max())
        level_db = (float(match.group(1)) if match else 0) + self.peak_db - peak_db
        return changed(text, {"sound.level": round(2 * level_db) / 2})

    def report(self, text: str) -> Iterator[list[str]]:
        """The RMS difference of each stroke's table from the recorded ones."""
        def distance(ours: Array, recordings: tuple[str, ...]) -> str:
            return f"{np.sqrt(np.nanmean((levels(ours) - median_levels(recordings)) ** 2)):.1f}"

        for stroke, ours in zip(self.strokes, self.play(text)):
            yield [f"{stroke.address} {stroke.velocity}{', closed' * stroke.closed}",
                   distance(ours, stroke.recordings),
                   distance(ours, (stroke.held_out,)) if stroke.held_out else ""]


def plate(thickness_mm: tuple[float, float], rise_mm: tuple[float, float],
          cup_rise_mm: tuple[float, float] = (12, 28)) -> list[Key]:
    """The thicknesses span the weights at which cymbals of that size and kind are sold."""
    return [Key("plate.thickness", *(mm / 1000 for mm in thickness_mm)),
            Key("plate.rise", *(mm / 1000 for mm in rise_mm)),
            Key("plate.cup_rise", *(mm / 1000 for mm in cup_rise_mm)),
            Key("plate.taper", 0.15, 0.6), Key("plate.cup", 0.2, 0.36),
            Key("plate.decay", 8, 40), Key("plate.decay_high", 2.5, 8),
            Key("plate.unevenness", 0.003, 0.015), Key("plate.nonlinearity", 0.5, 2),
            Key("plate.reach", 2000, 12000), Key("sound.bright", 8000, 40000),
            Key("sound.microphone", 0.06, 0.4)]


TIP = [Key("stick.mass", 0.004, 0.025), Key("stick.stiffness", 5000, 50000),
       Key("plate.strike_at", 0.5, 0.85)]
SHOULDER = [Key("stick.mass", 0.015, 0.06), Key("stick.stiffness", 1500, 30000),
            Key("plate.strike_at", 0.8, 0.96)]
HIHAT = [Key("stick.mass", 0.005, 0.04), Key("stick.stiffness", 3000, 50000),
         Key("plate.strike_at", 0.65, 0.96), Key("hihat.decay", 0.25, 1.2)]

RIDES = "pacific/RD_02.aiff", "pearl/PaisteRide-Hard.wav", "colombo/crash20i__ride4.flac"
BELLS = "pacific/BL_02.aiff", "pearl/PaisteBell-Hard.wav", "colombo/crash20i__ride-cup1.flac"
CRASHES = ("pacific/CB_01.aiff", "pearl/SabianCrash-Hardest.wav", "forzee/Crash18-3.wav",
           "colombo/crash20i__crash.flac")
CLOSED_HATS = ("pacific/HH_02.aiff", "pearl/SabianHatClosed-Hard.wav", "forzee/HiHatClosed-3.wav",
               "colombo/hihat-closed-4.flac")
OPEN_HATS = "pacific/HH3_02.aiff", "forzee/HiHatOpen-3.wav", "colombo/hihat-open-5.flac"

VOICINGS = {
    "ride": Voicing(plate((1.3, 1.9), (16, 30)) + TIP, [
        Stroke("strike", FIRM, RIDES, held_out="millo/rc_02.flac"),
        Stroke("bell", FIRM, BELLS, weight=0.5)], peak_db=-14),
    "crash": Voicing(plate((0.9, 1.4), (16, 30)) + SHOULDER, [
        Stroke("strike", HARD, CRASHES, held_out="millo/cc_03.flac"),
        Stroke("strike", SOFT, ("forzee/Crash18-0.wav", "pearl/SabianCrash-Softest.wav"),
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
    "hat": Voicing(plate((1.0, 1.6), (11, 22)) + HIHAT, [
        Stroke("strike", FIRM, CLOSED_HATS, closed=True, held_out="millo/hh_03.flac"),
        Stroke("strike", FIRM, OPEN_HATS, held_out="millo/ho_03.flac")], peak_db=-17),
    "marching-cymbals": Voicing(
        plate((1.2, 1.7), (14, 28)) + [Key("hihat.speed", 1, 5), Key("hihat.tilt", 0.003, 0.02)],
        [Stroke("strike", HARD, CRASHES)], peak_db=-11),
    "jazz-ride": Voicing(plate((1.1, 1.6), (16, 30)) + TIP, [
        Stroke("strike", FIRM, ("forzee/RideBow-2.wav",)),
        Stroke("bell", FIRM, ("forzee/RideBell-2.wav",), weight=0.5)], peak_db=-15),
    "jazz-crash": Voicing(plate((0.8, 1.3), (14, 28)) + SHOULDER, [
        Stroke("strike", HARD, ("forzee/Crash18-3.wav",)),
        Stroke("strike", SOFT, ("forzee/Crash18-0.wav",), weight=0.5)], peak_db=-13),
    "jazz-hat": Voicing(plate((0.85, 1.4), (11, 22)) + HIHAT, [
        Stroke("strike", FIRM, ("forzee/HiHatClosed-3.wav",), closed=True),
        Stroke("strike", FIRM, ("forzee/HiHatOpen-2.wav",))], peak_db=-18),
}
