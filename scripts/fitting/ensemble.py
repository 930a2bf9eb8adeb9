"""Least squares within bounds, for a function too rough to differentiate.

Any change of a cymbal's shape deals its modes afresh. So each round takes its slopes from a
regression over a cloud of trials, as ensemble Kalman inversion does, and the cloud then shrinks.
"""
from typing import Callable, Sequence

import numpy as np
from scipy.optimize import lsq_linear

from fitting.preset import Key, changed
from fitting.search import place_in, value_at
from fitting.sound import Array

WIDEST, NARROWEST = 0.18, 0.05  # of a key's range
PULL = 8  # towards the middle of the ranges, as in fitting.search
DAMPING = 4  # the error, in dB, that a move as wide as the cloud costs


def fit(text: str, keys: Sequence[Key], errors: Callable[[str], Array], rounds: int) -> str:
    """An instrument file with its keys moved so that `errors` of it are least."""
    def text_at(places: Array) -> str:
        return changed(text, {key.name: value_at(key, at) for key, at in zip(keys, places)})

    random, count = np.random.default_rng(0), len(keys)
    centre = np.array([place_in(text, key) for key in keys])
    least, best = np.inf, centre
    for width in np.geomspace(WIDEST, NARROWEST, rounds):
        moves = width * np.sqrt(count) * np.linalg.qr(random.normal(size=(count, count)))[0]
        cloud = np.clip(centre + np.vstack([np.zeros(count), moves, -moves]), 0, 1)
        found = np.array([np.append(errors(text_at(at)), PULL * (at - 0.5)) for at in cloud])
        costs = (found ** 2).sum(axis=1)
        if costs.min() < least:
            least, best = costs.min(), cloud[costs.argmin()]
        model = np.linalg.lstsq(np.c_[np.ones(len(cloud)), cloud - centre], found, rcond=None)[0]
        centre = centre + lsq_linear(np.vstack([model[1:].T, DAMPING / width * np.eye(count)]),
                                     np.append(-model[0], np.zeros(count)), (-centre, 1 - centre)).x
        centre = np.clip(centre, 0, 1)
    return text_at(best)
