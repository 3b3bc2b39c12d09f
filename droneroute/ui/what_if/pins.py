"""Plans saved for comparison, from any scenario, side by side. The store calls them pins."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute import units
from droneroute.analysis.pipeline import Result
from droneroute.analysis.studies.tradeoffs import co2_kg
from droneroute.errors import DroneRouteError
from droneroute.figures.headline import measures
from droneroute.geo.builder.build import build_problem
from droneroute.io.store import Store, StoreError
from droneroute.limits import MAX_NAME_LENGTH
from droneroute.ui.session import solving
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.saved_plans import reopened, to_saved
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.what_if.marks import Row, flights_column, show_plans
from droneroute.ui.widgets import map_view, notes, plan_views, progress
from droneroute.ui.widgets.binding import showing

MOST_COMPARED = 3

_JOB = "pins"
_CHOSEN, _LOADED = "pins-chosen", "pins-loaded"
_MAP_PX = 380
_LABEL_LENGTH = 120


def pin_button(
    workspace: Workspace,
    result: Result,
    label: str | None = None,
    *,
    text: str = "Save for comparison",
) -> None:
    """For any page. The saved plan is named after the scenario, and `label` or its finish time."""
    finish = units.clock(result.scenario.start_at + result.makespan_s)
    st.button(
        text,
        icon=":material/bookmark_add:",
        help="Keep this plan, to compare under “Pinned plans” on the What if page.",
        on_click=_save,
        args=(workspace, result, label or f"Plan ending {finish}"),
    )


def show(workspace: Workspace, buttons: DeltaGenerator) -> None:
    solving.keep_current(workspace)
    with buttons:
        if solving.is_busy(workspace):
            study_controls.show_progress(workspace, solving.JOB)
        elif workspace.result and workspace.is_current:
            pin_button(workspace, workspace.result, text="Save the Plan page's plan")
    try:
        names = {entry.id: entry.name for entry in workspace.store.pins()}
    except StoreError as error:
        notes.note("error", str(error))
        return
    if not names:
        notes.note(
            "info", "No plan is saved for comparison yet. Save one here or on the Plan page."
        )
        return
    with st.sidebar:
        chosen = _choose(workspace, names)
    loaded = _loaded(workspace, chosen)
    if not chosen:
        notes.note("info", f"Tick up to {MOST_COMPARED} saved plans on the left.")
    elif loaded:
        _side_by_side(workspace, loaded, names)


def _save(workspace: Workspace, result: Result, label: str) -> None:
    label = label[:_LABEL_LENGTH]
    name = f"{label} ({workspace.scenario.name[: MAX_NAME_LENGTH - len(label) - 10]})"
    try:
        taken = {entry.name for entry in workspace.store.pins()}
        names = (name, *(f"{name} {number + 2}" for number in range(len(taken))))
        free_name = next(each for each in names if each not in taken)
        pin_id = workspace.store.pin(free_name, to_saved(result))
    except DroneRouteError as error:
        workspace.tell("error", str(error))
        return
    workspace.memory[_CHOSEN] = [*workspace.memory.get(_CHOSEN, ()), pin_id][-MOST_COMPARED:]
    st.toast("Saved. Compare it under “Pinned plans” on the What if page.")


def _remove(workspace: Workspace, pin_id: str) -> None:
    try:
        workspace.store.unpin(pin_id)
    except StoreError as error:
        workspace.tell("error", str(error))


def _choose(workspace: Workspace, names: Mapping[str, str]) -> list[str]:
    kept = workspace.memory.get(_CHOSEN, list(names)[-2:])
    chosen = workspace.memory[_CHOSEN] = [pin_id for pin_id in kept if pin_id in names]

    def tick(pin_id: str, ticked: bool) -> None:
        others = [each for each in workspace.memory[_CHOSEN] if each != pin_id]
        workspace.memory[_CHOSEN] = [*others, *[pin_id] * ticked][-MOST_COMPARED:]

    notes.heading(f"Compare up to {MOST_COMPARED}")
    for pin_id, name in names.items():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            field = showing(f"pin-{pin_id}", pin_id in chosen, partial(tick, pin_id))
            st.checkbox(notes.literal(name), width="stretch", wrap=True, **field)
            remove = partial(_remove, workspace, pin_id)
            st.button("Remove", f"remove-{pin_id}", type="tertiary", on_click=remove)
    return chosen


def _loaded(workspace: Workspace, chosen: Sequence[str]) -> dict[str, Result | str]:
    """Each plan, or why it cannot be opened. Empty while roads are being read for one."""
    known: dict[str, Result | str] = workspace.memory.get(_LOADED, {})
    if all(pin_id in known for pin_id in chosen):
        return {pin_id: known[pin_id] for pin_id in chosen}
    store, wanted, job = workspace.store, tuple(chosen), workspace.jobs.get(_JOB)

    def load(job: Job[Any]) -> dict[str, Result | str]:
        job.report(0.0, "Opening the saved plans")
        return {pin_id: known.get(pin_id) or _open(store, pin_id) for pin_id in wanted}

    if job is None or job.subject != wanted:
        keep = partial(workspace.memory.__setitem__, _LOADED)
        workspace.start(_JOB, load, track=Track.ROADS, subject=wanted, then=keep)
    progress.follow(workspace, _JOB)
    return {}


def _open(store: Store, pin_id: str) -> Result | str:
    try:
        saved = store.open_pin(pin_id)
        return reopened(saved, build_problem(saved.scenario))
    except DroneRouteError as error:
        return str(error)


def _side_by_side(
    workspace: Workspace, loaded: Mapping[str, Result | str], names: Mapping[str, str]
) -> None:
    results = {pin_id: each for pin_id, each in loaded.items() if isinstance(each, Result)}
    for pin_id, cause in loaded.items():
        if isinstance(cause, str):
            notes.note("error", f"“{names[pin_id]}” cannot be opened. {cause}")
    if not results:
        return
    _figures({names[pin_id]: result for pin_id, result in results.items()})
    longest_s = max(result.makespan_s for result in results.values())
    for place, (column, pin_id) in enumerate(zip(st.columns(len(results)), results, strict=True)):
        with column, st.container(gap="xsmall"):
            notes.heading(names[pin_id])
            map_view.plan_map(results[pin_id], f"pin-{place}", height=_MAP_PX)
            plan_views.timeline(results[pin_id], f"pin-{place}", longest_s=longest_s, legend=False)


def _figures(results: Mapping[str, Result]) -> None:
    scenarios = [result.scenario for result in results.values()]
    rows = [Row(name, r.report, co2_kg(r.report, r.scenario.fleet)) for name, r in results.items()]
    if len({(each.customers, each.start_at, each.currency) for each in scenarios}) == 1:
        show_plans("Plan", rows, measures(scenarios[0]), flights_column(rows))
        return
    notes.quiet("These plans differ in their customers, start or currency, so none is marked best.")
    for row, scenario in zip(rows, scenarios, strict=True):
        show_plans("Plan", [row], measures(scenario), flights_column([row]))
