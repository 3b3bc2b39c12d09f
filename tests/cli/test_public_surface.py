"""What other people's scripts and files rely on. A name may be added here, and never changed."""

import csv
import inspect
import json
import re
from pathlib import Path

import pytest
import typer

import droneroute
from droneroute.analysis.questions import Question
from droneroute.cli.main import cli
from droneroute.scenario.files import builtin_names
from droneroute.scenario.settings import SETTINGS
from droneroute.solvers.registry import METHODS
from tests.io.test_benchmarks import write_set

ROOT = Path(__file__).parents[2]
QUICK = ["--iterations", "200", "--threads", "1"]

SEARCH = "--method --parameter --time-limit --iterations --seed --threads"
COMMANDS = {
    "app": ("", "--host --port"),
    "solve": ("SCENARIO", f"--stops --roads --set --out --semicolons --json {SEARCH}"),
    "sweep": ("SCENARIO", f"--vary --cluster --stops --roads --set {SEARCH}"),
    "ask": (
        "SCENARIO QUESTION NAME",
        f"--drone --hub --vehicle --deadline-min --stops --roads --set --out --json {SEARCH}",
    ),
    "stops": (
        "FILE",
        "--near --column --header-row --sheet --encoding --crs --decimal --weight-unit "
        "--swap --no-swap --semicolons --out",
    ),
    "bench": ("SET", f"--data --group --case --json {SEARCH}"),
    "compile": ("", "--method"),
}
LIBRARY = (
    "__version__ DroneRouteError load_scenario save_scenario read_stops solve sweep ask export "
    "write_papers Scenario Site Shipment Fleet Carrier Drone Rules Zone Stops Result Answer "
    "Window Break"
)
RESULT = (
    "objective value makespan_s energy_wh cost served unserved roads notices seconds scenario "
    "drive_km fly_km late_s"
)
SOLVE_JSON = (
    "scenario method objective value served unserved makespan_s energy_wh cost flights roads "
    "seconds proven bound trucks_alone notices drive_km fly_km late_s"
)
ASK_JSON = (
    "scenario question without deadline_s answer proven proof sentence serves_all "
    "served unserved makespan_s energy_wh cost roads notices"
)


def manual(*pages):
    return "".join((ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8") for page in pages)


def assert_named(names, promised, *pages):
    """The names are those promised, and each is written as code on the manual's pages."""
    assert set(names) == set(promised.split())
    in_code = " ".join(re.findall(r"`([^`\n]+)`", manual(*pages)))
    assert set(promised.split()) - set(re.findall(r"[\w-]+", in_code)) == set()


def header(text):
    return " ".join(next(csv.reader(text.splitlines())))


def test_the_librarys_names_and_arguments():
    assert_named(droneroute.__all__, LIBRARY, "library")
    assert droneroute.write_papers is droneroute.export
    writing = inspect.signature(droneroute.write_papers).parameters
    assert (list(writing), writing["semicolons"].default) == (
        ["result", "folder", "semicolons"],
        False,
    )
    assert list(inspect.signature(droneroute.load_scenario).parameters) == ["source"]
    scenario, *options = inspect.signature(droneroute.solve).parameters.values()
    assert (scenario.name, scenario.kind) == ("scenario", scenario.POSITIONAL_OR_KEYWORD)
    assert {option.kind for option in options} == {scenario.KEYWORD_ONLY}
    unset = "settings roads parameters time_limit_s iterations threads start"
    defaults = dict.fromkeys(unset.split()) | {"method": "engine", "seed": 0}
    assert {option.name: option.default for option in options} == defaults
    assert_named(defaults, f"{unset} method seed", "library")


def test_a_results_attributes_agree_with_its_json():
    result = droneroute.solve("last-mile", settings={"deadline_min": 30}, iterations=200, threads=1)
    printed = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    public = {name: getattr(result, name) for name in RESULT.split()}
    assert_named(public, RESULT, "library")
    assert public.pop("scenario").rules.deadline_s == 1800
    assert list(public.pop("notices")) == printed["notices"]
    assert printed["unserved"]
    assert printed["unserved"] == [
        {"id": each.id, "reason": each.reason, "impossible": each.impossible}
        for each in public.pop("unserved")
    ]
    assert public == {name: printed[name] for name in public}


def test_the_librarys_one_error():
    with pytest.raises(droneroute.DroneRouteError, match="no scenario or file"):
        droneroute.load_scenario("nowhere")
    with pytest.raises(droneroute.DroneRouteError, match="does not fit"):
        droneroute.solve("mobile-hubs", method="tdra")
    with pytest.raises(droneroute.DroneRouteError, match=r"nowhere\.osm"):
        droneroute.solve("last-mile", roads="nowhere.osm")


def test_the_version(run):
    assert re.fullmatch(r"\d+\.\d+\.\d+", droneroute.__version__)
    assert run("--version") == (0, f"droneroute {droneroute.__version__}\n", "")


def test_the_commands_and_their_options():
    commands = typer.main.get_command(cli).commands
    assert set(commands) == set(COMMANDS)
    for name, (arguments, flags) in COMMANDS.items():
        given = commands[name].params
        positional = [each.metavar for each in given if each.param_type_name == "argument"]
        options = [each for each in given if each.param_type_name == "option"]
        assert positional == arguments.split()
        offered = [flag for each in options for flag in (*each.opts, *each.secondary_opts)]
        assert_named(offered, flags, "command-line", "stop-lists")


@pytest.mark.parametrize(
    ("names", "promised", "page"),
    [
        (METHODS, "engine exact local-search hga-feasible hga-infeasible greedy tdra dga "
         "acs mmas hacs hmmas", "methods"),
        (SETTINGS, "drones vehicles cargo_drones battery_wh ev_battery_wh drone_speed_mps "
         "payload_kg service_s drone_service_s drone_pool open_hubs wind_mps wind_from_deg "
         "traffic_factor deadline_min objective preset max_airborne spare_batteries",
         "command-line"),
        (SETTINGS["objective"].choices, "makespan total-wait weighted-wait last-delivery "
         "return-times cost energy", "command-line"),
        (SETTINGS["preset"].choices, "flying-sidekicks shortest-wait relief-fleet mobile-hubs "
         "ev-motherships best-mix", "scenarios"),
        (Question, "feasible cheapest earliest-finish fewest-hubs fewest-drones fewest-vehicles "
         "without-drone without-hub without-vehicle", "command-line"),
        (builtin_names(), "last-mile disaster-relief chania chania-2 chania-3 turin rome "
         "sao-paulo lafayette mobile-hubs pharmacy", "scenarios"),
    ],
    ids=["methods", "settings", "objectives", "presets", "questions", "scenarios"],
)  # fmt: skip
def test_the_names_that_a_script_may_pass(names, promised, page):
    assert_named(names, promised, page)


def test_the_environment_variables():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("droneroute/**/*.py"))
    endings = "HOME MAPS OFFLINE OVERPASS_URL TILES CLUSTER CHECKED"
    promised = " ".join(f"DRONEROUTE_{ending}" for ending in endings.split())
    assert_named(re.findall(r'"(DRONEROUTE_\w+)"', source), promised, "command-line")


def test_what_solve_prints_and_writes(run, tmp_path):
    printed = json.loads(run("solve", "last-mile", "--json", "--out", tmp_path, *QUICK)[1])
    assert_named(printed, SOLVE_JSON, "command-line")
    trucks_alone = "value served unreachable compared_customers saving"
    assert_named(printed["trucks_alone"], trucks_alone, "command-line")
    assert header((tmp_path / "plan.csv").read_text(encoding="utf-8-sig")) == (
        "vehicle carrier sequence activity site_id site_name lat lon start end start_s end_s "
        "distance_km load_kg energy_wh battery_pct"
    )
    assert header((tmp_path / "customers.csv").read_text(encoding="utf-8-sig")) == (
        "site_id site_name lat lon shipments delivery_kg pickup_kg priority opens closes status "
        "vehicle carrier arrival start arrival_s start_s reason late_s"
    )


def test_what_ask_prints(run):
    _, out, _ = run("ask", "mobile-hubs", "feasible", "--json", *QUICK)
    assert_named(json.loads(out), ASK_JSON, "command-line")


def test_what_sweep_prints(run):
    _, out, _ = run("sweep", "mobile-hubs", "--vary", "drones=1", *QUICK)
    figures = "value unserved unserved_priority makespan_s energy_wh cost flights"
    assert header(out) == f"drones {figures}"


def test_what_stops_prints(run, tmp_path):
    (tmp_path / "stops.csv").write_text("name,lat,lon\nShop,60.166,24.946\n")
    assert header(run("stops", tmp_path / "stops.csv")[1]) == (
        "id name kind lat lon weight_kg parcels shipment_kind priority opens_at closes_at access "
        "pinned_vehicle service_s fixed_cost shipment_id volume_m3 needs from_site ready_at "
        "late_cost_per_hour divisible windows shipment_service_s"
    )


def test_what_bench_prints(run, tmp_path):
    _, out, _ = run("bench", "waiting-time", "--data", write_set(tmp_path), "--json", *QUICK)
    line = json.loads(out)
    (route,) = line["routes"]
    assert_named(line, "case objective seconds proven routes", "command-line")
    assert_named(route, "kind stops arrive serve depart sorties", "command-line")
    flight = "drone launch visits recover launch_at recover_at"
    assert_named(route["sorties"][0], flight, "command-line")


def test_the_library_writes_the_routes_into_a_new_folder(tmp_path):
    result = droneroute.solve("mobile-hubs", iterations=200, threads=1)
    folder = tmp_path / "day" / "plan"
    written = droneroute.write_papers(result, str(folder))
    assert set(written) == {path for path in folder.rglob("*") if path.is_file()}
    with (folder / "plan.csv").open(encoding="utf-8-sig") as table:
        ends_s = [float(row["end_s"]) for row in csv.DictReader(table)]
    assert max(ends_s) == pytest.approx(result.makespan_s, abs=1e-3)
