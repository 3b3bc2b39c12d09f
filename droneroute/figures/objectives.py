"""The objectives in a planner's words, and their values in their own units."""

from droneroute import units
from droneroute.scenario.rules import Objective

OBJECTIVE_NAMES = {
    Objective.MAKESPAN: "Earliest finish",
    Objective.TOTAL_WAIT: "Shortest wait for customers",
    Objective.WEIGHTED_WAIT: "Shortest wait, urgent stops first",
    Objective.LAST_DELIVERY: "Earliest last delivery",
    Objective.RETURN_TIMES: "Least vehicle time",
    Objective.COST: "Lowest cost",
    Objective.ENERGY: "Least energy",
}


def objective_value(objective: Objective, value: float, currency: str = "") -> str:
    if objective is Objective.COST:
        return units.money(value, currency)
    return units.energy(value) if objective is Objective.ENERGY else units.duration(value)
