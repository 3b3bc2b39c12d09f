"""The model's `Load` as a value in kernels: `+`, `-`, `.kg` and the functions below.

Each works on every dimension, so a new dimension of `Load` needs no change in the engine.
"""

# Numba's extension interface has no type annotations.
# mypy: allow-untyped-decorators, allow-subclassing-any

import operator
from functools import partial, reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing import templates
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr,
    models,
    register_model,
    type_callable,
)

from droneroute.model.load import Load

DIMENSIONS = len(Load._fields)
_LAYOUT = ir.ArrayType(ir.DoubleType(), DIMENSIONS)


class _LoadType(types.Type):
    pass


LOAD = _LoadType("Load")
register_model(_LoadType)(partial(models.PrimitiveModel, be_type=_LAYOUT))


@templates.infer_getattr
class _Attributes(templates.AttributeTemplate):
    key = _LoadType

    def resolve_kg(self, load: Any) -> Any:
        return types.float64


@lower_getattr(_LoadType, "kg")
def _read_kg(context: Any, builder: Any, load_type: Any, load: Any) -> Any:
    return builder.extract_value(load, Load._fields.index("kg"))


def _pairs(builder: Any, loads: Any) -> list[list[Any]]:
    return [[builder.extract_value(load, k) for load in loads] for k in range(DIMENSIONS)]


def _elementwise(combine: Any, context: Any, builder: Any, signature: Any, loads: Any) -> Any:
    result = _LAYOUT(None)
    for k, (first, second) in enumerate(_pairs(builder, loads)):
        result = builder.insert_value(result, combine(builder, first, second), k)
    return result


for _operator, _instruction in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.isub, ir.IRBuilder.fsub),
):
    type_callable(_operator)(lambda _: lambda a, b: LOAD if a == b == LOAD else None)
    lower_builtin(_operator, LOAD, LOAD)(partial(_elementwise, _instruction))


@intrinsic
def no_load(typing_context: Any) -> Any:
    return LOAD(), lambda *_: _LAYOUT(None)


@intrinsic
def maximum(typing_context: Any, first: Any, second: Any) -> Any:
    def larger(builder: Any, first: Any, second: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", second, first), second, first)

    return LOAD(LOAD, LOAD), partial(_elementwise, larger)


@intrinsic
def fits(typing_context: Any, load: Any, capacity: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, loads: Any) -> Any:
        within = [builder.fcmp_ordered("<=", *pair) for pair in _pairs(builder, loads)]
        return reduce(builder.and_, within)

    return types.boolean(LOAD, LOAD), generate
