"""Least squares within bounds, for a function that is slow and a little rough."""
from typing import Callable, Sequence

import numpy as np
from scipy.optimize import lsq_linear

from fitting.preset import Key, changed, find
from fitting.sound import Array

STEP = 0.08  # of a key's range, for the slopes: wide, so that roughness does not mislead them


def value_at(key: Key, place: float) -> float:
    if key.least > 0:
        return float(key.least * (key.most / key.least) ** place)
    return key.least + (key.most - key.least) * place


def place_in(text: str, key: Key) -> float:
    """From 0 to 1 within the key's range; the middle if the file has no plain number for it."""
    match = find(text, key.name)
    try:
        value = np.clip(float(match.group(1) if match else ""), key.least, key.most)
    except ValueError:
        return 0.5
    if key.least > 0:
        return float(np.log(value / key.least) / np.log(key.most / key.least))
    return float((value - key.least) / (key.most - key.least))


def fit(text: str, keys: Sequence[Key], errors: Callable[[str], Array], rounds: int = 5,
        pull: float = 6) -> str:
    """An instrument file with its keys moved so that `errors` of it are least.

    It is Levenberg and Marquardt's method. A key at either end of its range costs as much as an
    error of `pull` / 2, so keys that the recordings do not settle stay near the middle.
    """
    def text_at(places: Array) -> str:
        return changed(text, {key.name: value_at(key, at) for key, at in zip(keys, places)})

    def residuals(places: Array) -> Array:
        return np.concatenate([errors(text_at(places)), pull * (places - 0.5)])

    places = np.array([place_in(text, key) for key in keys])
    now, unit = residuals(places), np.eye(len(keys))
    for _ in range(rounds):
        steps = np.where(places < 0.5, STEP, -STEP)
        slopes = np.array([(residuals(places + step * along) - now) / step
                           for step, along in zip(steps, unit)]).T
        tries = []
        for damping in 2, 8, 25, 80:
            move = lsq_linear(np.vstack([slopes, damping * unit]),
                              np.concatenate([-now, np.zeros(len(keys))]), (-places, 1 - places)).x
            tries.append((np.clip(places + move, 0, 1), residuals(np.clip(places + move, 0, 1))))
        best, after = min(tries, key=lambda tried: float(tried[1] @ tried[1]))
        if after @ after >= now @ now:
            break
        places, now = best, after
    return text_at(places)
