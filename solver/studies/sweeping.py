"""`sweep`: a grid of runs that can be stopped at any moment and taken up again."""

import time
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from typing import TYPE_CHECKING, Any

from ...instances.errors import InputError
from ...instances.examples.knobs import KNOBS
from ..solving.figures import save_plot
from . import plots
from .contradictions import checked_table
from .execution.running import Batch, Listener, Update
from .formats import write_table
from .planning import PARAMETER
from .plots.history import plot_study_histories
from .plots.series import EXPERIMENT_KEYS, is_solver_key, varied
from .provenance import write_provenance
from .runs import TABLE_FILES, Record, Run
from .store import Store
from .study import Study, read_study
from .summary import summarise
from .table import headline, to_frame

if TYPE_CHECKING:
    from pandas import DataFrame

_ALWAYS_FRESH = 200  # rows


def sweep(
    study: str | PathLike[str] | Mapping[str, Any] | None = None,
    /,
    *,
    dry_run: bool = False,
    retry: bool = False,
    progress: Listener | None = None,
    **keys: Any,
) -> "DataFrame":
    """Make those runs of a study that its folder lacks, and return a row for each run.

    The study is a TOML file, or its keys: `sources`, `out`, `grid`, `jobs`, `scheduler`, `plots`, options and
    settings. Keys given here win over the file's. `retry` also repeats the runs that failed. `dry_run` only lists the
    runs, with the status `to-do` for those that would be made. `progress` is called with news of each run: try
    `print`. Raises ContradictionError, once all is written, if a bound is above a cost.
    """
    planned = read_study(study, keys)
    if dry_run:
        return preview(planned, retry=retry)
    return checked_table(carry_out(planned, retry=retry, listener=progress))


def preview(study: Study, *, retry: bool) -> "DataFrame":
    to_do = {run.fingerprint: Record(status="to-do") for run in study.runs}
    return to_frame(study.runs, to_do | _kept(Store(study.out), study, retry))


def carry_out(study: Study, *, retry: bool, listener: Listener | None) -> Batch:
    store = Store(study.out)
    with store.locked():
        batch = Batch(study.runs, _kept(store, study, retry), listener)

        def warn(text: str) -> None:
            if listener:
                listener(Update(len(batch.records), len({run.fingerprint for run in study.runs}), text, warning=True))

        for path in store.move_strangers_aside():
            warn(f"A summary that no sweep wrote is now {path}.")
        write_provenance(study, store, warn)
        results = _RunningTable(study, store, batch)
        results.refresh()
        try:
            batch.complete(study.jobs, study.scheduler, results.keep)
        finally:
            table = to_frame(study.runs, batch.records)
            for name, content in table_files(table).items():
                write_table(content, study.out / name)
        if study.plots != "none":
            _draw(table, study, store)
    return batch


def _kept(store: Store, study: Study, retry: bool) -> dict[str, Record]:
    return {key: record for key, record in store.finished(study.runs).items() if not (retry and record.failed)}


class _RunningTable:
    """Keeps results.csv up with the records, as far as that takes under a tenth of the time."""

    def __init__(self, study: Study, store: Store, batch: Batch) -> None:
        self._study, self._store, self._batch = study, store, batch
        self._due = 0.0

    def keep(self, run: Run, record: Record) -> None:
        self._store.save(run, record)
        if time.monotonic() >= self._due:
            self.refresh({run.fingerprint: record})

    def refresh(self, newest: Mapping[str, Record] | None = None) -> None:
        began = time.monotonic()
        table = to_frame(self._study.runs, {**self._batch.records, **(newest or {})})
        with suppress(InputError):  # it may be open in a spreadsheet, which is no reason to stop the runs
            write_table(table, self._study.out / "results.csv")
        self._due = began + 10 * (time.monotonic() - began) if len(table) > _ALWAYS_FRESH else 0.0


def table_files(table: "DataFrame") -> dict[str, "DataFrame"]:
    """The tables of a sweep's folder, by the names of their files."""
    main, summary = headline(table), summarise(table)
    return dict(zip(TABLE_FILES, (table, main, main, summary, summary, summary), strict=True))


def _draw(table: "DataFrame", study: Study, store: Store) -> None:
    """The plots that the grid allows, in place of those of an earlier grid."""
    keys = varied(table)
    figures = {"solved-over-time": plots.plot_solved_over_time(table)}
    if any(map(is_solver_key, keys)):
        figures["performance-profile"] = plots.plot_performance_profile(table)
        figures["gap-profile"] = plots.plot_gap_profile(table)
    for size in ("machines", *KNOBS):
        if size in table and table[size].nunique() > 1:
            figures[f"time-against-{size}"] = plots.plot_time_against_size(table, size)
    for key in keys:
        if key.startswith(PARAMETER):
            figures[f"time-against-{key}"] = plots.plot_time_against_size(table, key)
        elif key not in ("source", "method", "engine", "seed", *EXPERIMENT_KEYS):
            figures[f"cost-against-{key}"] = plots.plot_against_setting(table, key)
    if histories := plot_study_histories([run.listed for run in study.runs], store):
        figures["cost-and-bound"] = histories
    folder = study.out / "plots"
    folder.mkdir(exist_ok=True)
    for pattern in ("performance-profile", "gap-profile", "cost-and-bound", "cost-against-*", "time-against-*"):
        for stale in folder.glob(f"{pattern}.{study.plots}"):
            stale.unlink()
    for name, figure in figures.items():
        save_plot(figure, folder / f"{name}.{study.plots}")
