"""Keeps the latest studies in memory for the next tab, since a refresh makes a new workspace."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from droneroute.limits import MAX_KEPT_STUDIES
from droneroute.ui.session.jobs import Job


@dataclass(eq=False)
class StudyCache:
    """The part of a tab's state that survives a refresh, but not a restart."""

    memory: dict[str, Any] = field(default_factory=dict)
    keys: set[str] = field(default_factory=set)
    """Only these entries of `memory` survive."""
    jobs: dict[str, Job[Any]] = field(default_factory=dict)

    def copy(self) -> "StudyCache":
        memory, keys = self.memory.copy(), self.keys.copy()
        return StudyCache(
            {key: memory[key] for key in keys & memory.keys()}, keys, self.jobs.copy()
        )


_lock = threading.Lock()
_by_work: OrderedDict[str, StudyCache] = OrderedDict()


def keep(work_id: str, cache: StudyCache) -> None:
    with _lock:
        _by_work[work_id] = cache
        _by_work.move_to_end(work_id)
        if len(_by_work) > MAX_KEPT_STUDIES:
            _by_work.popitem(last=False)


def take_over(work_id: str) -> StudyCache:
    """Give a new tab a copy of the cached studies, since the old tab may still be open."""
    with _lock:
        if work_id not in _by_work:
            return StudyCache()
        taken = _by_work[work_id] = _by_work[work_id].copy()
        return taken
