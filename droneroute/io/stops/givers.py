"""Finds the sites that shipments are collected at."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from droneroute.io.stops.cells import quoted
from droneroute.io.stops.sites import ParsedRow
from droneroute.scenario.sites import Site
from droneroute.units import listed


def link_givers(rows: list[ParsedRow]) -> tuple[list[ParsedRow], list[str]]:
    """Turn each from_site into an id, and make up no shipment for a site that only gives."""
    written = {each.from_site for row in rows for each in row.site.shipments if each.from_site}
    if not written:
        return rows, []
    ids = {row.site_id for row in rows}
    # A site with no id takes the name by which it is referred to.
    names = {name.casefold(): name for name in written - ids}
    rows = [
        row if row.site_id else replace(row, site_id=names.get(row.site.name.casefold(), ""))
        for row in rows
    ]
    known: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        for name in (row.site_id, row.site.name):
            known[name.casefold()].add(row.site_id)
    id_of = {
        name: min(found) if name not in ids and len(found := known[name.casefold()]) == 1 else name
        for name in written
    }
    giver_ids = set(id_of.values())
    linked, only_give = [], []
    for row in rows:
        shipments = [
            each.changed(from_site=id_of[each.from_site])
            if each.from_site and id_of[each.from_site] != row.site_id
            else each
            for each in row.site.shipments
        ]
        if shipments and row.site_id in giver_ids and not row.has_goods:
            shipments = []
            only_give.append(quoted(row.site_id))
        linked.append(replace(row, site=row.site.changed(shipments=shipments)))
    notice = (
        f"Goods are only collected at {listed(only_give)}, as no weight is given there. "
        "A window or priority counts only in the row of the delivery."
    )
    return linked, [notice] if only_give else []


def unknown_givers(sites: Sequence[Site]) -> list[str]:
    """A notice, and no error: the scenario may keep a depot that the list does not have."""
    ids = {site.id for site in sites}
    named = (each.from_site for site in sites for each in site.shipments if each.from_site)
    unknown = [quoted(name) for name in dict.fromkeys(named) if name not in ids]
    notice = (
        f"Shipments come from {listed(unknown)}, but no one stop of this list has that id or name. "
        "Add its row, unless it is a depot that the scenario already has."
    )
    return [notice] if unknown else []
