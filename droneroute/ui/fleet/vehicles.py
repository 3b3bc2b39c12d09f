"""The fleet's vehicles: a card for each type, and the catalogue to add from."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from droneroute import units
from droneroute.limits import MAX_CARRIERS, MAX_DRONES_PER_CARRIER, MAX_NAME_LENGTH
from droneroute.scenario import CarrierKind, CarrierSpec, DroneSpec, Scenario, VehicleSpec
from droneroute.scenario.catalogue import default_carrier, default_drone, load_catalogue
from droneroute.ui.fleet import edits, specifications, working_day
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound, delete_button, on_click_edit
from droneroute.ui.widgets.fields import choose, folded, site_choice
from droneroute.ui.widgets.number_fields import NumberField

_KINDS = {CarrierKind.TRUCK: "Truck", CarrierKind.EV: "EV", CarrierKind.CARGO_DRONE: "Cargo drone"}
_POOL = NumberField(
    "pool",
    "How many you own",
    1,
    empty="Enough",
    help="If you own fewer than the vehicles have room for, the plan shares them out.",
)


def fleet_summary(scenario: Scenario) -> str:
    carriers = scenario.fleet.carriers
    vehicles = units.count(sum(spec.count for spec in carriers), "vehicle")
    drones = units.count(sum(spec.count * len(spec.slots) for spec in carriers), "small drone")
    return f"{vehicles}, with room for {drones}"


def show(scenario: Scenario) -> None:
    catalogue = load_catalogue()
    own_carriers = [
        _as_own(default_carrier(kind), f"My {label if label.isupper() else label.lower()}")
        for kind, label in _KINDS.items()
    ]
    _section("Trucks, EVs and cargo drones", "Add a vehicle", catalogue.carriers, own_carriers)
    for index, carrier in enumerate(scenario.fleet.carriers):
        _card(scenario, carrier, f"carrier-{index}")
    own_drones = [_as_own(default_drone(), "My drone")]
    _section("Small drones, carried by the vehicles", "Add a drone", catalogue.drones, own_drones)
    for index, drone in enumerate(scenario.fleet.drones):
        _card(scenario, drone, f"drone-{index}")


def _as_own(spec: VehicleSpec, name: str) -> VehicleSpec:
    return spec.changed(name=name, source="", assumed=())


def _section(
    heading: str, action: str, listed: Sequence[VehicleSpec], own: Sequence[VehicleSpec]
) -> None:
    choices = {spec.name: spec for spec in listed}
    choices |= {f"Define your own: {spec.name.removeprefix('My ')}": spec for spec in own}
    with st.container(horizontal=True, vertical_alignment="center"):
        notes.heading(heading)
        with st.popover(action, icon=":material/add:"):
            chosen = st.radio(
                "From the catalogue",
                list(choices),
                captions=[*map(_summary, listed), *[""] * len(own)],
                key=f"choice-{action}",
            )
            add = partial(edits.add_vehicle, spec=choices[chosen])
            st.button("Add to the fleet", key=action, type="primary", **on_click_edit(add))


def _summary(spec: VehicleSpec) -> str:
    facts = [_KINDS[spec.kind] if isinstance(spec, CarrierSpec) else "Small drone"]
    if spec.capacity_kg:
        facts.append(f"carries {spec.capacity_kg:,.10g} kg")
    if spec.capacity_m3:
        facts.append(f"holds {spec.capacity_m3:,.10g} m³")
    if spec.flies and spec.speed_mps:
        facts.append(f"{spec.speed_mps:.3g} m/s")
    if spec.battery_wh:
        facts.append(f"{units.energy(spec.battery_wh)} battery")
    if isinstance(spec, DroneSpec) and spec.spare_batteries is not None:
        facts.append(
            f"{spec.spare_batteries} spare batter{'y' if spec.spare_batteries == 1 else 'ies'}"
        )
    if isinstance(spec, DroneSpec) and spec.charge_s:
        facts.append(f"charged in {units.duration(spec.charge_s)}")
    if spec.skills:
        facts.append(f"skills: {', '.join(spec.skills)}")
    return ", ".join(facts)


def _card(scenario: Scenario, spec: CarrierSpec | DroneSpec, key: str) -> None:
    def rename(scenario: Scenario, name: str) -> Scenario:
        return edits.change_vehicle(scenario, spec, name=name.strip())

    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            named = bound(f"{key}-name", spec.name, rename)
            st.text_input("Name", max_chars=MAX_NAME_LENGTH, width=230, **named)
            if isinstance(spec, CarrierSpec):
                _carrier_fields(scenario, spec, key)
            else:
                with st.container(width=200):
                    _POOL.show(spec, key, lambda s, new: edits.change_vehicle(s, spec, **new))
            st.space("stretch")
            delete_button("Remove", f"{key}-remove", partial(edits.remove_vehicle, spec=spec))
        day = working_day.facts(scenario, spec) if isinstance(spec, CarrierSpec) else ()
        notes.caption(" · ".join((_summary(spec), *day)))
        folded(
            "Specifications",
            f"{key}-specifications",
            partial(specifications.show, spec, key, scenario.currency),
        )
        if isinstance(spec, CarrierSpec):
            folded(
                "Shift, breaks and depots",
                f"{key}-day",
                partial(working_day.show, scenario, spec, key),
            )


def _carrier_fields(scenario: Scenario, spec: CarrierSpec, key: str) -> None:
    def set_count(scenario: Scenario, count: int) -> Scenario:
        return edits.change_vehicle(scenario, spec, count=count)

    st.number_input(
        "How many", 0, MAX_CARRIERS, width=130, **bound(f"{key}-count", spec.count, set_count)
    )
    for index, drone in enumerate(() if spec.flies else scenario.fleet.drones):
        st.number_input(
            notes.escape_markdown(f"{drone.name}, on each"),
            0,
            MAX_DRONES_PER_CARRIER,
            width=210,
            **bound(
                f"{key}-drones-{index}",
                edits.drone_count(spec, drone.name),
                partial(_set_drones, spec, drone.name),
            ),
        )
    depots = {site_choice(depot): depot.id for depot in scenario.depots}
    if len(depots) > 1 or (depots and spec.depot not in (None, *depots.values())):
        choose(
            "Starts from",
            f"{key}-depot",
            depots,
            spec.depot or scenario.depots[0].id,
            lambda s, depot: edits.change_vehicle(s, spec, depot=depot),
            width=200,
        )


def _set_drones(carrier: CarrierSpec, drone: str, scenario: Scenario, count: int) -> Scenario:
    return edits.set_drone_count(scenario, carrier, drone, count)
