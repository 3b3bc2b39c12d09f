"""Puts a vehicle's violations into a planner's words. A rule with none here has the evaluator's."""

from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import Node
from droneroute.model.report import Violation
from droneroute.model.single_stop.check import Option, SingleStopCheck
from droneroute.scenario import VehicleSpec
from droneroute.scenario.clock import clock_text
from droneroute.units import count, listed, minutes

_MOST_BASIC_FIRST = (
    *("carrier-serves", "drone-pickup", "skills", "depot-stock", "not-aboard", "sortie-parcels"),
    *("drone-only", "truck-only", "capacity", "no-launch-site", "max-stops", "no-way", "range"),
    *("flight-time", "battery", "time-window"),
)
_WHATEVER_THE_AIRSPACE = _MOST_BASIC_FIRST[:6]
_TOO_LATE = ("time-window", "deadline", "shift", "opening-hours")


class Wording:
    def __init__(self, mapped: MappedProblem, check: SingleStopCheck) -> None:
        self._mapped, self._problem, self._check = mapped, mapped.problem, check

    def obstacle(self, index: int, option: Option, *, divisible: bool) -> str:
        """A clause for the most basic of the option's violations."""
        node, violation = self._problem.nodes[index], min(option.violations, key=_rank)
        site, it = index, "it"
        if option.collection is not None:
            site = option.collection
            it = f"{self._problem.nodes[site].label}, where it is collected,"
        flies = option.slot is not None or self._problem.carriers[option.carrier].flies
        if flies and violation.rule not in _WHATEVER_THE_AIRSPACE:
            if (zone := self._mapped.places[site].no_fly_zone) is not None:
                return f"{it} is inside {zone}, where no drone may fly"
            spec = self._spec(option.carrier, option.slot)
            if spec and (wind := self._mapped.why_grounded(spec)):
                return wind
        match violation.rule:
            case "drone-only":
                return self._no_road(site, it)
            case "no-launch-site":
                return self._no_launch_site(option.carrier)
            case "skills" | "depot-stock" | "not-aboard" | "capacity" | "drone-pickup":
                return self._cannot_carry(node, violation, option, divisible=divisible)
        trip = "the shortest flight"
        if option.slot is None:
            trip = (
                "the round trip" if self._problem.carriers[option.carrier].returns else "the trip"
            )
        text = self._describe(violation, option, trip)
        if option.slot is not None and (name := self.name(*option[:2])) not in text:
            text += f", if {name} flies it" * (violation.rule in (*_TOO_LATE, "duty"))
        if violation.rule in _TOO_LATE and (delay := self._delay(node, option)):
            text = f"{delay}; {text}"
        if option.collection is not None and violation.rule != "truck-only":
            text += f", to collect it at {self._problem.nodes[site].label}"
        return text

    def _cannot_carry(
        self, node: Node, violation: Violation, option: Option, *, divisible: bool
    ) -> str:
        name, nodes = self.name(option.carrier, violation.slot), self._problem.nodes
        if violation.rule == "skills":
            skills = self._problem.vehicle(option.carrier, violation.slot).skills
            return f"it needs {listed(sorted(node.needs - skills))}, which {name} lacks"
        if violation.rule == "drone-pickup":
            kind = "is a pickup" if node.collected_at is None else "must be collected"
            return f"it {kind}, and this way of working lets no small drone collect"
        if violation.rule == "capacity":
            return self._over_capacity(violation, name, "one parcel's" if divisible else "its")
        if node.depot is None:
            return f"{name} is under way without it, and may not reload"
        return f"it is in stock only at {nodes[node.depot].label}, where {name} does not load"

    def _describe(self, violation: Violation, option: Option, trip: str) -> str:
        amount, limit, name = violation.amount, violation.limit, self.name(*option[:2])
        carrier = self._problem.carriers[option.carrier]
        match violation.rule:
            case "carrier-serves":
                text = "only small drones deliver in this way of working"
            case "sortie-parcels":
                text = f"its {amount} parcels are over the {limit} that one flight takes"
            case "truck-only":
                text = "it is truck-only"
            case "max-stops":
                text = (
                    f"it takes {count(int(amount), 'stop')}, over the {limit} that {name} may make"
                )
            case "no-way":
                text = f"{name} has no way there" + " and back" * carrier.returns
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
                text = (
                    f"its window closes at {self._clock(limit)}, and {name} cannot be there "
                    f"before {self._clock(amount)}"
                )
            case "opening-hours" if violation.node is not None:
                text = (
                    f"{self._problem.nodes[violation.node].label} closes at {self._clock(limit)}, "
                    f"and {self.name(option.carrier)} would be there at {self._clock(amount)} "
                    "or later"
                )
            case "shift" if limit == carrier.available_until_s:
                text = (
                    f"the shift of {self.name(option.carrier)} ends at {self._clock(limit)}, and "
                    f"it could not finish before {self._clock(amount)}"
                )
            case "deadline" | "shift":
                text = (
                    f"with {name} the day would last {minutes(amount)} or more, over the "
                    f"{minutes(limit)} allowed"
                )
            case "duty":
                text = (
                    f"{self.name(option.carrier)} would be on duty for {minutes(amount)} or more, "
                    f"over its limit of {minutes(limit)}"
                )
            case _:
                text = violation.message.removesuffix(".")
        return text

    def _delay(self, node: Node, option: Option) -> str:
        """What holds the vehicle back longest, if anything does."""
        problem, carrier = self._problem, self._problem.carriers[option.carrier]
        nodes, rules = problem.nodes, problem.rules
        places = [nodes[carrier.depot], *([] if node.depot is None else [nodes[node.depot]])]
        only_hubs = not (rules.launch_at_depot or rules.carriers_serve)
        if option.slot is not None and only_hubs and problem.hubs:
            places.append(min((nodes[hub] for hub in problem.hubs), key=lambda hub: hub.opens_s))
        ready_s = node.ready_s if node.collected_at is None else nodes[node.collected_at].opens_s
        time_s, cause = max(
            (ready_s, "it is not ready before"),
            (carrier.available_from_s, f"the shift of {self.name(option.carrier)} starts at"),
            *((place.opens_s, f"{place.label} opens at") for place in places),
        )
        return f"{cause} {self._clock(time_s)}" if time_s > carrier.origin.time_s else ""

    def _over_capacity(self, violation: Violation, name: str, whose: str) -> str:
        unit = violation.unit.replace("m3", "m³")
        load, limit = f"{violation.amount:g} {unit}", f"{violation.limit:g}"
        if unit == "parcels":
            return f"its {load} are over the {limit} that {name} holds"
        if unit == "kg" and self._problem.rules.weight_classes:
            load += " (rounded up)"
        verb = "carries" if unit == "kg" else "has room for"
        return f"{whose} {load} is over the {limit} {unit} that {name} {verb}"

    def _clock(self, time_s: float) -> str:
        return clock_text(self._mapped.scenario.start_at + time_s)

    def _no_launch_site(self, carrier: int) -> str:
        problem, rules, name = self._problem, self._problem.rules, self.name(carrier)
        if rules.carriers_serve or not rules.flights_at_hubs:
            return f"{name} reaches no place where this way of working lets a drone fly"
        if not problem.hubs:
            return "they fly only from hubs, and there is no hub"
        if 0 in (rules.max_open_hubs, rules.max_hubs_per_carrier):
            return "they fly only from hubs, and none may open"
        causes = (min(self._check.stop_violations(carrier, hub), key=_rank) for hub in problem.hubs)
        over_limit = [each for each in causes if each.rule in ("battery", "range", "opening-hours")]
        if not over_limit:
            return f"{name} can reach no hub"
        nearest = min(over_limit, key=lambda cause: cause.amount / max(cause.limit, 1e-9))
        trip = "the trip to the nearest hub" + " and back" * problem.carriers[carrier].returns
        return self._describe(nearest, Option(carrier, None, over_limit), trip)

    def _no_road(self, node: int, it: str) -> str:
        place, limit_m = self._mapped.places[node], self._mapped.scenario.roads.snap_limit_m
        if place.cut_off_by is not None:
            return f"{it} is cut off by {place.cut_off_by}"
        if place.on_road:
            return "it is drone-only"
        where = "in the water" if place.in_water else "off the map" if place.off_map else "off road"
        if place.road_gap_m is None:
            return f"{it} is {where}"
        return (
            f"{it} is {where}, {place.road_gap_m:,.0f} m from a road that trucks can reach "
            f"(the limit is {limit_m:,.0f} m)"
        )

    def _spec(self, carrier: int, slot: int | None) -> VehicleSpec | None:
        fleet, name = self._mapped.scenario.fleet, self._problem.vehicle(carrier, slot).name
        if slot is None:
            return fleet.vehicles.get(name)
        return next((spec for spec in fleet.drones if spec.name == name), None)

    def name(self, carrier: int, slot: int | None = None) -> str:
        """The name of the vehicle's type, since the obstacle holds for all of that type."""
        return (self._spec(carrier, slot) or self._problem.vehicle(carrier, slot)).name


def _rank(violation: Violation) -> tuple[int, bool]:
    """Only a vehicle's most basic violation is reported, and a drone's before its carrier's."""
    order = (*_MOST_BASIC_FIRST, violation.rule)
    return order.index(violation.rule), violation.slot is None
