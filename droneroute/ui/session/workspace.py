"""One browser tab's work: its scenario, undo, plan and jobs, saved as it changes.

It is kept apart from Streamlit's widgets, whose values are lost on a page switch.
"""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import Any, Literal, NamedTuple

from droneroute.analysis.result import Result
from droneroute.errors import DroneRouteError
from droneroute.io.store import ConflictError, Store, StoreError, Work
from droneroute.limits import MAX_NAME_LENGTH, MAX_UNDO_STEPS
from droneroute.scenario import Scenario
from droneroute.ui.session.jobs import QUEUE, Job, Outcome, Track
from droneroute.ui.session.saved_plans import to_saved
from droneroute.ui.studies import study_cache

Level = Literal["success", "info", "warning", "error"]

_NO_EFFECT_ON_PLAN = {"name", "description", "credit", "centre", "currency"}


class Message(NamedTuple):
    level: Level
    text: str


class Workspace:
    def __init__(self, scenario: Scenario, work: Work | None = None) -> None:
        self.scenario = scenario
        self.work = work
        """As last saved. None until a save has succeeded."""
        self.save_error: str | None = None
        self.messages: list[Message] = []
        """Shown until the next edit."""
        self.result: Result | None = None
        """The latest plan, which may be out of date: see `is_current`."""
        self.previous: Result | None = None
        self.roads_changed = False
        self._cache = study_cache.take_over(work.id) if work else study_cache.StudyCache()
        self._inherited = set(self._cache.jobs.values())
        self.jobs: dict[str, Job[Any]] = self._cache.jobs.copy()
        self.memory: dict[str, Any] = self._cache.memory
        """What pages keep across a page switch."""
        self.cached_keys = self._cache.keys
        """The entries of `memory` that also survive a refresh, once a study has been started."""
        self._undo: deque[Scenario] = deque(maxlen=MAX_UNDO_STEPS)
        self._redo: deque[Scenario] = deque()
        self._on_done: dict[str, Callable[[Any], object]] = {}

    @cached_property
    def store(self) -> Store:
        """Raises StoreError if it cannot be opened. The tab then works without saving."""
        return Store()

    def edit(self, change: Callable[[Scenario], Scenario]) -> bool:
        """Apply and save a change. An invalid one changes nothing, and shows its error."""
        self.messages.clear()
        try:
            changed = change(self.scenario)
        except DroneRouteError as error:
            self.notify("error", str(error))
            return False
        if changed != self.scenario:
            self._undo.append(self.scenario)
            self._redo.clear()
            self._set_scenario(changed)
        return True

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def undo(self) -> None:
        self._restore(self._undo, self._redo)

    def redo(self) -> None:
        self._restore(self._redo, self._undo)

    def rename(self, name: str) -> None:
        self._set_scenario(self.scenario.changed(name=name))

    def notify(self, level: Level, text: str) -> None:
        self.messages.append(Message(level, text))

    def visit(self, page: str | None) -> None:
        """On a page switch, drop success messages. Warnings stay until they are dismissed."""
        if self.memory.get("page", page) != page:
            self.messages[:] = [each for each in self.messages if each.level != "success"]
        self.memory["page"] = page

    def has_inputs_of(self, other: object) -> bool:
        """Whether `other` is this scenario, apart from fields that do not affect a plan."""
        return isinstance(other, Scenario) and all(
            value == getattr(other, field)
            for field, value in self.scenario
            if field not in _NO_EFFECT_ON_PLAN
        )

    @property
    def is_current(self) -> bool:
        """Whether there is a plan, and it is for the scenario as it now stands."""
        result = self.result
        return result is not None and not self.roads_changed and self.has_inputs_of(result.scenario)

    def adopt(self, result: Result) -> None:
        """Make this the plan that the Plan page shows, and save it."""
        if result is not self.result:
            self.previous, self.result = self.result, result
        self.roads_changed = False
        self._set_scenario(self.scenario)

    def start(
        self,
        name: str,
        work: Callable[[Job[Any]], Outcome],
        *,
        track: Track = Track.STUDY,
        subject: object = None,
        then: Callable[[Any], object] | None = None,
    ) -> Job[Outcome]:
        """Queue a job as `jobs[name]`, and cancel the one that it supersedes.

        `subject` defaults to the current scenario. `then` is called with the outcome in the
        page's thread, on whichever page is open, and the job is then removed from `jobs`.
        """
        self.cancel(name)
        if then:
            self._on_done[name] = then
        job = Job(work, track=track, subject=self.scenario if subject is None else subject)
        self.jobs[name] = QUEUE.submit(job)
        if track is Track.STUDY and not then and self.work:
            self._cache.jobs[name] = job
            study_cache.keep(self.work.id, self._cache)
        return job

    def collect(self) -> None:
        """Hand the outcomes of finished jobs to their `then` callbacks."""
        for name in list(self._on_done):
            if not self.jobs[name].active and self.is_busy(name):
                self._on_done.pop(name)(self.jobs.pop(name).outcome)

    def is_busy(self, name: str) -> bool:
        """Whether the job is waiting or running, or has an outcome that is yet to be collected."""
        job = self.jobs.get(name)
        return bool(job and (job.active or (name in self._on_done and job.outcome is not None)))

    def cancel(self, name: str) -> None:
        self._on_done.pop(name, None)
        if job := self.jobs.pop(name, None):
            QUEUE.stop(job)

    def close(self) -> None:
        """Cancel this tab's jobs. A study that another tab began is left running for it."""
        for name, job in list(self.jobs.items()):
            if job not in self._inherited:
                self.cancel(name)

    def save(self) -> None:
        """Save everything that is unsaved, including what an earlier save failed to write."""
        try:
            self.work = self._save_scenario()
            plan = to_saved(self.result) if self.result else None
            if plan and plan != self.work.plan:
                # On a conflict, another tab has saved a scenario that this plan does not match.
                with suppress(ConflictError):
                    self.work = self.store.save_plan(self.work, plan)
        except StoreError as error:
            self.save_error = str(error)
        else:
            self.save_error = None

    def _restore(self, source: deque[Scenario], opposite: deque[Scenario]) -> None:
        self.messages.clear()
        if source:
            opposite.append(self.scenario)
            self._set_scenario(source.pop().changed(name=self.scenario.name))

    def _set_scenario(self, scenario: Scenario) -> None:
        self.scenario, result = scenario, self.result
        if result and result.scenario != scenario and self.has_inputs_of(result.scenario):
            # The plan is still valid, and its exports should show the new name.
            self.result = replace(result, mapped=replace(result.mapped, scenario=scenario))
        self.save()

    def _save_scenario(self) -> Work:
        if self.work is None:
            return self.store.create(self.scenario)
        try:
            return self.store.save(self.work, self.scenario)
        except ConflictError:
            old_name = self.scenario.name
            copy = self.scenario.changed(name=free_name(self.store, old_name))
            work, self.scenario = self.store.create(copy), copy
            self.notify(
                "warning",
                f"Another tab has changed or deleted “{old_name}”. So that nothing is lost, "
                f"this tab's version is saved separately, as “{copy.name}”.",
            )
            return work


def free_name(store: Store, name: str) -> str:
    """`name`, with a number after it if saved work has it already."""
    taken = {entry.name for entry in store.listing()}
    numbered = (f"{name[: MAX_NAME_LENGTH - 6]} ({number})" for number in count(2))
    return name if name not in taken else next(each for each in numbered if each not in taken)
