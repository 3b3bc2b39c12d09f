"""A carrier keeps to its stops, launching no more, until its drones are back and it can go home."""

from droneroute.analysis.replanning.airborne import Airborne
from droneroute.analysis.replanning.events import Upset
from droneroute.analysis.replanning.handover import Handover
from droneroute.model.report import SERVING, ActivityKind, Report, is_leg, served_in
from droneroute.model.tolerance import exceeds


def hand_over(report: Report, upset: Upset, index: int) -> Handover:
    """Follow a carrier to the moment from which it can be given a new plan."""
    handover = Handover(report, upset, index)
    _Gathering(handover, upset).run()
    return handover


class _Gathering:
    def __init__(self, handover: Handover, upset: Upset) -> None:
        self._handover, self._upset, self._world = handover, upset, upset.world
        self._driver, self._carrier = handover.driver, handover.carrier
        self._ahead, self._in_the_air = handover.ahead, handover.in_the_air

    def run(self) -> None:
        driver = self._driver
        while self._ahead and not self._handover.is_lost and not self._is_free():
            step = self._ahead.pop(0)
            if is_leg(step):
                is_wanted = step.node != self._upset.cancelled or self._meets_drone_next()
                if is_wanted or not self._can_go_home():
                    self._drive_to(step.node)
            elif step.kind is ActivityKind.RECOVER and step.sortie in self._in_the_air:
                if driver.node == step.node or self._divert(step.sortie):
                    self._recover(step.sortie)
            elif driver.node != step.node:
                continue
            elif step.kind is ActivityKind.RELOAD:
                self._reload()
            elif step.kind in SERVING and step.node not in served_in(driver.activities):
                self._serve(step.node)
        for sortie in list(self._in_the_air):
            self._land_alone(sortie, f"{driver.name} cannot meet it")

    def _is_free(self) -> bool:
        return not self._in_the_air and self._can_go_home()

    def _can_go_home(self) -> bool:
        """Given matrices may have a way home only by other stops."""
        return self._handover.can_reach(self._carrier.depot)

    def _meets_drone_next(self) -> bool:
        for step in self._ahead:
            if is_leg(step) or step.sortie in self._in_the_air:
                return not is_leg(step)
        return False

    def _drive_to(self, node: int) -> None:
        if self._handover.can_reach(node):
            self._driver.wait_until(self._upset.time_s)
            self._driver.move_to(node)

    def _reload(self) -> None:
        driver, handover = self._driver, self._handover
        loads = handover.planned.deliveries_until_reload(self._ahead)
        handover.held = loads - {self._upset.cancelled}
        driver.empty()
        driver.used_wh = driver.used_range_m = 0.0
        driver.load_deliveries(handover.nodes(handover.held))
        driver.log(ActivityKind.RELOAD, self._carrier.reload_s)

    def _serve(self, index: int) -> None:
        node, held = self._world.nodes[index], self._handover.held
        if (
            index != self._upset.cancelled
            and not exceeds(self._driver.clock_s, node.closes_s)
            and (index in held or not node.has_delivery)
            and self._has_room(
                node.pickup.kg - node.delivery.kg, node.pickup.parcels - node.delivery.parcels
            )
        ):
            self._driver.serve()
            held.discard(index)

    def _has_room(self, kg: float, parcels: float) -> bool:
        """Parcels that were to fly out are still aboard, so a planned pickup may not fit."""
        return (
            not exceeds(self._driver.load.kg + kg, self._carrier.capacity.kg)
            and self._driver.load.parcels + parcels <= self._carrier.capacity.parcels
        )

    def _recover(self, sortie: int | None) -> None:
        driver, handover = self._driver, self._handover
        visits = handover.nodes(served_in(handover.planned.flight(sortie)))
        pickups = sum(n.pickup.kg for n in visits), sum(n.pickup.parcels for n in visits)
        if not self._has_room(*pickups):
            self._land_alone(sortie, f"{driver.name} has no room for its pickup")
            return
        airborne = self._airborne(sortie)
        model = self._world.drone_in(handover.index, self._in_the_air.pop(sortie))
        drone = airborne.logbook()
        driver.wait_until(drone.clock_s)
        hovers = self._world.rules.hover
        if hovers and not airborne.can_hover_until(driver.clock_s):
            hovers = False
            self._note(f"{drone.name} must land at {drone.place} to wait for {driver.name}.")
        drone.wait_until(driver.clock_s, hover=hovers, sortie=sortie)
        drone.empty()
        driver.load_pickups(visits)
        for book in (driver, drone):
            book.log(ActivityKind.RECOVER, model.recovery_s, sortie=sortie)

    def _divert(self, sortie: int | None) -> bool:
        """The meeting place is cut off, so the drone comes to where the carrier stands."""
        airborne, driver = self._airborne(sortie), self._driver
        if not airborne.divert(driver.node, self._upset.time_s):
            return False
        self._note(f"Send {airborne.name} to {driver.place}: its meeting place is cut off.")
        return True

    def _land_alone(self, sortie: int | None, cause: str) -> None:
        drone = self._airborne(sortie).logbook()
        drone.log(ActivityKind.RECOVER, 0.0, sortie=sortie)
        self._handover.out_of_service.add(self._in_the_air.pop(sortie))
        fetch = "" if drone.node in self._world.depots else " It must be fetched."
        self._note(f"{drone.name} ends its flight at {drone.place}: {cause}.{fetch}")

    def _airborne(self, sortie: int | None) -> Airborne:
        handover, slot = self._handover, self._in_the_air[sortie]
        return Airborne(self._world, handover.index, slot, handover.drones[slot])

    def _note(self, text: str) -> None:
        self._handover.notes.append(text)
