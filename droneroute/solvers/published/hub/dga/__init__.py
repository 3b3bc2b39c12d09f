"""The dedicated genetic algorithm of Sitek, Wikarek and Jagodziński (2022)."""

from droneroute.solvers.published.hub.dga.method import DGA

__all__ = ["DGA"]
