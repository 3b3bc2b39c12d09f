"""Hypothesis strategies over the whole model, and over each preset's shape."""

from hypothesis import strategies as st

from droneroute.model import Rules
from tests.support.random_problems import SINGLE_RULE_CHANGES, preset_problem, random_problem

# Hypothesis' own draws favour edge cases and shrink well; seeded draws spread evenly.
_RANDOMS = st.randoms(use_true_random=True) | st.randoms(use_true_random=False)


@st.composite
def problems(draw, *, min_customers=1, max_customers=10, **options):
    """Any problem. The options are those of `random_problem`."""
    customers = draw(st.integers(min_customers, max_customers))
    return random_problem(draw(_RANDOMS), customers, **options)


@st.composite
def single_rule_problems(draw, **options):
    """Best mix with exactly one rule changed."""
    return draw(problems(rules=Rules(**draw(st.sampled_from(SINGLE_RULE_CHANGES))), **options))


@st.composite
def preset_problems(draw, preset, *, min_customers=1, max_customers=8, **options):
    """A problem in a preset's shape. The options are those of `preset_problem`."""
    customers = draw(st.integers(min_customers, max_customers))
    return preset_problem(draw(_RANDOMS), preset, customers, **options)
