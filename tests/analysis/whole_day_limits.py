"""Checks the working day's rules on a re-planned day, from its activities alone."""

from itertools import groupby

import pytest

from droneroute.model.load import EMPTY, total_load
from droneroute.model.report import ActivityKind as Kind

ROUNDING = 1e-4


def assert_keeps_its_limits(day, lost_carrier=None):
    cost, late_s = sum(day.problem.nodes[hub].fixed_cost for hub in day.open_hubs), {}
    for index, lanes in groupby(day.lanes, lambda lane: lane.carrier):
        driver, *drones = lanes
        carrier, steps = day.problem.carriers[index], driver.activities
        _check_hours(day.problem, carrier, steps, is_lost=index == lost_carrier)
        _check_goods(day.problem, carrier, steps, drones)
        _check_drones(day, carrier, steps, drones)
        visits = [any(a.served for a in run) for _, run in groupby(steps, _is_leg)]
        assert carrier.max_stops is None or sum(visits) <= carrier.max_stops
        cost += carrier.cost_per_hour * (steps[-1].end_s - steps[0].start_s) / 3600
        for lane in (driver, *drones):
            vehicle = day.problem.vehicle(index, lane.slot)
            cost += vehicle.fixed_cost + vehicle.cost_per_km * lane.distance_m / 1000
            late_s |= _lateness(day, lane)
    assert {n: each.late_s for n, each in day.services.items()} == pytest.approx(late_s, abs=1e-3)
    cost += sum(
        (day.problem.nodes[n].late_cost_per_hour or 0) * s / 3600 for n, s in late_s.items()
    )
    assert day.cost == pytest.approx(cost)


def _is_leg(step):
    return step.origin != step.node


def _check_hours(problem, carrier, steps, is_lost):
    left_s, back_s = steps[0].start_s, steps[-1].end_s
    assert left_s >= carrier.available_from_s - ROUNDING
    assert back_s <= min(problem.back_by_s(carrier), left_s + carrier.max_duty_s) + ROUNDING
    assert is_lost or not carrier.returns or steps[-1].node == carrier.end
    for step in steps:
        at = problem.nodes[step.origin]
        if at.kind in ("depot", "hub") and step.kind in (Kind.LAUNCH, Kind.RECOVER, Kind.RELOAD):
            assert at.opens_s - ROUNDING <= step.start_s <= step.end_s <= at.closes_s + ROUNDING
        assert step.kind is not Kind.RELOAD or step.node in carrier.reloads_at
    if carrier.returns and not is_lost:
        end = problem.nodes[carrier.end]
        assert end.opens_s - ROUNDING <= back_s <= end.closes_s + ROUNDING
    taken = [step for step in steps if step.kind is Kind.BREAK]
    owed = [b for b in carrier.breaks if left_s + ROUNDING < b.closes_s < back_s - ROUNDING]
    assert len(owed) <= len(taken) <= len(carrier.breaks)
    for rest in owed:
        assert any(
            rest.opens_s - ROUNDING <= step.start_s <= rest.closes_s + ROUNDING
            and step.end_s - step.start_s == pytest.approx(rest.duration_s)
            for step in taken
        )


def _check_goods(problem, carrier, steps, drones):
    """Each delivery was loaded where and when it may be, or collected on the same trip."""
    flown = [a for lane in drones for a in lane.activities]
    trips = [(steps[0].start_s, carrier.depot, [])]
    for step in steps:
        if step.kind is Kind.RELOAD:
            trips.append((step.end_s, step.node, []))
        trips[-1][2].append(step)
        if step.kind is Kind.LAUNCH:
            trips[-1][2].extend(a for a in flown if a.sortie == step.sortie and a.served)
    for loaded_s, depot, trip in trips:
        set_out = (a.start_s for a in trip if _is_leg(a) or a.kind is Kind.LAUNCH)
        left_s = max(loaded_s, min(set_out, default=0))
        nodes = [problem.nodes[n] for a in trip if a.kind is Kind.DELIVER for n in a.served]
        loads = [node for node in nodes if node.collected_at is None]
        assert all(node.depot in (None, depot) for node in loads)
        assert all(node.ready_s <= left_s + ROUNDING for node in loads)
        assert (total_load(node.delivery for node in loads) or EMPTY).fits(carrier.capacity)
        assert all(a.load_kg <= carrier.capacity.kg + ROUNDING for a in trip if a in steps)
        collected = set()
        for step in trip:
            if step.kind is Kind.DELIVER:
                assert {problem.nodes[n].collected_at for n in step.served} <= {None, *collected}
            collected.update(step.served)


def _check_drones(day, carrier, steps, drones):
    aloft = []
    for lane in drones:
        drone = day.problem.drone_in(lane.carrier, lane.slot)
        packs = [(0.0, 0.0)] * (day.problem.pack_count(drone) or 0)
        for sortie, flight in groupby(lane.activities, lambda step: step.sortie):
            launch, *rest = flight
            last = rest[-1] if rest else launch
            aloft.append((launch.end_s, last.start_s if last.kind is Kind.RECOVER else last.end_s))
            if packs:
                pack = next(
                    f.pack for f in day.flights if (f.carrier, f.sortie) == (lane.carrier, sortie)
                )
                used_wh, since_s = packs[pack]
                used_wh -= drone.battery_wh * (launch.start_s - since_s) / drone.charge_s
                packs[pack] = max(0, used_wh) + sum(a.energy_wh for a in rest), last.end_s
                assert packs[pack][0] <= drone.usable_wh + ROUNDING

    def airborne(time_s):
        return sum(start_s < time_s + ROUNDING < end_s for start_s, end_s in aloft)

    assert all(airborne(start_s) <= (carrier.max_airborne or 99) for start_s, _ in aloft)
    assert not any(airborne(step.start_s) for step in steps if step.kind is Kind.BREAK)


def _lateness(day, lane):
    late_s = {}
    for before, step in zip((None, *lane.activities), lane.activities, strict=False):
        for index in step.served:
            node, start_s = day.problem.nodes[index], day.services[index].start_s
            # A pickup may start with the deliveries before it.
            assert start_s == step.start_s or (
                step.kind is Kind.PICKUP and start_s == before.start_s
            )
            assert start_s >= node.opens_s - ROUNDING
            assert not any(a + ROUNDING < start_s < b - ROUNDING for a, b in node.gaps)
            late_s[index] = max(0.0, start_s - node.closes_s)
    return late_s
