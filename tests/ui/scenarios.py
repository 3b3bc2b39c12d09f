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
