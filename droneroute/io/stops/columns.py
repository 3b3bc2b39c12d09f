"""Gives each column its role: as the user chose, else by its header, else by its values."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice, pairwise

from droneroute.errors import InputError
from droneroute.io.stops.cells import is_blank, key, quoted, words
from droneroute.io.stops.evidence import (
    continues_degrees,
    hemisphere_axis,
    is_in_metres,
    is_number,
    is_precise,
    is_text,
    is_weight,
    most,
    precision,
    values_fit,
)
from droneroute.io.stops.headers import (
    CERTAIN,
    COORDINATE_ROLES,
    LIKELY,
    POSSIBLE,
    meanings,
    puts_longitude_first,
)
from droneroute.io.stops.layout import Layout
from droneroute.io.stops.records import Column, Role
from droneroute.io.stops.times import has_time
from droneroute.io.stops.vocabulary import SITE_KINDS
from droneroute.units import listed

_SAMPLE = 200
_AXES = (Role.LATITUDE, Role.LONGITUDE)
_AXIS_ROLES = {"lat": Role.LATITUDE, "lon": Role.LONGITUDE}
_SURE = LIKELY + 50
_TIE_BREAK = 20


def find_columns(layout: Layout, chosen: Mapping[int, Role]) -> tuple[list[Column], list[str]]:
    """The columns, and notices of what was guessed or left unused."""
    finder = _ColumnFinder(layout, chosen)
    finder.by_header()
    finder.by_values()
    finder.join_parts()
    columns = [finder.column(index) for index in range(len(finder.values))]
    notices = []
    if guessed := [f"{columns[i].label} as {columns[i].role}" for i in sorted(finder.guessed)]:
        notices.append(f"Judged by their values alone, so check them: {', '.join(guessed)}.")
    for role in (Role.LATITUDE, Role.WEIGHT):
        taken = next((column for column in columns if column.role is role), None)
        if taken and taken.index not in chosen and (alternatives := finder.alternatives(role)):
            others = listed([quoted(columns[index].label) for index in alternatives])
            notices.append(
                f"The {role} is read from {quoted(taken.label)} alone, and not from {others}. "
                "If that is wrong, choose the column (--column)."
            )
    if unused := [quoted(c.label) for c in columns if c.role is Role.UNUSED and c.examples]:
        notices.append(f"Columns not used: {listed(unused, 12)}.")
    return columns, notices


class _ColumnFinder:
    def __init__(self, layout: Layout, chosen: Mapping[int, Role]) -> None:
        self.layout = layout
        width = max([len(layout.header), *(len(row.cells) for row in layout.rows)])
        for index in chosen:
            if not 0 <= index < width:
                raise InputError(f"There is no column {index + 1}. Choose from 1 to {width}.")
        self.values = [list(islice(self._filled(index), _SAMPLE)) for index in range(width)]
        self.roles = {index: Role(role) for index, role in chosen.items()}
        self.chosen = set(chosen)
        self.guessed: list[int] = []

    def column(self, index: int) -> Column:
        role = self.roles.get(index, Role.UNUSED)
        return Column(index, self._header(index), role, tuple(self.values[index][:3]))

    def by_header(self) -> None:
        claims = [
            (score, index, role)
            for index in range(len(self.values))
            for role, score in self._candidates(index)
        ]
        for _, index, role in sorted(claims, key=lambda claim: (-claim[0], claim[1])):
            if index not in self.roles and self._is_missing(role):
                self.roles[index] = role
        if Role.POSITION in self.roles.values() and not self._has_both_axes():
            self._release(_AXES)
        elif Role.POSITION in self.roles.values():
            self._keep_one_position()

    def by_values(self) -> None:
        if not (self._has_both_axes() or Role.POSITION in self.roles.values()):
            self._guess_coordinates()
        self._guess(Role.WEIGHT, lambda values: most(values, is_weight))
        self._guess(Role.KIND, lambda values: all(key(value) in SITE_KINDS for value in values))
        if any(self._header(index) and meanings(self._header(index)) for index in self.roles):
            return
        # No header was understood, so the rest go by the usual order of a list.
        self._guess(Role.WINDOW, lambda v: most(v, _is_clock) and values_fit(Role.WINDOW, "", v))
        clocks = self._unassigned(
            lambda values: most(values, lambda v: _is_clock(v) and has_time(v))
        )
        if len(clocks) == 2:
            self._assign(clocks[0], Role.OPENS)
            self._assign(clocks[1], Role.CLOSES)
        if 0 in self._unassigned(_are_codes):
            self._assign(0, Role.ID)
        self._guess(Role.NAME, lambda values: most(values, is_text))
        placed = [index for index, role in self.roles.items() if role in COORDINATE_ROLES]
        numbers = self._unassigned(lambda values: most(values, is_number))
        if placed and not self.layout.header and max(placed) + 1 in numbers:
            self._assign(max(placed) + 1, Role.WEIGHT)

    def join_parts(self) -> None:
        """Minutes, seconds and hemispheres may have columns of their own."""
        sides = {
            _AXIS_ROLES[axis]: index
            for index in reversed(self._unassigned(hemisphere_axis))
            if (axis := hemisphere_axis(self.values[index]))
        }
        for index in self._unassigned(bool):
            role, axis = self.roles.get(index - 1), hemisphere_axis(self.values[index])
            if role in _AXES and (self._is_part(index) or (axis and _AXIS_ROLES[axis] is role)):
                self.roles[index] = role
                if axis:
                    sides.pop(role, None)
        # Away from its degrees, a lone column of S and N may be sizes, or a Spanish yes and no.
        if len(sides) == len(_AXES) and self._has_both_axes():
            self.roles |= {index: role for role, index in sides.items()}
            self.guessed += sides.values()

    def alternatives(self, role: Role) -> list[int]:
        """The unused columns whose headers and values would also do for the role."""
        return [
            index
            for index in self._unassigned(bool)
            if index not in self.chosen
            and any(claim is role and score > POSSIBLE for claim, score in self._candidates(index))
        ]

    def _is_part(self, index: int) -> bool:
        before = self.values[index - 1] if index and self.layout.header else []
        return continues_degrees(self._header(index), self.values[index], before)

    def _filled(self, index: int) -> Iterator[str]:
        return (cell for row in self.layout.rows if not is_blank(cell := row.cell(index)))

    def _header(self, index: int) -> str:
        return self.layout.header[index] if index < len(self.layout.header) else ""

    def _candidates(self, index: int) -> Iterator[tuple[Role, float]]:
        header, values = self._header(index), self.values[index]
        tag = self.layout.tags[index] if index < len(self.layout.tags) else ""
        for role, score in (meanings(tag) | meanings(header)).items():
            if role in COORDINATE_ROLES:
                if (fit := self._coordinate_score(index, role, score)) is not None:
                    yield role, fit
            elif score > _SURE:
                yield role, score if values else 1.0
            elif role is Role.FROM_SITE:
                if self._names_other_stops(index):
                    yield role, score
            elif values and values_fit(role, header, values):
                yield role, score
            elif role is Role.NAME and score > LIKELY - 50 and values:
                yield role, 1.0

    def _names_other_stops(self, index: int) -> bool:
        """Whether a column refers to other rows, since an "origin" may also be a country."""
        others = [
            other
            for other in range(len(self.values))
            for role, score in meanings(self._header(other)).items()
            if other != index and role in (Role.ID, Role.NAME) and score > POSSIBLE
        ]
        rows = {row.cell(other).casefold(): row for row in self.layout.rows for other in others}

        def is_another(value: str) -> bool:
            return value.casefold() in rows and rows[value.casefold()].cell(index) != value

        return most(self.values[index], is_another)

    def _coordinate_score(self, index: int, role: Role, score: float) -> float | None:
        """The header's score, reduced if the values fit badly. None if they rule the role out."""
        header, values = self._header(index), self.values[index]
        if not values or (role in _AXES and self._is_part(index)):
            return None
        if not values_fit(role, header, values):
            # Kept as a last resort, so that each row is told what is wrong with it.
            return -CERTAIN if score > _SURE and (role in _AXES or _is_geometry(header)) else None
        has_minutes = index + 1 < len(self.values) and self._is_part(index + 1)
        if not (has_minutes or most(values, is_precise)):
            # Breite, Länge and Longitud are also a parcel's width and length.
            return score - CERTAIN if score > POSSIBLE else None
        # Degrees need no guess, so they go before metres. One place in every row is the depot's.
        is_constant = len(values) > 1 and len(set(values)) == 1
        return score - most(values, is_in_metres) * LIKELY - is_constant * _TIE_BREAK

    def _is_missing(self, role: Role) -> bool:
        return role not in self.roles.values()

    def _has_both_axes(self) -> bool:
        return not any(map(self._is_missing, _AXES))

    def _release(self, roles: tuple[Role, ...]) -> None:
        self.roles = {i: r for i, r in self.roles.items() if r not in roles or i in self.chosen}

    def _keep_one_position(self) -> None:
        index = next(index for index, role in self.roles.items() if role is Role.POSITION)
        axes = [i for i, role in self.roles.items() if role in _AXES]
        keeps_axes = self.chosen & {*axes} or not (
            index in self.chosen or self._prefer_position(index, axes)
        )
        self._release((Role.POSITION,) if keeps_axes else _AXES)

    def _prefer_position(self, index: int, axes: list[int]) -> bool:
        """Whether one column of positions is surer than two columns of coordinates."""
        if not all(values_fit(Role.LATITUDE, "", self.values[i]) for i in axes):
            return True
        values = self.values[index]
        if not values_fit(Role.POSITION, "", values):
            return False
        if most(values, is_in_metres) and not self.layout.crs:
            return False
        are_vague = not all(most(self.values[i], precision) for i in axes)
        return are_vague or (index == 0 and _is_geometry(self._header(0)))

    def _unassigned(self, test: Callable[[list[str]], object]) -> list[int]:
        return [i for i, v in enumerate(self.values) if i not in self.roles and v and test(v)]

    def _assign(self, index: int, role: Role) -> None:
        if self._is_missing(role):
            self.roles[index] = role
            self.guessed.append(index)

    def _guess(self, role: Role, test: Callable[[list[str]], bool]) -> None:
        if self._is_missing(role) and (found := self._unassigned(test)):
            self._assign(found[0], role)

    def _guess_coordinates(self) -> None:
        free = self._unassigned(lambda values: most(values, precision))
        fit = {i: sum(map(precision, self.values[i])) / len(self.values[i]) for i in free}
        missing = [role for role in _AXES if self._is_missing(role)]
        if len(missing) == 1:
            # One was named, so the other is beside it.
            named = next(index for index, role in self.roles.items() if role in _AXES)
            if beside := [i for i in (named + 1, named - 1) if fit.get(i, 0) >= 3]:
                self._assign(beside[0], missing[0])
        elif pairs := [(i, j) for i, j in pairwise(free) if j == i + 1 or len(free) == 2]:
            first, second = max(pairs, key=lambda pair: fit[pair[0]] + fit[pair[1]])
            # Under a header that names other things, two decimals are as likely to be prices.
            if not self.roles or min(fit[first], fit[second]) >= 3 or not self.layout.header:
                headers = self._header(first), self._header(second)
                is_x_y = "x" in words(headers[0]) and "y" in words(headers[1])
                if is_x_y or puts_longitude_first(" ".join(headers)):
                    first, second = second, first
                self._assign(first, Role.LATITUDE)
                self._assign(second, Role.LONGITUDE)
        if not self._has_both_axes():
            self._guess(Role.POSITION, lambda values: values_fit(Role.POSITION, "", values))


def _is_geometry(header: str) -> bool:
    return key(header) in ("geometry", "wkt")


def _is_clock(cell: str) -> bool:
    return bool(re.search(r"\d:\d\d|\d ?[AaPp][Mm]", cell))


def _are_codes(values: list[str]) -> bool:
    is_code = re.compile(r"\S*\d\S*|[A-Za-z]{1,5}").fullmatch
    has_digits = most(values, lambda value: re.search(r"\d", value))
    return has_digits and len(set(values)) * 2 > len(values) and all(map(is_code, values))
