"""Which steps of a trigger start a code, where its bits settle late or serve several senders."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from somabci.common.arrays import Ints, Mask

_BITS = 32
_TOGETHER = 1 / 8  # bits that share over this part of their changes carry one code
_STEPS_PER_REST = 12  # with more, the trigger holds one state after another and sends no pulses
_BRIEF = 1 / 4  # an interruption, against the code around it
_NEARLY_ALWAYS = 0.9


@dataclass(frozen=True)
class Steps:
    samples: Ints  # where each level begins
    values: Ints
    lengths: Ints

    def only(self, kept: Mask) -> "Steps":
        return Steps(self.samples[kept], self.values[kept], self.lengths[kept])


def without_glitches(steps: Steps, rest: int | None, longest: int) -> Steps:
    """Without the brief values that show while the bits of a longer code rise or fall."""
    for _ in range(longest + 1):
        before, value, after = steps.values[:-2], steps.values[1:-1], steps.values[2:]
        held = np.where(steps.values == rest, 0, steps.lengths)
        length, beside = held[1:-1], np.maximum(held[:-2], held[2:])
        mixed = (value ^ before) & (value ^ after) == 0
        sloped = (np.minimum(before, after) < value) & (value < np.maximum(before, after))
        # A code that is also sent alone in so short a pulse is meant.
        shape = value + 1j * length
        meant = np.isin(shape, shape[beside == 0])
        brief = (length > 0) & (length <= longest) & (2 * length <= beside)
        glitch = brief & (mixed | sloped) & ~meant
        if not glitch.any():
            break
        steps = steps.only(~np.pad(glitch, 1))
        steps = steps.only(np.diff(steps.values, prepend=steps.values[0] - 1) != 0)
    return steps


def resumed(steps: Steps, rest: int | None) -> Mask:
    """The steps at which a held code shows again, after another one covered it for a moment."""
    values, lengths = steps.values, steps.lengths
    before, value, after = values[:-2], values[1:-1], values[2:]
    inside = (before != rest) & (value != rest)
    returns = inside & (after == before)
    # A code that also leads from one code to another is a phase of the trial.
    onward = Counter(value[inside & (after != rest)].tolist())
    back = Counter(value[returns].tolist())
    covering = [code for code, count in back.items() if count >= _NEARLY_ALWAYS * onward[code]]
    brief = lengths[1:-1] <= _BRIEF * (lengths[:-2] + lengths[2:])
    found = np.zeros(len(values), bool)
    found[2:] = returns & brief & np.isin(value, covering)
    return found


def new_codes(bits: Ints) -> list[tuple[int, ...]]:
    """The codes that each step starts. `bits` is 0 at rest.

    A button and a stimulus computer on one port set different bits at different times. While one
    holds its bits, a step belongs to the other.
    """
    levels = bits.tolist()
    pulsed = _STEPS_PER_REST * levels[1:].count(0) >= len(levels)
    if not (levels and pulsed and 0 <= min(levels) <= max(levels) < 2**_BITS):
        return [(level,) * bool(level) for level in levels]
    partners = _partners(bits)
    pairs = list(zip([0, *levels], levels, strict=False))
    held = {pair: _held_by_others(*pair, partners) for pair in set(pairs)}
    sums = {new: (kept, new ^ kept) for (_, new), kept in sorted(held.items()) if 0 < kept < new}
    codes: list[tuple[int, ...]] = []
    for old, new in pairs:
        if (kept := held[old, new]) and (kept != new or old in sums):
            codes.append((new ^ kept,) * (new != kept))
        else:
            codes.append(sums.get(new, (new,) * bool(new)))
    return codes


def _partners(bits: Ints) -> list[int]:
    """For each bit, those that often change with it."""
    flips, counts = np.unique(bits ^ np.append(0, bits[:-1]), return_counts=True)
    flipped = flips[:, np.newaxis] >> np.arange(_BITS) & 1
    together = flipped.T @ (flipped * counts[:, np.newaxis])
    rarer = np.minimum.outer(together.diagonal(), together.diagonal())
    return ((together > _TOGETHER * rarer) @ 2 ** np.arange(_BITS)).tolist()


def _held_by_others(old: int, new: int, partners: list[int]) -> int:
    kept = old & new
    return sum(1 << n for n in range(_BITS) if kept >> n & 1 and not partners[n] & (old ^ new))
