"""Run ucell and the CP-SAT baseline side by side, audit every design, and write the tables for the docs.

    python scripts/benchmark.py PLANTS/*.json --known known.csv --out benchmark
    python scripts/benchmark.py --machines 500 1000 --kinds mixed --run ucell --out benchmark

Runs are made one at a time, each in a fresh process, on the same cores. Finished runs are kept in the folder, so the
work can be done in pieces (--run, --only), and the report always covers all that is there of the sources given.
The exit status is 1 if a design fails the audit or a proof is false.
"""

import argparse
import csv
import fnmatch
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pandas import DataFrame
from ucell.decomposition.methods import ABLATIONS
from ucell.instances import InputError, Problem, read_design
from ucell.instances.errors import Fault, counted
from ucell.instances.examples.kinds import KINDS
from ucell.instances.model.audit import audit, cost
from ucell.instances.model.numbers import parse_number
from ucell.instances.storage import write_text
from ucell.instances.text import read_text
from ucell.solver import prepare
from ucell.solver.studies.contradictions import find_contradictions
from ucell.solver.studies.execution.running import Batch
from ucell.solver.studies.formats import to_markdown, write_table
from ucell.solver.studies.planning import plan
from ucell.solver.studies.runs import Record, Run
from ucell.solver.studies.sources import Origin, find_sources
from ucell.solver.studies.store import Store
from ucell.solver.studies.table import finished_runs, to_frame

UCELL, BASELINE = "auto", "cpsat"
PARTS = {"ucell": [UCELL], "baseline": [BASELINE], "ablation": [UCELL, *ABLATIONS], "process": [], "report": []}
COMMANDS = ("--help", "solve rack --engine scip")
REPEATS = 5
TOLERANCE = 1e-9  # relative: known costs are written in decimals


@dataclass(frozen=True)
class Entry:
    """A finished run, with the best known cost of its plant."""

    run: Run
    record: Record
    known: float | None

    @property
    def proven(self) -> bool:
        return self.record.status in ("optimal", "infeasible")

    @property
    def seconds(self) -> float:
        return self.record.seconds or 0

    @property
    def gap(self) -> float:
        """Without a design or a proof, 100%."""
        return 0 if self.proven else 1 if self.record.gap is None else self.record.gap

    @property
    def above_known(self) -> bool:
        return self.known is not None and (self.record.cost is None or self.record.cost > self.known * (1 + TOLERANCE))


Entries = dict[str, Entry]  # of one method, by plant


def main(words: list[str] | None = None) -> int:
    arguments = parse(words)
    known = read_known(arguments.known) if arguments.known else {}
    fixed = {"engine": "scip", "threads": arguments.threads, "time_limit": arguments.time_limit, "seed": arguments.seed}
    runs = plan(sources(arguments), fixed, {"method": {UCELL: UCELL, BASELINE: BASELINE, **ABLATIONS}}, Path())
    store = Store(arguments.out)
    with store.locked():
        keep_to_cores(arguments.threads)
        make_runs(runs, store, arguments)
        if "process" in arguments.run:
            write_text(store.folder / "process.json", json.dumps(time_commands()))
        records = store.finished(runs)
        finished = finished_runs(runs, records)
        entries = [Entry(run, record, known.get(run.instance.name)) for run, record in finished]
        faults = [*design_faults(entries, store), *false_proofs(entries), *find_contradictions(finished)]
        text = report(entries, faults, store.folder / "process.json", arguments)
        write_table(to_frame(runs, records), store.folder / "results.csv")
        write_text(store.folder / "benchmark.md", text)
    print(text)
    return 1 if faults else 0


def parse(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("sources", nargs="*", metavar="SOURCE", help="problem files, plants or bundled names (default: rack)")
    add("--machines", nargs="+", type=int, metavar="N", help="also generate plants of these sizes")
    add("--kinds", nargs="+", default=list(KINDS), choices=list(KINDS), help="of these kinds (default: all)")
    add("--seeds", nargs="+", type=int, default=[1], metavar="N", help="from these seeds (default: 1)")
    add("--known", type=Path, metavar="CSV", help="the columns name and best_cost, of checked designs")
    add("--run", nargs="+", default=["ucell", "baseline", "process"], choices=PARTS, help="report runs nothing")
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="run only these plants, such as 'tight-*'")
    add("--again", action="store_true", help="repeat the chosen runs, as after a change to the code")
    add("--time-limit", type=float, default=60, metavar="SECONDS", help="for each run (default: 60)")
    add("--threads", type=int, default=2, metavar="N", help="and as many cores (default: 2)")
    add("--seed", type=int, default=0, metavar="N", help="of the searches (default: 0)")
    add("--out", type=Path, default=Path("benchmark"), metavar="FOLDER", help="for the runs and benchmark.md")
    return parser.parse_args(words)


def sources(arguments: argparse.Namespace) -> dict[str, Origin]:
    """By their bare names, which known.csv uses, and which do not depend on the current folder."""
    generated = {"generate": arguments.kinds, "machines": arguments.machines, "seed": arguments.seeds}
    found = find_sources([*arguments.sources, *([generated] if arguments.machines else [])] or ["rack"], Path())
    named = {Path(name).stem: origin for name, origin in found.items()}
    return named if len(named) == len(found) else found


def read_known(path: Path) -> dict[str, float]:
    rows = csv.DictReader(read_text(path).splitlines())
    if not {"name", "best_cost"} <= set(rows.fieldnames or ()):
        raise InputError(Fault(str(path), "it lacks a column", "Give it the columns name and best_cost."))
    return {row["name"]: float(parse_number(row["best_cost"], str(path))) for row in rows if row["best_cost"]}


def keep_to_cores(count: int) -> None:
    """Given all the cores that it may use, the baseline runs CP-SAT's whole portfolio on them, which is its best."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:count])


def make_runs(runs: list[Run], store: Store, arguments: argparse.Namespace) -> None:
    methods = {method for part in arguments.run for method in PARTS[part]}
    chosen = [
        run
        for run in runs
        if run.options.method.name in methods
        and any(fnmatch.fnmatchcase(run.instance.name, pattern) for pattern in arguments.only)
    ]
    if arguments.again:
        store.forget(chosen)
    code = {"commit": commit()}
    batch = Batch(chosen, store.finished(chosen), lambda update: print(update, file=sys.stderr))
    batch.complete(keep=lambda run, record: store.save(run, replace(record, environment=record.environment | code)))


def commit() -> str:
    try:
        command = ["git", "describe", "--always", "--dirty"]
        return subprocess.check_output(command, cwd=Path(__file__).parent, text=True, stderr=subprocess.DEVNULL).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def time_commands() -> dict[str, float]:
    """The median wall-clock seconds of each whole command, after one run that compiles and fills the caches."""

    def once(words: str) -> float:
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "ucell.solver", *words.split()], check=True, capture_output=True)
        return time.perf_counter() - began

    return {words: statistics.median([once(words) for _ in range(REPEATS + 1)][1:]) for words in COMMANDS}


def design_faults(entries: list[Entry], store: Store) -> Iterator[str]:
    """Audit each design as it was saved, here, outside the process that made it."""
    problems: dict[str, Problem] = {}
    for entry in entries:
        if entry.record.cost is None:
            continue
        name, content = entry.run.instance.name, entry.run.instance.content
        if name not in problems:
            problems[name] = content if isinstance(content, Problem) else prepare(content).problem
        design = read_design(store.design_path(entry.run))
        if isinstance(design, tuple):
            yield f"the design of {entry.run} is in campaigns"
        elif faults := audit(problems[name], design):
            yield f"the design of {entry.run} is invalid: {faults[0]}"
        elif (price := float(cost(problems[name], design))) != entry.record.cost:
            yield f"the design of {entry.run} costs {price}, not {entry.record.cost}"


def false_proofs(entries: list[Entry]) -> Iterator[str]:
    for entry in entries:
        if entry.known is None:
            continue
        if entry.record.status == "infeasible":
            yield f"{entry.run} claims that there is no design, but one of cost {entry.known:g} is known"
        elif (entry.record.bound or 0) > entry.known * (1 + TOLERANCE):
            yield f"the bound {entry.record.bound} of {entry.run} is above the known cost {entry.known:g}"


def report(entries: list[Entry], faults: list[str], process: Path, arguments: argparse.Namespace) -> str:
    methods: dict[str, Entries] = {}
    for entry in entries:
        methods.setdefault(entry.run.options.method.name, {})[entry.run.instance.name] = entry
    pair = {name: methods[method] for name, method in (("ucell", UCELL), ("baseline", BASELINE)) if method in methods}
    parts = [*(f"**FAULT: {fault}.**\n" for fault in faults), conditions(entries, arguments)]
    if pair:
        parts += [summary(pair), speed_up(pair.get("ucell", {}), pair.get("baseline", {})), plants(pair)]
    if ablations := {
        name: methods[name] for name in (UCELL, *ABLATIONS) if name in methods and len(methods) > len(pair)
    }:
        parts.append(ablation(ablations))
    if process.exists():
        times = json.loads(process.read_text()).items()
        parts.append(
            markdown([{f"Whole process, median of {REPEATS}": f"ucell {c}", "s": f"{s:.2f}"} for c, s in times])
        )
    return "\n".join(part for part in parts if part)


def conditions(entries: list[Entry], arguments: argparse.Namespace) -> str:
    def distinct(describe: Callable[[dict[str, Any]], str]) -> str:
        return "; ".join(dict.fromkeys(describe(entry.record.environment) for entry in entries)) or "no runs"

    def versions(environment: dict[str, Any]) -> str:
        return ", ".join(f"{name} {number}" for name, number in environment["versions"].items() if name != "gurobipy")

    machine = "{processor}, {cores} cores, {memory_gb} GB, {system}"
    return (
        f"- Machine: {distinct(lambda environment: machine.format(**environment['machine']))}.\n"
        f"- Versions: {distinct(versions)}. Commit: {distinct(lambda environment: environment['commit'])}.\n"
        f"- Limits: {arguments.time_limit:g} s and {arguments.threads} threads a run, one run at a time, "
        f"seed {arguments.seed}, kernels compiled. ucell is `{UCELL}` on SCIP, and the baseline is `{BASELINE}`.\n"
    )


def summary(methods: dict[str, Entries]) -> str:
    columns = {name: figures(list(entries.values())) for name, entries in methods.items()}
    measures = dict.fromkeys(measure for column in columns.values() for measure in column)
    return markdown(
        [{"Measure": row} | {name: column.get(row) for name, column in columns.items()} for row in measures]
    )


def figures(entries: list[Entry]) -> dict[str, str]:
    """One method's figures, over the plants that it has run."""
    worst, known = max(entries, key=lambda entry: entry.gap), [entry for entry in entries if entry.known is not None]
    firsts = [entry.record.first_design_seconds for entry in entries]
    above = [entry.run.instance.name for entry in known if entry.above_known]
    late = max(entry.seconds - entry.run.options.time_limit for entry in entries)
    return {
        "Plants proven": f"{sum(entry.proven for entry in entries)} of {len(entries)}",
        "Plants with a design": f"{sum(first is not None for first in firsts)} of {len(entries)}",
        **({"Cost above the best known, or no design": f"{len(above)} of {len(known)}"} if known else {}),
        "Mean gap, with 100% for no design": f"{statistics.mean(entry.gap for entry in entries):.2%}",
        "Largest gap": f"{worst.gap:.2%}" + (f" ({worst.run.instance.name})" if worst.gap else ""),
        "Slowest first design": f"{max(filter(None, firsts)):.2f} s" if any(firsts) else "none",
        "Peak memory": f"{max(entry.record.peak_memory_mb or 0 for entry in entries):.0f} MB",
        "Most time past the limit": f"{max(0, late):.2f} s",
        "Runs that failed": str(sum(entry.record.failed for entry in entries)),
    }


def speed_up(ours: Entries, baseline: Entries) -> str:
    names = [name for name, entry in baseline.items() if entry.proven and entry.seconds > 1 and name in ours]
    if not names:
        return ""
    text = f"On the {counted(len(names), 'plant')} that the baseline proves in over 1 s, "
    if unproven := [name for name in names if not ours[name].proven]:
        return text + f"there is no mean speed-up, since ucell does not prove {', '.join(unproven)}.\n"
    ratios = [baseline[name].seconds / ours[name].seconds for name in names]
    spread = f"from {min(ratios):.1f} to {max(ratios):.1f}"
    return text + f"ucell is {statistics.geometric_mean(ratios):.1f} times as fast (geometric mean; {spread}).\n"


def plants(methods: dict[str, Entries]) -> str:
    rows: dict[str, dict[str, Any]] = {}
    for method, entries in methods.items():
        for name, entry in entries.items():
            record, row = entry.record, rows.setdefault(name, {"Plant": name})
            row |= {f"{method} cost": record.cost, f"{method} bound": record.bound, f"{method} proof": outcome(entry)}
            if method == "ucell":
                row |= {"first design, seconds": record.first_design_seconds, "MB": round(record.peak_memory_mb or 0)}
    return markdown(list(rows.values()))


def outcome(entry: Entry) -> str:
    if entry.proven:
        return f"{'infeasible, ' if entry.record.cost is None else ''}{entry.seconds:.2f} s"
    if entry.record.cost is None:
        return entry.record.status if entry.record.failed else "no design"
    return f"gap {max(entry.gap, 0.0001):.2%}"


def ablation(methods: dict[str, Entries]) -> str:
    """`auto` with each part taken out, on the plants that all of them have run."""
    names = [name for name in next(iter(methods.values())) if all(name in entries for entries in methods.values())]
    if not names:
        return ""
    totals = []
    for method, entries in methods.items():
        common = [entries[name] for name in names]
        mean = statistics.geometric_mean(entry.seconds for entry in common)
        kept = {measure: value for measure, value in figures(common).items() if measure.startswith(("Pl", "Mean"))}
        totals.append({"Ablation": method, **kept, "Time, geometric mean": f"{mean:.2f} s"})
    each = [{"Plant": name} | {method: outcome(methods[method][name]) for method in methods} for name in names]
    return f"{markdown(totals)}\n{markdown(each)}"


def markdown(rows: list[dict[str, Any]]) -> str:
    return to_markdown(DataFrame(rows))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
