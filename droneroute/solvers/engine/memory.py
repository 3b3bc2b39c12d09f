"""Typed tables of records, and a way to hand all of them to a kernel as one pointer.

Numba passes a tuple of arrays by value and counts references to each, which costs more than the
work of a small kernel. `by_reference` turns a NamedTuple into a pointer whose fields are read on
demand. Its arrays become bare pointers: no length, no negative indices and no bounds check.
"""

# Numba's extension interface has no type annotations.
# mypy: allow-untyped-decorators, allow-subclassing-any

import hashlib
import operator
from functools import cache
from typing import Annotated, Any, Protocol, TypeVar, cast, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
)

Row = TypeVar("Row")

Wide = Annotated[int, "64 bits"]
"""A bit mask, an address or a counter. A plain `int` field has 32 bits."""

_FORMATS: dict[object, str] = {bool: "?", int: "i4", Wide: "i8", float: "f8"}


class Table(Protocol[Row]):
    """A one-dimensional NumPy array whose rows have the fields annotated on a class."""

    def __getitem__(self, index: int, /) -> Row: ...

    def __setitem__(self, index: int, row: Row, /) -> None: ...


def table(row: type[Row], size: int, **columns: Any) -> Table[Row]:
    """Zeros, except for the given columns."""
    rows = np.zeros(max(1, size), _dtype(cast(type, row)))
    for name, values in columns.items():
        rows[name][:size] = values
    return cast(Table[Row], rows)


def record(row: type[Row], **fields: Any) -> Row:
    """One row, which kernels may change in place."""
    return table(row, 1, **fields)[0]


def indices(values: Any) -> Table[int]:
    return cast(Table[int], np.array(values, dtype=np.int32).ravel())


def as_array(rows: Table[Any]) -> np.ndarray:
    return cast(np.ndarray, rows)


@cache
def _dtype(row: type) -> np.dtype:
    if row in _FORMATS:
        return np.dtype(_FORMATS[row])
    hints = get_type_hints(row, include_extras=True)
    fields = np.dtype([(name, _FORMATS[hint]) for name, hint in hints.items()], align=True)
    return np.dtype((np.record, fields))


class _Pointer(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        # A short name keeps symbols, and so compile time, small.
        digest = hashlib.sha256(str(target).encode()).hexdigest()[:12]
        super().__init__(f"{type(self).__name__}{digest}")


class _Reference(_Pointer):
    """Points at a NamedTuple."""


class _Rows(_Pointer):
    """Points at the first row of an array."""


@register_model(_Reference)
@register_model(_Rows)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pointer: _Pointer) -> None:
        target = manager.lookup(pointer.target)
        layout = target.get_data_type() if isinstance(pointer, _Rows) else target.get_value_type()
        super().__init__(manager, pointer, layout.as_pointer())


@templates.infer_getattr
class _FieldTypes(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        if isinstance(field, types.Array):
            return _Rows(field.dtype)
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    position = reference.target.fields.index(name)
    field = reference.target[position]
    address = cgutils.gep_inbounds(builder, value, 0, position)
    if isinstance(field, types.Array):
        return context.make_array(field)(context, builder, ref=address).data
    return address if isinstance(field, types.BaseNamedTuple) else builder.load(address)


@templates.infer_global(operator.getitem)
class _RowType(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        rows = args[0]
        return rows.target(rows, types.intp) if isinstance(rows, _Rows) else None


@templates.infer_global(operator.setitem)
class _RowAssignment(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        rows = args[0]
        return types.none(rows, types.intp, rows.target) if isinstance(rows, _Rows) else None


@lower_builtin(operator.getitem, _Rows, types.intp)
def _read_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = builder.gep(args[0], [args[1]], inbounds=True)
    return context.unpack_value(builder, signature.return_type, address)


@lower_builtin(operator.setitem, _Rows, types.intp, types.Any)
def _write_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, row = builder.gep(args[0], [args[1]], inbounds=True), signature.args[2]
    if isinstance(row, types.Record):
        cgutils.raw_memmove(
            builder, address, args[2], context.get_constant(types.intp, row.size), 1
        )
    else:
        context.pack_value(builder, row, args[2], address)
    return context.get_dummy_value()


@intrinsic
def by_reference(typing_context: Any, bundle: Any) -> Any:
    """A pointer to a NamedTuple, valid until the calling kernel returns."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.alloca_once_value(builder, args[0])

    return _Reference(bundle)(bundle), generate


@intrinsic
def float_at(typing_context: Any, address: Any, index: Any) -> Any:
    """Read a float64 array by its address, so that large matrices are never copied."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.inttoptr(args[0], ir.DoubleType().as_pointer())
        return builder.load(builder.gep(first, [args[1]]))

    return types.float64(types.int64, types.int64), generate
