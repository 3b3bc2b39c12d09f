from dataclasses import replace
from random import Random

import pytest

from droneroute.analysis.executor import LocalExecutor
from droneroute.analysis.failures.resilience import resilience
from droneroute.analysis.failures.resources import ResourceKind, find_resource
from droneroute.analysis.pipeline import solve_mapped
from droneroute.analysis.questions import AskOptions, Query, Question, ask, ask_mapped, counting
from droneroute.errors import InputError
from droneroute.geo.builder.build import build_problem
from droneroute.io.benchmarks import load_cases
from droneroute.model import Objective
from droneroute.model.features import Feature
from droneroute.scenario import CarrierSpec, Rules
from droneroute.solvers import support
from droneroute.solvers.protocol import Search
from tests.geo.towns import depot, site, town_scenario
from tests.support.brute_force import brute_force
from tests.support.builders import customer, hub, make_problem
from tests.support.random_problems import PRESET_NAMES, preset_problem, random_problem

SEARCH = Search(iterations=1500, threads=1)
EFFORT = AskOptions(search=SEARCH, proof_limit_s=300)
NO_PROOF = AskOptions(search=SEARCH, proof_limit_s=1e-9)
HUBS_ONLY = {"carriers_serve": False, "launch_at_depot": False, "recover_at_later_stop": False}


def asked(problem, question, subject=None, deadline_s=None, effort=EFFORT):
    answer = ask(problem, Query(Question(question), subject, deadline_s), effort)
    assert answer.report.feasible
    return answer


def asked_on_map(scenario, question, subject=None, deadline_s=None, effort=EFFORT):
    query = Query(Question(question), subject, deadline_s)
    return ask_mapped(build_problem(scenario), query, effort)


@pytest.mark.shared_data
def test_all_57_hub_questions_are_answered_right_and_proven(shared):
    cases = load_cases("hub-questions", shared / "benchmarks")
    assert len(cases) == 57
    for case in cases:
        cells, subject = dict(case.row.cells), None
        question = {
            "Q2": "cheapest",
            "Q3": "feasible",
            "Q4": "cheapest",
            "Q5": "fewest-hubs",
            "Q6": "fewest-drones",
            "Q7": "without-drone",
            "Q8": "without-hub",
        }[cells["question"]]
        # The questions get the whole fleet at its real costs, and must work out the rest.
        whole = {"minimise": "cost", "time_limit": "1000"}
        if question == "without-drone":
            whole["drones"] = str(int(cells["drones"]) + 1)
        if question == "without-hub":
            whole["hubs"] = "1 2 3"
            (number,) = {"1", "2", "3"} - set(cells["hubs"].split())
            subject = str(10 + int(number))
        problem = replace(case, row=replace(case.row, cells=cells | whole)).problem()

        answer = asked(problem, question, subject, float(cells["time_limit"]))

        assert answer.proven, case.name
        assert len(answer.report.unserved) == int(cells["unserved"]), case.name
        if Question(question).is_yes_or_no:
            assert answer.value is (cells["unserved"] == "0"), case.name
            assert answer.report.cost == pytest.approx(case.reference), case.name
        else:
            assert answer.value == pytest.approx(case.reference), case.name


@pytest.mark.parametrize("preset", PRESET_NAMES)
def test_every_way_of_working_has_its_earliest_finish_and_fewest_drones(preset):
    problem = preset_problem(Random(3), preset, 3)
    problem = replace(problem, rules=problem.rules.changed(use_every_vehicle=False))
    quickest = brute_force(replace(problem, objective=Objective.MAKESPAN))

    finish = asked(problem, "earliest-finish")
    drones = asked(problem, "fewest-drones", deadline_s=quickest.makespan_s + 1)

    assert finish.proven
    assert finish.value == pytest.approx(quickest.makespan_s)
    assert drones.proven
    assert drones.report.unserved_priority == quickest.unserved_priority
    assert drones.value <= sum(
        lane.slot is not None or problem.carriers[lane.carrier].flies for lane in quickest.lanes
    )


# Two customers, 1 km east and 1 km west: 400 s for one truck, 200 s for two, 100 s by drone.
@pytest.mark.parametrize(
    ("question", "deadline_s", "expected"),
    [
        ("fewest-drones", None, 0),
        ("fewest-drones", 200, 0),
        ("fewest-drones", 100, 2),
        ("fewest-vehicles", 200, 1),
        ("fewest-vehicles", 100, 2),
        ("earliest-finish", None, 100),
        ("feasible", 100, True),
        ("feasible", 99, False),
    ],
)
def test_answers_match_a_hand_calculation(question, deadline_s, expected):
    answer = asked(make_problem([0, 1000, -1000], trucks=2), question, deadline_s=deadline_s)
    assert (answer.value, answer.proven) == (pytest.approx(expected), True)


def test_a_count_ignores_the_real_costs_but_its_plan_shows_them():
    problem = make_problem([0, 1000, -1000], trucks=2, drones=0, truck={"fixed_cost": 50.0})
    answer = asked(problem, "fewest-vehicles")
    assert (answer.value, answer.report.cost) == (1, 50)


def test_vehicles_are_counted_down_beyond_the_reach_of_the_exact_solver():
    # Twenty 1 kg parcels, 7 kg a truck and no reloads: three trucks, and the bound says so.
    points = [0, *((100 * n, 300 * (n % 3)) for n in range(20))]
    problem = make_problem(points, trucks=6, drones=0, truck={"capacity_kg": 7}, reloads=False)
    answer = asked(problem, "fewest-vehicles")
    assert (answer.value, answer.proven) == (3, True)


@pytest.mark.parametrize("kind", ResourceKind)
@pytest.mark.parametrize("seed", range(25))
def test_no_lower_bound_is_above_the_count_that_brute_force_finds(seed, kind):
    problem = random_problem(Random(seed), 2, max_carriers=2, max_drones=1, away_starts=False)
    problem = replace(problem, rules=problem.rules.changed(use_every_vehicle=False))
    best = brute_force(counting.with_unit_costs(problem, kind))
    served = [problem.nodes[node] for node in best.services]

    assert counting.lower_bound(problem, kind, served) <= best.cost
    assert best.unserved or counting.vehicles_for_capacity(problem, served) <= len(problem.carriers)


def test_a_count_is_not_proven_with_a_feature_that_the_bounds_do_not_list(monkeypatch):
    # Two 1 kg parcels, and 1 kg a truck.
    limits = {"truck": {"capacity_kg": 1}, "reloads": False, "deadline_s": 900}
    problem = make_problem([0, 1000, -1000], trucks=3, drones=0, **limits)
    assert asked(problem, "fewest-vehicles").proven
    monkeypatch.setattr(support, "COUNT_BOUNDS", support.COUNT_BOUNDS - {Feature.DEADLINE})

    answer = asked(problem, "fewest-vehicles")

    assert (answer.value, answer.proven) == (2, False)


def test_a_lost_hub_leaves_out_the_customer_that_only_it_reaches():
    nodes = {1: hub(name="East"), 2: hub(name="West")}
    problem = make_problem(
        [0, 2000, -2000, 2200, -2200],
        nodes,
        drone={"max_flight_s": 60},
        limit_flight_time=True,
        **HUBS_ONLY,
    )
    assert asked(problem, "fewest-hubs").value == 2

    answer = asked(problem, "without-hub", "east")

    assert (answer.value, answer.proven) == (False, True)
    assert [answer.report.problem.nodes[node].id for node in answer.report.unserved] == ["3"]


def test_the_other_drones_keep_their_names_when_one_is_lost():
    problem = make_problem([0, 1000], {1: customer(by_ground=False)}, drones=2)
    answer = asked(problem, "without-drone", "Truck 1 drone 1")
    assert [lane.name for lane in answer.report.lanes] == ["Truck 1", "Truck 1 drone 2"]


@pytest.mark.parametrize("preset", PRESET_NAMES)
def test_a_lost_drone_is_as_if_the_vehicle_never_had_it(preset):
    problem = preset_problem(Random(5), preset, 3)
    first, *others = problem.carriers
    types = tuple(replace(drone, pool=None) for drone in problem.drone_types)
    problem = replace(problem, drone_types=types)
    never = replace(problem, carriers=(replace(first, drones=first.drones[1:]), *others))

    exact = replace(EFFORT, method="exact")
    answer = asked(problem, "without-drone", first.drone_name(0), effort=exact)

    assert answer.proven
    assert answer.report.score.without_tie_breaks == pytest.approx(
        brute_force(never).score.without_tie_breaks
    )


def test_losing_the_only_vehicle_is_a_proven_no():
    answer = asked(make_problem([0, *range(100, 2000, 100)]), "without-vehicle")
    assert (answer.value, answer.proven) == (False, True)


def test_a_plan_that_was_not_found_is_never_called_impossible():
    # Each is within reach alone, but one van cannot do both in time; only a proof can know that.
    heavy = {"weight_kg": 20}
    scenario = town_scenario(depot(), site("E", 1000, 0, heavy), site("W", -1000, 0, heavy))

    found = asked_on_map(scenario, "feasible", deadline_s=400, effort=NO_PROOF)
    proven = asked_on_map(scenario, "feasible", deadline_s=400)

    assert not found.answer.proven
    assert found.sentence.startswith("No plan was found that serves every shipment within 6.7 min")
    assert proven.answer.proven
    assert proven.sentence.startswith("No: not every shipment can be served within 6.7 min")
    assert len(proven.to_dict()["unserved"]) == 1


def test_a_shipment_that_no_vehicle_can_take_proves_a_no_without_the_exact_solver():
    scenario = town_scenario(depot(), site("A", 500, 0, {"weight_kg": 90}), van={"capacity_kg": 50})
    answer = asked_on_map(scenario, "feasible", effort=NO_PROOF)
    assert (answer.answer.value, answer.answer.proven) == (False, True)
    assert "90 kg is over the 50 kg" in answer.result.unserved[0].reason


def test_shipments_that_only_the_lost_vehicle_could_take_at_once_are_split():
    scenario = town_scenario(
        depot(),
        site("A", 500, 0, {"weight_kg": 30}, {"weight_kg": 30}),
        van={"capacity_kg": 40},
        others=[CarrierSpec(name="Lorry")],
    )
    assert asked_on_map(scenario, "without-vehicle", "lorry").answer.value is True


def two_parcels_for_two_drones(*hubs, drone=None, **fields):
    """2 km away: 200 s there and back by drone, which takes one parcel, and 650 s by van."""
    parcel, van = {"weight_kg": 3}, {"drones": [{"drone": "Quad", "count": 2}]}
    sites = depot(), site("A", 2000, 0, parcel, parcel), *hubs
    return town_scenario(*sites, van=van, drone=drone, **fields)


def test_shipments_that_cannot_travel_together_by_the_questions_deadline_are_split():
    answer = asked_on_map(two_parcels_for_two_drones(), "feasible", deadline_s=240)
    assert (answer.answer.value, answer.proof_sentence) == (True, "Proven: this plan does it.")


def test_a_deadline_that_does_not_bind_leaves_split_shipments_apart():
    # The drone reaches A only from the van parked there, so the van must have a parcel of its own.
    sites = depot(), site("A", 2000, 0, {}, {"access": "drone-only"})
    scenario = town_scenario(*sites, drone={"battery_wh": 10})
    assert asked_on_map(scenario, "feasible", deadline_s=5000).answer.value is True


@pytest.mark.parametrize(("split", "finish_s"), [(True, 200), (False, 650)])
def test_a_proof_divides_shipments_or_says_that_the_rules_keep_them_together(split, finish_s):
    scenario = two_parcels_for_two_drones(rules=Rules(split_shipments=split))
    answer = asked_on_map(scenario, "earliest-finish")
    assert (answer.answer.value, answer.answer.proven) == (pytest.approx(finish_s, rel=2e-3), True)
    assert ("shipments together" in answer.proof_sentence) != split


def test_an_answer_is_not_proven_where_parcels_were_kept_together():
    # Two trucks of 3 kg could take the three loads of 2 kg, if one of those may be divided.
    nodes = dict.fromkeys((1, 2, 3), customer(2))
    problem = make_problem(range(4), nodes, trucks=2, truck={"capacity_kg": 3}, reloads=False)
    for restricted in (False, True):
        answer = asked(replace(problem, restricted=restricted), "feasible")
        assert (answer.value, answer.proven, answer.infeasible) == (False, *[not restricted] * 2)


def test_lateness_does_not_add_to_a_count():
    late = customer(closes_s=100, late_cost_per_hour=1000)
    problem = make_problem([0, 1000, -1000], {1: late, 2: late}, trucks=2, drones=0)
    answer = asked(problem, "fewest-vehicles")
    assert (answer.value, answer.proven, answer.report.late_s) == (1, True, pytest.approx(200))


def test_goods_that_are_collected_on_the_way_need_no_room_at_the_depot():
    nodes = {}
    for giver in (1, 3):
        nodes[giver] = customer(0, pickup_kg=5, priority=0, delivered_at=giver + 1)
        nodes[giver + 1] = customer(5, collected_at=giver)
    problem = make_problem(range(5), nodes, trucks=2, truck={"capacity_kg": 5}, reloads=False)
    assert counting.lower_bound(problem, ResourceKind.VEHICLE, list(nodes.values())) == 1
    assert asked(problem, "fewest-vehicles").value == 1


def test_an_unused_type_of_vehicle_does_not_free_its_shipments():
    nodes = {1: customer(vehicle_type="Van"), 2: customer(vehicle_type="Bike"), 3: customer(9)}
    problem = make_problem(range(4), nodes, trucks=3, drones=0)
    kinds = ("Van", 1), ("Bike", 1), ("Lorry", 99)
    fleet = tuple(
        replace(each, type_name=name, capacity=each.capacity._replace(kg=kg))
        for each, (name, kg) in zip(problem.carriers, kinds, strict=True)
    )
    answer = asked(replace(problem, carriers=fleet), "fewest-vehicles")
    assert (answer.value, answer.report.unserved) == (3, ())


def test_a_collection_that_is_left_out_is_named_by_its_delivery():
    sites = (
        depot(),
        site("Lab", 500, 0, {"weight_kg": 90, "from_site": "Ward"}),
        site("Ward", 900, 0).changed(shipments=()),
    )
    answer = asked_on_map(town_scenario(*sites, van={"capacity_kg": 50}), "feasible")
    assert answer.sentence.endswith("leaves out 1 shipment: Lab.")
    assert answer.answer.proven


def test_shipments_that_only_the_lost_hub_brings_in_reach_at_once_are_split():
    # From Far, 3 Wh/kg/km x 1 km: 42 Wh with both parcels, and 33 Wh with one. 36 Wh are usable.
    scenario = two_parcels_for_two_drones(
        site("Near", 1900, 0, kind="hub"),
        site("Far", 1000, 0, kind="hub"),
        drone={"capacity_kg": 6, "battery_wh": 45},
        rules=Rules(**HUBS_ONLY),
    )
    mapped = build_problem(scenario)
    whole = solve_mapped(mapped, search=SEARCH, compare=False).report
    with LocalExecutor(1) as executor:
        table = resilience(mapped, whole, SEARCH, executor)
    (near,) = (each.report for each in table.failures if each.resource.name == "Near")

    assert [near.problem.nodes[hub].id for hub in near.open_hubs] == ["Far"]
    assert not near.unserved
    assert asked_on_map(scenario, "without-hub", "Near").answer.value is True


@pytest.mark.parametrize("name", ["Truck 2 drone 1", "truck2-drone1", "3", "drone 3"])
def test_a_drone_can_be_named_in_several_ways(name):
    part = find_resource(make_problem([0, 100], trucks=2, drones=2), ResourceKind.DRONE, name)
    assert (part.carrier, part.slot) == (1, 0)


def test_a_name_that_fits_nothing_or_too_much_lists_the_choices():
    problem = make_problem([0, 100, 200, 300], {1: hub(name="Old Mill"), 2: hub(name="New Mill")})
    with pytest.raises(
        InputError, match=r"'mill' fits more than one hub. Choose from: Old Mill, New"
    ):
        find_resource(problem, ResourceKind.HUB, "mill")
    with pytest.raises(InputError, match="There is no hub 'pier'"):
        find_resource(problem, ResourceKind.HUB, "pier")
    with pytest.raises(InputError, match="Say which hub"):
        find_resource(problem, ResourceKind.HUB, None)


def test_failures_are_ranked_by_shipments_lost_and_then_by_the_objective():
    scenario = town_scenario(
        depot(),
        site("Pallet", 500, 0, {"weight_kg": 300}),
        site("Far", -4000, 0),
        site("Spare", 0, 9000, kind="hub"),
        van={"capacity_kg": 40},
        others=[CarrierSpec(name="Lorry")],
    )
    mapped = build_problem(scenario)
    with LocalExecutor(1) as executor:
        table = resilience(
            mapped, solve_mapped(mapped, search=SEARCH, compare=False).report, SEARCH, executor
        )

    assert [each.resource.name for each in table.failures] == [
        "Lorry 1",
        "Van 1",
        "Van 1 drone 1",
        "Spare",
    ]
    assert [each.id for each in table.result_of(table.failures[0]).unserved] == ["Pallet0"]
    # 8 km there and back: 1.3 times that at 8 m/s by road, or 20 m/s by drone.
    assert table.failures[2].report.makespan_s == pytest.approx(1300, rel=2e-3)
    assert (
        table.failures[3].report.makespan_s
        == table.intact.makespan_s
        == pytest.approx(400, rel=2e-3)
    )
