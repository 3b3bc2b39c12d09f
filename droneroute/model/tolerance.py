"""How an amount is compared with its limit."""

TOLERANCE = 1e-6
"""Relative and absolute slack on every limit, so that rounding never breaks a rule."""


def exceeds(amount: float, limit: float) -> bool:
    return amount > limit + TOLERANCE * (1 + abs(limit))
