"""Errors that a user can fix. Each message says where the problem is and how to fix it."""

from types import UnionType


class DroneRouteError(Exception):
    """Base of every error that is shown to the user as it is, with no traceback."""


class InputError(DroneRouteError, ValueError):
    """A scenario, file or option that cannot be used."""


class RoadsError(DroneRouteError):
    """Roads that cannot be read or downloaded."""


class UnsupportedError(DroneRouteError):
    """A method was asked to solve a problem that it does not fit."""


def require_type(name: str, value: object, allowed: type | UnionType, wanted: str) -> None:
    """For the library's arguments, where a wrong type would otherwise fail far from its cause."""
    if not isinstance(value, allowed):
        raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}.")
