"""What stops a scenario from being solved. An edit may leave it so, and it can still be saved."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from droneroute import units
from droneroute.scenario import hours
from droneroute.scenario.clock import clock_text
from droneroute.scenario.fleet import (
    Break,
    CarrierKind,
    CarrierSpec,
    Fleet,
    QuadcopterEnergy,
    VehicleSpec,
)
from droneroute.scenario.sites import Site, SiteKind


def input_errors(
    sites: Sequence[Site], fleet: Fleet, start_at: int, *, on_map: bool
) -> Iterator[str]:
    depot_ids = {site.id for site in sites if site.kind is SiteKind.DEPOT}
    if not depot_ids:
        yield "There is no depot. Add one, for the vehicles to start from."
    if not any(site.kind is SiteKind.CUSTOMER for site in sites):
        yield "There are no customers. Add some, or import a list of stops."
    elif not any(site.shipments for site in sites):
        yield "No customer has a shipment. Add one, or import a list of stops."
    yield from _origin_errors(sites)

    in_use = [spec for spec in fleet.carriers if spec.count]
    if not in_use:
        yield "There are no vehicles. Add a truck, an EV or a cargo drone."
    for spec in in_use:
        yield from _depot_errors(depot_ids, spec)
        yield from _break_errors(spec, start_at)
    yield from _energy_errors(fleet, in_use, on_map=on_map)


def _origin_errors(sites: Sequence[Site]) -> Iterator[str]:
    """One sentence for all, since a wrong column in a list of stops makes thousands."""
    kinds = {site.id: site.kind for site in sites}
    wrong = [
        shipment
        for site in sites
        for shipment in site.shipments
        if shipment.from_site and kinds.get(shipment.from_site) in (None, SiteKind.HUB)
    ]
    if wrong:
        first = wrong[0]
        cause = "is a hub" if first.from_site in kinds else "is no site's id"
        others = f" The same goes for {units.count(len(wrong) - 1, 'other')}." if wrong[1:] else ""
        yield (
            f"The shipment {first.id!r} comes from {first.from_site!r}, which {cause}. "
            f"Give a depot or a customer as its from_site, or none.{others}"
        )


def _depot_errors(depot_ids: set[str], spec: CarrierSpec) -> Iterator[str]:
    named = [("starts", spec.depot), ("ends", spec.end_depot)]
    named += [("reloads", depot) for depot in spec.reload_depots or ()]
    for verb, depot in named:
        if depot_ids and depot is not None and depot not in depot_ids:
            yield f"{spec.name} {verb} at {depot!r}, which is no depot. Choose another."


def _break_errors(spec: CarrierSpec, start_at: int) -> Iterator[str]:
    """Breaks that can fall due and cannot be taken. One outside the shift is never owed."""
    shift = hours.shift_of(spec, start_at)
    windows = [(rest, hours.break_window(rest, spec, start_at)) for rest in spec.breaks]
    due = [
        (rest, window.opens_s + rest.duration_s, window.closes_s)
        for rest, window in windows
        if shift.opens_s < window.closes_s < shift.closes_s
    ]
    for rest, ends_s, _ in due:
        if ends_s > shift.closes_s:
            yield (
                f"{spec.name} cannot finish its break of {_named(rest)} before its shift ends. "
                "Shorten the break, or open its window earlier."
            )
    for (one, one_ends_s, one_by_s), (other, other_ends_s, other_by_s) in combinations(due, 2):
        if one_ends_s > other_by_s and other_ends_s > one_by_s:
            yield (
                f"{spec.name} cannot take both its break of {_named(one)} and that of "
                f"{_named(other)}. Move one of them."
            )


def _named(rest: Break) -> str:
    window = f"{clock_text(rest.opens_at)}-{clock_text(rest.closes_at)}"
    return f"{units.duration(rest.duration_s)} at {window}"


def _energy_errors(fleet: Fleet, in_use: list[CarrierSpec], *, on_map: bool) -> Iterator[str]:
    for flyer in (*in_use, *fleet.drones):
        # The model ignores the mass, so it would promise a heavier drone a light one's range.
        if isinstance(flyer.energy, QuadcopterEnergy) and flyer.mass_kg > flyer.energy.FRAME_KG:
            yield (
                f"{flyer.name} weighs {flyer.mass_kg:g} kg, and its energy model holds only "
                f"for a frame of {flyer.energy.FRAME_KG:g} kg. Choose another energy model."
            )
    if on_map:
        electric: list[VehicleSpec] = [s for s in in_use if s.kind is not CarrierKind.TRUCK]
        for vehicle in (*electric, *fleet.drones):
            if vehicle.battery_wh is None:
                yield f"{vehicle.name} has no battery. Give it battery_wh and an energy model."
            if vehicle.flies and vehicle.speed_mps is None:
                yield f"{vehicle.name} has no airspeed. Give it speed_mps."
