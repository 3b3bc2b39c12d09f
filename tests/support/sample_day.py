"""A small day on a map, planned by hand, with one of everything that exports and replays meet."""

from droneroute.geo.builder.build import build_problem
from droneroute.model.evaluate import evaluate
from droneroute.scenario import (
    ByPhaseEnergy,
    CarrierSpec,
    DroneSpec,
    Fleet,
    PerKgKmEnergy,
    Scenario,
    Shipment,
    Site,
    Zone,
)
from tests.support.builders import RELOAD, SERVE, launch, plan, recover, route, tour

MARKUP, FORMULA, SCRIPT = "<b>${x}{% y", "=1+1", '</script>"{{ 7*7 }}&amp;'
VAN, CARGO = f"{MARKUP} 1", f"{FORMULA} 1"
DRONE = f"{VAN} drone 1"
DEPOT, SHOP, BEYOND_ZONE, PICKUP, OFFICE, LATER, ISLAND, PIANO, HUB = range(9)
ZONE = ((60.1692, 24.9418), (60.1693, 24.9452), (60.1722, 24.945), (60.1723, 24.9402))

_ENERGY = ByPhaseEnergy(climb_w=400, cruise_w=300, descent_w=200, hover_w=360)
_FLYING = {"mass_kg": 8, "speed_mps": 15, "altitude_m": 60, "energy": _ENERGY, "service_s": 40}
_FLEET = Fleet(
    carriers=[
        CarrierSpec(
            name=MARKUP,
            mass_kg=2000,
            capacity_kg=500,
            service_s=120,
            reload_s=300,
            energy=PerKgKmEnergy(wh_per_kg_km=0.12),
            drones=[{"drone": "Quad"}],
        ),
        CarrierSpec(name=FORMULA, kind="cargo-drone", capacity_kg=9, battery_wh=400, **_FLYING),
    ],
    drones=[
        DroneSpec(
            name="Quad",
            capacity_kg=4,
            battery_wh=100,
            launch_s=60,
            recovery_s=30,
            wind_rating_mps=10,
            **_FLYING,
        )
    ],
)
_PLAN = plan(
    route(
        DEPOT,
        (SHOP, launch(0), SERVE),
        (OFFICE, SERVE, recover(0)),
        (DEPOT, RELOAD, launch(1)),
        (DEPOT, recover(1)),
        sorties=[(0, BEYOND_ZONE, PICKUP), (0, LATER)],
    ),
    tour(ISLAND, carrier=1),
)


def sample_scenario(*, on_roads=True, **changes):
    """In central Helsinki or, without roads, 90 degrees west of it."""
    shift = 0 if on_roads else -90

    def site(site_id, name, lat, lon, role="customer", **shipment):
        shipments = [Shipment(id=f"P-{site_id}", **shipment)] if role == "customer" else []
        return Site(id=site_id, name=name, kind=role, lat=lat, lon=lon + shift, shipments=shipments)

    outline = [(lat, lon + shift) for lat, lon in ZONE]
    return Scenario(
        name=SCRIPT,
        fleet=_FLEET,
        roads={"extract": "helsinki" if on_roads else None},
        zones=[Zone(name=MARKUP, kind="no-fly", outline=outline, margin_m=20)],
        sites=[
            site("D", "Töölö depot", 60.1683, 24.9367, "depot"),
            site("A", "Shop", 60.1702, 24.9385, weight_kg=12, parcels=3),
            site("B", MARKUP, 60.1712, 24.9482, weight_kg=1.5),
            site("C", FORMULA, 60.1690, 24.9505, weight_kg=0.1, kind="pickup"),
            site("E", SCRIPT, 60.1669, 24.9479, opens_at="08:12", closes_at="08:13"),
            site("F", "Later", 60.1655, 24.9390, weight_kg=2),
            site("G", "Island", 60.1760, 24.9450, weight_kg=7),
            site("H", "Piano", 60.1660, 24.9430, weight_kg=900),
            site("K", "Spare hub", 60.1731, 24.9494, "hub"),
        ],
    ).changed(**changes)


def planned(scenario):
    """The mapped problem, and the report of the one plan, which leaves out only the piano."""
    mapped = build_problem(scenario)
    return mapped, evaluate(mapped.problem, _PLAN)
