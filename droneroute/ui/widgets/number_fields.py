"""Number fields for the scenario's models, in the units that a planner thinks in."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from droneroute.errors import InputError
from droneroute.scenario import Scenario
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound

Change = Callable[[Scenario, dict[str, Any]], Scenario]
"""Gives some fields of one of the scenario's models new values."""


@dataclass(frozen=True, slots=True)
class NumberField:
    name: str
    """The name of the model's field."""
    label: str
    step: float = 1.0
    """An int makes the field take whole numbers."""
    scale: float = 1.0
    """Model units in one displayed unit, such as 60 for seconds shown as minutes."""
    empty: str = ""
    """What an empty field means. Without it, the field needs a number."""
    help: str | None = None

    def show(self, model: Any, key: str, change: Change) -> None:
        """The model checks the value's range, and its error names the field."""
        value, whole = getattr(model, self.name), isinstance(self.step, int)
        if value is not None and not whole:
            value = float(f"{value / self.scale:.10g}")

        def apply(scenario: Scenario, typed: float | str) -> Scenario:
            number = self._read(typed) if isinstance(typed, str) else typed
            return change(scenario, {self.name: number and number * self.scale})

        label, key = notes.escape_markdown(self.label), f"{key}-{self.name}"
        if self.empty:
            # Streamlit's number field cannot be emptied once it has been given a value.
            text = "" if value is None else f"{value:.10g}"
            st.text_input(label, placeholder=self.empty, help=self.help, **bound(key, text, apply))
        else:
            number_format = "%d" if whole else "%g"
            field = bound(key, value, apply)
            st.number_input(label, step=self.step, format=number_format, help=self.help, **field)

    def _read(self, text: str) -> float | None:
        if not text.strip():
            return None
        # "1,5" can only be one and a half, but "1,500" might be fifteen hundred.
        if not re.fullmatch(r"-?\d+(\.\d*|,\d{1,2})?|\.\d+", text.strip()):
            raise InputError(
                f"{self.label}: {text[:30]!r} is not a number. "
                "Write one such as 1500 or 1.5, or leave it empty."
            )
        return float(text.replace(",", "."))
