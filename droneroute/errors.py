"""The errors that a user can mend. Their messages name the place, the cause and the mend."""


class DroneRouteError(Exception):
    """Base of every error that is shown to the user as it is, with no traceback."""


class InputError(DroneRouteError, ValueError):
    """A scenario, file or option that cannot be used."""


class RoadsError(DroneRouteError):
    """Roads that cannot be read or downloaded."""


class UnsupportedError(DroneRouteError):
    """A method was asked to solve a problem that it does not fit."""
