"""Makes the runs that are missing, keeps their records, and says how far it is."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from ..runs import Record, Run
from .cluster import run_on_cluster
from .local import run_locally


@dataclass(frozen=True)
class Update:
    """News of a study: the runs that are done, of all, and a line for the user."""

    done: int
    total: int
    text: str
    warning: bool = False

    def __str__(self) -> str:
        return f"[{self.done}/{self.total}] {self.text}"


Listener = Callable[[Update], object]


@dataclass
class Batch:
    """Runs, and by fingerprint the records of those that are finished. After Ctrl-C it has what was finished."""

    runs: list[Run]
    records: dict[str, Record] = field(default_factory=dict)
    listener: Listener | None = None

    @property
    def missing(self) -> list[Run]:
        return list({run.fingerprint: run for run in self.runs if run.fingerprint not in self.records}.values())

    def complete(
        self, jobs: int = 1, scheduler: str | None = None, keep: Callable[[Run, Record], None] | None = None
    ) -> None:
        """Make the missing runs. `keep` gets each record before the run counts as finished."""
        missing, total = self.missing, len({run.fingerprint for run in self.runs})
        done, notes = total - len(missing), set[str]()

        def tell(text: str, *, warning: bool = False) -> None:
            if self.listener:
                self.listener(Update(done, total, text, warning))

        def note(text: str) -> None:
            if text not in notes:
                notes.add(text)
                tell(text)

        tell(f"{len(missing)} to run" + (f", {done} already done" if done else ""))
        for warning in dict.fromkeys(text for run in missing for text in run.instance.warnings):
            tell(warning, warning=True)
        if not missing:
            return
        arrivals = run_on_cluster(missing, scheduler, note) if scheduler else run_locally(missing, jobs, note)
        with closing(arrivals):
            for run, record in arrivals:
                if keep:
                    keep(run, record)
                self.records[run.fingerprint] = record.slim()
                done += 1
                tell(f"{run}: {_outcome(record)}", warning=record.failed)


def _outcome(record: Record) -> str:
    if record.failed:
        return f"{record.status}: {record.message}"
    if record.cost is None:
        return f"{record.status}, {record.seconds:.2f} s" + (f": {record.message}" if record.message else "")
    return f"{record.status}, cost {record.cost:.6g}, {record.seconds:.2f} s"
