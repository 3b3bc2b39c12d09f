from droneroute.scenario import Shipment
from droneroute.scenario.editing import new_scenario
from tests.geo.towns import at, depot, site


def village(north_m=0):
    """Five customers along the equator, where there is no map, and a van with two drones."""
    places = {"A": (600, 40), "B": (-700, 0), "C": (300, 500), "E": (-200, -600), "F": (800, -30)}
    heavy = {"A", "B"}
    customers = [
        site(name, east_m, north_m + aside_m, {"weight_kg": 20 if name in heavy else 1})
        for name, (east_m, aside_m) in places.items()
    ]
    sites = [depot(0, north_m).changed(name="Depot"), *customers]
    return new_scenario(*at(0, north_m), name="Village").changed(sites=sites)


def clinic_day():
    """Uses every field of a site and of a shipment. The clinic only gives."""
    samples = Shipment(
        id="samples",
        weight_kg=2,
        parcels=4,
        priority=3,
        access="truck-only",
        vehicle="Van",
        windows=[{"opens_at": "09:00", "closes_at": "10:00"}, {"opens_at": "14:00"}],
        late_cost_per_hour=0,
        ready_at="08:30",
        volume_m3=0.02,
        needs=["cold", "dry, dark"],
        from_site="Clinic",
        divisible=True,
        service_s=45,
    )
    boxes = Shipment(id="boxes", kind="pickup", opens_at="23:00", closes_at="01:00")
    sites = [
        depot().changed(opens_at="06:00", closes_at="20:00"),
        depot(900, 0).changed(id="East", name="East store", fixed_cost=2),
        site("Clinic", 100, 0).changed(shipments=[], service_s=60),
        site("Lab", 0, 300).changed(shipments=[samples, boxes]),
    ]
    return village().changed(sites=sites)
