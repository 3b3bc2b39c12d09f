"""Files to and from the planner. Of an upload only the bytes are used: its name is never a path."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from droneroute.scenario import Scenario
from droneroute.scenario.files import scenario_json
from droneroute.ui.widgets.binding import remembered


class Upload(NamedTuple):
    name: str
    data: bytes


def upload(label: str, key: str, most_bytes: int) -> Upload | None:
    """Any ending is let through, since the reader's own refusal names the cause."""
    file = st.file_uploader(label, key=key, max_upload_size=most_bytes // 10**6)
    return Upload(file.name, file.getvalue()) if file else None


def download(
    label: str, make: Callable[[], bytes | str], name: str, mime: str, **options: Any
) -> None:
    """The file is made only when it is asked for, and the page does not run again."""
    options = {"key": label, "width": "stretch", "icon": ":material/download:"} | options
    st.download_button(label, make, name, mime, on_click="ignore", **options)


def file_name(scenario: Scenario, ending: str) -> str:
    return (re.sub(r"\W+", "-", scenario.name).strip("-").lower()[:60] or "scenario") + ending


def scenario_download(scenario: Scenario, key: str) -> None:
    name = file_name(scenario, ".json")
    download(
        "Scenario file (JSON)", lambda: scenario_json(scenario), name, "application/json", key=key
    )


def semicolon_switch() -> bool:
    return st.toggle(
        "Semicolons and decimal commas",
        help="For Excel in countries that write 1,5 for one and a half.",
        **remembered("semicolons", False),
    )
