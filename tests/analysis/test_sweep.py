"""Sweeps: more never looks worse, rows can be reproduced, and bad grids are refused."""

from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.analysis.executor import LocalExecutor
from droneroute.analysis.studies.study import solve_cases
from droneroute.analysis.studies.sweep import Axis, Sweep
from droneroute.errors import InputError
from droneroute.geo.roads.ground import road_matrices_computed
from droneroute.scenario import CarrierKind, Objective
from droneroute.scenario.files import load_builtin
from droneroute.scenario.presets import PRESETS
from droneroute.scenario.settings import NUMBER_SETTINGS, apply_settings
from droneroute.solvers.protocol import Search
from tests.geo.towns import depot, site
from tests.ui.scenarios import village

RELAXATIONS = {
    "drones": [0, 1, 3],
    "vehicles": [1, 2, 3],
    "cargo_drones": [0, 1, 2],
    "battery_wh": [15, 40, 200],
    "ev_battery_wh": [300, 1500, 30_000],
    "payload_kg": [1, 2, 5],
    "open_hubs": [0, 1, "none"],
    "deadline_min": [20, 60, "none"],
    "drone_pool": [0, 1, 4],
}


def swept(scenario, *, cores=2, search=None, options=None, **ranges):
    sweep = Sweep.of(scenario, [Axis.of(key, values) for key, values in ranges.items()])
    with LocalExecutor(cores) as executor:
        search = search or Search(iterations=300)
        return sweep, dict(solve_cases(sweep.cases, executor, search, **(options or {})))


def town(random):
    """Large enough that a short search is far from its best plan."""

    def place():
        return random.uniform(-900, 900), random.uniform(-900, 900)

    def shipment():
        return {
            "weight_kg": random.choice([0.4, 1, 1.8, 20]),
            "priority": random.choice([1, 3]),
            "access": random.choice(["any", "any", "any", "drone-only"]),
        }

    sites = [
        site(f"C{n}-", *place(), *(shipment() for _ in range(random.choice([1, 1, 2]))))
        for n in range(20)
    ]
    hubs = [site(f"H{n}", *place(), kind="hub") for n in range(2)]
    base = village()
    ev = base.fleet.carriers[0].changed(kind=CarrierKind.EV, battery_wh=30_000)
    return base.changed(
        sites=[depot(), *hubs, *sites],
        fleet=base.fleet.changed(carriers=[ev]),
        rules=random.choice(list(PRESETS.values())).rules,
        objective=random.choice(list(Objective)),
    )


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_a_larger_value_of_a_relaxation_never_looks_worse(seed):
    random = Random(seed)
    scenario = town(random)
    keys = [key for key in RELAXATIONS if NUMBER_SETTINGS[key].relaxes(scenario)]
    first, second = random.sample(keys, 2)
    ranges = {first: RELAXATIONS[first], second: RELAXATIONS[second][::2]}
    # So short a search is erratic: only the neighbours' plans can keep the order.
    sweep, points = swept(scenario, search=Search(iterations=10, seed=seed), **ranges)
    for along in (0, 1):
        for line in sweep.lines(along).values():
            for smaller, larger in pairwise(points[index] for index in line):
                gained = smaller.report.unserved_priority - larger.report.unserved_priority
                assert gained > 0 or (gained == 0 and larger.value <= smaller.value * (1 + 1e-9))
    assert all(point.report.feasible for point in points.values())


def test_a_payload_that_could_join_two_parcels_into_a_flight_too_far_loses_neither():
    parcel = {"weight_kg": 1, "access": "drone-only"}
    base = village().changed(sites=[depot(), site("A", 900, 0, parcel, parcel)])
    base = apply_settings(base, [("payload_kg", 1)])
    flights = swept(base, battery_wh=[500])[1][0].result().report.flights
    just_enough_wh = 1.01 * max(f.energy_wh for f in flights) / (1 - base.fleet.drones[0].reserve)
    base = apply_settings(base, [("battery_wh", just_enough_wh)])

    assert swept(base, payload_kg=[2])[1][0].result().served == 2


def test_a_payload_that_makes_one_parcel_wait_for_another_shows_its_neighbours_plan():
    parcel = {"weight_kg": 1, "access": "drone-only"}
    customer = site("A", 900, 0, parcel, {**parcel, "opens_at": "12:00"})
    base = village().changed(sites=[depot(), customer], objective="weighted-wait")
    base = base.changed(rules=base.rules.changed(split_shipments=False))

    joined = swept(base, payload_kg=[2])[1][0]
    _, points = swept(base, payload_kg=[1, 2])
    assert points[1].planned_for is points[0].case
    assert points[1].result().report.value < 0.6 * joined.report.value


def test_rows_depend_on_neither_the_cores_nor_the_order_of_the_values():
    scenario = load_builtin("last-mile")

    def rows(cores, drones):
        sweep, points = swept(scenario, cores=cores, drones=drones, battery_wh=[20, 40])
        return sorted(sweep.row(index, point) for index, point in points.items())

    assert rows(1, [1, 2, 3]) == rows(4, [3, 1, 2])


def test_the_road_matrix_is_computed_once():
    scenario = load_builtin("last-mile")
    unseen = scenario.changed(sites=scenario.sites[:-13])
    before = road_matrices_computed()
    _, points = swept(unseen, search=Search(iterations=5), drones=[0, 2], wind_mps=[0, 3, 6])
    points[5].result()
    assert road_matrices_computed() == before + 1


def test_a_point_opens_the_plan_of_its_row():
    # The truck cannot be in two places, so a minute more at each of five doors is five more.
    sweep, points = swept(apply_settings(village(), [("drones", 0)]), service_s=[0, 60])
    quick, slow = (points[index].result() for index in range(2))
    assert slow.makespan_s - quick.makespan_s == pytest.approx(300)
    row = dict(zip(sweep.header, sweep.row(1, points[1]), strict=True))
    assert (row["service_s"], row["value"]) == (60, pytest.approx(slow.makespan_s))
    assert slow.scenario.fleet.carriers[0].service_s == 60


def test_no_point_is_worse_than_a_given_plan_that_it_could_use():
    scenario = load_builtin("last-mile")
    good = swept(scenario, search=Search(iterations=3000), drones=[2])[1][0].report
    hasty = {"search": Search(iterations=1), "drones": [1, 2]}
    assert swept(scenario, **hasty)[1][1].value > good.value
    assert swept(scenario, options={"start": good}, **hasty)[1][1].value <= good.value


def test_stopping_keeps_the_points_done():
    sweep, search = Sweep.of(village(), [Axis.of("drones", range(9))]), Search(iterations=100)
    with LocalExecutor(1) as executor:
        done = []
        for index, _ in solve_cases(sweep.cases, executor, search):
            done.append(index)
            if len(done) == 3:
                search.stop.set()
    assert done == [0, 1, 2]


def test_a_range_reaches_its_end_despite_rounding():
    assert Axis.between(NUMBER_SETTINGS["payload_kg"], 0.1, 0.3, 0.1).values == (0.1, 0.2, 0.3)
    assert Axis.between(NUMBER_SETTINGS["drones"], 1, 6, 2).values == (1, 3, 5)


@pytest.mark.parametrize(
    ("span", "told"),
    [((5, 2, 1), "empty range"), ((1, 5, 0), "above 0"), ((1, 1e300, 1e-300), "larger steps")],
)
def test_a_range_that_cannot_be_swept_is_told(span, told):
    with pytest.raises(InputError, match=told):
        Axis.between(NUMBER_SETTINGS["battery_wh"], *span)


def test_a_large_scenario_allows_fewer_points():
    sites = [depot(), *(site(f"C{n}-", n, 0) for n in range(999))]
    axes = [Axis.of("drones", range(11)), Axis.of("wind_mps", range(10))]
    with pytest.raises(InputError, match="110 points, and the most with 1,000 stops is 100"):
        Sweep.of(village().changed(sites=sites), axes)
