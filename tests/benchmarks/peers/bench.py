"""Runs programs in a scratch folder, and measures the CPU time of each with its children."""

import json
import os
import pathlib
import resource
import statistics
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parents[2]


class Failure(Exception):
    """A program failed, or its answer is not ours."""


@dataclass
class Run:
    seconds: float
    output: str


@dataclass
class Timing:
    """Of a peer: the seconds for one unit of the work, and how far its answers are from ours."""

    seconds: float
    agreement: str


@dataclass
class Bench:
    build: pathlib.Path
    scratch: pathlib.Path
    rounds: int
    knut: pathlib.Path | None
    biftool: pathlib.Path | None
    auto: pathlib.Path
    reports: dict[tuple[str, str, int], dict[str, Any]] = field(default_factory=dict)

    def run(self, command: Sequence[str | pathlib.Path], text: str = "", at_root: bool = False,
            cores: int = 1) -> Run:
        def used() -> float:
            usage = resource.getrusage(resource.RUSAGE_CHILDREN)
            return usage.ru_utime + usage.ru_stime

        chosen = sorted(os.sched_getaffinity(0))[-cores:]
        before = used()
        try:
            done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=600,
                                  cwd=ROOT if at_root else self.scratch,
                                  preexec_fn=lambda: os.sched_setaffinity(0, chosen),
                                  env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})
        except (OSError, subprocess.TimeoutExpired) as error:
            raise Failure(str(error)) from error
        if done.returncode != 0:
            raise Failure(f"{command[0]} ended with status {done.returncode}: {done.stderr.strip()[-300:]}")
        return Run(used() - before, done.stdout)

    def median(self, seconds: Callable[[], float]) -> float:
        return statistics.median(seconds() for _ in range(self.rounds))

    def lagfold(self, words: str) -> Run:
        """Takes "COMMAND MODEL FLAGS", with the name of a model in tests/models."""
        command, model, *flags = words.split()
        return self.run([self.build / "lagfold", command, ROOT / "tests/models" / f"{model}.toml", *flags,
                         "--json", "--threads", "1"])

    def answer(self, words: str) -> Any:
        return json.loads(self.lagfold(words).output)

    def points(self, words: str, kind: str, on: str | None = None) -> list[Any]:
        found = [point for point in self.answer(words)["points"]
                 if point["kind"] == kind and on in (None, point.get("on"))]
        if not found:
            raise Failure(f"lagfold {words} found no {kind} point")
        return found

    def report(self, program: str, name: str, cores: int = 1) -> dict[str, Any]:
        """The median round of a benchmark. "seconds" is its CPU time, or on several cores the clock's."""
        if (program, name, cores) not in self.reports:
            clock, least = ("cpu_time", 0.1) if cores == 1 else ("real_time", 1)
            run = self.run([self.build / f"benchmark_{program}",
                            f"--benchmark_filter=^{name}(/[a-z_]+(:[0-9.]+)?)*$", "--benchmark_format=json",
                            f"--benchmark_repetitions={self.rounds}", f"--benchmark_min_time={least}"],
                           at_root=True, cores=cores)
            rounds = [entry for entry in json.loads(run.output or "{}").get("benchmarks", [])
                      if entry["run_type"] == "iteration"]
            errors = [entry["error_message"] for entry in rounds if entry.get("error_occurred")]
            if errors or len(rounds) != self.rounds:
                raise Failure(f"benchmark_{program} {name}: {errors[0] if errors else 'no such benchmark'}")
            middle = sorted(rounds, key=lambda entry: float(entry[clock]))[len(rounds) // 2]
            unit = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}[middle["time_unit"]]
            self.reports[program, name, cores] = middle | {"seconds": middle[clock] * unit}
        return self.reports[program, name, cores]

    def elapsed(self, program: str, name: str) -> float:
        return float(self.report(program, name, cores=2)["seconds"])

    def per_item(self, program: str, name: str) -> float:
        report = self.report(program, name)
        return float(report["seconds"] / report["items"])


def agree(what: str, theirs: Sequence[float], ours: Sequence[float], tolerance: float) -> str:
    """Says how well the values agree, relative to ours, or raises a Failure."""
    differences = [abs(a - b) / abs(b) for a, b in zip(theirs, ours)]
    if len(theirs) != len(ours) or not all(difference <= tolerance for difference in differences):
        raise Failure(f"the answers differ in {what}: {list(theirs)} against our {list(ours)}")
    return f"{what}: {max(differences):.0e}" if any(differences) else f"{what}: equal"
