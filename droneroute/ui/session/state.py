"""Which work this browser tab has open. Its id is in the address, so a refresh returns to it."""

from contextlib import suppress
from functools import cache

import streamlit as st

from droneroute.errors import DroneRouteError
from droneroute.io.store import Store, StoreError, Work
from droneroute.scenario import Scenario
from droneroute.scenario.files import builtin_names, load_builtin
from droneroute.ui.session.workspace import Workspace, free_name

_KEY = "workspace"


def workspace() -> Workspace:
    if _KEY not in st.session_state:
        _open_first()
    current: Workspace = st.session_state[_KEY]
    return current


def keep_address() -> None:
    """A page switch clears the address's query, so each run sets it again."""
    work = workspace().work
    wanted = {"work": work.id} if work else {}
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)


@cache
def examples() -> dict[str, Scenario]:
    return {name: load_builtin(name) for name in builtin_names()}


def open_saved(work_id: str) -> None:
    try:
        _open_work(Store().open(work_id))
    except StoreError as error:
        workspace().notify("error", str(error))


def open_example(name: str) -> None:
    """An unchanged saved copy is reused, so that browsing the examples adds no more copies."""
    example = examples()[name]
    with suppress(StoreError):
        store = Store()
        for entry in store.listing():
            if entry.name.startswith(example.name):
                work = store.open(entry.id)
                if work.scenario == example.changed(name=entry.name):
                    _open_work(work)
                    return
    open_new(example)


def open_new(scenario: Scenario) -> None:
    """It opens even if it cannot be saved; the page then says so."""
    with suppress(StoreError):
        scenario = scenario.changed(name=free_name(Store(), scenario.name))
    _switch_to(Workspace(scenario))
    workspace().save()


def open_latest() -> None:
    latest = Store().latest()
    if latest:
        _open_work(latest)
    else:
        open_example(builtin_names()[0])


def _open_first() -> None:
    work_id, example = st.query_params.get("work"), st.query_params.get("example")
    try:
        if work_id:
            _open_work(Store().open(work_id))
        elif example:
            load_builtin(example)
            open_example(example)
        else:
            open_latest()
    except DroneRouteError as error:
        open_example(builtin_names()[0])
        if str(error) != workspace().save_error:
            workspace().notify("error", str(error))


def _open_work(work: Work) -> None:
    _switch_to(Workspace(work.scenario, work))


def _switch_to(new: Workspace) -> None:
    if _KEY in st.session_state:
        st.session_state[_KEY].close()
    st.session_state[_KEY] = new
