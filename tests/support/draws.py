"""Random choices from whole numbers. The least number gives the plainest outcome."""

import math


def chance(rng, percent):
    return rng.randrange(100) >= 100 - percent


def sometimes(rng, percent, *values, otherwise=math.inf):
    """One of the values with this chance, or else no limit."""
    return rng.choice(values) if chance(rng, percent) else otherwise
