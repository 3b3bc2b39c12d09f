"""The four ant colonies of Kyriakakis, Stamadianos, Marinaki and Marinakis (2022)."""

from droneroute.solvers.published.hub.ants.method import ACS, HACS, HMMAS, MMAS

__all__ = ["ACS", "HACS", "HMMAS", "MMAS"]
