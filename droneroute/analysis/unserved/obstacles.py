"""What keeps each kind of vehicle from serving a customer in any plan."""

from dataclasses import replace

from droneroute.analysis.unserved.wording import Wording
from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import Node
from droneroute.model.single_stop.check import Option, SingleStopCheck
from droneroute.units import listed


class Obstacles:
    """For the customers of one problem. Each obstacle is a clause with its numbers."""

    def __init__(self, mapped: MappedProblem) -> None:
        self._problem = mapped.problem
        # On a map a direct flight is always the shortest. Given matrices promise no such thing.
        self._check = SingleStopCheck(
            mapped.problem, carrier_detours=True, drone_detours=mapped.roads == "matrix"
        )
        self._wording = Wording(mapped, self._check)
        self._divisible = {each.id for each in mapped.scenario.shipments if each.divisible}
        self._known: dict[object, tuple[bool, list[str]]] = {}

    def to(self, node: int) -> list[str]:
        """Why no vehicle can serve the node. Empty if some vehicle is not ruled out."""
        impossible, clauses = self.of_each_vehicle(node)
        return clauses if impossible else []

    def of_each_vehicle(self, index: int) -> tuple[bool, list[str]]:
        """Whether all vehicles are ruled out, and the obstacle of each one that is.

        A collection has those of its delivery, and a divisible shipment those of one parcel.
        """
        nodes = self._problem.nodes
        if (delivery := nodes[index].delivered_at) is not None:
            index = delivery
        node = nodes[index]
        divisible = len(node.shipment_ids) == 1 and node.shipment_ids[0] in self._divisible
        key = divisible, *(self._anonymous(n) for n in (index, node.collected_at) if n is not None)
        if key not in self._known:
            self._known[key] = self._find(index, divisible=divisible)
        return self._known[key]

    def _anonymous(self, index: int) -> Node:
        """Equal for equal parcels at one site, of which there may be thousands."""
        return replace(
            self._problem.nodes[index],
            id="",
            shipment_ids=(),
            priority=0.0,
            wait_share=0.0,
            place=self._problem.places[index],
            collected_at=None,
            delivered_at=None,
        )

    def _find(self, index: int, *, divisible: bool) -> tuple[bool, list[str]]:
        node, options = self._problem.nodes[index], self._check.options(index, one_parcel=divisible)
        clauses = [] if options else ["there is no vehicle"]
        if node.carrier is not None:
            clauses.append(f"it is assigned to {self._problem.carriers[node.carrier].name}")
        elif node.vehicle_type is not None:
            clauses.append(f"it is assigned to the type {node.vehicle_type}")
        if options and (unmet := self._unmet_needs(node)):
            return True, [*clauses, f"it needs {listed(unmet)}, which no vehicle has"]
        with_drones = {option.carrier for option in options if option.slot is not None}
        for option in options:
            if option.violations:
                clauses.append(self._wording.obstacle(index, option, divisible=divisible))
            if not (self._problem.rules.carriers_serve or option.carrier in with_drones):
                clauses.append(f"{self._wording.name(option.carrier)} carries none")
        impossible = all(option.violations for option in options)
        if impossible and not divisible and self._fits_once_divided(index, options):
            clauses.append(f"its {node.parcels} parcels could go apart, but it is not divisible")
        return impossible, list(dict.fromkeys(clauses))

    def _unmet_needs(self, node: Node) -> list[str]:
        vehicles = (*self._problem.carriers, *self._problem.drone_types)
        return sorted(node.needs.difference(*(each.skills for each in vehicles if node.needs)))

    def _fits_once_divided(self, index: int, options: list[Option]) -> bool:
        node, rules = self._problem.nodes[index], ("capacity", "sortie-parcels", "battery")
        return (
            node.parcels > 1
            and len(node.shipment_ids) == 1
            and any(each.rule in rules for option in options for each in option.violations)
            and not all(each.violations for each in self._check.options(index, one_parcel=True))
        )
