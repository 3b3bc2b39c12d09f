"""Orders that are added or cancelled during the day, as sites and as nodes."""

from collections.abc import Sequence
from dataclasses import replace

from droneroute.errors import InputError
from droneroute.model.problem import Node, Problem
from droneroute.model.report import Report
from droneroute.scenario import Scenario, Site, SiteKind
from droneroute.scenario.editing import replace_site, with_sites


def with_order(scenario: Scenario, order: Site) -> Scenario:
    if order.kind is not SiteKind.CUSTOMER:
        raise InputError(f"{order.label} is a {order.kind}. An order is for a customer.")
    if not order.shipments:
        raise InputError(f"The order for {order.label} is empty. Give it a shipment.")
    site = next((site for site in scenario.sites if site.id == order.id), None)
    if site is None:
        return with_sites(scenario, (*scenario.sites, order))
    return replace_site(scenario, site.id, site.changed(shipments=site.shipments + order.shipments))


def with_order_nodes(planned: Problem, built: Problem, order: Site) -> list[Node]:
    """The planned nodes, then the order's from `built`, which has the same places and more."""
    ids = {shipment.id for shipment in order.shipments}
    added = [k for k in built.customers if ids.intersection(built.nodes[k].shipment_ids)]
    depots = {planned.places[depot]: depot for depot in planned.depots}
    numbers: dict[int | None, int] = {
        **{depot: depots[built.places[depot]] for depot in built.depots},
        **{old: new for new, old in enumerate(added, start=len(planned.nodes))},
    }
    new = [
        replace(
            node,
            id=f"{node.id} (new)",
            name=node.label,
            depot=numbers.get(node.depot),
            collected_at=numbers.get(node.collected_at),
            delivered_at=numbers.get(node.delivered_at),
        )
        for node in (built.nodes[index] for index in added)
    ]
    # The site still counts as one customer in the total wait.
    left = 1 - sum(node.wait_share for node in new)
    old = (
        replace(node, wait_share=left * node.wait_share) if node.site_id == order.id else node
        for node in planned.nodes
    )
    return [*old, *new]


def open_orders(report: Report, time_s: float) -> dict[str, list[int]]:
    """For each shipment that can still be cancelled, the nodes at its own site that are left."""
    nodes, orders = report.problem.nodes, dict[str, list[int]]()
    for node in _still_to_serve(report, report.problem.customers, time_s):
        for shipment_id in nodes[node].shipment_ids if nodes[node].delivered_at is None else ():
            orders.setdefault(shipment_id, []).append(node)
    return orders


def cancelled_nodes(report: Report, shipment_id: str, time_s: float) -> frozenset[int]:
    problem = report.problem
    nodes = [n for n in problem.customers if shipment_id in problem.nodes[n].shipment_ids]
    if not nodes:
        raise InputError(f"There is no order {shipment_id!r} to cancel. Give a shipment's id.")
    if shipment_id in open_orders(report, time_s):
        return frozenset(_still_to_serve(report, nodes, time_s))
    last = max(
        (node for node in nodes if problem.nodes[node].delivered_at is None),
        key=lambda node: report.services[node].start_s,
    )
    label = problem.nodes[last].label
    reason = (
        f"{label} has been served by then."
        if report.services[last].start_s < time_s
        else f"A drone is on its way to {label} by then, and a flight in the air ends as planned."
    )
    raise InputError(f"{reason} Pick an earlier time.")


def _still_to_serve(report: Report, nodes: Sequence[int], time_s: float) -> list[int]:
    too_late = {node for node, service in report.services.items() if service.start_s < time_s}
    too_late.update(n for each in report.flights if each.launch_s < time_s for n in each.path[1:-1])
    return [node for node in nodes if node not in too_late]
