"""The text of a built-in instrument, with keys changed and its comments kept."""
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Optional

from fitting.sound import ROOT


@dataclass(frozen=True)
class Key:
    """A key that may be fitted, such as "head.decay", and the values that are plausible for it.

    A range of positive numbers is searched on a logarithmic scale. Values have no unit suffix.
    """
    name: str
    least: float
    most: float


def path_of(name: str) -> Path:
    return next((ROOT / "presets").glob(f"*/{name}.ini"))


def find(text: str, name: str) -> Optional[re.Match[str]]:
    section, key = name.split(".")
    return re.search(rf"^\[{section}\]\n(?:(?!\[).*\n)*?{key} = (.*)", text, re.M)


def changed(text: str, values: Mapping[str, float], digits: int = 3) -> str:
    for name, value in values.items():
        section, key = name.split(".")
        written = f"{float(f'{value:.{digits}g}'):g}"
        if match := find(text, name):
            text = text[:match.start(1)] + written + text[match.end(1):]
        elif match := re.search(rf"^\[{section}\]\n(?:[^\[\n].*\n)*", text, re.M):
            text = f"{text[:match.end()]}{key} = {written}\n{text[match.end():]}"
        else:
            text += f"\n[{section}]\n{key} = {written}\n"
    return text
