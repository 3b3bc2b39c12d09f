"""Events on the ring road of `Street`, driven at 10 m/s, from 08:00."""

import pytest

from droneroute.analysis.replanning.changes import ChangeKind
from droneroute.analysis.replanning.events import (
    DroneLost,
    OrderAdded,
    OrderCancelled,
    VehicleLost,
)
from droneroute.errors import InputError
from droneroute.model.plan import Task, TaskKind
from droneroute.model.report import ActivityKind
from droneroute.scenario import CarrierSpec, Site
from tests.analysis.test_replanning_on_roads import HEAVY, Street, closure, seconds
from tests.geo.towns import site
from tests.support.builders import RELOAD, SERVE, launch, plan, recover, route, tour

PICKUP = {"kind": "pickup", **HEAVY}
BREAK = Task(TaskKind.BREAK, break_index=0)


@pytest.fixture
def street(tmp_path):
    return Street(tmp_path)


def times_of(result, kind):
    return [round(a.start_s) for a in result.report.lanes[0].activities if a.kind is kind]


def giver(site_id, x, y):
    return site(site_id, x, y).changed(shipments=[])


def transfer(street, **fields):
    """Collected at A after 100 s, and delivered at B after 200 s."""
    sites = giver("A", 1000, 0), site("B", 2000, 0, HEAVY | {"from_site": "A"} | fields)
    return street.planned(plan(tour(1, 2)), *sites, others=[CarrierSpec(name="Spare")])


@pytest.mark.parametrize(("max_duty_s", "served"), [(505, 3), (495, 2)])
def test_duty_counts_from_the_real_departure(street, max_duty_s, served):
    # It leaves at 08:10 and is home 400 s later. The new pickup takes another 100 s.
    van = {"available_from": "08:10", "max_duty_s": max_duty_s, "cost_per_hour": 3600}
    order = OrderAdded(site("New", 0, 500, PICKUP))

    after = street.replan(street.two_stops(van=van), 750, order).after

    assert (after.served, after.cost) == (served, seconds(400 + 100 * (served - 2)))


def test_a_vehicle_that_has_not_left_may_still_leave_late(street):
    result = street.two_stops(others=[CarrierSpec(name="Spare", cost_per_hour=3600)])
    order = site("New", 0, 500, HEAVY | {"opens_at": "09:00", "vehicle": "Spare"})

    after = street.replan(result, 150, OrderAdded(order)).after

    assert (after.report.lanes[1].start_s, after.cost) == (seconds(3550), seconds(100))


def test_a_visit_in_progress_is_one_stop(street):
    # A's second parcel is handed over from 08:05, and B is the second of the two stops allowed.
    first = site("A", 1000, 0, HEAVY, HEAVY | {"opens_at": "08:05"}).changed(service_s=60)
    result = street.planned(
        plan(tour(1, 2, 3)), first, site("B", 2000, 0, HEAVY), van={"max_stops": 2}
    )
    after = street.replan(result, 200, OrderAdded(site("New", 1500, 0, PICKUP))).after
    assert times_of(after, ActivityKind.DELIVER)[:2] == [100, 300]
    assert (after.served, after.makespan_s) == (3, seconds(600))


@pytest.mark.parametrize("time_s", [50, 150, 250], ids=["owed", "in progress", "over"])
def test_a_break_is_taken_once(street, time_s):
    van = {"breaks": [{"duration_s": 60, "opens_at": "08:02", "closes_at": "08:02"}]}
    sites = site("A", 1000, 0, HEAVY), site("B", 2000, 0, HEAVY)
    result = street.planned(plan(route(0, (1, SERVE, BREAK), (2, SERVE), 0)), *sites, van=van)

    after = street.replan(result, time_s, DroneLost("Van 1 drone 1")).after

    assert (times_of(after, ActivityKind.BREAK), after.served) == ([120], 2)


def test_a_crew_that_had_finished_has_its_break_before_it_goes_out_again(street):
    van = {"breaks": [{"duration_s": 300, "opens_at": "08:10", "closes_at": "08:20"}]}
    order = OrderAdded(site("New", 0, 500, HEAVY))
    after = street.replan(street.two_stops(van=van), 1800, order).after
    assert (times_of(after, ActivityKind.BREAK), after.makespan_s) == ([600], seconds(1900))


def test_a_vehicle_gets_home_after_its_depot_has_closed(street):
    sites = site("A", 1000, 0, HEAVY), site("B", 2000, 0, HEAVY)
    result = street.planned(plan(tour(1, 2)), *sites, hours={"closes_at": "08:07"})
    replanned = street.replan(result, 210, closure(1400, -50, 1600, 50))
    assert replanned.notes == ("Van 1 cannot be back in time, and is 3.3 min late.",)


def test_a_truck_in_traffic_is_found_where_it_has_got_to(street):
    # From 07:58 it covers 1,200 m by 08:00, then 200 m in 80 s, and needs 4 x 140 s to get back.
    factors = [4 if hour == 8 else 1 for hour in range(24)]
    result = street.planned(
        plan(tour(1)),
        site("B", 2000, 0, HEAVY),
        start_at="07:58",
        roads={"traffic_by_hour": factors},
    )
    after = street.replan(result, 200, OrderCancelled("B0")).after
    assert (after.drive_km, after.makespan_s) == (pytest.approx(2.8, abs=0.01), seconds(760))


def test_an_open_route_goes_on_from_its_last_stop(street):
    sites = site("A", 1000, 0, HEAVY), site("B", 2000, 0, HEAVY)
    stops = route(0, (1, SERVE), (2, SERVE), 2)
    result = street.planned(plan(stops), *sites, van={"returns": False})
    after = street.replan(result, 500, OrderAdded(site("End", 2900, 0, PICKUP))).after
    assert (after.served, after.makespan_s) == (3, seconds(590))


def test_collected_goods_are_delivered_even_if_a_more_urgent_order_is_then_missed(street):
    # At 120 s it can be at B by 08:04 or at New by 08:05, but not at both.
    order = site("New", 0, 500, PICKUP | {"closes_at": "08:05", "priority": 9, "vehicle": "Van"})
    after = street.replan(transfer(street, closes_at="08:04"), 120, OrderAdded(order)).after
    assert [each.id for each in after.unserved] == ["New0"]


@pytest.mark.parametrize(("time_s", "unserved"), [(50, []), (150, ["B0"])])
def test_the_depot_cannot_replace_goods_that_a_lost_vehicle_has_collected(street, time_s, unserved):
    after = street.replan(transfer(street), time_s, VehicleLost("Van 1", resend=True)).after
    assert [each.id for each in after.unserved] == unserved


@pytest.mark.parametrize(("time_s", "load_kg"), [(50, 0), (150, 20)])
def test_a_cancelled_transfer_is_not_collected_or_else_rides_back(street, time_s, load_kg):
    replanned = street.replan(transfer(street), time_s, OrderCancelled("B0"))
    after = replanned.after
    assert (after.served, after.unserved, after.makespan_s) == (0, (), seconds(2 * time_s))
    assert after.report.lanes[0].activities[-1].load_kg == load_kg
    assert [change.kind for change in replanned.changes] == [ChangeKind.CANCELLED]


def test_a_new_order_may_be_collected_at_another_customer_and_be_late(street):
    # From 1,500 m: on to B, which gives the goods, and back to A at 300 s, 120 s after 08:03.
    shipment = {"id": "new", "from_site": "B", "closes_at": "08:03", "late_cost_per_hour": 360}
    order = OrderAdded(site("A", 1000, 0, HEAVY | shipment))
    after = street.replan(street.two_stops(), 150, order).after
    assert (after.served, after.late_s, after.cost) == (3, seconds(120), seconds(12))


def test_the_delivered_part_of_a_divisible_shipment_stays_delivered(street):
    bulk = site("A", 1000, 0, {"weight_kg": 60, "parcels": 3, "divisible": True})
    trips = route(0, (1, SERVE), (0, RELOAD), (2, SERVE), (0, RELOAD), (3, SERVE), 0)
    result = street.planned(plan(trips), bulk, van={"capacity_kg": 20})

    lost = street.replan(result, 250, VehicleLost("Van 1"))
    cancelled = street.replan(result, 250, OrderCancelled("A0")).after

    assert ([each.id for each in lost.after.unserved], len(lost.changes)) == (["A0"], 1)
    assert lost.after.report.unserved_priority == pytest.approx(2 / 3)
    assert (list(cancelled.report.services), cancelled.makespan_s) == ([1], seconds(300))


@pytest.mark.parametrize(("spares", "served"), [(0, 1), (1, 2)])
def test_a_pack_that_has_been_flown_is_not_full_again(street, spares, served):
    flight = route((0, launch(), recover()), 0, sorties=[(0, 1)])
    # Enough for one and a half flights, beside the reserve of 20%.
    battery_wh = 1.5 * street.planned(plan(flight), site("C", 0, -900)).energy_wh / 0.8
    drone = {"battery_wh": battery_wh, "spare_batteries": spares}
    result = street.planned(plan(flight), site("C", 0, -900), drone=drone)

    order = OrderAdded(site("C", 0, -900, {"id": "again"}))

    assert street.replan(result, 200, order).after.served == served


def test_an_order_needs_a_shipment(street):
    with pytest.raises(InputError, match="is empty"):
        street.replan(street.two_stops(), 50, OrderAdded(Site(id="New", lat=0, lon=0)))
