"""The page's title, and the choice of what to look at."""

from droneroute.ui.session.workspace import Workspace
from droneroute.ui.what_if import comparing, pins, sweeping, trading
from droneroute.ui.widgets.headers import choose_part, title_bar

_PARTS = {
    "Sweep": sweeping.VIEW.show,
    "Ways of working": comparing.WAYS.show,
    "Fleet mixes": comparing.MIXES.show,
    "Goals": trading.GOALS.show,
    "Time against energy or cost": trading.FRONT.show,
    "Pinned plans": pins.show,
}


def show(workspace: Workspace) -> None:
    summary = "Try other fleets, ways of working and goals. Your scenario stays as it is."
    buttons = title_bar(workspace.scenario.name, summary)
    part = choose_part("what-if-part", _PARTS)
    _PARTS[part](workspace, buttons)
