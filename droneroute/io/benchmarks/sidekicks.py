"""The sets in which a drone takes one parcel and meets its truck at a later stop."""

import math
import re
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from droneroute.errors import InputError
from droneroute.io.benchmarks.parsing import (
    COST_PER_UNIT,
    CaseRow,
    Tsplib,
    depot_and_customers,
    distances,
    fleet_of,
    number_rows,
    read_text,
    table,
)
from droneroute.model import Objective, TaskOrder
from droneroute.model.energy import SECONDS_PER_HOUR, MeasuredQuadcopter
from droneroute.model.load import capacity_of
from droneroute.model.problem import Carrier, DroneType, Matrix, Network, Problem
from droneroute.scenario.presets import PRESETS

_KG_PER_LB = 0.453592
_EARTH_RADIUS_M = 6_378_100.0
_SIDEKICKS = PRESETS["flying-sidekicks"].rules
_NO_FLIGHT_LIMIT = _SIDEKICKS.changed(limit_flight_time=False, depot_recovery_needs_carrier=True)


def read_waiting_time(row: CaseRow) -> Problem:
    """Moshref-Javadi et al. (2020) on Salehipour et al. (2011): the least sum of arrivals."""
    (count,), *rows = number_rows(read_text(row.path("file")).splitlines())
    lengths = distances(table(rows, columns=3, length=count + 1)[:, :2])
    drive = np.floor(lengths)
    drone = DroneType(
        name="Drone",
        network=Network(2 * drive // 3, lengths),
        max_flight_s=row.number("flight_limit"),
    )
    truck = Carrier(
        name="Truck", network=Network(drive, lengths), drones=(0,) * row.count("drones")
    )
    return Problem(
        depot_and_customers([0.0] * int(count)),
        (truck,),
        (drone,),
        PRESETS["shortest-wait"].rules,
        Objective.TOTAL_WAIT,
    )


def read_relief(row: CaseRow) -> Problem:
    """Kitjacharoenchai and Sittivijan (2023): the least sum of return times of a mixed fleet."""
    file, count = Tsplib(row.path("file")), row.count("customers")
    points = file.section("NODE_COORD_SECTION", columns=2, length=file.number("DIMENSION"))
    if count >= len(points):
        raise row.error("customers", f"at most {len(points) - 1}")
    lengths = distances(points[: count + 1])
    road = Network(np.floor(lengths + 0.5), lengths)
    air = Network(np.ceil(2 * road.travel_s / 3), lengths)
    models = {
        "trucks": Carrier(name="Truck", network=road),
        "hybrid_trucks": Carrier(name="Hybrid truck", network=road, drones=(0,)),
        "cargo_drones": Carrier(name="Cargo drone", network=air, flies=True),
    }
    return Problem(
        depot_and_customers([0.0] * count),
        tuple(one for kind, model in models.items() for one in fleet_of(model, row.count(kind))),
        (DroneType(name="Drone", network=air),),
        _NO_FLIGHT_LIMIT.changed(
            launch_at_depot=False,
            recover_at_depot=False,
            depot_to_depot=False,
            one_flight_per_stop=True,
            use_every_vehicle=True,
        ),
        Objective.RETURN_TIMES,
    )


def read_mfstsp(row: CaseRow) -> Problem:
    """Murray and Raj (2020): least makespan on real roads, with a battery."""
    folder = row.path("file")
    sites = table(number_rows(read_text(folder / "tbl_locations.csv").splitlines()), columns=6)
    _, _, latitudes, longitudes, _, weights_lb = sites.T
    travel = read_text(folder / "tbl_truck_travel_data_PG.csv").splitlines()
    origins, ends, seconds, metres = table(number_rows(travel), columns=4).T
    road = Network(*np.full((2, len(sites), len(sites)), math.nan))
    legs = origins.astype(int), ends.astype(int)
    road.travel_s[legs], road.distance_m[legs] = seconds, metres
    if np.isnan(road.travel_s).any():
        raise ValueError("the truck's travel data lacks a pair of locations")
    truck_service_s, drone = _mfstsp_vehicles(
        row.path("vehicles"), _great_circles_m(latitudes, longitudes)
    )
    truck = Carrier(
        name="Truck", network=road, service_s=truck_service_s, drones=(0,) * row.count("drones")
    )
    return Problem(
        depot_and_customers(weights_lb[1:] * _KG_PER_LB), (truck,), (drone,), _NO_FLIGHT_LIMIT
    )


def read_tspd(row: CaseRow) -> Problem:
    """Agatz et al. (2018): least makespan with one drone and no limits."""
    lines = re.sub(r"(?s)/\*.*?\*/", "", read_text(row.path("file"))).splitlines()
    # A location's line ends with its name.
    (truck_pace,), (drone_pace,), (size,), *points = number_rows(
        " ".join(line.split()[:2]) for line in lines
    )
    lengths = distances(table(points, columns=2, length=size))
    return Problem(
        depot_and_customers([0.0] * (len(points) - 1)),
        (Carrier(name="Truck", network=Network(truck_pace * lengths, lengths), drones=(0,)),),
        (DroneType(name="Drone", network=Network(drone_pace * lengths, lengths)),),
        _NO_FLIGHT_LIMIT,
    )


def read_vrpd(row: CaseRow) -> Problem:
    """Sacramento et al. (2019): least cost with any number of trucks. Minutes and miles."""
    heading, *lines = read_text(row.path("file")).strip().splitlines()
    sites = table(number_rows(lines), columns=3, length=int(heading.split()[-1]))
    miles, weights_kg = distances(np.vstack([[0.0, 0.0], sites[:, :2]])), sites[:, 2]
    cost_per_mile = 0.127351 * COST_PER_UNIT
    drone = DroneType(
        name="Drone",
        network=Network(miles * 60 / 50, miles),
        capacity=capacity_of(kg=5.0),
        service_s=1.0,
        launch_s=1.0,
        recovery_s=1.0,
        max_flight_s=28.0,  # The paper's 30 minutes include launch and recovery.
        cost_per_km=cost_per_mile / 10,
    )
    truck = Carrier(
        name="Truck",
        network=Network(miles * 60 / 35, miles),
        capacity=capacity_of(kg=1300.0),
        service_s=2.0,
        shift_s=480.0,
        cost_per_km=cost_per_mile,
        drones=(0,),
    )
    # Twice the spanning tree is longer than a good tour. Spare trucks cover the trips home.
    work = 2 * minimum_spanning_tree(truck.network.travel_s).sum() + truck.service_s * len(sites)
    needed = max(weights_kg.sum() / truck.capacity.kg, work / truck.shift_s)
    return Problem(
        depot_and_customers(weights_kg),
        fleet_of(truck, min(len(sites), math.ceil(1.25 * needed) + 3)),
        (drone,),
        _SIDEKICKS.changed(depot_to_depot=False, task_order=TaskOrder.RECOVER_LAUNCH_SERVE),
        Objective.COST,
    )


def _mfstsp_vehicles(path: Path, air_m: Matrix) -> tuple[float, DroneType]:
    """The truck's service time, and the drone. A vehicle's line ends with a word."""
    lines = (line.rpartition(",")[0] for line in read_text(path).splitlines())
    (*_, truck_service_s, _), drone, *_ = number_rows(lines)
    _, _, climb_mps, cruise_mps, descent_mps, yaw_deg_per_s, altitude_m, *rest = drone
    capacity_lb, launch_s, recovery_s, service_s, battery_j = rest
    if min(climb_mps, cruise_mps, descent_mps, yaw_deg_per_s) <= 0:
        raise InputError(f"{path}: a drone's speed is not above 0. Restore the file.")
    climb_s, descent_s = altitude_m / climb_mps + 180 / yaw_deg_per_s, altitude_m / descent_mps
    flight_s = climb_s + air_m / cruise_mps + descent_s
    np.fill_diagonal(flight_s, 0.0)
    return truck_service_s, DroneType(
        name="Drone",
        network=Network(flight_s, air_m),
        capacity=capacity_of(kg=capacity_lb * _KG_PER_LB),
        service_s=service_s,
        launch_s=launch_s,
        recovery_s=recovery_s,
        energy=MeasuredQuadcopter(cruise_mps, climb_mps, descent_mps, climb_s, descent_s),
        battery_wh=battery_j / SECONDS_PER_HOUR,
    )


def _great_circles_m(latitudes: Matrix, longitudes: Matrix) -> Matrix:
    north, east = np.radians(latitudes), np.radians(longitudes)
    haversine = (
        np.sin((north[:, None] - north) / 2) ** 2
        + np.outer(np.cos(north), np.cos(north)) * np.sin((east[:, None] - east) / 2) ** 2
    )
    metres: Matrix = 2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(haversine))
    return metres
