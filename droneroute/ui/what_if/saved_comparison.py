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
from droneroute.ui.what_if.marks import PlanRow, flights_column, show_plans
from droneroute.ui.widgets import map_view, notes, plan_views, progress
from droneroute.ui.widgets.binding import synced

MOST_COMPARED = 3

_JOB = "saved"
_CHOSEN, _LOADED = "saved-chosen", "saved-loaded"
_MAP_PX = 380
_LABEL_LENGTH = 120


def save_button(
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
            save_button(workspace, workspace.result, text="Save the Plan page's plan")
    try:
        names = {entry.id: entry.name for entry in workspace.store.comparison_plans()}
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
        taken = {entry.name for entry in workspace.store.comparison_plans()}
        names = (name, *(f"{name} {number + 2}" for number in range(len(taken))))
        free_name = next(each for each in names if each not in taken)
        plan_id = workspace.store.save_for_comparison(free_name, to_saved(result))
    except DroneRouteError as error:
        workspace.notify("error", str(error))
        return
    workspace.memory[_CHOSEN] = [*workspace.memory.get(_CHOSEN, ()), plan_id][-MOST_COMPARED:]
    st.toast("Saved. Compare it under “Pinned plans” on the What if page.")


def _remove(workspace: Workspace, plan_id: str) -> None:
    try:
        workspace.store.delete_comparison_plan(plan_id)
    except StoreError as error:
        workspace.notify("error", str(error))


def _choose(workspace: Workspace, names: Mapping[str, str]) -> list[str]:
    kept = workspace.memory.get(_CHOSEN, list(names)[-2:])
    chosen = workspace.memory[_CHOSEN] = [plan_id for plan_id in kept if plan_id in names]

    def tick(plan_id: str, ticked: bool) -> None:
        others = [each for each in workspace.memory[_CHOSEN] if each != plan_id]
        workspace.memory[_CHOSEN] = [*others, *[plan_id] * ticked][-MOST_COMPARED:]

    notes.heading(f"Compare up to {MOST_COMPARED}")
    for plan_id, name in names.items():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            field = synced(f"saved-{plan_id}", plan_id in chosen, partial(tick, plan_id))
            st.checkbox(notes.escape_markdown(name), width="stretch", wrap=True, **field)
            remove = partial(_remove, workspace, plan_id)
            st.button("Remove", f"remove-{plan_id}", type="tertiary", on_click=remove)
    return chosen


def _loaded(workspace: Workspace, chosen: Sequence[str]) -> dict[str, Result | str]:
    """Each plan, or why it cannot be opened. Empty while roads are being read for one."""
    known: dict[str, Result | str] = workspace.memory.get(_LOADED, {})
    if all(plan_id in known for plan_id in chosen):
        return {plan_id: known[plan_id] for plan_id in chosen}
    store, wanted, job = workspace.store, tuple(chosen), workspace.jobs.get(_JOB)

    def load(job: Job[Any]) -> dict[str, Result | str]:
        job.report(0.0, "Opening the saved plans")
        return {plan_id: known.get(plan_id) or _open(store, plan_id) for plan_id in wanted}

    if job is None or job.subject != wanted:
        keep = partial(workspace.memory.__setitem__, _LOADED)
        workspace.start(_JOB, load, track=Track.ROADS, subject=wanted, then=keep)
    progress.follow(workspace, _JOB)
    return {}


def _open(store: Store, plan_id: str) -> Result | str:
    try:
        saved = store.open_comparison_plan(plan_id)
        return reopened(saved, build_problem(saved.scenario))
    except DroneRouteError as error:
        return str(error)


def _side_by_side(
    workspace: Workspace, loaded: Mapping[str, Result | str], names: Mapping[str, str]
) -> None:
    results = {plan_id: each for plan_id, each in loaded.items() if isinstance(each, Result)}
    for plan_id, cause in loaded.items():
        if isinstance(cause, str):
            notes.note("error", f"“{names[plan_id]}” cannot be opened. {cause}")
    if not results:
        return
    _figures({names[plan_id]: result for plan_id, result in results.items()})
    longest_s = max(result.makespan_s for result in results.values())
    for place, (column, plan_id) in enumerate(zip(st.columns(len(results)), results, strict=True)):
        with column, st.container(gap="xsmall"):
            notes.heading(names[plan_id])
            map_view.plan_map(results[plan_id], f"saved-{place}", height=_MAP_PX)
            plan_views.timeline(
                results[plan_id], f"saved-{place}", longest_s=longest_s, legend=False
            )


def _figures(results: Mapping[str, Result]) -> None:
    scenarios = [result.scenario for result in results.values()]
    rows = [
        PlanRow(name, r.report, co2_kg(r.report, r.scenario.fleet)) for name, r in results.items()
    ]
    if len({(each.customers, each.start_at, each.currency) for each in scenarios}) == 1:
        show_plans("Plan", rows, measures(scenarios[0]), flights_column(rows))
        return
    notes.caption(
        "These plans differ in their customers, start or currency, so none is marked best."
    )
    for row, scenario in zip(rows, scenarios, strict=True):
        show_plans("Plan", [row], measures(scenario), flights_column([row]))
