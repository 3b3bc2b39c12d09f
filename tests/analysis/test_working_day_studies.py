"""The baseline, failures, locks and studies under the working day's rules."""

import pytest

from droneroute.analysis.executor import open_executor
from droneroute.analysis.failures.resilience import resilience
from droneroute.analysis.locks import carry_over_locks, locked_names, with_locks
from droneroute.analysis.pipeline import solve, solve_mapped
from droneroute.analysis.studies.comparisons import saving
from droneroute.analysis.studies.study import Case, solve_cases
from droneroute.analysis.studies.summary import sweep_sentences
from droneroute.analysis.studies.sweep import Axis, Sweep
from droneroute.figures.study_charts import measure_of
from droneroute.geo.builder.build import build_problem
from droneroute.scenario import CarrierSpec
from tests.analysis.test_pipeline import on_a_line, quick

DUE_IN_2_MIN = {"closes_at": "08:02", "late_cost_per_hour": 60}


def with_carriers(scenario, *carriers):
    return scenario.changed(fleet=scenario.fleet.changed(carriers=carriers))


def solved(cases):
    with open_executor() as executor:
        return dict(solve_cases(cases, executor, quick()))


def test_trucks_alone_drive_in_the_same_traffic_and_are_cached_by_it():
    scenario = on_a_line([0, 1000, -2000])
    for factor in (2, 3):
        busy = scenario.changed(roads={"traffic_by_hour": [factor] * 24})
        trucks = solve(busy, search=quick()).findings.baseline.report
        assert trucks.value == pytest.approx(600 * factor)


def test_the_baseline_counts_a_transfer_and_a_divided_load_once_each():
    shipments = {
        "C1": {"weight_kg": 30, "parcels": 3, "divisible": True},
        "C2": {"from_site": "C1", "access": "drone-only"},
    }
    scenario = on_a_line([0, 1000, 1500], shipments=shipments, truck={"capacity_kg": 10})
    summary = solve(scenario, search=quick()).findings.baseline.summary
    assert summary == (
        "Trucks alone cannot reach 1 of the 2 customers: C2. "
        "Savings count only those that both serve: 1 of 2."
    )


def test_the_baseline_says_how_late_each_side_is():
    # The truck alone is at the second customer after 100 + 200 s, which is 3 min late.
    scenario = on_a_line([0, 1000, -1000], shipments=dict.fromkeys(("C1", "C2"), DUE_IN_2_MIN))
    summary = solve(scenario, search=quick()).findings.baseline.summary
    assert summary.endswith("Lateness in all: 3 min with trucks alone, and none with drones.")


def test_a_loss_that_makes_a_shipment_late_ranks_above_one_that_only_takes_longer():
    # Only the drone is at C1 in time. Without a van, the other drives both ways, for 4,000 s.
    shipments = {"C1": DUE_IN_2_MIN, "C2": {"weight_kg": 9}, "C3": {"weight_kg": 9}}
    scenario = on_a_line([0, 2000, 10_000, -10_000], shipments=shipments)
    result = solve(
        with_carriers(scenario, *scenario.fleet.carriers, CarrierSpec(name="Van")),
        search=quick(),
        compare=False,
    )
    with open_executor() as executor:
        *_, mildest = resilience(result.mapped, result.report, quick(), executor).failures
    assert (mildest.resource.name, mildest.report.late_s) == ("Van 1", 0)


@pytest.mark.parametrize(("vans", "takers"), [(2, {"Van 1", "Van 2"}), (1, {"Truck 1"})])
def test_an_assignment_to_a_type_holds_until_its_last_vehicle_is_lost(vans, takers):
    scenario = on_a_line([0, 1000], shipments={"C1": {"vehicle": "Van"}})
    fleet = *scenario.fleet.carriers, CarrierSpec(name="Van", count=vans)
    result = solve(with_carriers(scenario, *fleet), search=quick(), compare=False)
    with open_executor() as executor:
        table = resilience(result.mapped, result.report, quick(), executor)
    report = next(each.report for each in table.failures if each.resource.name == "Van 1")
    assert report.problem.carriers[report.services[1].carrier].name in takers


def test_a_lock_keeps_the_departure_and_the_break_until_another_break_is_owed():
    lunch = {"duration_s": 60, "opens_at": "09:01", "closes_at": "09:01"}
    shipments = {"C1": {"opens_at": "09:00", "closes_at": "09:00", "weight_kg": 9}}
    scenario = on_a_line([0, 1000], shipments=shipments, truck={"breaks": [lunch]})
    locked = with_locks(solve(scenario, search=quick(), compare=False), ["Truck 1"]).report

    again = solve_mapped(carry_over_locks(build_problem(scenario), locked.problem), search=quick())
    assert (again.report.lanes[0].start_s, again.makespan_s) == pytest.approx((3500, 3820))
    assert again.report.plan == locked.plan

    tea = lunch | {"opens_at": "09:03", "closes_at": "09:03"}
    changed = on_a_line([0, 1000], shipments=shipments, truck={"breaks": [lunch, tea]})
    mapped = carry_over_locks(build_problem(changed), locked.problem)
    assert not locked_names(mapped.problem)
    assert "works through its break" in mapped.notices[-1]


def test_a_sweep_reports_lateness_and_compares_only_the_least_late():
    scenario = on_a_line([0, 1000, -1000], shipments=dict.fromkeys(("C1", "C2"), DUE_IN_2_MIN))
    sweep = Sweep.of(scenario, [Axis.of("drones", [0, 1])])
    points = solved(sweep.cases)

    assert sweep.header[-1] == "late_s"
    assert [sweep.row(index, points[index])[-1] for index in (0, 1)] == [180, 0]
    (sentence,) = sweep_sentences(sweep, points, scenario, lambda goal: measure_of(scenario, goal))
    assert sentence.endswith("Lateness is 3 min at 0 drones, and none at 1 drone.")


def test_being_later_is_no_saving():
    # Both are due at once. One truck costs half as much energy as two, and is late for the second.
    due = {"closes_at": "08:02", "late_cost_per_hour": 60, "weight_kg": 9, "service_s": 60}
    energy = {"mass_kg": 1000, "energy": {"model": "per-kg-km", "wh_per_kg_km": 1}}
    cases = [
        Case(
            f"{count} trucks",
            on_a_line(
                [0, 1000, 1100],
                shipments=dict.fromkeys(("C1", "C2"), due),
                truck=energy | {"count": count},
            ).changed(objective="energy"),
        )
        for count in (1, 2)
    ]
    points, goal = solved(cases), cases[0].scenario.objective
    assert saving(points[0], points[1], goal) is None
    assert saving(points[1], points[0], goal) == pytest.approx(1 - 4.2 / 2.2, abs=0.01)
