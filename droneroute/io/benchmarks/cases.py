"""A set's list of cases, and the reader that makes a Problem of each."""

import csv
import io
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from droneroute.errors import InputError
from droneroute.io.benchmarks import hubs, sidekicks, trucks
from droneroute.io.benchmarks.parsing import CaseRow, read_text
from droneroute.model.problem import Problem
from droneroute.units import listed

_READERS: dict[str, Callable[[CaseRow], Problem]] = {
    "waiting-time": sidekicks.read_waiting_time,
    "relief": sidekicks.read_relief,
    "hub-questions": hubs.read_hub_questions,
    "ev-energy": hubs.read_ev_energy,
    "mfstsp": sidekicks.read_mfstsp,
    "tspd": sidekicks.read_tspd,
    "vrpd": sidekicks.read_vrpd,
    "cvrp": trucks.read_cvrp,
    "solomon": trucks.read_solomon,
}

SETS = tuple(_READERS)


@dataclass(frozen=True)
class Case:
    set_name: str
    name: str
    group: str
    reference: float
    """The value to compare with. No solver sees it."""
    row: CaseRow
    """All its columns in cases.csv."""

    def problem(self) -> Problem:
        """Read the instance. A node's id is its number in a plan line."""
        try:
            return _READERS[self.set_name](self.row)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError) as error:
            raise InputError(
                f"{self.row.path('file')} is not an instance of {self.set_name} ({error}). "
                "Restore the file from the set's source."
            ) from error


def load_cases(
    set_name: str, data_dir: Path, *, groups: Collection[str] = (), names: Collection[str] = ()
) -> list[Case]:
    """The cases of `data_dir/set_name`, narrowed to these groups and then to these names."""
    if set_name not in _READERS:
        raise InputError(f"There is no benchmark set {set_name!r}. Choose from: {', '.join(SETS)}.")
    listing = Path(data_dir) / set_name / "cases.csv"
    if not listing.is_file():
        raise InputError(f"{listing} does not exist. Give the folder that holds {set_name}/.")
    table = csv.DictReader(io.StringIO(read_text(listing), newline=""), restval="")
    rows = [
        CaseRow(listing, table.line_num, {key.strip(): cells[key].strip() for key in cells if key})
        for cells in table
    ]
    cases = [
        Case(set_name, row.text("case"), row.text("group"), row.number("reference"), row)
        for row in rows
        if any(row.cells.values())
    ]
    if not cases:
        raise InputError(f"{listing} lists no cases. Restore it from the set's source.")
    _require_known(f"{set_name} has no group", groups, (case.group for case in cases))
    cases = [case for case in cases if not groups or case.group in groups]
    within = f"{set_name} {', '.join(groups)}".strip()
    _require_known(f"{within} has no case", names, (case.name for case in cases))
    return [case for case in cases if not names or case.name in names]


def _require_known(message: str, asked: Iterable[str], known: Iterable[str]) -> None:
    choices = list(dict.fromkeys(known))
    for name in asked:
        if name not in choices:
            raise InputError(f"{message} {name!r}. Choose from: {listed(choices, 10)}.")
