"""Decides sums that floating point cannot."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

# A float sum of loads is far closer than this to the true one, so only sums this near 1 are open.
TOLERANCE = 1e-9


def as_written(value: float) -> Fraction:
    """The decimal that a file gave, rather than the binary fraction nearest to it."""
    return Fraction(repr(float(value)))


def sum_exceeds_one(levels_db: Iterable[Fraction]) -> bool:
    """Whether powers, each given in dB relative to a threshold, together pass it."""
    import mpmath  # slow to import, and few plans come this close

    levels = sorted(Counter(levels_db).items(), reverse=True)
    # Whole decades are rational and may reach the threshold exactly, so they are summed exactly.
    room = Fraction(1)
    while levels and levels[0][0] % 10 == 0:
        level_db, times = levels.pop(0)
        if room <= 0 or level_db > 0:
            return True
        if room * 10**12 > 1 and level_db < -1000:
            return False  # what is left cannot matter, and its exact value would be enormous
        room -= times * Fraction(10) ** int(level_db / 10)
    if not levels or room <= 0:
        return room < 0 or bool(levels)

    # With an irrational term the sum is never exactly 1, so enough digits always settle it.
    context = mpmath.mp.clone()  # precision is otherwise shared between threads
    context.dps = 50
    while True:
        total = context.fsum(
            times * context.power(10, context.mpf(level.numerator) / (10 * level.denominator))
            for level, times in levels
        )
        excess = total * room.denominator / room.numerator - 1
        if abs(excess) > context.power(10, 15 - context.dps):
            return bool(excess > 0)
        context.dps *= 2
