#!/usr/bin/python3
"""Model the NEON inner loops of kernel sources on a Raspberry Pi's processor with llvm-mca.

Needs Debian's gcc-aarch64-linux-gnu and llvm-19.
"""
import argparse
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ITERATIONS = 200


@dataclass
class Loop:
    function: str
    instructions: list[str]

    def cycles(self, cpu: str) -> float:
        report = subprocess.run(
            ["llvm-mca-19", "-mtriple=aarch64", f"-mcpu={cpu}", f"-iterations={ITERATIONS}"],
            input="\n".join(self.instructions), capture_output=True, text=True, check=True).stdout
        return int(re.findall(r"Total Cycles: +(\d+)", report)[0]) / ITERATIONS

    def count(self, pattern: str) -> int:
        return sum(bool(re.search(pattern, line)) for line in self.instructions)


def inner_loops(source: Path) -> Iterator[Loop]:
    """Every loop without a branch inside it that does vector arithmetic."""
    assembly = subprocess.run(
        ["aarch64-linux-gnu-gcc", "-std=c11", "-D_GNU_SOURCE", "-O2", "-fno-math-errno",
         f"-ffp-contract={'fast' if source.name.endswith('_simd.c') else 'off'}",
         "-DTK_SIMD_ISA=neon", "-DTK_LANES=4", f"-I{ROOT}", "-S", "-o", "-",
         str(source)], capture_output=True, text=True, check=True).stdout
    function, label = "", ""
    body: list[str] = []
    for line in assembly.splitlines():
        if line.endswith(":"):
            label, body = line[:-1], []
            function = function if label.startswith(".") else label
        elif not line.strip().startswith("."):
            body.append(line)
            if line.split()[-1] == label and any(".4s" in each for each in body):
                yield Loop(function, [f"{label}:", *body])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", type=Path, help="default: every kernel")
    parser.add_argument("--cpu", default="cortex-a72", help="neoverse-n1 stands in for a Pi 5")
    parser.add_argument("--show", action="store_true", help="print the instructions too")
    arguments = parser.parse_args()
    print(f"{'loop in':40} instructions  arithmetic  spills  cycles")
    for source in arguments.sources or sorted(ROOT.glob("engine/kernels/*_simd.c")):
        for loop in inner_loops(source):
            arithmetic, spills = loop.count(r"^\s*f"), loop.count(r"\[sp")
            print(f"{loop.function:40} {len(loop.instructions) - 1:12} {arithmetic:11} "
                  f"{spills:7} {loop.cycles(arguments.cpu):7.1f}")
            if arguments.show:
                print("\n".join(loop.instructions))


if __name__ == "__main__":
    main()
