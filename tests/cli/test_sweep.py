import csv
import io
import signal

import pytest

from droneroute.cli import sweep as sweep_command


@pytest.fixture
def sweep(run):
    def sweep(*arguments, scenario="last-mile"):
        status, out, err = run("sweep", scenario, "--iterations", "200", *arguments)
        return status, list(csv.DictReader(io.StringIO(out))), err

    return sweep


def test_rows_follow_the_values_as_given_and_the_sentence_goes_to_standard_error(sweep):
    status, rows, err = sweep("--vary", "drones=2,0,1,2", "--vary", "battery_wh=20, 40.5")
    assert status == 0
    figures = ["value", "unserved", "unserved_priority", "makespan_s", "energy_wh", "cost"]
    assert list(rows[0])[:8] == ["drones", "battery_wh", *figures]
    assert [(row["drones"], row["battery_wh"]) for row in rows] == [
        (drones, battery) for drones in "201" for battery in ("20", "40.5")
    ]
    assert all(row["value"] == row["makespan_s"] and row["unserved"] == "0" for row in rows)
    assert [row["flights"] == "0" for row in rows] == [False, False, True, True, False, False]
    assert "Drones per vehicle, with “Drone battery” at 40.5 Wh. Returns" in err


def test_choices_and_lifted_limits_can_be_varied(sweep):
    arguments = ["--vary", "objective=cost,energy", "--vary", "open_hubs=0,none"]
    _, rows, _ = sweep(*arguments, scenario="chania")
    assert [row["unserved"] for row in rows] == ["25", "0", "25", "0"]
    assert (rows[1]["value"], rows[3]["value"]) == (rows[1]["cost"], rows[3]["energy_wh"])


def test_an_interrupt_keeps_the_points_done(sweep, monkeypatch):
    print_row = sweep_command._print

    def interrupt_at_the_second_row(cells):
        print_row(cells)
        if cells[0] == 1:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(sweep_command, "_print", interrupt_at_the_second_row)
    status, rows, err = sweep("--vary", "drones=0,1,2,3", "--threads", "1")
    assert (status, [row["drones"] for row in rows]) == (0, ["0", "1"])
    assert "Stopped, with 2 of 4 points done." in err


FIFTEEN = ",".join(map(str, range(1, 16)))


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("", "nothing to vary"),
        ("--vary drones", "there is no '='"),
        ("--vary drones=", "no values to try for drones"),
        ("--vary wings=1", "no setting 'wings'"),
        ("--vary drones=1,1.5", "a whole number"),
        ("--vary battery_wh=40,nan", "Give a number"),
        ("--vary battery_wh=40,0", "battery_wh=0 cannot be used"),
        ("--vary vehicles=0,1", "“Trucks and EVs: 0” cannot be planned"),
        ("--vary ev_battery_wh=100", "the fleet has no EVs"),
        ("--vary drones=1 --vary drones=2", "varied twice"),
        ("--vary drones=1 --vary vehicles=1 --vary wind_mps=1", "one setting or two"),
        (f"--vary drones={FIFTEEN} --vary vehicles={FIFTEEN}", "15 × 15 = 225 points"),
        ("--vary drones=1 --method dga", "does not fit"),
        ("--vary drones=1 --cluster nowhere", "not a cluster's address"),
    ],
)
def test_bad_input_is_refused_with_one_message_and_no_rows(sweep, arguments, told):
    status, rows, err = sweep(*arguments.split())
    assert (status, rows, len(err.splitlines())) == (2, [], 1)
    assert told in err
