"""The day in the version 1 fixture. It starts at 23:45, from two depots. Van 1 reloads to serve
a customer whose shipments are split, Van 2 reloads without leaving its depot, and a cargo drone's
route is locked."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from droneroute.geo.builder.build import build_problem
from droneroute.io.store import Store
from droneroute.model.evaluate import evaluate

FIXTURES = Path(__file__).parent / "fixtures"


def version_1_store(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((FIXTURES / "work-v1.sql").read_text(encoding="utf-8"))
    return Store(path)


def reopened(saved):
    """The mapped problem and the report, made as the dashboard makes them."""
    mapped = build_problem(saved.scenario)
    problem = replace(mapped.problem, locked=saved.record.locked_routes(mapped.problem))
    return mapped, evaluate(problem, saved.record.plan_for(problem))
