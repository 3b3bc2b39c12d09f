"""Adds the features of a working day to a random problem, sized so that each often binds."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from droneroute.model.evaluate import evaluate
from droneroute.model.features import Feature
from droneroute.model.load import Load
from droneroute.model.plan import Plan
from droneroute.model.problem import Break, Network, NodeKind, Start, Traffic
from tests.support.draws import chance, sometimes


def with_day_features(rng, problem, features, *, away_starts=True):
    """The problem with a random choice of `features`, and as many nodes as before.

    A few features are each used in most problems. Going straight home still breaks no rule.
    """
    while True:
        day, percent = _Day(rng, problem), max(rng.choice([15, 30, 50]), 90 // len(features))
        for feature, add in _ADD.items():
            if feature in features and chance(rng, percent):
                add(day)
        if away_starts:
            day.add_work_done()
        if evaluate(drawn := day.finished(), Plan()).feasible:
            return drawn


class _Day:
    def __init__(self, rng, problem):
        self.rng, self.problem = rng, problem
        self.nodes = [
            replace(node, place=place, site_id=f"site {place}", shipment_ids=(node.id,))
            if node.kind is NodeKind.CUSTOMER
            else replace(node, place=place)
            for node, place in zip(problem.nodes, problem.places, strict=True)
        ]
        self.carriers, self.drones = list(problem.carriers), list(problem.drone_types)
        self.hourly_traffic = None
        self.unit_s = 100.0 * max(1, len(problem.customers) // 6)
        self.parts = []
        """Pairs of nodes, of which the second becomes a part of the first's shipment."""

    def time_s(self, *units):
        return self.unit_s * self.rng.choice(units)

    def change_nodes(self, percent, fields, among=None):
        """`fields` gives a node's new fields. Without `among`, it is asked of the customers."""
        for index in self.problem.customers if among is None else among:
            if chance(self.rng, percent):
                self.nodes[index] = replace(self.nodes[index], **fields(self.nodes[index]))

    def change_carriers(self, percent, fields):
        """Equal carriers mostly stay equal."""
        drawn = {}
        for index, carrier in enumerate(self.carriers):
            kind = replace(carrier, name="")
            if kind not in drawn or chance(self.rng, 10):
                drawn[kind] = fields(carrier) if chance(self.rng, percent) else {}
            self.carriers[index] = replace(carrier, **drawn[kind])

    def change_drones(self, fields):
        self.drones = [replace(drone, **fields(drone)) for drone in self.drones]

    def loaded_at_depots(self):
        nodes = ((index, self.nodes[index]) for index in self.problem.customers)
        return [index for index, node in nodes if node.loads_at_depot and not node.aboard]

    def shared_places(self):
        customers = self.problem.customers
        for count, index in enumerate(customers[1:], 1):
            if chance(self.rng, 55):
                other = customers[self.rng.randrange(count)]
                node, host = self.nodes[index], self.nodes[other]
                site = {name: getattr(host, name) for name in ("place", "site_id", "service_s")}
                self.nodes[index] = replace(node, **site)
                if not (node.aboard or host.aboard) and chance(self.rng, 35):
                    self.parts.append((other, index))

    def transfers(self):
        in_parts = {index for pair in self.parts for index in pair}
        free = [n for n in self.problem.customers if not (self.nodes[n].aboard or n in in_parts)]
        for _ in range(self.rng.randint(1, max(1, len(free) // 2)) * (len(free) > 1)):
            source, target = (free.pop(self.rng.randrange(len(free))) for _ in range(2))
            giver, taker = self.nodes[source], self.nodes[target]
            if giver.place != taker.place:
                load = taker.delivery or taker.pickup
                self.nodes[target] = replace(
                    taker, delivery=load, pickup=Load(), collected_at=source
                )
                self.nodes[source] = replace(
                    giver, delivery=Load(), pickup=load, delivered_at=target
                )

    def several_windows(self):
        def windows(_):
            times_s = [self.time_s(0, 1, 3)]
            for _ in range(self.rng.randint(1, 2)):
                times_s.append(times_s[-1] + self.time_s(1, 2, 0.5, 0))
                times_s.append(times_s[-1] + self.time_s(3, 1.5, 6))
            gaps = tuple(zip(times_s[1::2], times_s[2::2], strict=True))
            closes_s = times_s[-1] + self.time_s(4, 1, 10)
            return {"opens_s": times_s[0], "gaps": gaps, "closes_s": closes_s}

        by_place = {}
        self.change_nodes(
            60,
            lambda node: (
                by_place.setdefault(node.place, windows(node))
                if chance(self.rng, 60)
                else windows(node)
            ),
        )

    def soft_windows(self):
        self.change_nodes(
            60,
            lambda node: {
                "late_cost_per_hour": self.rng.choice([60.0, 600.0, 5.0, 0.0]),
                "closes_s": node.closes_s
                if node.closes_s < math.inf
                else node.opens_s + self.time_s(3, 1, 5),
            },
        )

    def paid_waiting(self):
        def late_window(_):
            opens_s = self.time_s(6, 10, 15)
            return {"opens_s": opens_s, "closes_s": opens_s + self.time_s(3, 1, 9)}

        self.change_nodes(60, late_window)
        self.change_carriers(90, lambda _: {"cost_per_hour": 36.0})

    def ready_times(self):
        self.change_nodes(50, lambda _: {"ready_s": self.time_s(2, 5, 9)}, self.loaded_at_depots())

    def volumes(self):
        def sized(load):
            return load._replace(m3=self.rng.choice([0.1, 0.2, 0.4])) if load else load

        def room(vehicle, *m3):
            return {"capacity": vehicle.capacity._replace(m3=self.rng.choice(m3))}

        self.change_nodes(85, lambda n: {"delivery": sized(n.delivery), "pickup": sized(n.pickup)})
        self.change_carriers(70, lambda carrier: room(carrier, 0.6, 0.4, 0.3))
        self.change_drones(lambda drone: room(drone, 0.3, 0.1, math.inf))

    def skills(self):
        def some(*choices):
            return frozenset(self.rng.choice(choices).split())

        self.change_nodes(50, lambda _: {"needs": some("cold", "cold", "lift", "cold lift")})
        self.change_carriers(80, lambda _: {"skills": some("cold lift", "cold lift", "cold")})
        self.change_drones(lambda _: {"skills": some("cold", "", "cold lift")})

    def handling_times(self):
        self.change_nodes(70, lambda _: {"handling_s": self.rng.choice([30.0, 90.0, 200.0])})

    def depot_stock(self):
        depots = self.problem.depots
        self.change_nodes(50, lambda _: {"depot": self.rng.choice(depots)}, self.loaded_at_depots())

    def type_assignments(self):
        self.change_carriers(100, lambda _: {"type_name": self.rng.choice(["Van", "Bike"])})
        if len({carrier.type_name for carrier in self.carriers}) == 1:
            self.carriers[-1] = replace(self.carriers[-1], type_name="Truck")
        types = [carrier.type_name for carrier in self.carriers]
        free = [index for index in self.problem.customers if self.nodes[index].carrier is None]
        self.change_nodes(40, lambda _: {"vehicle_type": self.rng.choice(types)}, free)

    def opening_hours(self):
        def hours(_):
            opens_s = self.time_s(2, 0, 5)
            return {"opens_s": opens_s, "closes_s": opens_s + self.time_s(12, 7, 4, math.inf)}

        self.change_nodes(70, hours, (*self.problem.depots, *self.problem.hubs))

    def traffic(self):
        by_hour = tuple(self.rng.choice([1.0, 2.0, 0.5, 3.0, 1.3]) for _ in range(24))
        start_clock_s = 3600 * self.rng.choice([9, 24, 17]) - self.time_s(3, 1, 6, 9)
        self.hourly_traffic = Traffic(by_hour, start_clock_s % 86_400)

    def own_shifts(self):
        def shift(_):
            from_s = self.time_s(2, 0, 5)
            until_s = from_s + self.time_s(10, 6, math.inf)
            return {"available_from_s": from_s, "available_until_s": until_s}

        self.change_carriers(80, shift)

    def duty_limits(self):
        self.change_carriers(80, lambda _: {"max_duty_s": self.time_s(9, 6, 4)})

    def breaks(self):
        def rests(_):
            drawn, opens_s = [], self.time_s(2, 0, 4)
            for _ in range(1 + chance(self.rng, 25)):
                closes_s = opens_s + self.time_s(3, 1, 0, 5)
                drawn.append(Break(self.rng.choice([120.0, 40.0, 300.0]), opens_s, closes_s))
                opens_s = closes_s + self.time_s(3, 0, 1)
            return {"breaks": tuple(drawn)}

        self.change_carriers(80, rests)

    def open_routes(self):
        self.change_carriers(70, lambda _: {"returns": False})

    def end_depots(self):
        def elsewhere(carrier):
            others = [depot for depot in self.problem.depots if depot != carrier.depot]
            return {"end_depot": self.rng.choice(others or [carrier.depot])}

        self.change_carriers(70, lambda carrier: elsewhere(carrier) if carrier.returns else {})

    def reload_depots(self):
        def choice(carrier):
            depots = tuple(depot for depot in self.problem.depots if not chance(self.rng, 25))
            parcels = min(carrier.capacity.parcels, sometimes(self.rng, 60, 2, 1))
            return {"reload_depots": depots, "capacity": carrier.capacity._replace(parcels=parcels)}

        self.change_carriers(80, choice)

    def stop_limits(self):
        most = len(self.problem.customers) // 2
        self.change_carriers(80, lambda _: {"max_stops": self.rng.choice([1, most, most + 1, 0])})

    def airborne_limits(self):
        def crew(carrier):
            drones = carrier.drones * 2 if len(carrier.drones) == 1 else carrier.drones
            return {"drones": drones, "max_airborne": self.rng.randint(1, len(drones) - 1)}

        self.change_carriers(90, lambda carrier: crew(carrier) if carrier.drones else {})
        self.change_drones(lambda drone: {"capacity": drone.capacity._replace(parcels=1)})

    def spare_batteries(self):
        self.change_drones(
            lambda drone: {
                "spare_batteries": self.rng.choice([0, 0, 1, 2]),
                "charge_s": self.time_s(math.inf, 3, 8, 20),
                "battery_wh": min(drone.battery_wh, self.rng.choice([55.0, 35.0, 80.0])),
            }
        )
        among = [n for n in self.problem.customers if self.nodes[n].by_air]
        self.change_nodes(self.rng.choice([0, 60]), lambda _: {"by_ground": False}, among)

    def add_work_done(self):
        """What a re-planned day adds: carriers that are on duty already, and used packs."""

        def on_duty(carrier):
            start = carrier.start or Start(carrier.depot, self.time_s(1, 0, 3), on_duty=True)
            packs = [self.drones[kind].spare_batteries for kind in carrier.drones]
            used_wh = tuple(
                tuple(self.rng.choice([0.0, 10.0, 25.0]) for _ in range(1 + (spares or 0)))
                for spares in packs
            )
            return {"start": replace(start, pack_used_wh=used_wh)}

        if self.carriers[0].start or chance(self.rng, 10):
            self.change_carriers(70, on_duty)
        # Goods that are tied to where their carrier stands must be delivered before a reload.
        aboard = [index for index, node in enumerate(self.nodes) if node.aboard]
        self.change_nodes(20, lambda n: {"depot": self.carriers[n.carrier].origin.node}, aboard)

    def finished(self):
        self._match_ends_of_transfers()
        self._divide_shipments()
        self._share_waits()
        return self._with_rows_shuffled()

    def _match_ends_of_transfers(self):
        for source, giver in enumerate(self.nodes):
            if giver.delivered_at is not None:
                taker = self.nodes[giver.delivered_at]
                same = ("shipment_ids", "handling_s", "needs", "carrier", "vehicle_type")
                self.nodes[source] = replace(
                    giver,
                    **{name: getattr(taker, name) for name in same},
                    pickup=taker.delivery,
                    priority=0.0,
                    closes_s=math.inf,
                    gaps=(),
                    late_cost_per_hour=None,
                )

    def _divide_shipments(self):
        for whole, part in self.parts:
            self.nodes[part] = replace(self.nodes[whole], id=self.nodes[part].id)
        count = Counter(node.shipment_ids for node in self.nodes)
        for index in {index for pair in self.parts for index in pair}:
            node = self.nodes[index]
            self.nodes[index] = replace(node, priority=node.priority / count[node.shipment_ids])

    def _share_waits(self):
        waiting = [n for n in self.problem.customers if self.nodes[n].delivered_at is None]
        count = Counter(self.nodes[index].place for index in waiting)
        for index in self.problem.customers:
            node = self.nodes[index]
            share = 1 / count[node.place] if index in waiting else 0.0
            if self.problem.rules.split_shipments or not share:
                self.nodes[index] = replace(node, wait_share=share)

    def _with_rows_shuffled(self):
        """So that a matrix which is indexed by node gives a wrong answer."""
        rows = sorted({node.place for node in self.nodes})
        rows = [rows.pop(self.rng.randrange(len(rows))) for _ in range(len(rows))]
        grid = np.ix_(rows, rows)
        networks = {
            old: Network(old.travel_s[grid], old.distance_m[grid])
            for old in {vehicle.network for vehicle in (*self.carriers, *self.drones)}
        }
        return replace(
            self.problem,
            nodes=tuple(replace(node, place=rows.index(node.place)) for node in self.nodes),
            carriers=tuple(replace(each, network=networks[each.network]) for each in self.carriers),
            drone_types=tuple(replace(d, network=networks[d.network]) for d in self.drones),
            traffic=self.hourly_traffic,
        )


_ADD = {
    Feature[add.__name__.upper()]: add
    for add in (
        *(_Day.shared_places, _Day.transfers, _Day.paid_waiting, _Day.several_windows),
        *(_Day.soft_windows, _Day.ready_times, _Day.volumes, _Day.skills, _Day.handling_times),
        *(_Day.depot_stock, _Day.type_assignments, _Day.opening_hours, _Day.traffic),
        *(_Day.own_shifts, _Day.duty_limits, _Day.breaks, _Day.open_routes, _Day.end_depots),
        *(_Day.reload_depots, _Day.stop_limits, _Day.airborne_limits, _Day.spare_batteries),
    )
}

DAY_FEATURES = frozenset(_ADD)
