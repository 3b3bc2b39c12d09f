"""Caches values computed from a result, such as its charts, while the result is alive."""

from collections.abc import Callable
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from droneroute.analysis.result import Result

Value = TypeVar("Value")

_caches: WeakKeyDictionary[Result, dict[str, tuple[object, Any]]] = WeakKeyDictionary()


def cached_on(
    result: Result, name: str, make: Callable[[], Value], variant: object = None
) -> Value:
    """Only the latest `variant` of each name is kept. The value must not refer to `result`."""
    values = _caches.setdefault(result, {})
    if name not in values or values[name][0] != variant:
        values[name] = variant, make()
    return cast(Value, values[name][1])
