"""Vehicle routing with trucks and drones. See docs/library.md.

Each public name is imported at its first use, so that `import droneroute` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

__all__ = [
    "Answer",
    "Break",
    "Carrier",
    "Drone",
    "DroneRouteError",
    "Fleet",
    "Result",
    "Rules",
    "Scenario",
    "Shipment",
    "Site",
    "Stops",
    "Window",
    "Zone",
    "__version__",
    "ask",
    "export",
    "load_scenario",
    "read_stops",
    "save_scenario",
    "solve",
    "sweep",
    "write_papers",
]

if TYPE_CHECKING:
    from droneroute.errors import DroneRouteError
    from droneroute.library.arguments import Carrier, Drone, load_scenario
    from droneroute.library.planning import ask, solve, sweep
    from droneroute.library.results import Answer, Result, export, write_papers
    from droneroute.library.stops import Stops, read_stops
    from droneroute.scenario import Break, Fleet, Rules, Scenario, Shipment, Site, Window, Zone
    from droneroute.scenario.files import save_scenario
else:
    _NAMES_BY_MODULE = {
        "errors": ("DroneRouteError",),
        "library.arguments": ("Carrier", "Drone", "load_scenario"),
        "library.planning": ("ask", "solve", "sweep"),
        "library.results": ("Answer", "Result", "export", "write_papers"),
        "library.stops": ("Stops", "read_stops"),
        "scenario": ("Break", "Fleet", "Rules", "Scenario", "Shipment", "Site", "Window", "Zone"),
        "scenario.files": ("save_scenario",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
