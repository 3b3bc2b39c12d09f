"""Best mix beside each preset, with the same vehicles and objective, each solved from nothing.

python benchmarks/best_mix.py [--chania-roads FILE]
"""

from steadiness import SEARCH_S, main_scenarios

from droneroute.analysis.searching import checked_search
from droneroute.geo.builder.build import build_problem
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.protocol import Search


def solved(scenario, roads, preset):
    changed = scenario.changed(rules=preset.applied_to(scenario.rules))
    problem = build_problem(changed, roads=roads).problem
    return checked_search(problem, Search(time_limit_s=SEARCH_S, threads=2))[0]


def gain(best_mix, other):
    if best_mix.unserved_priority != other.unserved_priority:
        return f"{len(other.unserved) - len(best_mix.unserved):+} served"
    return f"{best_mix.value / other.value - 1:+.1%}"


def main():
    others = [preset for key, preset in PRESETS.items() if key != "best-mix"]
    print(f"| Best mix against | {' | '.join(preset.label for preset in others)} |")
    print("| --- " * (len(others) + 1) + "|")
    for name, scenario, roads in main_scenarios(__doc__):
        best_mix = solved(scenario, roads, PRESETS["best-mix"])
        gains = [gain(best_mix, solved(scenario, roads, preset)) for preset in others]
        print(f"| {name} | {' | '.join(gains)} |", flush=True)


if __name__ == "__main__":
    main()
