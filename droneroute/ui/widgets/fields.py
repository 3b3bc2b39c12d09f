"""Fields for clock times and skills, and a section of a form that stays folded away."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from droneroute.scenario import Scenario, Site
from droneroute.scenario.clock import clock_text
from droneroute.ui.session import state
from droneroute.ui.widgets.binding import bound
from droneroute.ui.widgets.number_fields import Change, NumberField


@dataclass(frozen=True, slots=True)
class ClockField:
    """Typed as text, because Streamlit's time field cannot be emptied or go past 24:00."""

    name: str
    label: str
    empty: str = "hh:mm"
    help: str | None = None

    def show(self, model: Any, key: str, change: Change) -> None:
        clock_s = getattr(model, self.name, None)
        field = bound(
            f"{key}-{self.name}",
            "" if clock_s is None else clock_text(clock_s),
            lambda scenario, typed: change(scenario, {self.name: typed.strip() or None}),
        )
        st.text_input(self.label, placeholder=self.empty, help=self.help, **field)


@dataclass(frozen=True, slots=True)
class SkillsField:
    """Offers the skills that the scenario already names, so that both sides spell them alike."""

    name: str
    label: str
    help: str

    def show(self, model: Any, key: str, change: Change) -> None:
        def apply(scenario: Scenario, chosen: list[str]) -> Scenario:
            skills = dict.fromkeys(filter(None, map(str.strip, chosen)))
            return change(scenario, {self.name: list(skills)})

        scenario = state.workspace().scenario
        vehicles = (*scenario.fleet.carriers, *scenario.fleet.drones)
        known = {skill for spec in vehicles for skill in spec.skills}
        known |= {skill for shipment in scenario.shipments for skill in shipment.needs}
        st.multiselect(
            self.label,
            sorted(known),
            accept_new_options=True,
            placeholder="Such as cold",
            help=self.help,
            **bound(
                f"{key}-{self.name}", list(getattr(model, self.name)), apply, parameter="default"
            ),
        )


Field = NumberField | ClockField | SkillsField


def grid(model: Any, fields: Sequence[Field], key: str, change: Change, per_row: int = 4) -> None:
    for start in range(0, len(fields), per_row):
        columns = st.columns(per_row, gap="small" if per_row > 2 else "xsmall")
        for column, field in zip(columns, fields[start:], strict=False):
            with column:
                field.show(model, key, change)


def folded(label: str, key: str, show: Callable[[], None]) -> None:
    """Its fields are made only while it is open."""
    section = st.expander(label, key=key, on_change="rerun")
    if section.open:
        with section:
            show()


def site_choice(site: Site) -> str:
    """A site in a menu. Names may be repeated, and ids are not."""
    return site.id if site.label == site.id else f"{site.label} ({site.id})"


def choose(
    label: str,
    key: str,
    choices: dict[str, Any],
    value: Any,
    apply: Callable[[Scenario, Any], Scenario],
    **options: Any,
) -> None:
    """A menu of values, by their labels. It is blank if `value` is not among them."""
    chosen = next((text for text, each in choices.items() if each == value), None)
    field = bound(key, chosen, lambda s, text: apply(s, choices.get(text)), among=choices)
    st.selectbox(label, **field, **options)
