"""Errors that a user can fix. Each message says where the problem is and how to fix it."""


class DroneRouteError(Exception):
    """Base of every error that is shown to the user as it is, with no traceback."""


class InputError(DroneRouteError, ValueError):
    """A scenario, file or option that cannot be used."""


class RoadsError(DroneRouteError):
    """Roads that cannot be read or downloaded."""


class UnsupportedError(DroneRouteError):
    """A method was asked to solve a problem that it does not fit."""
