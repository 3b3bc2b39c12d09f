"""What a new plan changes for each customer."""

from dataclasses import dataclass
from enum import StrEnum

from droneroute.model.problem import NodeKind
from droneroute.model.report import Report, Service

_MIN_SHIFT_S = 60.0


class ChangeKind(StrEnum):
    """Most important first."""

    DROPPED = "not delivered"
    CANCELLED = "cancelled"
    ADDED = "added"
    MOVED = "another vehicle"
    LATER = "later"
    EARLIER = "earlier"


@dataclass(frozen=True, slots=True)
class Change:
    node: int
    kind: ChangeKind
    before: Service | None
    after: Service | None


def changes_between(before: Report, after: Report) -> tuple[Change, ...]:
    """`after` has the nodes of `before`, and may have more. Shifts under a minute are ignored.

    The parts of a shipment give one change of each kind, and its collection gives none.
    """
    changes: dict[object, Change] = {}
    for node in sorted({*before.problem.customers, *after.problem.customers}):
        old, new = before.services.get(node), after.services.get(node)
        if after.problem.nodes[node].kind is not NodeKind.CUSTOMER:
            kind: ChangeKind | None = ChangeKind.CANCELLED
        elif new is None:
            kind = ChangeKind.DROPPED if old or node >= len(before.problem.nodes) else None
        else:
            kind = _difference(old, new) if old else ChangeKind.ADDED
        order = (before if node < len(before.problem.nodes) else after).problem.nodes[node]
        if kind and order.delivered_at is None:
            changes.setdefault((order.shipment_ids or node, kind), Change(node, kind, old, new))
    kinds = list(ChangeKind)
    return tuple(sorted(changes.values(), key=lambda change: kinds.index(change.kind)))


def _difference(old: Service, new: Service) -> ChangeKind | None:
    if (old.carrier, old.slot) != (new.carrier, new.slot):
        return ChangeKind.MOVED
    if abs(new.start_s - old.start_s) < _MIN_SHIFT_S:
        return None
    return ChangeKind.LATER if new.start_s > old.start_s else ChangeKind.EARLIER
