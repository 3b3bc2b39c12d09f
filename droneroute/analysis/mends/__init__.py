"""The smallest changes to a scenario that get an unserved shipment served, checked by solving."""

from droneroute.analysis.mends.finding import Mend, Remedies, find_mends

__all__ = ["Mend", "Remedies", "find_mends"]
