"""Which problems the hub methods take: vehicles park at hubs, and only drones serve."""

from droneroute.limits import MAX_HUB_METHOD_STOPS
from droneroute.model.problem import Problem
from droneroute.solvers.support import Features, why_features_unsupported


def why_hub_method_unsupported(features: Features, made_for: str, problem: Problem) -> str | None:
    rules = problem.rules
    advice = f"It is made for {made_for}. Change the scenario, or use the engine."
    if reason := why_features_unsupported(problem, features, advice):
        return reason
    if not rules.flights_at_hubs or 0 in (rules.max_hubs_per_carrier, rules.max_open_hubs):
        return f"It flies drones from hubs, but here no hub may be used. {advice}"
    if not problem.hubs:
        return "It flies drones from hubs, and there is none. Add a hub."
    if not any(carrier.drones for carrier in problem.carriers):
        return "It delivers by drone only, and no vehicle carries one. Add a drone."
    if len(problem.nodes) > MAX_HUB_METHOD_STOPS:
        places = len(set(problem.places))
        count = places if places > MAX_HUB_METHOD_STOPS else len(problem.nodes)
        return (
            f"It takes up to {MAX_HUB_METHOD_STOPS} stops, and there are {count}. "
            "Use the engine for that many."
        )
    return None
