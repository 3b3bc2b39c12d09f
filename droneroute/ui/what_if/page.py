"""The What if page: its title and its parts."""

from collections.abc import Callable
from functools import partial

from droneroute.ui.session.workspace import Workspace
from droneroute.ui.what_if import comparisons, pins, sweep, tradeoffs, view
from droneroute.ui.widgets.headers import choose_part, title_bar

_PARTS: dict[str, Callable[..., None]] = {
    "Sweep": partial(view.show, sweep.SweepStudy),
    "Ways of working": partial(view.show, comparisons.WaysOfWorking),
    "Fleet mixes": partial(view.show, comparisons.FleetMixes),
    "Goals": partial(view.show, tradeoffs.Goals),
    "Time against energy or cost": partial(view.show, tradeoffs.ParetoFront),
    "Pinned plans": pins.show,
}


def show(workspace: Workspace) -> None:
    summary = "Try other fleets, ways of working and goals. Your scenario stays as it is."
    buttons = title_bar(workspace.scenario.name, summary)
    part = choose_part("what-if-part", _PARTS)
    _PARTS[part](workspace, buttons)
