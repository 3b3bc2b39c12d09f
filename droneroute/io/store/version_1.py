"""What is needed to read plans of version 1, which were made with shipments in fixed groups."""

from collections import Counter
from collections.abc import Collection

from droneroute.geo.builder.groups import site_groups
from droneroute.model.grouping import Grouping
from droneroute.model.problem import Problem
from droneroute.scenario import Objective, Scenario
from droneroute.scenario.hours import is_night_work

_PRIORITY_RANGE = 1e3
"""Over a wider range, a small priority may have been lost in rounding."""


def groups_of_version_1(problem: Problem, named: Collection[str]) -> tuple[Grouping, list[str]]:
    """The groups that a plan with these node ids was made for, and the id of each.

    A site's only group had the site's id, and one of several that of its heaviest shipment's node.
    """
    nodes, counts = problem.nodes, Counter(problem.places)
    whole: dict[str, list[int]] = {}
    for index in problem.customers:
        if nodes[index].site_id in named:
            whole.setdefault(nodes[index].site_id, []).append(index)
    groups = [tuple(group) for group in whole.values()]
    if any(node.id in named and node.id != node.site_id for node in nodes):
        groups += [
            group
            for group in site_groups(problem)
            if nodes[group[0]].site_id not in whole
            and len(group) < counts[problem.places[group[0]]]
        ]
    grouping = Grouping(problem, groups)
    heads = (nodes[group[0]] for group in grouping.groups)
    return grouping, [node.site_id if node.site_id in whole else node.id for node in heads]


def proof_still_holds(scenario: Scenario) -> bool:
    """False if a better plan may exist than version 1 allowed."""
    shipments, types = scenario.shipments, {spec.name for spec in scenario.fleet.carriers}
    priorities = [shipment.priority for shipment in shipments]
    waits_differ = scenario.objective is Objective.COST or is_night_work(scenario.start_at)
    return not (
        any(len(site.shipments) > 1 for site in scenario.sites)
        or (waits_differ and any(shipment.all_windows for shipment in shipments))
        or any(shipment.vehicle in types for shipment in shipments)
        or max(priorities, default=1) > _PRIORITY_RANGE * min(priorities, default=1)
    )
