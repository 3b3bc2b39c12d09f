"""Numbers as a planner reads them: with units, and times by the clock."""

from droneroute.scenario.rules import Objective

_SECONDS_PER_DAY = 86_400

OBJECTIVE_NAMES = {
    Objective.MAKESPAN: "Earliest finish",
    Objective.TOTAL_WAIT: "Shortest wait for customers",
    Objective.WEIGHTED_WAIT: "Shortest wait, urgent stops first",
    Objective.LAST_DELIVERY: "Earliest last delivery",
    Objective.RETURN_TIMES: "Least vehicle time",
    Objective.COST: "Lowest cost",
    Objective.ENERGY: "Least energy",
}


def clock(since_midnight_s: float, *, seconds: bool = False) -> str:
    """08:05, or "01:30 +1 d" on the next day."""
    step_s = 1 if seconds else 60
    days, rest_s = divmod(round(since_midnight_s / step_s) * step_s, _SECONDS_PER_DAY)
    text = f"{rest_s // 3600:02}:{rest_s // 60 % 60:02}" + (f":{rest_s % 60:02}" if seconds else "")
    return f"{text} +{days} d" if days else text


def duration(time_s: float) -> str:
    if round(time_s) < 60:
        return f"{time_s:.0f} s"
    if time_s < 597:
        return f"{time_s / 60:.1f} min".replace(".0 ", " ")
    hours, minutes = divmod(round(time_s / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def distance(distance_m: float) -> str:
    return f"{distance_m:.0f} m" if round(distance_m) < 1000 else f"{distance_m / 1000:,.1f} km"


def energy(energy_wh: float) -> str:
    """In Wh for as long as that is readable, so that figures side by side share a unit."""
    if energy_wh >= 100_000:
        return f"{energy_wh / 1000:,.1f} kWh"
    return f"{energy_wh:,.0f} Wh" if energy_wh >= 10 else f"{energy_wh:.2g} Wh"


def money(amount: float, currency: str = "") -> str:
    """A sign such as € goes before the amount, and a code such as EUR after it."""
    figure = f"{amount:,.0f}" if amount >= 1000 else f"{amount:.2f}"
    return f"{figure} {currency}" if currency.isalpha() else currency + figure


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def objective_value(objective: Objective, value: float, currency: str = "") -> str:
    if objective is Objective.COST:
        return money(value, currency)
    return energy(value) if objective is Objective.ENERGY else duration(value)
