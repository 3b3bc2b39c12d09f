"""Typed tables of records, and a way to hand all of them to a kernel as one pointer.

Numba passes a tuple of arrays by value and counts references to each, which costs more than the
work of a small kernel. `by_reference` turns a NamedTuple into a pointer whose fields are read on
demand. Its arrays become bare pointers with no negative indices, and only the checked build knows
their lengths.

What cannot change during a call is marked so for LLVM: the tuple's own fields, the matrices, and
the tables named in its `CONSTANT`. Otherwise each would be read again after every write.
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

from droneroute.model.load import Load
from droneroute.solvers.compiling import CHECKED
from droneroute.solvers.engine.tables.load_vector import DIMENSIONS, LOAD

Row = TypeVar("Row")

Wide = Annotated[int, "64 bits"]
"""A bit mask, an address or a counter. A plain `int` field has 32 bits."""

_FORMATS: dict[object, str] = {
    bool: "?",
    int: "i4",
    Wide: "i8",
    float: "f8",
    Load: f"({DIMENSIONS},)f8",
}


class Rows(Protocol[Row]):
    """A one-dimensional NumPy array whose rows have the fields annotated on a class."""

    def __getitem__(self, index: int, /) -> Row: ...

    def __setitem__(self, index: int, row: Row, /) -> None: ...


def table(row: type[Row], size: int, **columns: Any) -> Rows[Row]:
    """Zeros, except for the given columns."""
    rows = np.zeros(size, _dtype(cast(type, row)))
    for name, values in columns.items():
        rows[name] = values
    return cast(Rows[Row], rows)


def record(row: type[Row], **fields: Any) -> Row:
    """One row, which kernels may change in place."""
    return table(row, 1, **fields)[0]


def numbers(values: Any, kind: type[Row]) -> Rows[Row]:
    """A list, or a matrix row by row."""
    return cast(Rows[Row], np.array(values, dtype=_FORMATS[kind]).ravel())


def as_array(rows: Rows[Any]) -> np.ndarray:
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
    """The address of an array's first row and, in the checked build, its length."""


@register_model(_Reference)
def _reference_model(manager: Any, reference: _Reference) -> Any:
    pointer = manager.lookup(reference.target).get_value_type().as_pointer()
    return models.PrimitiveModel(manager, reference, pointer)


@register_model(_Rows)
def _rows_model(manager: Any, rows: _Rows) -> Any:
    pointer = manager.lookup(rows.target).get_data_type().as_pointer()
    layout = ir.LiteralStructType([pointer, ir.IntType(64)]) if CHECKED else pointer
    return models.PrimitiveModel(manager, rows, layout)


class _Record(types.Record):
    """A record that may hold loads, for which NumPy has no type."""

    @property
    def dtype(self) -> np.dtype:
        return np.dtype((np.void, self.size))


class _ConstantRecord(_Record):
    pass


register_model(_Record)(models.RecordModel)
register_model(_ConstantRecord)(models.RecordModel)


def _load_constant(builder: Any, address: Any) -> Any:
    value = builder.load(address)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(_ConstantRecord)
def _read_constant(context: Any, builder: Any, row: Any, value: Any, name: str) -> Any:
    model = context.data_model_manager[row.typeof(name)]
    address = cgutils.get_record_member(builder, value, row.offset(name), model.get_data_type())
    return model.from_data(builder, _load_constant(builder, address))


@cache
def _with_loads(row: Any, is_constant: bool) -> Any:
    """The same record type, with its small arrays read as loads."""
    if not isinstance(row, types.Record):
        return row
    kinds = {name: LOAD if isinstance(kind, types.Array) else kind for name, kind in row.members}
    fields = [(name, {"type": kind, "offset": row.offset(name)}) for name, kind in kinds.items()]
    return (_ConstantRecord if is_constant else _Record)(fields, row.size, row.aligned)


@templates.infer_getattr
class _FieldTypes(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        is_constant = name in getattr(reference.target.instance_class, "CONSTANT", ())
        if isinstance(field, types.Array):
            return _Rows(_with_loads(field.dtype, is_constant))
        if isinstance(field, types.BaseNamedTuple):
            return _Reference(field)
        return _with_loads(field, is_constant)


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    position = reference.target.fields.index(name)
    field = reference.target[position]
    address = cgutils.gep_inbounds(builder, value, 0, position)
    if isinstance(field, types.Array):
        array = context.make_array(field)(context, builder, ref=address)
        data = _load_constant(builder, array._get_ptr_by_name("data"))
        return cgutils.make_anonymous_struct(builder, [data, array.nitems]) if CHECKED else data
    return address if isinstance(field, types.BaseNamedTuple) else _load_constant(builder, address)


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


def _check_bounds(context: Any, builder: Any, index: Any, length: Any) -> None:
    # As an unsigned number, a negative index is above any length.
    with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, length)):
        message = f"An index is out of bounds in the kernel {builder.module.name}."
        context.call_conv.return_user_exc(builder, IndexError, (message,))


def _row_address(context: Any, builder: Any, rows: Any, index: Any) -> Any:
    if CHECKED:
        _check_bounds(context, builder, index, builder.extract_value(rows, 1))
        rows = builder.extract_value(rows, 0)
    return builder.gep(rows, [index], inbounds=True)


@lower_builtin(operator.getitem, _Rows, types.intp)
def _read_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = _row_address(context, builder, args[0], args[1])
    return context.unpack_value(builder, signature.return_type, address)


@lower_builtin(operator.setitem, _Rows, types.intp, types.Any)
def _write_row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, row = _row_address(context, builder, args[0], args[1]), signature.args[2]
    if isinstance(row, types.Record):
        cgutils.raw_memmove(
            builder, address, args[2], context.get_constant(types.intp, row.size), 1
        )
    else:
        context.pack_value(builder, row, args[2], address)
    return context.get_dummy_value()


@intrinsic
def by_reference(typing_context: Any, area: Any) -> Any:
    """A pointer to a NamedTuple, valid until the calling kernel returns."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = cgutils.alloca_once_value(builder, args[0])
        # An empty instruction hides the pointer's origin, so that no read moves before the write.
        unchanged = ir.FunctionType(address.type, [address.type])
        return builder.asm(unchanged, "", "=r,0,~{memory}", [address], side_effect=True)

    return _Reference(area)(area), generate


@intrinsic
def flat_index(typing_context: Any, row: Any, rows: Any, column: Any, columns: Any) -> Any:
    """The index of a cell in a matrix that is stored row by row."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row, rows, column, columns = args
        if CHECKED:
            _check_bounds(context, builder, row, rows)
            _check_bounds(context, builder, column, columns)
        return builder.add(builder.mul(row, columns), column)

    return types.int64(*[types.int64] * 4), generate


def _read_at(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    first = builder.inttoptr(args[0], context.get_value_type(signature.return_type).as_pointer())
    return _load_constant(builder, builder.gep(first, [args[1]]))


@intrinsic
def float_at(typing_context: Any, address: Any, index: Any) -> Any:
    """Read a float64 array by its address, at a `flat_index`, so that no matrix is copied."""
    return types.float64(types.int64, types.int64), _read_at


@intrinsic
def int_at(typing_context: Any, address: Any, index: Any) -> Any:
    """The same for an int32 array."""
    return types.int32(types.int64, types.int64), _read_at
