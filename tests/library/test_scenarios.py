import datetime as dt
import json

import numpy as np
import pytest

import droneroute
from droneroute import Carrier, Drone, DroneRouteError, Fleet, Rules, Scenario, Shipment, Site, Zone

DEPOT = Site(id="D", kind="depot", lat=60.1, lon=24.9)


def test_a_scenario_from_code_equals_the_same_fields_in_a_file(tmp_path):
    shipment = {"id": "A", "kind": "pickup", "opens_at": "08:30", "access": "drone-only"}
    site = {"id": "A", "name": "Töölö", "lat": 60.2, "lon": 24.9}
    zone = {"kind": "no-fly", "outline": [[60, 24], [60, 25], [61, 25]]}
    drone = {"name": "Quad", "energy": {"model": "per-kg-km", "wh_per_kg_km": 3}}
    van = {"name": "Van", "kind": "ev", "drones": [{"drone": "Quad"}]}
    rules = {"task_order": "recover-launch-serve"}
    document = {"format": "droneroute-scenario", "version": 1, "objective": "cost", "rules": rules}
    document |= {"fleet": {"carriers": [van], "drones": [drone]}, "zones": [zone]}
    document |= {"sites": [site | {"shipments": [shipment]}]}
    (tmp_path / "by-hand.json").write_text(json.dumps(document))

    built = Scenario(
        objective="cost",
        rules=Rules(**rules),
        fleet=Fleet(carriers=[Carrier(**van)], drones=[Drone(**drone)]),
        zones=[Zone(**zone)],
        sites=[Site(**site, shipments=[Shipment(**shipment)])],
    )
    assert built == droneroute.load_scenario(tmp_path / "by-hand.json")
    saved = droneroute.save_scenario(built, tmp_path / "new" / "saved.json")
    assert droneroute.load_scenario(saved) == built


def test_times_and_numpy_values_are_taken():
    shipment = Shipment(
        id="A", opens_at=dt.time(8, 30), parcels=np.int64(2), priority=np.float32(3)
    )
    assert (shipment.opens_at, shipment.parcels, shipment.priority) == (30_600, 2, 3)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Shipment(id="A", weight_kg=-1), "weight_kg: -1 is too small"),
        (lambda: Shipment(id="A", weight_kg="heavy"), "'heavy' is not a number"),
        (lambda: Shipment(id="A", weight_kg=np.nan), "not a usable number"),
        (lambda: Shipment(id="A", parcels=1.5), "1.5 is not a whole number"),
        (lambda: Shipment(id="A", opens_at="8 am"), "not a clock time"),
        (lambda: Carrier(name="Van", kind="lorry"), "Choose from 'truck', 'ev' or 'cargo-drone'"),
        (lambda: Rules(hovers=False), "hovers: there is no such field"),
        (lambda: Site(id="A", lat=60), "One coordinate is missing"),
        (lambda: Scenario(sites=[DEPOT, DEPOT]), "'D' is used 2 times"),
        (lambda: Scenario(sites=[DEPOT, {"id": "H", "lat": 95}]), r"^sites\[1\].lat \('H'\): 95"),
        (lambda: DEPOT.changed(lon=200), "lon: 200 is too large"),
        (lambda: Scenario().with_stops([DEPOT, "A"]), r"sites\[1\]"),
    ],
)
def test_a_bad_value_is_named(build, message):
    with pytest.raises(DroneRouteError, match=message):
        build()


def test_a_path_that_cannot_be_written_is_named(tmp_path):
    with pytest.raises(DroneRouteError, match="cannot be written"):
        droneroute.save_scenario(Scenario(), tmp_path)
