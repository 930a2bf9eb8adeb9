#!/usr/bin/python3 -B
"""Measure the figures of docs/internals/performance.md with the programs in build/.

Every speed is a ratio of times taken in this one run. It needs an otherwise idle machine.
"""
import argparse
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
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
BAND = [0, -3, -7]  # three players for each of the quintet


def note(start: float, length: float, channel: int, key: int, velocity: int = 104) -> Timed:
    return [(start, mido.Message("note_on", channel=channel, note=key, velocity=velocity)),
            (start + length, mido.Message("note_off", channel=channel, note=key))]


def stage(seconds: int, chord: Sequence[int] = (0,)) -> Timed:
    """A brass quintet that never rests, each playing the chord, over a ringing kit."""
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


def render(*arguments: object, times: int = 3) -> tuple[float, float]:
    """The least processor seconds of several renders on one thread, and their memory in MB."""
    runs = [subprocess.run(["time", "-f", "%U %S %M", TUCKET, "render", "--threads", "1", "--tail",
                            "0", "-o", "/dev/null", *map(str, arguments)],
                           check=True, capture_output=True, text=True).stderr.split()[-3:]
            for _ in range(times)]
    return min(float(user) + float(system) for user, system, _ in runs), int(runs[0][2]) / 1024


def blocks(*arguments: object) -> dict[str, float]:
    command = [str(TUCKET), "bench", "--json", "--rig-only", "--passes", str(PASSES),
               *map(str, arguments)]
    loads: dict[str, float] = json.loads(subprocess.check_output(command))["rig"]
    return loads


@cache
def reference_ns() -> float:
    source = ROOT / "tests/bench/reference.c"
    subprocess.run(["gcc", "-O2", f"-I{ROOT}", source, "-o", "reference"], check=True)
    here_ns = min(float(subprocess.check_output(["./reference"])) for _ in range(PASSES))
    print(f"Reference step: {here_ns:.2f} ns a node")
    return here_ns


def ness(folder: Path) -> None:
    seconds = render(folder / "score_brass.m", "--instrument", folder / "instrument_brass.m",
                     "--dry", times=PASSES)[0] / 10
    print(f"NESS's example trumpet: {NESS_NODES * reference_ns() / 1e9 / seconds:.0f} times NESS")


def cores() -> None:
    for quality, chord in ("economy", [0]), ("standard", [0]), ("studio", [0]), ("standard", BAND):
        scene = save(stage(4, chord), "stage.mid")
        load = blocks(scene, "--quality", quality, "--kernel", NARROW, "--threads", 1)["mean_load"]
        print(f"{len(QUINTET) * len(chord)} players and the kit, {quality}, {NARROW}: {load:.3f} "
              f"cores here, {load * PI4_NS_PER_NODE / reference_ns():.2f} modelled Pi 4 cores")


def evenness() -> None:
    others = [(seconds, each) for seconds, each in stage(3) if (seconds, each.channel) != (2, 9)]
    at_once = [event for key in GROOVE if key != OPEN_HAT for event in note(2, 0.05, 9, key, 127)]
    scene = save(others + at_once, "stage.mid")  # that stroke falls on the first frame of a block
    for quality, kernel in product(("economy", "standard"), (NARROW, "")):
        load = blocks(scene, "--quality", quality, "--threads", 1,
                      *(["--kernel", kernel] if kernel else []))
        print(f"Costliest block, {quality}, {kernel or 'best kernel'}: "
              f"{load['worst_load'] / load['median_load']:.2f} times the median")


def threads() -> None:
    scene = save(stage(4), "stage.mid")
    one, two = (blocks(scene, "--quality", "standard", "--threads", count)["mean_load"]
                for count in (1, 2))
    print(f"Two threads: {one / two:.2f} times as fast as one")


def rest() -> None:
    scene = blocks(save(stage(4), "stage.mid"), "--quality", "standard", "--threads", 1)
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


def cache_misses(seconds: int, quality: str) -> list[int]:
    """Of data, in the first and second levels of a Pi 4's caches."""
    report = subprocess.run(
        ["valgrind", "--tool=cachegrind", "--cache-sim=yes", "--I1=49152,3,64", "--D1=32768,2,64",
         "--LL=1048576,16,64", TUCKET, "render", save(stage(seconds), "stage.mid"), "--quality",
         quality, "--kernel", NARROW, "--threads", "1", "--tail", "0", "-o", "/dev/null"],
        check=True, capture_output=True, text=True).stderr.replace(",", "")
    return [int(re.findall(rf"{level} +misses: +(\d+)", report)[0]) for level in ("D1", "LLd")]


def caches() -> None:
    for quality in "economy", "standard":
        first, second = ((long - short) / 2e6 for short, long in
                         zip(cache_misses(1, quality), cache_misses(3, quality)))
        print(f"Cache misses a second, {quality}: {first:.1f} million of 32 KiB, "
              f"{second:.2f} million of 1 MiB")


def processor_seconds(pid: int) -> float:
    return sum(int(task.read_text().split()[0]) for task in
               Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def page() -> None:
    """The largest built-in rig, while a daemon has it open and Chromium shows its page."""
    sys.path.insert(0, str(ROOT / "tests"))
    os.environ["TUCKET_BUILD"] = str(TUCKET.parent)
    browser, staging = import_module("support.browser"), import_module("support.stage")
    port, rig = staging.free_port(), ["--rig", "gm", "--set", "rig.quality=standard"]
    with staging.Stage(Path.cwd()) as daemon, browser.Browser() as tablet:
        daemon.open(*rig, "--set", f"web.port={port}")
        for state in "closed", "open":
            if state == "open":
                tablet.open(f"http://127.0.0.1:{port}/", browser.TABLET)
            time.sleep(1)
            before = processor_seconds(daemon.daemon.pid)
            time.sleep(5)
            idle = (processor_seconds(daemon.daemon.pid) - before) / 5
            load = blocks(*rig, "--threads", 1, "--kernel", NARROW)
            mean, worst, idle = (each * PI4_NS_PER_NODE / reference_ns() for each in
                                 (load["mean_load"], load["worst_load"], idle))
            print(f"Rig gm, page {state}, in modelled Pi 4 cores: {mean:.2f}, at worst "
                  f"{worst:.2f}; the silent daemon {idle:.3f}")


def main() -> None:
    rows: dict[str, Callable[[], None]] = {
        row.__name__: row for row in (cores, evenness, threads, rest, growth, caches, page)}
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
