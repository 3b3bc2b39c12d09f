"""How long a drive takes when the traffic changes by the hour."""

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import Traffic


def driving_s(traffic: Traffic, leave_s: float, free_flow_s: float) -> float:
    """The vehicle changes speed as each hour begins, so leaving later never arrives sooner."""
    factors = traffic.by_hour
    days, left_s = divmod(free_flow_s, sum(SECONDS_PER_HOUR / factor for factor in factors))
    driven_s = days * len(factors) * SECONDS_PER_HOUR
    hours, into_hour_s = divmod(traffic.start_clock_s + leave_s, SECONDS_PER_HOUR)
    hour, rest_of_hour_s = int(hours), SECONDS_PER_HOUR - into_hour_s
    while left_s * (factor := factors[hour % len(factors)]) > rest_of_hour_s:
        left_s -= rest_of_hour_s / factor
        driven_s += rest_of_hour_s
        hour, rest_of_hour_s = hour + 1, SECONDS_PER_HOUR
    return driven_s + left_s * factor
