"""The Export menu. It is offered only for a plan that is up to date."""

import streamlit as st

from droneroute.analysis.result import Result
from droneroute.io.exports import export_files, zip_files
from droneroute.ui.session.result_cache import cached_on
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.files import download, file_name, scenario_download, semicolon_switch


def button(result: Result, prefix: str = "") -> None:
    """`prefix` starts the file names, to tell them from the Plan page's exports."""
    with st.popover("Export", type="primary", icon=":material/download:"), st.container(width=360):
        _menu(result, prefix)


def _menu(result: Result, prefix: str) -> None:
    semicolons = semicolon_switch()
    files = cached_on(
        result,
        "exports",
        lambda: export_files(result.mapped, result.report, result.findings, semicolons=semicolons),
        semicolons,
    )
    plan = next(file for file in files if file.path == "plan.csv")
    download("The plan (CSV)", plan.content, prefix + plan.file_name, plan.mime, type="primary")
    zip_name = prefix + file_name(result.scenario, "-exports.zip")
    download("All exports (zip)", lambda: zip_files(files), zip_name, "application/zip")
    scenario_download(result.scenario, "export-scenario")
    others = {file.label: file for file in files if file is not plan}
    first = next(iter(others))
    file = others[st.selectbox("Or one file", **remembered("export-file", first, among=others))]
    download("Download this file", file.content, prefix + file.file_name, file.mime)
    notes.caption("A planning aid, not an authorisation to fly.")
