"""Which problems the hub methods take: vehicles park at hubs, and only drones serve."""

from droneroute.limits import MAX_HUB_METHOD_STOPS
from droneroute.model.problem import Problem
from droneroute.scenario.rules import Objective


def hub_method_unfit(problem: Problem, objective: Objective, preset: str) -> str | None:
    """Why a method that minimises `objective`, made for `preset`, cannot take the problem."""
    rules = problem.rules
    choose = f"Choose {preset} as the way of working."
    reasons = (
        (
            rules.carriers_serve,
            f"In this method only drones deliver, but here the drivers may too. {choose}",
        ),
        (
            not rules.flights_at_hubs or 0 in (rules.max_hubs_per_carrier, rules.max_open_hubs),
            f"This method flies drones from hubs, but here no hub may be used. {choose}",
        ),
        (
            not rules.recover_at_same_stop or rules.one_flight_per_stop,
            "This method flies several drones from a hub and back to it, "
            f"which the rules here forbid. {choose}",
        ),
        (
            problem.objective is not objective,
            f"This method looks only for the least {objective}. Make {objective} the objective.",
        ),
        (not problem.hubs, "This method flies drones from hubs, and there is none. Add a hub."),
        (
            not any(carrier.drones for carrier in problem.carriers),
            "In this method only drones deliver, and no vehicle carries one. Add a drone.",
        ),
        (
            rules.use_every_vehicle,
            "This method leaves a vehicle at the depot when that is better. "
            "Turn off the rule that every vehicle is used.",
        ),
        (
            bool(problem.locked) or any(carrier.start for carrier in problem.carriers),
            "This method plans a whole day afresh, so it cannot keep locked routes "
            "or vehicles that are already out. Use the engine for that.",
        ),
        (
            len(problem.nodes) > MAX_HUB_METHOD_STOPS,
            f"This method takes up to {MAX_HUB_METHOD_STOPS} stops, and there are "
            f"{len(problem.nodes)}. Use the engine for that many.",
        ),
    )
    return next((reason for applies, reason in reasons if applies), None)
