"""Caches for costly results that are safe to share between threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from functools import cached_property
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class lazy(cached_property[Value]):  # noqa: N801
    """A `cached_property` without the lock.

    Python 3.11 has one lock for all instances, so one visitor's large problem would hold up
    everyone's small ones.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        super().__init__(compute)
        self.lock = nullcontext()


class Memo(Generic[Value]):
    """A least-recently-used cache, limited by total size, that always keeps its newest entry.

    Threads that ask for one key together wait for one computation; other keys do not wait.
    """

    def __init__(
        self, capacity: int, size: Callable[[Value], int] = lambda _: 1, most: int = 64
    ) -> None:
        self.computed = 0
        self._capacity, self._size, self._most = capacity, size, most
        self._entries: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()
        self._busy: set[Hashable] = set()
        self._changed = threading.Condition()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._changed:
            self._changed.wait_for(lambda: key not in self._busy)
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
            self._busy.add(key)
        try:
            value = compute()
            self._store(key, value)
            return value
        finally:
            with self._changed:
                self._busy.discard(key)
                self._changed.notify_all()

    def clear(self) -> None:
        with self._changed:
            self._entries.clear()

    def _store(self, key: Hashable, value: Value) -> None:
        with self._changed:
            self.computed += 1
            self._entries[key] = value, self._size(value)
            total = sum(size for _, size in self._entries.values())
            while len(self._entries) > (1 if total > self._capacity else self._most):
                total -= self._entries.popitem(last=False)[1][1]
