"""The engine beside PyVRP on the sets with trucks alone: the same time limit, one thread each.

python benchmarks/peer.py DATA_DIR

The two solve each case at the same moment, in two processes, so both meet the same noise.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from droneroute.analysis.searching import checked_search
from droneroute.io.benchmarks import load_cases
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan, Route, Stop, Task, TaskKind
from droneroute.solvers.protocol import Search

GROUPS = [("cvrp", "augerat", 2), ("cvrp", "x", 10), ("cvrp", "x1000", 60), ("solomon", "n100", 5)]


def by_engine(problem, limit_s):
    return checked_search(problem, Search(time_limit_s=limit_s, threads=1))[0].plan


def by_pyvrp(problem, limit_s):
    truck = problem.carriers[0]
    # PyVRP takes whole numbers, and Solomon's legs have one decimal.
    scale = 1 if (truck.network.distance_m % 1 == 0).all() else 10

    def whole(amount):
        return round(min(amount * scale, 2**40))

    clients = [
        pyvrp.Client(
            location=index,
            delivery=[round(node.delivery.kg)],
            service_duration=whole(node.service_s),
            tw_early=whole(node.opens_s),
            tw_late=whole(node.closes_s),
        )
        for index, node in enumerate(problem.nodes[1:], start=1)
    ]
    lengths = np.rint(truck.network.distance_m * scale).astype(np.int64)
    deadline_s = problem.rules.deadline_s
    if deadline_s is None:
        clients = [pyvrp.Client(client.location, client.delivery) for client in clients]
    limits = {} if deadline_s is None else {"tw_late": whole(deadline_s)}
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in problem.nodes],
        clients=clients,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(len(problem.carriers), [round(truck.capacity.kg)], **limits)
        ],
        distance_matrices=[lengths],
        duration_matrices=[lengths if limits else np.zeros_like(lengths)],
    )
    best = pyvrp.solve(data, MaxRuntime(limit_s), seed=0, collect_stats=False).best
    serve = (Task(TaskKind.SERVE),)
    tours = [[Stop(at.idx + 1, serve) for at in tour if at.is_client()] for tour in best.routes()]
    return Plan(tuple(Route(k, (Stop(0), *tour, Stop(0))) for k, tour in enumerate(tours)))


def checked_value(problem, plan):
    report = evaluate(problem, plan)
    if report.violations or report.unserved:
        raise SystemExit(f"A plan is not valid: {report.violations or 'it leaves customers out'}")
    return report.value


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    print("| Set | Group | Limit | Engine | PyVRP |\n" + "| --- " * 5 + "|")
    with ProcessPoolExecutor(1) as ours, ProcessPoolExecutor(1) as theirs:
        for name, group, limit_s in GROUPS:
            cases, totals = load_cases(name, data, groups=[group]), np.zeros(2)
            for problem in (case.problem() for case in cases):
                runs = (
                    ours.submit(by_engine, problem, limit_s),
                    theirs.submit(by_pyvrp, problem, limit_s),
                )
                totals += [checked_value(problem, run.result()) for run in runs]
            engine, peer = totals / sum(case.reference for case in cases) - 1
            print(f"| {name} | {group} | {limit_s} s | {engine:+.2%} | {peer:+.2%} |", flush=True)


if __name__ == "__main__":
    main()
