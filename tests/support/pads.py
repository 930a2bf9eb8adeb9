"""The signals of piezo pads, simulated from their modes."""
import numpy as np
import soundfile

MESH_ECHO = 0.0024  # seconds for a wave to reach the hoop from the centre and come back


def bessel_j0(x):
    return np.cos(np.outer(x, np.sin(np.linspace(0, np.pi, 400, endpoint=False)))).mean(axis=1)


def ring(rate, hz, weights, nepers_per_s, contact_s):
    """Damped modes under a stick's pulse of force, with a peak of 1."""
    t = np.arange(round(0.5 * rate)) / rate
    kept = hz < 0.45 * rate
    modes = weights[kept] @ (np.sin(2 * np.pi * np.outer(hz[kept], t))
                             * np.exp(-np.outer(nepers_per_s[kept], t)))
    signal = np.convolve(modes, np.hanning(round(contact_s * rate) + 2))[:len(t)]
    return signal / abs(signal).max()


def mesh(rate, position=0.15):
    """A membrane with the piezo under its centre, where only the round modes move."""
    zeros = (np.arange(1, 13) - 0.25) * np.pi
    zeros += 1 / (8 * zeros)
    return ring(rate, zeros / (np.pi * MESH_ECHO), bessel_j0(zeros * position), 30 + 4 * zeros,
                0.001)


def rubber(rate):
    return ring(rate, np.array([420.0, 1130, 2300]), np.array([1, 0.8, 0.6]),
                np.array([120.0, 200, 300]), 0.0004)


def kick(rate):
    """A soft, slow pad, on which the beater bounces twice."""
    one = ring(rate, np.array([70.0, 190]), np.array([1, 0.7]), np.array([70.0, 90]), 0.003)
    return played(rate, 0.5, [(0, 0, one), (0.04, -14, one), (0.066, -24, one)])


def played(rate, seconds, strokes):
    """Strokes are (seconds, dB, signal)."""
    samples = np.zeros(round(seconds * rate))
    for at, level_db, signal in strokes:
        part = samples[round(at * rate):][:len(signal)]
        part += 10 ** (level_db / 20) * signal[:len(part)]
    return samples


def record(path, rate, *channels, noise_db=-80):
    """Through a converter, which adds noise and clips."""
    samples = np.stack(channels, axis=1)
    samples = samples + 10 ** (noise_db / 20) * np.random.default_rng(1).normal(size=samples.shape)
    soundfile.write(path, samples.clip(-1, 1), rate, "PCM_24")
    return path
