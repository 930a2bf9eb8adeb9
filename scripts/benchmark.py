#!/usr/bin/python3
"""Measure the figures of docs/internals/performance.md with the programs in build/.

Every speed is a ratio of times taken in this one run. It needs an otherwise idle machine.
"""
import argparse
import json
import os
import platform
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path

import mido

ROOT = Path(__file__).resolve().parent.parent
TUCKET = Path(os.environ.get("TUCKET_BUILD", ROOT / "build")).resolve() / "tucket"
NARROW = "sse2" if platform.machine() == "x86_64" else "neon"
PI4_NS_PER_NODE = 2.8  # of the reference step, modelled: see docs/internals/performance.md
NESS_NODES = 5.8e8  # of that step, in the time NESS takes for a second of its example trumpet
PASSES = 12
Timed = list[tuple[float, mido.Message]]

# Channel, General MIDI program and lowest note: two trumpets, horn, trombone and tuba.
QUINTET = [(0, 56, 70), (1, 56, 65), (2, 60, 58), (3, 57, 50), (4, 58, 34)]
# The eighths of a second on which each General MIDI drum is struck, in a cycle of sixteen.
GROOVE = {36: [0, 8], 38: [4, 12, 14], 42: [1, 3, 5, 9, 11, 13], 46: [7, 15], 48: [2], 45: [6],
          43: [10], 49: [0], 51: [4, 8, 12]}
OPEN_HAT = 46


def note(start: float, length: float, channel: int, key: int, velocity: int = 104) -> Timed:
    return [(start, mido.Message("note_on", channel=channel, note=key, velocity=velocity)),
            (start + length, mido.Message("note_off", channel=channel, note=key))]


def stage(seconds: int, chord: Sequence[int] = (0,)) -> Timed:
    """A brass quintet that never rests, each playing the chord, over a kit on which every piece rings."""
    events: Timed = []
    for channel, program, lowest in QUINTET:
        events.append((0, mido.Message("program_change", channel=channel, program=program)))
        for beat in range(2 * seconds):
            for step in chord:
                events += note(0.01 + beat / 2, 0.49, channel, lowest + step + beat * 5 % 8)
    for step in range(8 * seconds):
        for key, steps in GROOVE.items():
            events += note(step / 8, 0.05, 9, key) if step % 16 in steps else []
    return events


def save(events: Timed, name: str) -> str:
    file, written_ms = mido.MidiFile(ticks_per_beat=500), 0
    track = file.add_track()
    for seconds, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=round(1000 * seconds) - written_ms))
        written_ms = round(1000 * seconds)
    file.save(name)
    return name


def render(*arguments: object) -> tuple[float, float]:
    """The least processor seconds of three renders on one thread, and their memory in MB."""
    runs = [subprocess.run(["time", "-f", "%U %S %M", TUCKET, "render", "--threads", "1", "--tail",
                            "0", "-o", "/dev/null", *map(str, arguments)],
                           check=True, capture_output=True, text=True).stderr.split()[-3:]
            for _ in range(3)]
    return min(float(user) + float(system) for user, system, _ in runs), int(runs[0][2]) / 1024


def blocks(*arguments: object) -> dict[str, float]:
    command = [str(TUCKET), "bench", "--json", "--rig-only", "--passes", str(PASSES),
               *map(str, arguments)]
    loads: dict[str, float] = json.loads(subprocess.check_output(command))["rig"]
    return loads


def reference_ns() -> float:
    source = ROOT / "tests/bench/reference.c"
    subprocess.run(["gcc", "-O2", f"-I{ROOT}", source, "-o", "reference"], check=True)
    here_ns = float(subprocess.check_output(["./reference"]))
    print(f"Reference step: {here_ns:.2f} ns a node")
    return here_ns


def ness(folder: Path) -> None:
    seconds = render(folder / "score_brass.m", "--instrument", folder / "instrument_brass.m",
                     "--dry")[0] / 10
    print(f"NESS's example trumpet: {NESS_NODES * reference_ns() / 1e9 / seconds:.0f} times NESS")


def cores() -> None:
    slowness, scene = PI4_NS_PER_NODE / reference_ns(), save(stage(8), "stage.mid")
    for quality in "economy", "standard", "studio":
        load = blocks(scene, "--quality", quality, "--kernel", NARROW, "--threads", 1)["mean_load"]
        print(f"Stage scene, {quality}, {NARROW}: {load:.3f} cores here, "
              f"{load * slowness:.2f} modelled Pi 4 cores")


def evenness() -> None:
    at_once = [event for key in GROOVE if key != OPEN_HAT for event in note(2.3, 0.05, 9, key, 127)]
    scene = save(stage(3) + at_once, "stage.mid")
    for quality, kernel in product(("economy", "standard"), (["--kernel", NARROW], [])):
        load = blocks(scene, "--quality", quality, "--threads", 1, *kernel)
        print(f"Costliest block, {quality}, {NARROW if kernel else 'best kernel'}: "
              f"{load['worst_load'] / load['median_load']:.2f} times the median")


def threads() -> None:
    scene = save(stage(8), "stage.mid")
    one, two = (blocks(scene, "--quality", "standard", "--threads", count)["mean_load"]
                for count in (1, 2))
    print(f"Two threads: {one / two:.2f} times as fast as one")


def rest() -> None:
    scene = blocks(save(stage(8), "stage.mid"), "--quality", "standard", "--threads", 1)
    silence, last_bar = save([], "silence.mid"), save(stage(2), "bar.mid")
    for name, played in ("At rest", silence), ("A minute into a decay", last_bar):
        cost = (render(played, "--tail", 180)[0] - render(played, "--tail", 60)[0]) / 120
        print(f"{name}: {100 * cost / scene['mean_load']:.2f}% of the scene's cost")


def growth() -> None:
    (short_s, short_mb), (long_s, long_mb) = (render(save(stage(seconds), "stage.mid"))
                                              for seconds in (6, 60))
    print(f"Ten times the length: {long_s / short_s:.1f} times the time; "
          f"memory {short_mb:.1f} MB, then {long_mb:.1f} MB")
    loads = [blocks(save([event for voice in range(count)
                          for event in note(0, 3, voice // 3, 58 + 6 * (voice % 3))], "chord.mid"),
                    "--instrument", "trumpet", "--set", "solo.voices=30", "--quality", "standard",
                    "--threads", 1)["mean_load"] for count in (3, 30)]
    print(f"Ten times the voices: {loads[1] / loads[0]:.1f} times the time")


def main() -> None:
    rows: dict[str, Callable[[], None]] = {
        row.__name__: row for row in (cores, evenness, threads, rest, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(rows)}; default all")
    parser.add_argument("--ness", type=lambda name: Path(name).resolve(), metavar="FOLDER",
                        help="also time NESS's instrument_brass.m and score_brass.m from there")
    arguments = parser.parse_args()
    chosen = arguments.rows or rows
    if not set(chosen) <= set(rows):
        parser.error(f"the rows are {', '.join(rows)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in chosen:
            rows[name]()
        if arguments.ness:
            ness(arguments.ness)


if __name__ == "__main__":
    main()
