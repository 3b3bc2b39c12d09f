"""What must hold of any day that has been planned again."""

from collections import Counter
from itertools import pairwise

from droneroute.model.report import ActivityKind
from droneroute.model.tolerance import exceeds


def assert_past_is_unchanged(before, after, time_s):
    # A crew that had finished, and goes out again, may have had a break meanwhile.
    until_s = {lane.name: lane.finish_s + 1e-6 for lane in before.lanes}

    def ended(report):
        by_lane = {
            lane.name: [
                each
                for each in lane.activities
                if each.end_s < min(time_s - 1e-6, until_s.get(lane.name, time_s))
            ]
            for lane in report.lanes
        }
        return {name: done for name, done in by_lane.items() if done}

    assert ended(after) == ended(before)
    for node, service in before.services.items():
        assert service.start_s >= time_s or after.services[node] == service


def assert_is_one_day(day):
    """What the evaluator cannot see, as it is given only the part after the event."""
    problem, rules = day.problem, day.problem.rules
    jobs = Counter(
        (node, a.kind) for lane in day.lanes for a in lane.activities for node in a.served
    )
    assert set(jobs.values()) <= {1}
    for lane in day.lanes:
        carrier = problem.carriers[lane.carrier]
        for first, second in pairwise(lane.activities):
            assert second.start_s >= first.end_s - 1e-6
            is_carried = lane.slot is not None and second.kind is ActivityKind.LAUNCH
            assert is_carried or problem.same_place(second.origin, first.node)
        vehicle = carrier if lane.slot is None else problem.drone_in(lane.carrier, lane.slot)
        used_wh = 0.0
        for each in lane.activities:
            swaps = (
                each.kind is ActivityKind.LAUNCH and lane.slot is not None and rules.swap_batteries
            )
            used_wh = each.energy_wh + (0 if swaps or each.kind is ActivityKind.RELOAD else used_wh)
            assert not exceeds(
                used_wh, vehicle.battery_wh if lane.slot is None else vehicle.usable_wh
            )
    for node, service in day.services.items():
        assert not exceeds(service.start_s, problem.nodes[node].latest_s)
    for lane in (lane for lane in day.lanes if lane.slot is not None):
        driver = next(each for each in day.lanes if each.carrier == lane.carrier).activities
        aboard_s = {a.sortie: a.end_s for a in driver if a.kind is ActivityKind.RECOVER}
        launches = [each for each in lane.activities if each.kind is ActivityKind.LAUNCH]
        for first, second in pairwise(launches):
            assert aboard_s[first.sortie] <= second.start_s + 1e-6
    flights = Counter((flight.carrier, flight.slot) for flight in day.flights)
    assert not rules.one_sortie_per_drone or set(flights.values()) <= {1}
    for kind, count in Counter(problem.carriers[c].drones[slot] for c, slot in flights).items():
        assert problem.drone_types[kind].pool is None or count <= problem.drone_types[kind].pool
    assert rules.max_open_hubs is None or len(day.open_hubs) <= rules.max_open_hubs
    for each in day.plan.routes:
        hub_stops = sum(stop.node in problem.hubs for stop in each.stops[:-1])
        assert rules.max_hubs_per_carrier is None or hub_stops <= rules.max_hubs_per_carrier
