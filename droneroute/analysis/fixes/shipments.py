"""The adjustments that concern one unserved shipment: its own rules, and the skills it needs."""

from collections.abc import Callable, Iterator
from functools import partial

from droneroute.analysis.fixes.steps import (
    Adjustment,
    carriers_in_use,
    drones_aboard,
    earlier,
    later,
    switch,
    widened,
    with_spec,
)
from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import Node
from droneroute.scenario import Access, Scenario, Shipment, VehicleSpec
from droneroute.scenario.editing import replace_site
from droneroute.scenario.hours import period, ready_s, windows_of
from droneroute.units import listed, money

_LATE_COST_PER_HOUR = 10.0


def for_shipments(mapped: MappedProblem, index: int) -> Iterator[Adjustment]:
    """A node has several shipments where the rules keep a customer's together."""
    scenario, nodes, node = mapped.scenario, mapped.problem.nodes, mapped.problem.nodes[index]
    shipments = [s for s in scenario.site(node.site_id).shipments if s.id in node.shipment_ids]

    def setting(text: str, **fields: object) -> Adjustment:
        change = partial(_edited, node, lambda each: each.changed(**fields))
        return switch(f"{' '.join(fields)} {node.id}", text, change)

    if any(each.parcels > 1 and not each.divisible for each in shipments):
        yield setting("letting its parcels travel apart", divisible=True)
    if node.carrier is not None or node.vehicle_type is not None:
        name = next(each.vehicle for each in shipments if each.vehicle)
        yield setting(f"lifting its assignment to {name}", vehicle=None)
    if access := next((s.access for s in shipments if s.access is not Access.ANY), None):
        yield setting(f"lifting its {access} rule", access=Access.ANY)
    if node.depot is not None:
        yield setting(f"stocking it at other depots than {nodes[node.depot].label}", from_site=None)
    yield from _for_times(scenario, node, shipments)
    if node.latest_s < float("inf"):
        cost = money(_LATE_COST_PER_HOUR, scenario.currency)
        text = f"a soft window, at {cost} for each hour late"
        yield setting(text, late_cost_per_hour=_LATE_COST_PER_HOUR)
    specs: list[VehicleSpec] = [*carriers_in_use(scenario), *drones_aboard(scenario)]
    for spec in specs:
        if lacking := sorted(node.needs.difference(spec.skills)):
            text = f"giving {spec.name} the skill{'s' * (len(lacking) > 1)} {listed(lacking)}"
            yield switch(f"{text} {type(spec).__name__}", text, partial(_skilled, spec, lacking))


def _for_times(scenario: Scenario, node: Node, shipments: list[Shipment]) -> Iterator[Adjustment]:
    start_at = scenario.start_at

    def stepwise(
        edit: Callable[[float, Shipment], Shipment],
    ) -> Callable[[Scenario, float], Scenario]:
        return lambda scenario, time_s: _edited(node, partial(edit, time_s), scenario)

    def close(time_s: float, shipment: Shipment) -> Shipment:
        return _with_wider_window(shipment, start_at, -1, closes_s=time_s)

    def open_(time_s: float, shipment: Shipment) -> Shipment:
        return _with_wider_window(shipment, start_at, 0, opens_s=time_s)

    def make_ready(time_s: float, shipment: Shipment) -> Shipment:
        is_later = ready_s(shipment, start_at) > time_s
        return shipment.changed(ready_at=start_at + int(time_s)) if is_later else shipment

    opens_s = max(windows_of(each, start_at)[0].opens_s for each in shipments)
    last_ready_s = max(ready_s(each, start_at) for each in shipments)
    yield later(f"closes {node.id}", "a window until", node.latest_s, start_at, stepwise(close))
    yield earlier(f"opens {node.id}", "a window from", opens_s, start_at, stepwise(open_))
    text = "having it ready by"
    yield earlier(f"ready {node.id}", text, last_ready_s, start_at, stepwise(make_ready))


def _with_wider_window(shipment: Shipment, start_at: int, which: int, **reach: float) -> Shipment:
    """`which` is 0 for its first window that is still to come, and -1 for its last."""
    periods = {
        each: period(each.opens_at, each.closes_at, start_at) for each in shipment.all_windows
    }
    to_come = [each for each in periods if periods[each].closes_s >= 0] or list(periods)
    if not to_come:
        return shipment
    old = sorted(to_come, key=lambda each: periods[each][which])[which]
    opens_at, closes_at = widened(old.opens_at, periods[old], start_at, **reach)
    new = old.changed(opens_at=opens_at, closes_at=closes_at)
    return shipment.with_windows([new if each == old else each for each in periods])


def _edited(node: Node, edit: Callable[[Shipment], Shipment], scenario: Scenario) -> Scenario:
    site = scenario.site(node.site_id)
    edited = [edit(each) if each.id in node.shipment_ids else each for each in site.shipments]
    return replace_site(scenario, site.id, site.changed(shipments=edited))


def _skilled(spec: VehicleSpec, skills: list[str], scenario: Scenario) -> Scenario:
    return with_spec(scenario, spec, lambda each: each.changed(skills=[*each.skills, *skills]))
