"""The What if page: its title and its parts."""

from droneroute.ui.session.workspace import Workspace
from droneroute.ui.what_if import comparisons, pins, sweep, tradeoffs
from droneroute.ui.widgets.headers import choose_part, title_bar

_PARTS = {
    "Sweep": sweep.VIEW.show,
    "Ways of working": comparisons.WAYS.show,
    "Fleet mixes": comparisons.MIXES.show,
    "Goals": tradeoffs.GOALS.show,
    "Time against energy or cost": tradeoffs.FRONT.show,
    "Pinned plans": pins.show,
}


def show(workspace: Workspace) -> None:
    summary = "Try other fleets, ways of working and goals. Your scenario stays as it is."
    buttons = title_bar(workspace.scenario.name, summary)
    part = choose_part("what-if-part", _PARTS)
    _PARTS[part](workspace, buttons)
