"""A plan as its crews and customers see it: visits to sites, and the parcels of each shipment.

The model has a node for each shipment or part of one. Pages and exports join them up again.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from droneroute import units
from droneroute.figures.periods import Window, window_at
from droneroute.model.findings import Unserved
from droneroute.model.problem import Node, Problem
from droneroute.model.report import ActivityKind, Lane, Report, is_leg
from droneroute.scenario import Shipment, ShipmentKind


@dataclass(frozen=True, slots=True)
class Visit:
    """What one vehicle delivers and collects at one site, before it moves on."""

    lane: Lane
    nodes: tuple[int, ...]
    arrival_s: float
    start_s: float
    late_s: float
    """Of the shipment that is latest."""
    window: Window
    """In which its first service had to start."""


@dataclass(frozen=True, slots=True)
class Part:
    """Parcels of one shipment that are handled together: all of them, unless it is divisible."""

    shipment: Shipment
    parcels: int
    node: Node
    """The first of its nodes."""
    is_pickup: bool
    """It is taken aboard at the site, for the depot or for another site."""

    @property
    def weight_kg(self) -> float:
        return self._share_of(self.shipment.weight_kg)

    @property
    def volume_m3(self) -> float:
        return self._share_of(self.shipment.volume_m3)

    @property
    def is_whole(self) -> bool:
        return self.parcels == self.shipment.parcels

    @property
    def parcels_text(self) -> str:
        in_all = units.count(self.shipment.parcels, "parcel")
        return in_all if self.is_whole else f"{self.parcels:,} of {in_all}"

    def _share_of(self, total: float) -> float:
        return total if self.is_whole else round(total * self.parcels / self.shipment.parcels, 9)


def visits_on(report: Report, lane: Lane) -> list[Visit]:
    arrivals: list[tuple[float, list[int]]] = [(lane.start_s, [])]
    for each in lane.activities:
        if is_leg(each) or (lane.slot is not None and each.kind is ActivityKind.LAUNCH):
            arrivals.append((each.end_s, []))
        arrivals[-1][1].extend(each.served)
    return [_visit(report, lane, time_s, nodes) for time_s, nodes in arrivals if nodes]


def visits_of(report: Report) -> list[Visit]:
    """In order of time."""
    visits = (visit for lane in report.lanes for visit in visits_on(report, lane))
    return sorted(visits, key=lambda visit: visit.start_s)


def visits_by_site(report: Report) -> Mapping[str, list[Visit]]:
    by_site = defaultdict(list)
    for visit in visits_of(report):
        by_site[report.problem.nodes[visit.nodes[0]].site_id].append(visit)
    return by_site


def parts_of(nodes: Iterable[Node], shipments: Mapping[str, Shipment]) -> list[Part]:
    """One for each shipment among the nodes. `shipments` is by id."""
    parts: dict[tuple[str, bool], Part] = {}
    for node in nodes:
        for shipment in (shipments[each] for each in node.shipment_ids):
            is_pickup = shipment.kind is ShipmentKind.PICKUP or node.delivered_at is not None
            parcels = node.parcels if len(node.shipment_ids) == 1 else shipment.parcels
            part = parts.get((shipment.id, is_pickup), Part(shipment, 0, node, is_pickup))
            parts[shipment.id, is_pickup] = replace(part, parcels=part.parcels + parcels)
    return list(parts.values())


def amount_text(parts: Sequence[Part]) -> str:
    """Such as "3 parcels, 12 kg" or "2 of 5 parcels, 800 kg, 1.2 m³"."""
    in_all = units.count(sum(part.parcels for part in parts), "parcel")
    parcels = parts[0].parcels_text if len(parts) == 1 else in_all
    weight_kg, volume_m3 = sum(p.weight_kg for p in parts), sum(p.volume_m3 for p in parts)
    volume = f", {round(volume_m3, 4):,.10g} m³" if volume_m3 else ""
    return f"{parcels}, {round(weight_kg, 3):,.10g} kg{volume}"


def names_text(parts: Iterable[Part]) -> str:
    """Such as "flour, salt (2 of 5 parcels)"."""
    return ", ".join(
        part.shipment.id + ("" if part.is_whole else f" ({part.parcels_text})") for part in parts
    )


def visit_text(parts: Iterable[Part], nodes: Sequence[Node]) -> str:
    """Like `names_text`, with where each transfer comes from or goes."""

    def other_end(node: Node) -> str:
        if node.delivered_at is not None:
            return f" for {nodes[node.delivered_at].label}"
        return "" if node.collected_at is None else f" from {nodes[node.collected_at].label}"

    return ", ".join(names_text([part]) + other_end(part.node) for part in parts)


def reasons_by_site(problem: Problem, unserved: Iterable[Unserved]) -> dict[str, str]:
    """The reason for each site's first unserved shipment, by site id."""
    reasons: dict[str, str] = {}
    for each in unserved:
        reasons.setdefault(problem.nodes[each.node].site_id, each.reason)
    return reasons


def can_be_late(report: Report) -> bool:
    return any(node.late_cost_per_hour is not None for node in report.problem.nodes)


def _visit(report: Report, lane: Lane, arrival_s: float, served: list[int]) -> Visit:
    services = {node: report.services[node] for node in served}
    start_s = min(service.start_s for service in services.values())
    first = (node for node, service in services.items() if service.start_s == start_s)
    opens, closes = zip(*(window_at(report.problem.nodes[n], start_s) for n in first), strict=True)
    late_s = max(service.late_s for service in services.values())
    return Visit(lane, tuple(services), arrival_s, start_s, late_s, (max(opens), min(closes)))
