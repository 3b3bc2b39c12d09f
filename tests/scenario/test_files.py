import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.errors import InputError
from droneroute.limits import MAX_SCENARIO_BYTES, MAX_STOPS
from droneroute.scenario import Access, ShipmentKind, TaskOrder
from droneroute.scenario.files import (
    builtin_names,
    load_builtin,
    load_scenario,
    read_scenario,
    scenario_json,
)

VERSION_1 = Path(__file__).parent / "fixtures" / "version-1.json"
TEXT = VERSION_1.read_text(encoding="utf-8")


def edited(path, value):
    document = json.loads(TEXT)
    holder = document
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    return json.dumps(document)


def refusal(data):
    with pytest.raises(InputError) as error:
        read_scenario(data, "day.json")
    assert str(error.value).startswith("day.json")
    return str(error.value)


def test_a_version_1_file_keeps_its_meaning():
    scenario = load_scenario(VERSION_1)
    first, second = scenario.site("C1").shipments
    assert scenario.start_at == 7.5 * 3600
    assert (first.opens_at, first.closes_at) == (28_800, 91_815)
    assert (first.weight_kg, first.access, first.vehicle) == (0.1, Access.DRONE_ONLY, "Van 2")
    assert second.kind is ShipmentKind.PICKUP
    assert scenario.rules.task_order is TaskOrder.RECOVER_LAUNCH_SERVE
    assert scenario.fleet.vehicles["Van 2"].slots == ("Quad", "Quad", "Lifter")
    assert scenario.depot_of(scenario.fleet.carriers[0]).id == "007"
    assert scenario.zones[0].holes[0][2].lon == 25.745
    assert scenario.input_errors() == []


def test_every_default_keeps_its_value():
    # Files leave fields out, so the defaults are part of the format. These are the manual's.
    bare = {
        "format": "droneroute-scenario",
        "version": 1,
        "fleet": {
            "carriers": [{"name": "Van", "drones": [{"drone": "Quad"}]}],
            "drones": [{"name": "Quad", "energy": {"model": "per-kg-km", "wh_per_kg_km": 5}}],
        },
        "zones": [{"kind": "no-fly", "outline": [[0, 0], [0, 1], [1, 1]]}],
        "sites": [{"id": "A", "lat": 1, "lon": 2, "shipments": [{"id": "A"}]}],
    }
    in_full = json.loads((VERSION_1.parent / "version-1-defaults.json").read_bytes())
    assert limited_to(in_full, read_scenario(json.dumps(bare)).model_dump(mode="json")) == in_full


def limited_to(fixture, document):
    """Without the fields that were added after the fixture's version."""
    if isinstance(fixture, dict):
        return {name: limited_to(value, document[name]) for name, value in fixture.items()}
    if isinstance(fixture, list):
        return [limited_to(*pair) for pair in zip(fixture, document, strict=True)]
    return document


@pytest.mark.parametrize("source", [*builtin_names(), VERSION_1])
def test_an_exported_scenario_opens_again_unchanged(source):
    scenario = load_scenario(source)
    assert read_scenario(scenario_json(scenario).encode()) == scenario


@given(st.text(min_size=1, max_size=30))
@settings(max_examples=50)
def test_any_name_stays_text(name):
    name = f"<b>${{x}}{{% y {name}"
    scenario = load_scenario(VERSION_1).changed(name=name)
    assert read_scenario(scenario_json(scenario).encode()).name == name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_saved_by_a_windows_editor_reads_the_same(encoding):
    data = TEXT.replace("\n", "\r\n").encode(encoding)
    assert read_scenario(data) == load_scenario(VERSION_1)


def test_a_count_written_with_a_point_is_the_same_count():
    assert read_scenario(edited(("fleet", "carriers", 0, "count"), 2.0)) == read_scenario(TEXT)


def test_a_guessed_code_page_is_told():
    notices = []
    read_scenario(TEXT.encode(), on_notice=notices.append)
    assert notices == []
    read_scenario(TEXT.encode("cp1252"), "day.json", on_notice=notices.append)
    assert len(notices) == 1
    assert "day.json" in notices[0]


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("sites", 3, "shipments", 0, "weight_kg"), -2, "[0].weight_kg ('C2'): -2 is too small"),
        (("sites", 2, "lat"), 135.51, "sites[2].lat ('Mäkelän päiväkoti'): 135.51 is too large"),
        (("sites", 2, "lat"), "62,245", "is not a number"),
        (("sites", 2, "lat"), True, "is not a number"),
        (("sites", 2, "lat"), float("nan"), "sites[2].lat"),
        (("sites", 2, "lat"), None, "Give both lat and lon"),
        (("sites", 3, "id"), "C1", "site id 'C1' is used 2 times"),
        (("start_at",), 8, "not a clock time"),
        (("start_at",), "8:75", "not a clock time"),
        (("start_at",), "200:00", "200:00 is too late. Give at most 168:00"),
        (("rules", "hover"), "no", "rules.hover: 'no' is neither true nor false"),
        (("rules", "deadline_s"), 1e300, "Give at most 1,000,000,000"),
        (("sites",), {}, "sites: {} is not a list"),
        (("fleet",), [], "fleet: [] is not a set of fields"),
        (("fleet", "drones", 0, "energy"), {}, "the field 'model' is missing"),
        (("fleet", "drones", 0, "energy", "model"), "magic", "Choose from 'per-kg-km'"),
        (("objective",), "speed", "Choose from 'makespan'"),
        (("wind", "speed"), 3, "wind.speed: there is no such field"),
        (("fleet", "carriers", 0, "drones", 0, "drone"), "Hexa", "Van carries 'Hexa'"),
        (("fleet", "carriers", 0, "count"), 10**9, "fleet.carriers[0].count ('Van')"),
        (("fleet", "drones", 1, "energy", "hover_w"), -1, "drones[1].energy.hover_w ('Lifter')"),
        (("zones", 1, "outline"), [[62, 25], [62, 26]], "zones[1].outline: it has too few"),
        (("name",), "\ud800", "half of a character"),
        (("version",), 3, "Upgrade droneroute"),
        (("version",), "1", "version"),
        (("format",), "geojson", "is not a droneroute-scenario file"),
        # A file from a stranger must not make the server read a file or call an address.
        (("roads", "extract"), "/etc/passwd", "Choose from 'helsinki' or 'kotka'"),
        (("roads", "url"), "http://127.0.0.1/", "no such field"),
    ],
)  # fmt: skip
def test_an_error_names_the_field_and_the_cause(path, value, words):
    assert words in refusal(edited(path, value))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (TEXT[:400].encode(), "line 1"),
        (b"id,lat,lon\n1,60,24\n", "a list of stops"),
        (b"[1, 2]", "is not a droneroute-scenario file"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"version": ' + b"9" * 5000 + b"}", "number too long"),
        (TEXT.replace('"version": 1,', '"version": 1, "name": "A",').encode(), "given twice"),
    ],
    ids=["empty", "cut", "csv", "list", "deep", "long", "twice"],
)
def test_a_broken_file_is_refused_with_its_cause(data, words):
    assert words in refusal(data)


def test_a_file_past_a_limit_is_refused():
    assert "larger than" in refusal(b" " * (MAX_SCENARIO_BYTES + 1))
    assert f"{MAX_STOPS:,}" in refusal(
        edited(("sites",), [json.loads(TEXT)["sites"][0]] * (MAX_STOPS + 1))
    )


def test_a_file_of_countless_faults_is_refused_by_its_first():
    # Working out an error for each entry would take gigabytes for a file of the largest size.
    message = refusal(edited(("sites", 3, "shipments"), [0] * 10_000))
    assert "sites[3].shipments[0]" in message
    assert "shipments[1]" not in message


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for step in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[step], (*path, step))


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner),
    max_leaves=4,
)


@given(st.sampled_from(list(places(json.loads(TEXT)))[1:]), JSON_VALUES)
@settings(max_examples=300)
def test_any_value_anywhere_is_read_faithfully_or_refused_clearly(path, value):
    try:
        scenario = read_scenario(edited(path, value))
    except InputError:
        return
    assert read_scenario(scenario_json(scenario)) == scenario


def test_a_missing_file_lists_the_built_in_scenarios(tmp_path):
    with pytest.raises(InputError, match="last-mile"):
        load_scenario("lastmile")
    with pytest.raises(InputError, match="cannot be read"):
        load_scenario(tmp_path)


def test_a_built_in_name_cannot_reach_another_file():
    with pytest.raises(InputError, match="There is no scenario"):
        load_builtin("../vehicles")
