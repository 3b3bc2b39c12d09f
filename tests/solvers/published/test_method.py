"""The run loop and the parameters that all published methods share."""

import itertools
import math
import sys
import threading

import pytest

from droneroute.errors import InputError, UnsupportedError
from droneroute.model.plan import Plan
from droneroute.solvers.protocol import Search
from droneroute.solvers.published.method import PublishedMethod
from droneroute.solvers.published.parameters import Parameter, settings_for
from droneroute.solvers.registry import METHODS, get_solver
from tests.support.builders import make_problem

PARAMETERS = (
    Parameter("steps", 10**12, 0, 10**12, "Iterations until it ends.", whole=True),
    Parameter("share", 0.5, 0, 1, "Any share."),
)
PROBLEM = make_problem([0, 100])


class Countdown:
    """A run whose value falls by one at each iteration, from 100 down to 0."""

    def __init__(self, steps):
        self.steps, self.done = steps, 0

    def advance(self, iterations):
        iterations = min(iterations, self.steps - self.done)
        self.done += iterations
        return iterations

    def best(self):
        return 0.0, max(0.0, 100.0 - self.done)

    def plan(self):
        return Plan()


class CountdownMethod(PublishedMethod):
    def __init__(self):
        super().__init__("Counts down.", PARAMETERS, self.begin, self.check_support, ())
        self.runs = 0

    def check_support(self, problem):
        return "It takes one truck." if len(problem.carriers) > 1 else None

    def begin(self, problem, settings, seed, should_stop):
        self.runs += 1
        return Countdown(int(settings["steps"]))


@pytest.mark.parametrize("iterations", [0, 1, 37])
def test_exactly_the_iterations_asked_for_are_run(iterations):
    solution = CountdownMethod().solve(PROBLEM, Search(iterations=iterations))
    assert (solution.iterations, solution.trace[-1].value) == (iterations, 100 - iterations)


def test_a_method_that_ends_early_reports_that_it_is_complete():
    seen = []
    search = Search(time_limit_s=600, parameters={"steps": 5}, on_progress=seen.append)
    assert CountdownMethod().solve(PROBLEM, search).iterations == 5
    assert (seen[-1].fraction, seen[-1].value) == (1, 95)


def test_the_time_limit_ends_a_search():
    solution = CountdownMethod().solve(PROBLEM, Search(time_limit_s=1e-9))
    assert solution.iterations == 0


def test_stop_ends_a_search_after_the_batch_in_progress():
    stop = threading.Event()
    search = Search(iterations=1000, stop=stop, on_progress=lambda _: stop.set())
    assert CountdownMethod().solve(PROBLEM, search).iterations == 1


def test_the_trace_holds_improvements_only():
    values = [p.value for p in CountdownMethod().solve(PROBLEM, Search(iterations=5000)).trace]
    assert values == sorted(set(values), reverse=True)
    assert (values[0], values[-1]) == (100, 0)


def test_kernels_are_prepared_once_and_not_for_a_problem_that_does_not_fit():
    method = CountdownMethod()
    with pytest.raises(UnsupportedError, match="one truck"):
        method.solve(make_problem([0, 100], trucks=2), Search())
    assert method.runs == 0
    for _ in range(2):
        method.solve(PROBLEM, Search(iterations=1))
    assert method.runs == 1 + 2


@pytest.mark.parametrize("name", sorted(set(METHODS) - {"engine", "exact"}))
def test_preparing_calls_every_kernel_so_that_none_compiles_during_a_search(name, monkeypatch):
    method, called = get_solver(name), set()
    method.prepare()

    def recording(kernel):
        return lambda *arguments: called.add(kernel) or kernel(*arguments)

    modules = [each for key, each in sys.modules.items() if ".solvers.published." in key]
    for module, kernel in itertools.product(modules, method.kernels):
        if vars(module).get(kernel.__name__) is kernel:
            monkeypatch.setattr(module, kernel.__name__, recording(kernel))
    monkeypatch.setattr(method, "_prepared", False)
    method.prepare()
    assert called == set(method.kernels)


def test_a_change_replaces_only_its_own_default():
    assert settings_for(PARAMETERS, {"share": 1}) == {"steps": 10**12, "share": 1}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shore": 1}, "no parameter 'shore'. Choose from: steps, share"),
        ({"share": 1.5}, "share is 1.5. Give a number from 0 to 1; the default is 0.5"),
        ({"share": math.nan}, "share is nan"),
        ({"share": "half"}, "share is 'half'"),
        ({"steps": 2.5}, "Give a whole number"),
    ],
)
def test_a_bad_parameter_is_named_with_its_range(changes, message):
    with pytest.raises(InputError, match=message):
        settings_for(PARAMETERS, changes)


@pytest.mark.parametrize("name", sorted(set(METHODS) - {"engine", "exact"}))
def test_every_default_lies_in_its_own_range(name):
    parameters = get_solver(name).parameters
    assert settings_for(parameters, {}) == {each.name: each.default for each in parameters}
