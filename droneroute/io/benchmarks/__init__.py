"""Readers of the public benchmark sets, and the writer of their plan lines.

Each case becomes an ordinary Problem. A set's own units of time and distance stand in for
seconds and metres, so that a report's value is the set's objective as published.
"""

from droneroute.io.benchmarks.cases import SETS, BenchmarkCase, load_cases, plan_line

__all__ = ["SETS", "BenchmarkCase", "load_cases", "plan_line"]
