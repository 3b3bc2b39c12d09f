"""Notices about sites that the map puts off road, in a zone or in water: one for each cause."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from droneroute import units
from droneroute.errors import RoadsError
from droneroute.geo.builder.layout import SiteLayout
from droneroute.geo.mapped import Place
from droneroute.geo.roads.access import DEPOT_REACH_M
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.scenario import Scenario, SiteKind

_MAX_NAMED = 6
_NO_TRUCK = {
    SiteKind.CUSTOMER: "Only a drone can deliver there.",
    SiteKind.HUB: "No truck can park there.",
    SiteKind.DEPOT: "No truck can start there.",
}
_NO_DRONE = {
    SiteKind.CUSTOMER: "Only a truck can deliver there, and no drone is launched there.",
    SiteKind.HUB: "No drone can take off or land there.",
    SiteKind.DEPOT: "No drone can take off or land there.",
}


def require_sites_on_map(scenario: Scenario, layout: SiteLayout, road_map: RoadMap) -> None:
    """Refuse a road map of another area, which would give a plan that serves nobody."""
    area = road_map.bounds.grown(scenario.roads.snap_limit_m)
    if area.holds(layout.points).any():
        return
    depot, bounds = scenario.depots[0], road_map.bounds
    advice = "Load a map of that place."
    if area.holds(layout.points[:, ::-1]).any():
        advice = "Latitude and longitude look swapped: exchange them."
    raise RoadsError(
        f"No site is on the map {road_map.name}, which covers latitudes {bounds.south:.3f} to "
        f"{bounds.north:.3f} and longitudes {bounds.west:.3f} to {bounds.east:.3f}. "
        f"The depot {depot.label} is at {depot.lat:g}, {depot.lon:g}. {advice}"
    )


def site_notices(
    scenario: Scenario, layout: SiteLayout, places: Sequence[Place], road_map: RoadMap | None
) -> list[str]:
    swapped = layout.looks_swapped(layout.points)
    if road_map:
        swapped = swapped | road_map.bounds.holds(layout.points[:, ::-1])
    named: dict[str, list[str]] = defaultdict(list)
    for row, site in enumerate(scenario.sites):
        causes = _causes(scenario, site.kind, places[row], road_map, bool(swapped[row]))
        for cause, gap_m in causes:
            gap = "" if gap_m is None else f" ({units.distance(gap_m)})"
            named[cause].append(site.label + gap)
    return [f"{listed(names)} {cause}" for cause, names in named.items()]


def zone_notices(scenario: Scenario, layout: SiteLayout) -> list[str]:
    """Warn of zones whose corners look like (lon, lat), as when copied from GeoJSON."""
    zones = (zone for zone in scenario.zones if layout.looks_swapped(np.array(zone.outline)).all())
    names = [zone.name or zone.label.capitalize() for zone in zones]
    cause = (
        "far from every depot, and of no effect. Latitude and longitude look swapped: "
        "write each corner as latitude, longitude."
    )
    return [f"{listed(names)} {cause}"] if names else []


def _causes(
    scenario: Scenario, kind: SiteKind, place: Place, road_map: RoadMap | None, swapped: bool
) -> Iterator[tuple[str, float | None]]:
    """What follows "... is" or "... are", and a distance to quote beside the name."""
    gap_m, limit_m = place.road_gap_m or 0.0, scenario.roads.snap_limit_m
    if place.off_map:
        where = f"outside the road map ({road_map.name})" if road_map else "far from every depot"
        advice = "Latitude and longitude look swapped." if swapped else "Check the position."
        yield f"{where}. {advice} {_NO_TRUCK[kind]}", None
    elif place.cut_off_by:
        yield f"cut off by {place.cut_off_by}. {_NO_TRUCK[kind]}", None
    elif place.in_water:
        effect = "" if place.on_road else f" {_NO_TRUCK[kind]}"
        yield f"in the water, by the map. Check the position.{effect}", None
    elif not place.on_road:
        farthest_m = max(limit_m, DEPOT_REACH_M) if kind is SiteKind.DEPOT else limit_m
        cause = f"over {units.distance(farthest_m)} from any road that a truck can reach and leave."
        yield f"{cause} {_NO_TRUCK[kind]}", gap_m if math.isfinite(gap_m) else None
    elif gap_m > limit_m:
        yield "far from a public road. Drives start and end on the nearest one.", gap_m
    if place.no_fly_zone:
        yield f"inside {place.no_fly_zone}, where no drone may fly. {_NO_DRONE[kind]}", None


def listed(names: list[str]) -> str:
    if len(names) == 1:
        return f"{names[0]} is"
    if len(names) > _MAX_NAMED + 1:
        names = [*names[:_MAX_NAMED], f"{len(names) - _MAX_NAMED:,} more"]
    return f"{', '.join(names[:-1])} and {names[-1]} are"
