import datetime as dt

import numpy as np
import pandas as pd
import pytest

import droneroute
from droneroute import DroneRouteError

ORDERS = pd.DataFrame({"lat": [60.1689, 60.1681], "lon": [24.9402, 24.9435], "kg": [2, 3]})


@pytest.mark.parametrize("name", ["iterations", "threads", "seed"])
@pytest.mark.parametrize("number", [1.5, float("nan"), float("inf")])
def test_a_count_must_be_whole(name, number):
    with pytest.raises(DroneRouteError, match=f"{name} is {number}. Give a whole number"):
        droneroute.solve("last-mile", **{name: number}, time_limit_s=0.1)


def test_a_whole_float_is_the_same_count():
    as_floats = droneroute.solve("last-mile", iterations=1e2, threads=1.0, seed=3.0)
    assert as_floats.value == droneroute.solve("last-mile", iterations=100, threads=1, seed=3).value


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("scenario", lambda: droneroute.solve(ORDERS)),
        ("settings", lambda: droneroute.solve("last-mile", settings="drones=3")),
        ("parameters", lambda: droneroute.solve("last-mile", parameters=["ants"])),
        ("time_limit_s", lambda: droneroute.solve("last-mile", time_limit_s="1")),
        ("seed", lambda: droneroute.solve("last-mile", seed=None)),
        ("start", lambda: droneroute.solve("last-mile", start="plan.csv")),
        ("vary", lambda: droneroute.sweep("last-mile", "drones")),
        ("deadline_min", lambda: droneroute.ask("last-mile", "feasible", deadline_min="8")),
        ("result", lambda: droneroute.export("last-mile", "plan")),
        ("scenario", lambda: droneroute.save_scenario("a.json", "last-mile")),
        ("source", lambda: droneroute.read_stops(ORDERS.to_dict("records"))),
        ("columns", lambda: droneroute.read_stops(ORDERS, columns=["lat", "lon"])),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(name, call):
    with pytest.raises(TypeError, match=f"^{name} must be"):
        call()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_number_names_the_column_with_that_label():
    unlabelled = pd.DataFrame([[5, 60.1689, 24.9402]])
    (site,) = droneroute.read_stops(
        unlabelled, columns={0: "weight", 1: "latitude", 2: "longitude"}
    )
    assert (site.weight_kg, site.lat, site.lon) == (5, 60.1689, 24.9402)


def test_near_is_any_pair_of_numbers():
    assert len(droneroute.read_stops(ORDERS, near=np.array([60.2, 24.9]))) == 2
    with pytest.raises(DroneRouteError, match="Give a latitude and a longitude"):
        droneroute.read_stops(ORDERS, near=60.2)


@pytest.mark.parametrize("value", [pd.Timestamp("2024-01-01 10:00"), dt.timedelta(hours=9)])
def test_a_date_or_a_duration_is_refused_as_a_clock_time(value):
    with pytest.raises(DroneRouteError, match="is not a clock time"):
        droneroute.Shipment(id="A", closes_at=value)
