"""The waiting-time paper's tools: a flight limit, a bound on savings, and drone utilisation."""

import streamlit as st

from droneroute import units
from droneroute.analysis.methods import waiting_time
from droneroute.analysis.methods.rankings import Ranking
from droneroute.limits import MAX_ONE_TRUCK_CUSTOMERS
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Problem
from droneroute.ui.studies.study_controls import errors_as_notes
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.tables import show_table


def show(problem: Problem, ranking: Ranking | None) -> None:
    """`ranking` must be for this same problem."""
    notes.caption("From Moshref-Javadi, Hemmati and Winkenbach (2020), for one truck with drones.")
    if reason := _why_unsupported(problem):
        notes.note("info", f"These tools are for one truck with drones of one kind. {reason}")
        return
    limit, bound, use = (column.container(border=True) for column in st.columns(3))
    with limit, errors_as_notes("warning"):
        _flight_limit(problem)
    with bound, errors_as_notes("warning"):
        _savings_bound(problem)
    with use:
        _utilisation(problem, ranking)


def _why_unsupported(problem: Problem) -> str | None:
    if len(problem.carriers) != 1:
        return f"This fleet has {units.count(len(problem.carriers), 'vehicle')}."
    truck = problem.carriers[0]
    if truck.flies:
        return f"{truck.name} is a cargo drone."
    if len(set(truck.drones)) != 1:
        return f"{truck.name} carries {'several kinds' if truck.drones else 'none'}."
    if not 1 <= len(waiting_time.customer_places(problem)) <= MAX_ONE_TRUCK_CUSTOMERS:
        return f"They take from 1 to {MAX_ONE_TRUCK_CUSTOMERS} customers."
    return None


def _flight_limit(problem: Problem) -> None:
    notes.heading("Flight limit from coverage")
    coverage_pct = st.slider("Flights to allow (%)", 1, 100, **remembered("methods-coverage", 25))
    limit_s = waiting_time.flight_limit_for_coverage_s(problem, coverage_pct)
    notes.note(
        "info",
        f"A limit of {limit_s:,.0f} s ({limit_s / 60:,.1f} min) allows {coverage_pct}% of all "
        "flights from a stop, to a customer, to another stop.",
    )
    notes.caption(
        "Only time on the move counts: add the time at the customer and any hovering before "
        "you set it as the drone's longest flight, on the Fleet page."
    )


def _savings_bound(problem: Problem) -> None:
    notes.heading("Bound on savings")
    ratio = waiting_time.greatest_speed_ratio(problem)
    customers, drones = len(waiting_time.customer_places(problem)), len(problem.carriers[0].drones)
    times = waiting_time.wait_ratio_bound(customers, drones, ratio)
    notes.note(
        "info",
        f"Drones can cut the total wait by at most "
        f"{waiting_time.savings_bound_pct(customers, drones, ratio):.2f}%: with the truck alone, "
        f"customers wait at most {times:,.0f} times as long.",
    )
    notes.caption(
        f"For {units.count(customers, 'customer')} and {units.count(drones, 'drone')}, up to "
        f"{ratio:.1f} times as fast as the truck, with no service times. This is the worst "
        "case over all maps, not a forecast: the Plan page shows the saving on yours."
    )


def _utilisation(problem: Problem, ranking: Ranking | None) -> None:
    notes.heading("Drone utilisation")
    customers = len(waiting_time.customer_places(problem))
    most = waiting_time.most_drone_customers(customers, len(problem.carriers[0].drones))
    notes.note(
        "info",
        f"With one parcel a flight, each to a later stop, drones can serve {most} of "
        f"{units.count(customers, 'customer')} at most. Utilisation is the share of "
        "that number which a plan reaches.",
    )
    if ranking is None:
        notes.caption("Compare methods to see the utilisation of each one's best plan.")
        return
    used_pct = {
        each.method: waiting_time.drone_utilisation_pct(
            evaluate(problem, each.trials[0].solution.plan)
        )
        for each in ranking.ranked
    }
    rows = ([method, f"{pct:.0f}%"] for method, pct in used_pct.items())
    show_table(["Best plan of", "Utilisation"], rows)
    if max(used_pct.values()) > 100:
        notes.caption("Your way of working allows more than the paper's, so a plan can pass 100%.")
