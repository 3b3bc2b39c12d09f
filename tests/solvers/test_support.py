"""No method can ignore a rule: it keeps each feature that it declares, and refuses all others."""

import dataclasses
import inspect
from collections import Counter
from enum import Enum
from random import Random

import pytest

from droneroute.model import Objective, Rules, TaskOrder, energy, features
from droneroute.model.evaluate import evaluate
from droneroute.model.features import BASIC, Feature, Use, features_of
from droneroute.model.load import Load
from droneroute.model.problem import (
    Break,
    Carrier,
    DroneType,
    Network,
    Node,
    NodeKind,
    Problem,
    Start,
    Traffic,
    Vehicle,
)
from droneroute.scenario.presets import PRESETS
from droneroute.solvers import support
from droneroute.solvers.exact import solver as exact
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.support import can_prove, fits_hub_milp, fits_sidekick_milp
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import METHODS, get_solver
from tests.solvers.published.support import METHODS_BY_FAMILY, QUICK_PARAMETERS
from tests.support.brute_force import assert_same_score, brute_force
from tests.support.builders import customer, hub, make_problem
from tests.support.random_days import DAY_FEATURES
from tests.support.random_problems import random_problem, random_rules

PARTS = {part for feature in Feature for part in feature.use.parts.split()} | set(BASIC.split())


def parts_of_the_model():
    owners = Problem, Node, Network, Vehicle, Carrier, DroneType, Start, Break, Traffic
    for owner in (*owners, energy.Rates):
        own_fields = inspect.get_annotations(owner)
        yield from (f"{owner.__name__}.{name}" for name in own_fields)
    yield from (f"Load.{unit}" for unit in Load._fields)
    for choices in (Objective, NodeKind, TaskOrder):
        yield from (f"{choices.__name__}.{member.name}" for member in choices)
    for name, field in Rules.model_fields.items():
        if field.annotation is bool and f"Rules.{name}" not in BASIC.split():
            yield from (f"Rules.{name}=True", f"Rules.{name}=False")
        else:
            yield f"Rules.{name}"
    for name, model in vars(energy).items():
        if dataclasses.is_dataclass(model) and hasattr(model, "rates"):
            yield name


def test_every_part_of_the_model_belongs_to_a_feature_or_is_basic():
    model = set(parts_of_the_model())
    assert not model - PARTS, "Give each a Feature in model/features.py, or list it in BASIC."
    assert not PARTS - model, "model/features.py names parts that the model does not have."


@pytest.mark.parametrize("name", ["ENGINE", "REPLANNING"])
def test_the_engine_and_replanning_support_every_feature(name):
    assert not set(Feature) - getattr(support, name), f"See {name} in solvers/support.py."


def test_a_problem_lists_the_features_that_it_uses():
    plain = make_problem([0, 100], rules=PRESETS["mobile-hubs"].rules)
    richer = make_problem(
        [0, 100, 200],
        {1: customer(pickup_kg=1, closes_s=60), 2: hub()},
        truck={"range_m": 900},
        rules=plain.rules,
    )
    assert features_of(richer, beyond=features_of(plain)) == [
        Feature.TIME_WINDOWS,
        Feature.PICKUPS,
        Feature.DRONE_PICKUPS,
        Feature.HUBS,
        Feature.RANGE_LIMITS,
    ]


def test_a_refusal_names_every_missing_feature():
    assert get_solver("dga").why_unsupported(make_problem([0, 100])) == (
        "It does not support deliveries by the driver, several flights for each drone or the "
        "objective makespan. It is made for Mobile hubs with the objective cost. "
        "Change the scenario, or use the engine."
    )


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_new_feature_is_refused_without_a_change_to_the_method(method, monkeypatch):
    class NewFeature(Enum):
        BREAKS = "breaks", Use("", lambda problem: True)
        __init__ = Feature.__init__

    solver = get_solver(method)
    problems = [
        make_problem([0, 100, 200], {1: hub()}, rules=each.rules, objective=each.objectives[0])
        for each in PRESETS.values()
    ]
    accepted = [problem for problem in problems if not solver.why_unsupported(problem)]
    assert accepted
    monkeypatch.setattr(features, "Feature", [*Feature, NewFeature.BREAKS])
    for problem in accepted:
        assert "does not support breaks" in solver.why_unsupported(problem)
        assert not fits_hub_milp(problem)
        assert not fits_sidekick_milp(problem)


@pytest.mark.parametrize("method", METHODS[1:])
def test_each_feature_of_the_working_day_is_kept_or_refused_by_name(method):
    kept = {Feature.VOLUMES, Feature.SHARED_PLACES, Feature.PAID_WAITING}
    for feature in DAY_FEATURES - kept:
        problems = (random_problem(Random(n), 3, day={feature}, max_carriers=1) for n in range(99))
        problem = next(each for each in problems if feature in features_of(each))
        assert feature.label in get_solver(method).why_unsupported(problem)


def problems_using_each(declared, accepts, customers, *, times, preset="best-mix", carriers=2):
    """Random problems that a method accepts, among which each feature occurs `times` times."""
    wanted = Counter(dict.fromkeys(declared, times))
    for rng in map(Random, range(20_000)):
        changes = random_rules(rng).model_dump(exclude_defaults=True)
        rules = PRESETS[preset].rules.model_dump() | changes
        rules["recover_at_same_stop"] |= not rules["recover_at_later_stop"]
        if rng.random() < 0.3:
            name = rng.choice([name for name, value in rules.items() if isinstance(value, bool)])
            rules[name] = Rules.model_fields[name].default
        problem = random_problem(
            rng,
            customers,
            rules=Rules(**rules),
            objective=rng.choice([each for each in Objective if Feature[each.name] in declared]),
            max_carriers=carriers,
            max_drones=2,
            away_starts=Feature.UNDER_WAY in declared,
            day=DAY_FEATURES.intersection(wanted) if rng.randrange(2) else (),
        )
        if wanted[Feature.LOCKED_ROUTES]:
            first = get_solver("engine").solve(problem, Search(iterations=0, threads=1)).plan
            problem = dataclasses.replace(problem, locked=first.routes[:1])
        used = Counter(features_of(problem))
        if wanted & used and accepts(problem):
            yield problem
            wanted -= used
            if not wanted:
                return
    pytest.fail(f"No random problem that the method accepts has {[f.name for f in wanted]}.")


FAMILIES = {
    "engine": (support.ENGINE, {}),
    "truck": (support.ONE_TRUCK, {"carriers": 1}),
    "dga": (support.DGA, {"preset": "mobile-hubs"}),
    "ants": (support.ANT_COLONIES, {"preset": "ev-motherships"}),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_heuristic_keeps_each_feature_that_it_declares(family):
    declared, options = FAMILIES[family]
    solvers = {name: get_solver(name) for name in METHODS_BY_FAMILY.get(family, [family])}

    def accepts(problem):
        return not any(solver.why_unsupported(problem) for solver in solvers.values())

    for problem in problems_using_each(declared, accepts, 6, times=5, **options):
        for name, solver in solvers.items():
            search = Search(iterations=20, threads=1, parameters=QUICK_PARAMETERS.get(name, {}))
            assert evaluate(problem, solver.solve(problem, search).plan).violations == ()


@pytest.mark.parametrize(
    ("prove", "declared", "accepts", "preset"),
    [
        (exact.prove_by_branching, support.BRANCH_AND_BOUND, lambda _: True, "best-mix"),
        (exact.prove_by_hub_milp, support.HUB_MILP, fits_hub_milp, "mobile-hubs"),
        (exact.prove_by_sidekick_milp, support.SIDEKICK_MILP, fits_sidekick_milp, "shortest-wait"),
    ],
    ids=["branching", "hub-milp", "sidekick-milp"],
)
def test_a_prover_finds_the_optimum_under_each_feature_it_declares(
    prove, declared, accepts, preset
):
    def provable(problem):
        return accepts(problem) and can_prove(problem) and not features_of(problem, beyond=declared)

    for problem in problems_using_each(declared, provable, 2, times=3, preset=preset):
        proof = Proof(problem, Search(iterations=0))
        prove(proof)
        assert_same_score(proof.best, brute_force(problem))
