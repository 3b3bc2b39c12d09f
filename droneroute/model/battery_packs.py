"""The battery packs of one drone, where their number is limited."""

import math
from collections.abc import Sequence

from droneroute.model.problem import DroneType
from droneroute.model.tolerance import exceeds


class BatteryPacks:
    """Every pack that is not flying charges at once, in proportion to time."""

    def __init__(self, drone: DroneType, count: int, used_wh: Sequence[float], time_s: float):
        """`used_wh` is what each pack lacks at `time_s`. Those that it leaves out are full."""
        self._drone = drone
        self._used_wh = [*used_wh, *[0.0] * count][:count]
        self._charging_since_s = [time_s] * count

    def used_wh_at(self, time_s: float) -> list[float]:
        """What each pack lacks at a time after the last recovery."""
        wh_per_s = self._drone.battery_wh / self._drone.charge_s
        return [
            max(0.0, used_wh - wh_per_s * max(0.0, time_s - since_s))
            for used_wh, since_s in zip(self._used_wh, self._charging_since_s, strict=True)
        ]

    def fly(self, launch_s: float, flight_wh: float, recovered_s: float) -> tuple[int, float]:
        """Choose a pack for a flight, and drain it. Returns it, and what it lacked at the launch.

        With a charger that is the fullest. With none it is the emptiest that is enough, which
        saves the fuller ones for longer flights.
        """
        used_wh, usable_wh = self.used_wh_at(launch_s), self._drone.usable_wh
        enough = [wh for wh in used_wh if not exceeds(wh + flight_wh, usable_wh)]
        lacked_wh = max(enough) if enough and math.isinf(self._drone.charge_s) else min(used_wh)
        pack = used_wh.index(lacked_wh)
        self._used_wh[pack], self._charging_since_s[pack] = lacked_wh + flight_wh, recovered_s
        return pack, lacked_wh
