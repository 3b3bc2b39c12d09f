"""The benchmark readers, on tiny made-up instances and on the public sets."""

import json
import subprocess
import sys

import pytest

from droneroute.errors import InputError
from droneroute.io.benchmarks import SETS, load_cases, plan_line
from droneroute.model.evaluate import evaluate
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.builders import RELOAD, SERVE, launch, plan, recover, route, tour

LISTING = "case,group,file,reference,drones,flight_limit\nsmall,n2,small.txt,63,1,70\n"
INSTANCE = "2\n0 0 0\n30 0 0\n30 40.5 0\n"


def write_set(folder, listing=LISTING, instance=INSTANCE, encoding="utf-8"):
    (folder / "waiting-time").mkdir()
    (folder / "waiting-time" / "cases.csv").write_bytes(listing.encode(encoding))
    (folder / "waiting-time" / "small.txt").write_bytes(instance.encode(encoding))
    return folder


def test_a_plan_line_holds_the_times_in_the_sets_own_unit(tmp_path):
    # Legs of 30, 40.5 and 50.4 round down to 30, 40 and 50. The drone flies 33 out and 26 on.
    (case,) = load_cases("waiting-time", write_set(tmp_path))
    flown = route((0, launch()), (1, SERVE, recover()), 0, sorties=[(0, 2)])
    line = plan_line(case, evaluate(case.problem(), plan(flown)), seconds=0.5)
    assert line == {
        "case": "small",
        "objective": 30 + 33,
        "seconds": 0.5,
        "proven": False,
        "routes": [
            {
                "kind": "hybrid_truck",
                "stops": [0, 1, 0],
                "arrive": [0, 30, 89],
                "serve": [0, 30, 89],
                "depart": [0, 59, 89],
                "sorties": [
                    {
                        "drone": 0,
                        "launch": 0,
                        "visits": [2],
                        "recover": 1,
                        "launch_at": 0,
                        "recover_at": 59,
                    }
                ],
            }
        ],
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_read_the_same(tmp_path, encoding):
    texts = (text.replace("\n", "\r\n") + "\r\n" for text in (LISTING, INSTANCE))
    (case,) = load_cases("waiting-time", write_set(tmp_path, *texts, encoding))
    assert case.problem().carriers[0].network.travel_s[0].tolist() == [0, 30, 50]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"listing": LISTING.replace(",70", ",far")}, "line 2: flight_limit is 'far'"),
        ({"listing": LISTING.replace(",1,", ",1.5,")}, "drones is '1.5'. Give a whole number"),
        ({"listing": LISTING.replace(",", ";")}, "no column 'case'"),
        ({"listing": LISTING.replace("small.txt", "lost.txt")}, "lost.txt cannot be read"),
        ({"listing": ""}, "lists no cases"),
        ({"instance": INSTANCE[:-10]}, "2 rows where 3 are expected"),
        ({"instance": INSTANCE.replace("40.5", "40,5")}, "4 numbers where 3 are expected"),
        ({"instance": INSTANCE.replace("40.5", "nan")}, "must hold only numbers"),
        ({"instance": ""}, "small.txt is not an instance of waiting-time"),
    ],
)
def test_a_damaged_set_is_refused_with_the_cause(tmp_path, change, message):
    write_set(tmp_path, **change)
    with pytest.raises(InputError, match=message):
        load_cases("waiting-time", tmp_path)[0].problem()


def test_an_unknown_name_is_refused_with_the_choices(tmp_path):
    write_set(tmp_path)
    with pytest.raises(InputError, match=r"no benchmark set 'tsp'.*tspd"):
        load_cases("tsp", tmp_path)
    with pytest.raises(InputError, match="Give the folder that holds tspd/"):
        load_cases("tspd", tmp_path)
    with pytest.raises(InputError, match=r"no group 'n3'\. Choose from: n2"):
        load_cases("waiting-time", tmp_path, groups=["n3"])
    with pytest.raises(InputError, match=r"no case 'big'\. Choose from: small"):
        load_cases("waiting-time", tmp_path, names=["big"])


def read_case(folder, set_name, instance):
    (folder / set_name).mkdir()
    (folder / set_name / "cases.csv").write_text("case,group,file,reference\ntiny,all,tiny.txt,1\n")
    (folder / set_name / "tiny.txt").write_text(instance.replace("; ", "\n"))
    return load_cases(set_name, folder)[0]


def line_for(case, *routes):
    report = evaluate(case.problem(), plan(*routes))
    assert report.feasible
    return plan_line(case, report, seconds=0)


def broken_rules(case, *routes):
    return [each.rule for each in evaluate(case.problem(), plan(*routes)).violations]


# A triangle with sides of 3, 4 and 5.
VRPLIB = (
    "DIMENSION: 3; VEHICLES: 2; NODE_COORD_SECTION; 1 0 0; 2 3 0; 3 3 4; "
    "DEMAND_SECTION; 1 0; 2 6; 3 6; "
)


def test_an_open_route_ends_at_its_last_customer(tmp_path):
    case = read_case(tmp_path, "open", VRPLIB + "CAPACITY: 12; DEPOT_SECTION; 1; -1; EOF")
    line = line_for(case, route(0, (1, SERVE), (2, SERVE), 2))
    assert (line["objective"], line["routes"][0]["stops"]) == (3 + 4, [0, 1, 2])


def test_a_second_trip_waits_for_its_release_time(tmp_path):
    rest = "CAPACITY: 6; SERVICE_TIME: 1; RELEASE_TIME_SECTION; 1 0; 2 0; 3 50"
    case = read_case(tmp_path, "multi-trip", VRPLIB + rest)
    line = line_for(case, route(0, (1, SERVE), (0, RELOAD), (2, SERVE), 0))
    assert (line["objective"], line["routes"][0]["arrive"]) == (16, [0, 3, 7, 55, 61])


def test_a_truck_serves_only_the_sites_on_its_row(tmp_path):
    rest = "CAPACITY_SECTION; 1 12; 2 12; VEHICLES_ALLOWED_CLIENTS_SECTION; 1 2; 2 2 3"
    case = read_case(tmp_path, "site-dependent", VRPLIB + rest)
    assert line_for(case, tour(1, 2, carrier=1))["routes"][0]["vehicle"] == 1
    assert len(broken_rules(case, tour(1, 2))) == 1


def test_a_truck_keeps_to_its_own_depot_and_its_duty_time(tmp_path):
    rest = "CAPACITY: 6; VEHICLES_MAX_DURATION: 9; VEHICLES_DEPOT_SECTION; 1 1; 2 2; "
    case = read_case(tmp_path, "mdvrptw", VRPLIB + rest + "DEPOT_SECTION; 1; 2")
    assert line_for(case, route(1, (2, SERVE), 1, carrier=1))["objective"] == 2 * 4
    assert len(broken_rules(case, tour(2))) == 1


def test_a_mixed_fleet_is_cut_to_what_is_of_use_and_keeps_its_rows(tmp_path):
    columns = {
        "CAPACITY": [6, 6, 6, 12],
        "VEHICLES_FIXED_COST": [0, 0, 0, 700],
        "VEHICLES_UNIT_DISTANCE_COST": [100, 100, 100, 150],
    }
    rest = "".join(
        f"{name}_SECTION; " + "".join(f"{row} {value}; " for row, value in enumerate(values, 1))
        for name, values in columns.items()
    )
    case = read_case(tmp_path, "hfvrp", VRPLIB.replace("VEHICLES: 2", "VEHICLES: 4") + rest)
    line = line_for(case, tour(1, 2, carrier=2))
    assert (line["objective"], line["routes"][0]["vehicle"]) == (7 + 1.5 * 12, 3)


def test_a_late_return_to_the_depot_breaks_a_rule(tmp_path):
    rest = "CAPACITY: 12; TIME_WINDOW_SECTION; 1 0 11; 2 0 9; 3 0 9"
    case = read_case(tmp_path, "vrptw1000", VRPLIB + rest)
    assert line_for(case, tour(1), tour(2, carrier=1))["objective"] == 6 + 10
    assert len(broken_rules(case, tour(1, 2))) == 1


def test_a_pickup_comes_before_its_delivery_and_only_distance_is_reported(tmp_path):
    rows = "2 10 1; 0 0 0 0 0 99 0 0 0; 1 3 0 -5 0 99 1 2 0; 2 3 4 5 0 99 1 0 1"
    case = read_case(tmp_path, "pdptw", rows)
    assert line_for(case, tour(2, 1))["objective"] == 12
    assert evaluate(case.problem(), plan(tour(2, 1))).value == 100_000 + 12
    assert broken_rules(case, tour(1, 2))


def test_a_split_plan_lists_each_customer_once_with_its_amount(tmp_path):
    case = read_case(tmp_path, "split", "2 3; 2 4; 0 0; 3 0; 3 4")
    line = line_for(case, tour(1, 3, 2), tour(4, 5, 6, carrier=1))
    assert line["objective"] == 12 + 10
    assert [(each["stops"], each["amounts"]) for each in line["routes"]] == [
        ([0, 1, 2, 0], [0, 2, 1, 0]),
        ([0, 2, 0], [0, 3, 0]),
    ]


@pytest.mark.parametrize(
    ("set_name", "instance", "message"),
    [
        ("open", VRPLIB, "it has no CAPACITY"),
        ("hfvrp", VRPLIB + "CAPACITY_SECTION; 1 5", "1 rows where 2 are expected"),
        ("pdptw", "1 9 1; 0 0 0 0 0 9 0 0 0; 1 3 0 5 0 9 1 0 7", "node 1 is not one of a pickup"),
        ("split", "2 3; 2 4; 0 0; 3 0", "2 demands above 0, and 3 positions"),
    ],
)
def test_a_damaged_truck_instance_is_refused(tmp_path, set_name, instance, message):
    with pytest.raises(InputError, match=message):
        read_case(tmp_path, set_name, instance).problem()


@pytest.mark.shared_data
@pytest.mark.parametrize("set_name", SETS)
def test_the_referee_accepts_a_plan_for_each_set(shared, set_name):
    # These two have few trucks to spare, so serving everyone takes a longer search.
    is_tight = set_name in ("site-dependent", "mdvrptw")
    case = load_cases(set_name, shared / "benchmarks")[0 if is_tight else 1]
    problem = case.problem()
    solution = get_solver("engine").solve(
        problem, Search(iterations=3000 if is_tight else 300, threads=1)
    )
    line = json.dumps(plan_line(case, evaluate(problem, solution.plan), seconds=0))
    referee = [sys.executable, shared / "tools" / "referee.py", set_name]
    verdict = subprocess.run(referee, input=line, capture_output=True, text=True, check=False)
    assert (verdict.returncode, "1 valid plans" in verdict.stdout) == (0, True), verdict.stdout
