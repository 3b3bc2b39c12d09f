import json

import pytest

QUICK = ["--iterations", "2000", "--threads", "1"]


@pytest.fixture
def ask(run):
    return lambda *arguments: run("ask", "mobile-hubs", *arguments, *QUICK)


def test_the_cheapest_plan_for_the_papers_example_is_proven(ask):
    # Sitek et al. (2022), Table 5: a cost of 33 with two of three hubs and four drones.
    code, out, _ = ask("cheapest", "--json")
    answer = json.loads(out)
    assert (code, answer["answer"], answer["proven"]) == (0, pytest.approx(33), True)


def test_a_no_lists_the_shipments_in_the_way(ask):
    code, out, _ = ask("feasible", "--deadline-min", "0.01")
    assert code == 0
    assert out.startswith("No: not every shipment can be served")
    assert "Proven" in out
    assert out.count("cannot be served, even alone") == 10


@pytest.mark.parametrize("naming", [["2"], ["--hub", "2"]])
def test_a_hub_is_named_by_argument_or_by_option(ask, naming):
    _, out, _ = ask("without-hub", *naming, "--json")
    answer = json.loads(out)
    assert (answer["answer"], answer["proven"]) == (True, True)
    assert "2" in answer["without"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["dearest"], "There is no question 'dearest'. Choose from: feasible"),
        (["without-hub"], "Say which hub"),
        (["without-hub", "pier"], "There is no hub 'pier'"),
        (["cheapest", "--hub", "2"], "--hub is for the question without-hub"),
        (["cheapest", "--out", __file__], "it is a file"),
        (["cheapest", "2"], "is about the whole fleet"),
        (["feasible", "--deadline-min", "0"], "The deadline is 0 min"),
        (["feasible", "--deadline-min", "nan"], "The deadline is nan min"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_fix(ask, arguments, message):
    code, out, error = ask(*arguments)
    assert (code, out) == (2, "")
    assert message in error
