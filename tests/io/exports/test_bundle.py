import io
import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from droneroute.errors import InputError
from droneroute.geo.builder.build import build_problem
from droneroute.io.exports import export_files, write_files, zip_files
from droneroute.io.exports.day import unique_stems
from droneroute.model.evaluate import evaluate
from droneroute.scenario.files import load_builtin
from tests.io.exports.conftest import read_table
from tests.support.builders import launch, plan, recover, route, tour
from tests.support.sample_day import PIANO, SHOP, planned, sample_scenario

WHOLE_PLAN_FILES = {"plan.csv", "customers.csv", "report.html", "droneroute-papers.txt"}


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_a_day_has_a_sheet_a_carrier_a_gpx_a_truck_and_a_mission_a_flight(folder):
    assert files_in(folder) == WHOLE_PLAN_FILES | {
        "routes.geojson",
        "sheets/b-x-y-1-sheet.html",
        "sheets/1-1-1-sheet.html",
        "gpx/b-x-y-1-route.gpx",
        "missions/b-x-y-1-drone-1-flight-1.plan",
        "missions/b-x-y-1-drone-1-flight-2.plan",
        "missions/1-1-1-flight-1.plan",
    }


def test_the_zip_holds_what_the_folder_does(folder):
    listed = export_files(*planned(sample_scenario(wind={"speed_mps": 4})))
    with zipfile.ZipFile(io.BytesIO(zip_files(listed))) as archive:
        assert set(archive.namelist()) == files_in(folder)
        assert archive.read("plan.csv") == (folder / "plan.csv").read_bytes()
    assert len({file.file_name for file in listed}) == len(listed)


def test_writing_again_removes_old_missions_and_nothing_of_the_users(tmp_path):
    mapped, report = planned(sample_scenario())
    write_files(export_files(mapped, report), tmp_path)
    (tmp_path / "missions" / "mine.plan").write_text("{}")
    write_files(export_files(mapped, evaluate(mapped.problem, plan(tour(SHOP)))), tmp_path)
    assert files_in(tmp_path / "missions") == {"mine.plan"}
    assert files_in(tmp_path / "sheets") == {"b-x-y-1-sheet.html"}


def test_a_folder_that_cannot_be_written_is_named_with_the_fix(tmp_path):
    (tmp_path / "taken").write_text("a file")
    with pytest.raises(InputError, match=r"taken cannot be written.*another folder"):
        write_files(export_files(*planned(sample_scenario()))[:1], tmp_path / "taken")


def test_a_scenario_with_no_coordinates_keeps_its_tables_sheets_and_report(tmp_path):
    mapped = build_problem(load_builtin("mobile-hubs"))
    hub, customer = mapped.problem.hubs[0], mapped.problem.customers[0]
    depot = mapped.problem.depots[0]
    flight = route(depot, (hub, launch(), recover()), depot, sorties=[(0, customer)])
    write_files(export_files(mapped, evaluate(mapped.problem, plan(flight))), tmp_path)
    (sheet,) = files_in(tmp_path) - WHOLE_PLAN_FILES
    assert "Launch drone 1, flight 1" in (tmp_path / sheet).read_text()
    assert read_table((tmp_path / "plan.csv").read_bytes()).lat.isna().all()


def test_a_plan_that_serves_nobody_still_has_its_exports(tmp_path):
    mapped, _ = planned(sample_scenario())
    write_files(export_files(mapped, evaluate(mapped.problem, plan())), tmp_path)
    assert files_in(tmp_path) == WHOLE_PLAN_FILES | {"routes.geojson"}
    assert set(read_table((tmp_path / "customers.csv").read_bytes()).status) == {"not served"}


def test_estimates_and_broken_rules_are_said_on_the_sheet(estimated_folder):
    for path in [*estimated_folder.rglob("*.html"), estimated_folder / "droneroute-papers.txt"]:
        assert "estimates from straight lines" in path.read_text()
    mapped, _ = planned(sample_scenario())
    overloaded = export_files(mapped, evaluate(mapped.problem, plan(tour(PIANO))))
    sheet = next(file for file in overloaded if file.path.startswith("sheets"))
    assert b"This plan breaks a rule" in sheet.content()


def test_names_that_differ_only_in_case_or_signs_get_their_own_files():
    assert list(unique_stems(["Van 1", "VAN/1", "../..", "Töölö 2"]).values()) == [
        "van-1",
        "van-1-copy-2",
        "vehicle",
        "töölö-2",
    ]


@given(st.lists(st.text(max_size=200) | st.text("aA./ ", max_size=3), unique=True))
def test_any_names_give_short_plain_and_distinct_file_names(names):
    stems = list(unique_stems(names).values())
    assert len({stem.lower() for stem in stems}) == len(names)
    assert all(re.fullmatch(r"\w[\w-]*", stem) and len(stem.encode()) < 200 for stem in stems)
