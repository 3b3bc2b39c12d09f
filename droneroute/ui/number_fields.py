"""Number fields for the scenario's models, in the units that a planner thinks in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from droneroute.scenario import Scenario
from droneroute.ui import notes
from droneroute.ui.binding import bound


@dataclass(frozen=True, slots=True)
class NumberField:
    name: str
    """Of the model's field."""
    label: str
    step: float = 1.0
    """An int makes the field take whole numbers."""
    scale: float = 1.0
    """How many of the model's units are in one that is shown."""
    empty: str = ""
    """What an empty field means. Without it, the field needs a number."""
    help: str | None = None

    def show(
        self, model: Any, key: str, change: Callable[[Scenario, dict[str, Any]], Scenario]
    ) -> None:
        """The model refuses a value that is out of range, with a message that names the field."""
        value, whole = getattr(model, self.name), isinstance(self.step, int)
        if value is not None and not whole:
            value = float(f"{value / self.scale:.10g}")

        def apply(scenario: Scenario, typed: float | None) -> Scenario:
            if typed is None:
                return change(scenario, {self.name: None}) if self.empty else scenario
            return change(scenario, {self.name: typed if whole else typed * self.scale})

        st.number_input(
            notes.literal(self.label),
            value=None,
            step=self.step,
            format="%d" if whole else "%g",
            placeholder=self.empty,
            help=self.help,
            **bound(f"{key}-{self.name}", value, apply),
        )
