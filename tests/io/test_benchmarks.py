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
from tests.support.builders import SERVE, launch, plan, recover, route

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


@pytest.mark.shared_data
@pytest.mark.parametrize("set_name", SETS)
def test_the_referee_accepts_a_plan_for_each_set(shared, set_name):
    case = load_cases(set_name, shared / "benchmarks")[1]
    problem = case.problem()
    solution = get_solver("engine").solve(problem, Search(iterations=300, threads=1))
    line = json.dumps(plan_line(case, evaluate(problem, solution.plan), seconds=0))
    referee = [sys.executable, shared / "tools" / "referee.py", set_name]
    verdict = subprocess.run(referee, input=line, capture_output=True, text=True, check=False)
    assert (verdict.returncode, "1 valid plans" in verdict.stdout) == (0, True), verdict.stdout
