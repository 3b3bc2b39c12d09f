"""The evaluator against what the five papers work out or prescribe."""

from itertools import product

import numpy as np
import pytest

from droneroute.io.benchmarks import load_cases
from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Network
from droneroute.scenario.presets import PRESETS
from tests.support.builders import (
    SERVE,
    customer,
    hub,
    launch,
    make_problem,
    plan,
    recover,
    route,
    tour,
)


def loop_from_hub(preset, nodes, visits, **drone):
    """The report of one loop from a hub that stands at the depot."""
    at = len(nodes) + 1
    places = dict(enumerate(nodes, start=1)) | {at: hub()}
    problem = make_problem([0] * (at + 1), places, drone=drone, rules=PRESETS[preset].rules)
    return evaluate(problem, plan(route(0, (at, launch(), recover()), 0, sorties=[(0, *visits)])))


def test_reversing_a_sortie_changes_its_energy():
    # Kyriakakis et al. (2022), section 3.2: three 1 kg parcels over legs of 8, 14, 6 and 9.
    legs = np.zeros((5, 5))
    legs[[4, 1, 2, 3], [1, 2, 3, 4]] = 8, 14, 6, 9
    drone = {"network": Network(legs + legs.T, legs + legs.T), "energy": PerKgKm(1000, 1)}
    forward = loop_from_hub("ev-motherships", [customer()] * 3, (1, 2, 3), **drone)
    flown = [a for a in forward.lanes[1].activities if a.kind == "fly"]
    assert [(a.load_kg, a.energy_wh) for a in flown] == [(3, 32), (2, 42), (1, 12), (0, 9)]
    assert forward.energy_wh == 95
    assert loop_from_hub("ev-motherships", [customer()] * 3, (3, 2, 1), **drone).energy_wh == 90


def test_a_drone_takes_nine_combinations_of_weight_classes():
    # Kyriakakis et al. (2022), section 3.1.
    allowed = {
        tuple(sorted(weights))
        for size in range(1, 5)
        for weights in product([1, 2, 3], repeat=size)
        if loop_from_hub(
            "ev-motherships", list(map(customer, weights)), range(1, size + 1)
        ).feasible
    }
    assert allowed == {(1,), (1, 1), (1, 1, 1), (2,), (1, 2), (1, 1, 2), (2, 2), (3,), (1, 3)}


def test_a_delivery_makes_room_for_a_pickup_on_the_same_loop():
    # Sitek et al. (2022), constraint 5: the payload holds on each leg, not over the whole loop.
    nodes = [customer(10), customer(0, pickup_kg=10)]
    assert loop_from_hub("mobile-hubs", nodes, (1, 2), capacity_kg=10).feasible
    assert not loop_from_hub("mobile-hubs", nodes, (2, 1), capacity_kg=10).feasible


def test_two_drones_can_serve_four_of_five_customers():
    # Moshref-Javadi et al. (2020), equation 30: K (c + 1) / (K + 1) = 4 for K = 2 and c = 5.
    # Nobody waits for the drive home. The drones arrive at 30, 40, 110 and 120, the truck at 100.
    problem = make_problem(
        [0, 1000, 600, 800, 1200, 1400], drones=2, rules=PRESETS["shortest-wait"].rules
    )
    full = route(
        (0, launch(0), launch(1)),
        (1, SERVE, recover(0), recover(1), launch(2), launch(3)),
        (0, recover(2), recover(3)),
        sorties=[(0, 2), (1, 3), (0, 4), (1, 5)],
    )
    report = evaluate(problem, plan(full))
    assert report.feasible
    assert report.values["total-wait"] == 30 + 40 + 100 + 110 + 120


def test_a_stop_costs_the_truck_a_recovery_a_delivery_and_a_launch():
    # Rinaldi et al. (2023), constraint 16, with the times of Table 1: 60 s, 200 s and 60 s.
    problem = make_problem(
        [0, 6000, 3000, 4000],
        truck={"service_s": 200},
        drone={"launch_s": 60, "recovery_s": 60, "service_s": 200, "max_flight_s": 1500},
        rules=PRESETS["flying-sidekicks"].rules,
    )
    both = route(
        (0, launch(0)), (1, recover(0), SERVE, launch(1)), (0, recover(1)), sorties=[(0, 2), (0, 3)]
    )
    report = evaluate(problem, plan(both))
    at_customer = report.stop_times[0][1]
    assert report.feasible
    assert (at_customer.arrive_s, at_customer.depart_s) == (660, 660 + 60 + 200 + 60)


@pytest.mark.shared_data
def test_two_trucks_return_in_the_published_total_time(shared):
    # Kitjacharoenchai and Sittivijan (2023), Table 1, instance A1 with trucks alone.
    (case,) = load_cases("relief", shared / "benchmarks", names=["A1-trucks"])
    report = evaluate(case.problem(), plan(tour(5, 8, 4, 2, 3, 6, 7), tour(1, carrier=1)))
    assert report.feasible
    assert report.value == 338
