"""Runs of a comparison, with figures given by hand."""

from droneroute.analysis.methods.trials import Trial, TrialScore
from droneroute.model.plan import Plan
from droneroute.solvers.protocol import Progress, Solution


def trial(method, value, seed=0, unserved=0, steps=(), **solution):
    """It takes 1 s. A step of its trace is (seconds, value, unserved)."""
    trace = tuple(Progress(seconds, seconds, *figures) for seconds, *figures in steps)
    score = TrialScore((unserved, 0), value)
    return Trial(method, seed, score, unserved, 1.0, Solution(Plan(), trace=trace, **solution))


def trials(method, values, unserved=0):
    return [trial(method, value, seed, unserved) for seed, value in enumerate(values)]
