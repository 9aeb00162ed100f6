"""Random numbers for compiled code, from the generator SplitMix64.

A stream is a one-element array that holds the generator's state, which is a counter. Each number
is a hash of the counter, so many can be drawn at once with vector instructions. A seed's numbers
also stay the same across NumPy releases, which NumPy's `Generator` does not promise.
"""

import numpy as np
from numpy.typing import NDArray

from psga.core.jit import Floats, inline, kernel

Stream = NDArray[np.uint64]
_STEP = np.uint64(0x9E3779B97F4A7C15)  # SplitMix64 adds this to its counter for each number.


def new_stream(seed: int | None) -> Stream:
    """The stream of a seed, or a fresh one for None."""
    if seed is not None and not (isinstance(seed, int | np.integer) and seed >= 0):
        raise ValueError(f"seed must be None or a whole number from 0, not {seed!r}")
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline
def _hash(z: np.uint64) -> float:
    """Mix a counter's bits as SplitMix64 does, and scale the top 53 bits to a float in [0, 1)."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def uniform(stream: Stream) -> float:
    """One number from [0, 1)."""
    stream[0] += _STEP
    return _hash(stream[0])


@inline
def ahead(state: np.uint64, count: int) -> float:
    """What `uniform` would give after `count` other calls, from a stream in this state."""
    return _hash(state + np.uint64(count + 1) * _STEP)


@kernel
def skip(stream: Stream, count: int) -> None:
    """Move on as `count` calls of `uniform` would."""
    stream[0] += np.uint64(count) * _STEP


@inline
def below(stream: Stream, count: int) -> int:
    """A random integer from 0 to count − 1."""
    return int(uniform(stream) * count)


@inline
def fill(stream: Stream, out: Floats, rows: int) -> None:
    """Fill the first `rows` rows of `out`, as one call of `uniform` for each entry would."""
    counter = stream[0]
    for row in range(rows):
        for column in range(out.shape[1]):
            counter += _STEP
            out[row, column] = _hash(counter)
    stream[0] = counter


@kernel
def scatter(stream: Stream, lower: Floats, upper: Floats, x: Floats) -> None:
    """Fill x, of shape (n, m), with points uniform in a box."""
    fill(stream, x, len(x))
    for i in range(len(x)):
        for k in range(x.shape[1]):
            x[i, k] = min(lower[i] + x[i, k] * (upper[i] - lower[i]), upper[i])
