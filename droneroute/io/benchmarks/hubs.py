"""The sets in which carriers only park at hubs, and drones fly loops from there."""

import json
import math

import numpy as np

from droneroute.io.benchmarks.parsing import (
    COST_PER_UNIT,
    DEPOT,
    CaseRow,
    Tsplib,
    customer,
    depot_and_customers,
    distances,
    fleet_of,
    read_text,
)
from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.load import capacity_of
from droneroute.model.problem import Carrier, DroneType, Matrix, Network, Node, NodeKind, Problem
from droneroute.scenario.presets import PRESETS


def read_hub_questions(row: CaseRow) -> Problem:
    """Sitek et al. (2022). Trucks are free, and a fixed cost of 1 counts hubs or drones."""
    data = json.loads(read_text(row.path("file")))
    minimise, drones = row.text("minimise"), row.count("drones")
    if minimise not in ("cost", "hubs", "drones"):
        raise row.error("minimise", "cost, hubs or drones")
    listed = row.text("hubs").split()
    available = [n for n in range(1, len(data["hubs"]) + 1) if str(n) in listed]
    if len(available) != len(listed):
        raise row.error("hubs", f"different numbers from 1 to {len(data['hubs'])}")

    volumes = {shipment["customer"]: shipment["volume"] for shipment in data["shipments"]}
    customers = [customer(n, volumes[site]) for n, site in enumerate(data["customers"], start=1)]
    hubs = [_hub(len(customers) + n, float(minimise == "hubs")) for n in available]
    sites = data["customers"] + [data["hubs"][n - 1] for n in available]
    places = [data["nodes"].index(site) for site in sites]

    def flights(name: str) -> Matrix:
        """The paper has no depot, so no drone can reach ours."""
        matrix = np.full((len(places) + 1,) * 2, math.inf)
        matrix[0, 0] = 0.0
        matrix[1:, 1:] = np.array(data[name], dtype=float)[np.ix_(places, places)]
        return matrix

    drone = DroneType(
        name="Drone",
        network=Network(flights("time"), flights("cost")),
        capacity=capacity_of(kg=float(data["drones"][0]["capacity"])),
        max_flight_s=row.number("time_limit"),
        cost_per_km=COST_PER_UNIT if minimise == "cost" else 0.0,
        fixed_cost=float(minimise == "drones"),
        pool=drones,
    )
    free = np.zeros((len(places) + 1,) * 2)
    truck = Carrier(name="Truck", network=Network(free, free), drones=(0,) * drones)
    open_hubs = row.count("max_open_hubs")
    return Problem(
        (DEPOT, *customers, *hubs),
        fleet_of(truck, min(open_hubs, len(hubs))),
        (drone,),
        PRESETS["mobile-hubs"].rules.changed(max_open_hubs=open_hubs),
        Objective.COST,
    )


def read_ev_energy(row: CaseRow) -> Problem:
    """Kyriakakis et al. (2022) on Perboli et al. (2011): distance x (tare + payload)."""
    file = Tsplib(row.path("file"))
    size = file.number("CUSTOMERS") + 1
    sites = file.section("NODE_COORD_SECTION", columns=2, length=size)
    satellites = file.section("SATELLITE_SECTION", columns=2, length=file.number("SATELLITES"))
    demands = file.section("DEMAND_SECTION", columns=1, length=size)[1:, 0]
    weights_kg = np.minimum(3, 1 + 3 * (demands - demands.min()) // (np.ptp(demands) or 1))
    lengths = distances(np.vstack([sites, satellites]))
    network, energy = Network(lengths, lengths), PerKgKm(1000.0, mass_kg=row.number("tare"))
    ev = Carrier(
        name="EV",
        network=network,
        energy=energy,
        capacity=capacity_of(parcels=row.number("ev_parcel_limit", if_empty=math.inf)),
        drones=(0,) * row.count("drones_per_ev"),
    )
    return Problem(
        (*depot_and_customers(weights_kg), *map(_hub, range(len(sites), len(lengths)))),
        fleet_of(ev, row.count("evs")),
        (DroneType(name="Drone", network=network, energy=energy),),
        PRESETS["ev-motherships"].rules,
        Objective.ENERGY,
    )


def _hub(number: int, fixed_cost: float = 0.0) -> Node:
    return Node(str(number), NodeKind.HUB, site_id=str(number), fixed_cost=fixed_cost)
