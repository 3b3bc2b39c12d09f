import io

import pandas as pd
import pytest

from droneroute.analysis.pipeline import result_of
from droneroute.io.exports import export_files, write_files
from tests.support.sample_day import planned, sample_scenario


def write_day(scenario, folder):
    mapped, report = planned(scenario)
    write_files(export_files(mapped, report, result_of(mapped, report).findings), folder)
    return folder


def read_table(data, **options):
    """With the apostrophes that guard against formulas taken off."""
    table = pd.read_csv(io.BytesIO(data), encoding="utf-8-sig", **options)
    return table.replace("^'=", "=", regex=True)


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    """The sample day's exports, on roads and in wind."""
    return write_day(sample_scenario(wind={"speed_mps": 4}), tmp_path_factory.mktemp("exports"))


@pytest.fixture(scope="package")
def estimated_folder(tmp_path_factory):
    return write_day(sample_scenario(on_roads=False), tmp_path_factory.mktemp("estimated"))


@pytest.fixture(scope="package")
def activities(folder):
    return read_table((folder / "plan.csv").read_bytes())
