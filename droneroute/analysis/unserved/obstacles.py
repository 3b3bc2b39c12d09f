"""Puts into words why a vehicle cannot serve a customer in any plan.

The evaluator finds the violations. A rule with no wording here is given in the evaluator's own.
"""

from droneroute.geo.mapped import MappedProblem
from droneroute.model.report import Violation
from droneroute.model.single_stop.check import Option, SingleStopCheck
from droneroute.scenario import VehicleSpec
from droneroute.scenario.clock import clock_text
from droneroute.units import minutes

_MOST_BASIC_FIRST = (
    *("carrier-serves", "drone-pickup", "sortie-parcels", "drone-only", "truck-only", "capacity"),
    *("no-launch-site", "no-way", "range", "flight-time", "battery", "time-window"),
)


class Obstacles:
    """For the customers of one problem. Each obstacle is a clause with its numbers."""

    def __init__(self, mapped: MappedProblem) -> None:
        self._mapped, self._problem = mapped, mapped.problem
        # On a map a direct flight is always the shortest. Given matrices promise no such thing.
        self._check = SingleStopCheck(
            mapped.problem, carrier_detours=True, drone_detours=mapped.roads == "matrix"
        )

    def to(self, node: int) -> list[str]:
        """Why no vehicle can serve the node. Empty if some vehicle is not ruled out."""
        impossible, clauses = self.of_each_vehicle(node)
        return clauses if impossible else []

    def of_each_vehicle(self, node: int) -> tuple[bool, list[str]]:
        """Whether all vehicles are ruled out, and the obstacle of each one that is."""
        options, assigned = self._check.options(node), self._problem.nodes[node].carrier
        impossible = all(option.violations for option in options)
        clauses = [] if options else ["there is no vehicle"]
        if assigned is not None:
            clauses.append(f"it is assigned to {self._problem.carriers[assigned].name}")
        with_drones = {option.carrier for option in options if option.slot is not None}
        for option in options:
            if option.violations:
                clauses.append(self._obstacle(node, option))
            if not (self._problem.rules.carriers_serve or option.carrier in with_drones):
                clauses.append(f"{self._name(option.carrier)} carries none")
        return impossible, list(dict.fromkeys(clauses))

    def _obstacle(self, node: int, option: Option) -> str:
        violation = min(option.violations, key=_rank)
        flies = option.slot is not None or self._problem.carriers[option.carrier].flies
        if flies and violation.rule not in ("carrier-serves", "drone-pickup", "sortie-parcels"):
            if (zone := self._mapped.places[node].no_fly_zone) is not None:
                return f"it is inside {zone}, where no drone may fly"
            spec = self._spec(option.carrier, option.slot)
            if spec and (wind := self._mapped.why_grounded(spec)):
                return wind
        if violation.rule == "drone-only":
            return self._no_road(node)
        if violation.rule == "no-launch-site":
            return self._no_launch_site(option.carrier)
        trip = "the round trip" if option.slot is None else "the shortest flight"
        return self._describe(violation, option, trip)

    def _describe(self, violation: Violation, option: Option, trip: str) -> str:
        amount, limit, name = violation.amount, violation.limit, self._name(*option[:2])
        match violation.rule:
            case "carrier-serves":
                text = "only small drones deliver in this way of working"
            case "drone-pickup":
                text = "it is a pickup, and this way of working lets no small drone collect"
            case "sortie-parcels":
                text = f"its {amount} parcels are over the {limit} that one flight takes"
            case "truck-only":
                text = "it is truck-only"
            case "capacity":
                text = self._over_capacity(violation, self._name(option.carrier, violation.slot))
            case "no-way":
                text = f"{name} has no way there and back"
            case "range":
                text = (
                    f"{trip} is {amount / 1000:,.1f} km, over the {limit / 1000:,.1f} km range "
                    f"of {name}"
                )
            case "flight-time":
                allowed = f"the {minutes(limit)} that {name} may fly"
                text = f"{trip} takes {minutes(amount)}, over {allowed}"
            case "battery":
                vehicle = self._problem.vehicle(option.carrier, violation.slot)
                usable = f"the {limit:,.1f} Wh that {name} can use"
                text = f"{trip} needs {amount:,.1f} Wh, over {usable}"
                if vehicle.reserve:
                    text += f" ({vehicle.battery_wh:,.10g} Wh less its reserve)"
            case "time-window":
                closes, arrives = (self._mapped.scenario.start_at + s for s in (limit, amount))
                text = (
                    f"its window closes at {clock_text(closes)}, and {name} cannot be there "
                    f"before {clock_text(arrives)}"
                )
            case "deadline" | "shift":
                text = (
                    f"with {name} the day would last {minutes(amount)} or more, over the "
                    f"{minutes(limit)} allowed"
                )
            case _:
                text = violation.message.removesuffix(".")
        return text

    def _over_capacity(self, violation: Violation, name: str) -> str:
        load, limit = f"{violation.amount:g} {violation.unit}", f"{violation.limit:g}"
        if violation.unit == "parcels":
            return f"its {load} are over the {limit} that {name} holds"
        if violation.unit == "kg" and self._problem.rules.weight_classes:
            load += " (rounded up)"
        return f"its {load} is over the {limit} {violation.unit} that {name} carries"

    def _no_launch_site(self, carrier: int) -> str:
        problem, rules, name = self._problem, self._problem.rules, self._name(carrier)
        if rules.carriers_serve or not rules.flights_at_hubs:
            return f"{name} reaches no place where this way of working lets a drone fly"
        if not problem.hubs:
            return "they fly only from hubs, and there is no hub"
        causes = (min(self._check.stop_violations(carrier, hub), key=_rank) for hub in problem.hubs)
        if 0 in (rules.max_open_hubs, rules.max_hubs_per_carrier):
            return "they fly only from hubs, and none may open"
        over_limit = [cause for cause in causes if cause.rule in ("battery", "range")]
        if not over_limit:
            return f"{name} can reach no hub"
        nearest = min(over_limit, key=lambda cause: cause.amount / cause.limit)
        trip = "the trip to the nearest hub and back"
        return self._describe(nearest, Option(carrier, None, over_limit), trip)

    def _no_road(self, node: int) -> str:
        place, limit_m = self._mapped.places[node], self._mapped.scenario.roads.snap_limit_m
        if place.cut_off_by is not None:
            return f"it is cut off by {place.cut_off_by}"
        if place.on_road:
            return "it is drone-only"
        where = "in the water" if place.in_water else "off the map" if place.off_map else "off road"
        if place.road_gap_m is None:
            return f"it is {where}"
        return (
            f"it is {where}, {place.road_gap_m:,.0f} m from a road that trucks can reach "
            f"(the limit is {limit_m:,.0f} m)"
        )

    def _spec(self, carrier: int, slot: int | None) -> VehicleSpec | None:
        fleet, name = self._mapped.scenario.fleet, self._problem.vehicle(carrier, slot).name
        if slot is None:
            return fleet.vehicles.get(name)
        return next((spec for spec in fleet.drones if spec.name == name), None)

    def _name(self, carrier: int, slot: int | None = None) -> str:
        """The name of the vehicle's type, since the obstacle holds for all of that type."""
        return (self._spec(carrier, slot) or self._problem.vehicle(carrier, slot)).name


def _rank(violation: Violation) -> tuple[int, bool]:
    """Only a vehicle's most basic violation is reported, and a drone's before its carrier's."""
    order = (*_MOST_BASIC_FIRST, violation.rule)
    return order.index(violation.rule), violation.slot is None
