"""The vehicles that a planner can choose from, each with its source and our assumptions."""

from functools import cache

from droneroute import paths
from droneroute.scenario.files import read_document
from droneroute.scenario.fleet import CarrierKind, CarrierSpec, DroneSpec, Fleet

CATALOGUE_FORMAT = "droneroute-catalogue"


@cache
def load_catalogue() -> Fleet:
    """Its entries can go into a scenario's fleet as they are."""
    path = paths.data_dir() / "vehicles.json"
    return read_document(path.read_bytes(), path.name, Fleet, CATALOGUE_FORMAT)


def default_carrier(kind: CarrierKind) -> CarrierSpec:
    return next(spec for spec in load_catalogue().carriers if spec.kind is kind)


def default_drone() -> DroneSpec:
    return load_catalogue().drones[0]
