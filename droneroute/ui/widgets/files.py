"""Uploads and downloads. An upload's name is only displayed, and never used as a path."""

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


def upload(label: str, key: str, max_bytes: int) -> Upload | None:
    """Any extension is accepted, because the reader gives a clearer error than the widget."""
    file = st.file_uploader(label, key=key, max_upload_size=max_bytes // 10**6)
    return Upload(file.name, file.getvalue()) if file else None


def download(
    label: str, make: Callable[[], bytes | str], name: str, mime: str, **options: Any
) -> None:
    """`make` is called only on a click, which does not rerun the page."""
    options = {"key": label, "width": "stretch", "icon": ":material/download:"} | options
    st.download_button(label, make, name, mime, on_click="ignore", **options)


def file_name(scenario: Scenario, suffix: str) -> str:
    return (re.sub(r"\W+", "-", scenario.name).strip("-").lower()[:60] or "scenario") + suffix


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
