"""Edits to a scenario. Each returns a new one, or raises an InputError and changes nothing."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any

from droneroute.errors import InputError
from droneroute.scenario.catalogue import default_carrier, default_drone
from droneroute.scenario.fleet import CarrierKind, CarrierSpec, DroneSlots, Fleet
from droneroute.scenario.scenario import Scenario
from droneroute.scenario.sites import Shipment, Site, SiteKind

_REGION_DEG = 1.0
"""About 100 km. A hub this far from every new stop belongs to the old ones."""

SUGGESTED_CENTRE = (60.1699, 24.9445)
"""Where a new scenario opens unless the planner says otherwise: Helsinki, whose map is built in."""


def new_scenario(lat: float, lon: float, name: str = "New scenario") -> Scenario:
    """No sites yet, and one van with two drones."""
    drone = default_drone()
    van = default_carrier(CarrierKind.TRUCK).changed(drones=[DroneSlots(drone=drone.name, count=2)])
    return Scenario(name=name, centre=(lat, lon), fleet=Fleet(carriers=(van,), drones=(drone,)))


def free_ids(scenario: Scenario, kind: SiteKind) -> Iterator[str]:
    """C1, C2 and so on (D for depots, H for hubs), without those that are taken."""
    taken = {site.id for site in scenario.sites} | {each.id for each in scenario.shipments}
    candidates = (f"{kind[0].upper()}{number}" for number in count(1))
    return (candidate for candidate in candidates if candidate not in taken)


def add_site(
    scenario: Scenario, kind: SiteKind, lat: float, lon: float, *, weight_kg: float = 1.0
) -> Scenario:
    """The new site is the last. A customer gets one delivery."""
    site_id = next(free_ids(scenario, kind))
    is_customer = kind is SiteKind.CUSTOMER
    site = Site(
        id=site_id,
        name=f"{kind.capitalize()} {site_id[1:]}",
        kind=kind,
        lat=lat,
        lon=lon,
        shipments=[Shipment(id=site_id, weight_kg=weight_kg)] if is_customer else [],
    )
    return with_sites(scenario, (*scenario.sites, site))


def replace_site(scenario: Scenario, site_id: str, site: Site) -> Scenario:
    """If the id changes, the vehicles and shipments that name the site follow."""
    old = scenario.site(site_id)
    sites = [site if each is old else each for each in scenario.sites]
    return with_sites(scenario, sites, renamed={site_id: site.id})


def move_site(scenario: Scenario, site_id: str, lat: float, lon: float) -> Scenario:
    return replace_site(scenario, site_id, scenario.site(site_id).changed(lat=lat, lon=lon))


def delete_site(scenario: Scenario, site_id: str) -> Scenario:
    gone = scenario.site(site_id)
    return with_sites(scenario, (site for site in scenario.sites if site is not gone))


def replace_stops(scenario: Scenario, sites: Iterable[Site]) -> Scenario:
    """Replace the customers; and the depots, and the hubs, if `sites` has any of that kind.

    With a new depot, hubs in another region go too. A depot or hub that stays gets a new id
    if one of `sites` has its old one.
    """
    if scenario.matrices is not None:
        raise InputError(
            f"{scenario.name} is given as travel matrices, so its stops cannot be replaced. "
            "Start from a scenario on a map."
        )
    sites = tuple(sites)
    replaced = {SiteKind.CUSTOMER} | {site.kind for site in sites}
    kept = [site for site in scenario.sites if site.kind not in replaced]
    if SiteKind.DEPOT in replaced:
        kept = [hub for hub in kept if any(_in_one_region(hub, site) for site in sites)]
    new_ids = {site.id for site in sites}
    taken = new_ids | {site.id for site in kept}
    renamed = {
        site.id: next(new for n in count(2) if (new := f"{site.id}-{n}") not in taken)
        for site in kept
        if site.id in new_ids
    }
    kept = [site.changed(id=renamed.get(site.id, site.id)) for site in kept]
    return _with_places(scenario, (*kept, *sites), renamed)


def _in_one_region(site: Site, other: Site) -> bool:
    here, there = site.position, other.position
    if here is None or there is None:
        return True
    east_deg = (here.lon - there.lon + 180) % 360 - 180
    return max(abs(here.lat - there.lat), abs(east_deg)) < _REGION_DEG


def with_sites(
    scenario: Scenario, sites: Iterable[Site], *, renamed: Mapping[str, str] | None = None
) -> Scenario:
    """Goods that were tied to a depot that is gone load at any. `renamed` has old and new ids.

    A customer at which goods are collected cannot go, since they would have no origin.
    """
    sites, renamed = tuple(sites), renamed or {}
    origins = {site.id for site in sites if site.kind is not SiteKind.HUB}
    before = {site.id: site for site in scenario.sites if site.kind is not SiteKind.HUB}

    def relinked(shipment: Shipment) -> Shipment:
        old = before.get(shipment.from_site or "")
        if old is None:
            return shipment
        if (origin := renamed.get(old.id, old.id)) in origins:
            return shipment if origin == old.id else shipment.changed(from_site=origin)
        if old.kind is SiteKind.DEPOT:
            return shipment.changed(from_site=None)
        raise InputError(
            f"The shipment {shipment.id!r} is collected at {old.label}, so that customer must "
            "stay. Delete the shipment first, or collect it elsewhere."
        )

    def with_relinked(site: Site) -> Site:
        shipments = tuple(map(relinked, site.shipments))
        return site if shipments == site.shipments else site.changed(shipments=shipments)

    return _with_places(scenario, tuple(map(with_relinked, sites)), renamed)


def _with_places(
    scenario: Scenario, sites: tuple[Site, ...], renamed: Mapping[str, str]
) -> Scenario:
    """A vehicle's depot that is gone gives way to the default. With no sites, the map stays put."""
    depot_ids = {site.id for site in sites if site.kind is SiteKind.DEPOT}

    def depot(old: str | None) -> str | None:
        new = old and renamed.get(old, old)
        return new if new in depot_ids else None

    def moved(spec: CarrierSpec) -> CarrierSpec:
        reloads = spec.reload_depots
        if reloads:
            reloads = tuple(filter(None, map(depot, reloads))) or None
        return spec.changed(
            depot=depot(spec.depot), end_depot=depot(spec.end_depot), reload_depots=reloads
        )

    fleet = scenario.fleet.changed(carriers=[moved(spec) for spec in scenario.fleet.carriers])
    centre = scenario.sites[0].position if scenario.sites and not sites else scenario.centre
    return scenario.changed(sites=sites, centre=centre, fleet=fleet)


def with_rules(scenario: Scenario, **rules: Any) -> Scenario:
    return scenario.changed(rules=scenario.rules.changed(**rules))
