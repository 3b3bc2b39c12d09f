"""A study of many searches in one background job. Nothing here touches Streamlit."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

from droneroute.analysis.executor import Executor, open_executor
from droneroute.ui.session.compiling import prepare
from droneroute.ui.session.jobs import Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.inputs import Inputs

Item = TypeVar("Item")


@dataclass(eq=False, kw_only=True)
class Batch(ABC, Generic[Item]):
    """Collects results as they finish. It is stored on its job, so it survives a page refresh."""

    noun: ClassVar[str]
    """What the page calls the results."""

    inputs: Inputs
    size: int
    """The most results that it can have."""
    methods: Sequence[str] = ("engine",)
    cores: int | None = None
    is_complete: bool = False
    _results: dict[int, Item] = field(default_factory=dict)
    _previous: Any = None

    @abstractmethod
    def search(self, executor: Executor, job: Job[Any]) -> None:
        """Runs the searches, and passes their results to `collect`."""

    @classmethod
    def latest(cls, workspace: Workspace, name: str) -> Self | None:
        """A run with no result, as when the cluster is down, leaves the previous one in view."""
        job = workspace.jobs.get(name)
        if job is None or not isinstance(job.subject, cls):
            return None
        batch: Self = job.subject
        return batch if job.active or batch._results else batch._previous

    @property
    def results(self) -> dict[int, Item]:
        """Those finished so far, in order. A copy, since the job may be adding to them."""
        return dict(sorted(self._results.copy().items()))

    @property
    def stop_note(self) -> str:
        return "" if self.is_complete else f"{self._count} are kept."

    def start(self, workspace: Workspace, name: str) -> None:
        self._previous = self.latest(workspace, name)
        if self._previous:
            self._previous._previous = None
        workspace.start(name, self.run, subject=self)

    def run(self, job: Job[Any]) -> None:
        with open_executor(cores=self.cores) as executor:
            if not executor.is_local or all(prepare(method, job) for method in self.methods):
                self.search(executor, job)

    def collect(
        self, results: Iterable[tuple[int, Item]], executor: Executor, job: Job[Any]
    ) -> None:
        where = "" if executor.is_local else ", on the cluster"
        job.report(0.0, self._count + where)
        for index, item in results:
            self._results[index] = item
            job.report(len(self._results) / self.size, self._count + where)
        self.is_complete = len(self._results) == self.size or not job.stop.is_set()

    @property
    def _count(self) -> str:
        return f"{len(self._results)} of {self.size} {self.noun}"
