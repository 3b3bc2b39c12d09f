"""The reason for each unserved shipment: it is impossible even alone, or it did not fit."""

import math
from collections.abc import Iterator

from droneroute.analysis.unserved.fleet_limits import fleet_limits
from droneroute.analysis.unserved.obstacles import Obstacles
from droneroute.geo.mapped import MappedProblem
from droneroute.model.findings import Unserved
from droneroute.model.load import total_load
from droneroute.model.problem import Node
from droneroute.model.report import Report
from droneroute.scenario.clock import clock_text


def explain_unserved(mapped: MappedProblem, report: Report) -> tuple[Unserved, ...]:
    """Each shipment once, however many nodes it has."""
    nodes, missing = report.problem.nodes, dict[str, list[int]]()
    for index in report.unserved:
        if nodes[index].delivered_at is None:
            for name in nodes[index].shipment_ids or (nodes[index].id,):
                missing.setdefault(name, []).append(index)
    if not missing:
        return ()
    reasons = _Reasons(mapped, report)
    return tuple(reasons.of(name, indices) for name, indices in missing.items())


class _Reasons:
    def __init__(self, mapped: MappedProblem, report: Report) -> None:
        self._report, self._start_at = report, mapped.scenario.start_at
        self._obstacles, self._fleet_limits = (
            Obstacles(mapped),
            list(fleet_limits(report, self._start_at)),
        )
        self._shipments = {shipment.id: shipment for shipment in mapped.scenario.shipments}
        self._shipments_at = {site.id: len(site.shipments) for site in mapped.scenario.sites}

    def of(self, name: str, missing: list[int]) -> Unserved:
        """`missing` holds the shipment's unserved nodes."""
        parts = [self._report.problem.nodes[index] for index in missing]
        node, subject = parts[0], parts[0].label
        if self._shipments_at.get(node.site_id, 1) > len(node.shipment_ids) > 0:
            subject = f"Shipment {name} {'for' if node.has_delivery else 'from'} {subject}"
        impossible, clauses = self._obstacles.of_each_vehicle(missing[0])
        load = total_load(part.delivery + part.pickup for part in parts)
        parcels = self._shipments[name].parcels if name in self._shipments else 0
        arriving = parcels - int(load.parcels)
        if arriving > 0:
            subject += f" is served in part, with {arriving:,} of its {parcels:,} parcels. The rest"
        if impossible:
            reason = f"{subject} cannot be served, even alone: {'; '.join(clauses)}."
        else:
            limits = "; ".join([*self._own_limits(node), *clauses, *self._fleet_limits])
            priority = sum(part.priority for part in parts)
            reason = (
                f"{subject} ({load.kg:g} kg, priority {priority:.4g}) did not fit in the best plan "
                f"found{limits and ': '}{limits}."
            )
        return Unserved(name, missing[0], reason, impossible)

    def _own_limits(self, node: Node) -> Iterator[str]:
        nodes = self._report.problem.nodes
        if math.isfinite(node.latest_s):
            window = "last window" if node.gaps else "window"
            yield f"its {window} closes at {self._clock(node.closes_s)}"
        ready_s = node.ready_s
        if node.collected_at is not None:
            ready_s = nodes[node.collected_at].opens_s
            yield f"it must first be collected at {nodes[node.collected_at].label}"
        if ready_s > 0:
            yield f"it is ready at {self._clock(ready_s)}"

    def _clock(self, time_s: float) -> str:
        return clock_text(self._start_at + time_s)
