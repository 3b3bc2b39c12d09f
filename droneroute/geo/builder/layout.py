"""The positions of a scenario's sites, and which of them look misplaced."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from droneroute.errors import InputError
from droneroute.geo.earth import Flags, Floats, great_circle_m
from droneroute.geo.memo import lazy
from droneroute.scenario import Scenario, SiteKind

_FAR_M = 100_000.0
_OUTLIER_FACTOR = 20


@dataclass(frozen=True, eq=False)
class SiteLayout:
    points: Floats
    is_depot: Flags

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """With no sites yet, the centre of the map is used in their place."""
        sites = [site for site in scenario.sites if site.position]
        points = [site.position for site in sites] or [scenario.centre] * bool(scenario.centre)
        is_depot = np.zeros(len(points), dtype=bool)
        is_depot[: len(sites)] = [site.kind is SiteKind.DEPOT for site in sites]
        return cls(np.array(points, dtype=np.float64).reshape(-1, 2), is_depot)

    @lazy
    def anchors(self) -> Floats:
        """The depots or, until there is one, the middle of the sites."""
        if self.is_depot.any() or not len(self.points):
            return self.points[self.is_depot]
        return np.median(self.points, axis=0, keepdims=True)

    @lazy
    def depot_gap_m(self) -> Floats:
        return self._to_depot_m(self.points)

    @lazy
    def is_stray(self) -> Flags:
        """Far from every depot, and much farther than the other sites."""
        gaps_m = self.depot_gap_m[~self.is_depot]
        usual_m = np.quantile(gaps_m, 0.25, method="lower") if len(gaps_m) else 0.0
        return np.asarray(self.depot_gap_m > max(_FAR_M, _OUTLIER_FACTOR * usual_m))

    def looks_swapped(self, points: Floats) -> Flags:
        """Far from every depot, but near one with its latitude and longitude exchanged."""
        is_far = self._to_depot_m(points) > _FAR_M
        return np.asarray(is_far & (self._to_depot_m(points[:, ::-1]) < _FAR_M / 2))

    def _to_depot_m(self, points: Floats) -> Floats:
        gaps_m = np.full(len(points), np.inf)
        for anchor in self.anchors:
            gaps_m = np.minimum(gaps_m, great_circle_m(points, anchor))
        return gaps_m


def require_depots_unswapped(scenario: Scenario, layout: SiteLayout) -> None:
    """Raise an error if latitude and longitude look swapped between the depots and all the rest."""
    if layout.looks_swapped(layout.points[~layout.is_depot]).all():
        depot, other = scenario.depots[0], scenario.customers[0]
        raise InputError(
            f"The depot {depot.label} ({depot.lat:g}, {depot.lon:g}) is "
            f"{layout.depot_gap_m[~layout.is_depot].min() / 1000:,.0f} km from the nearest other "
            f"site, and {other.label} is at {other.lat:g}, {other.lon:g}. Latitude and longitude "
            "look swapped, for the depot or for all the others: exchange them."
        )
