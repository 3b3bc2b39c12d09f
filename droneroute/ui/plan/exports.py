"""The Export menu. It is offered only for a plan that is up to date."""

import streamlit as st

from droneroute.analysis.result import Result
from droneroute.io.exports import export_files, zip_files
from droneroute.ui.session.result_cache import derived
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.files import download, file_name, scenario_download, semicolon_switch


def button(result: Result, prefix: str = "") -> None:
    """`prefix` starts the names of the papers, so that none is taken for the Plan page's."""
    with st.popover("Export", type="primary", icon=":material/download:"), st.container(width=360):
        _menu(result, prefix)


def _menu(result: Result, prefix: str) -> None:
    semicolons = semicolon_switch()
    listed = derived(
        result,
        "papers",
        lambda: export_files(result.mapped, result.report, result.findings, semicolons=semicolons),
        semicolons,
    )
    plan = next(paper for paper in listed if paper.path == "plan.csv")
    download("The plan (CSV)", plan.content, prefix + plan.file_name, plan.mime, type="primary")
    zip_name = prefix + file_name(result.scenario, "-papers.zip")
    download(
        "All papers for the crew (zip)", lambda: zip_files(listed), zip_name, "application/zip"
    )
    scenario_download(result.scenario, "export-scenario")
    singles = {paper.label: paper for paper in listed if paper is not plan}
    first = next(iter(singles))
    paper = singles[st.selectbox("Or one paper", **remembered("paper", first, among=singles))]
    download("Download this paper", paper.content, prefix + paper.file_name, paper.mime)
    notes.quiet("A planning aid, and no authorisation to fly.")
