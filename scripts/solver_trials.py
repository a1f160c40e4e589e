"""The settings of the solver's benchmark, and how one is run."""

import csv
import os
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

from benchlib import progress

METHODS = {"full": "full search", "single": "one pass", "ransac": "4-DOF RANSAC"}


@dataclass(frozen=True)
class Setting:
    method: str
    size: int  # matches, or source points when there is an overlap
    outlier_rate: float = 0
    overlap: float | None = None
    gravity_error_deg: float = 0


@dataclass(frozen=True)
class Trials:
    setting: Setting
    rows: list[dict[str, str]]  # as gravreg-bench-solver prints them

    def median(self, column: str) -> float:
        return statistics.median(float(row[column]) for row in self.rows)

    def right(self, length: float = 0.01) -> int:
        """The paper's rule. A pose that keeps a wrong gravity is off by that much at best, which is allowed on top."""
        degrees = 1 + self.setting.gravity_error_deg
        return sum(
            float(row["rotation_error_deg"]) <= degrees and float(row["translation_error"]) <= length
            for row in self.rows
        )

    def cell(self) -> str:
        return f"{self.right()} of {len(self.rows)}, {milliseconds(self.median('seconds'))}"


def milliseconds(seconds: float) -> str:
    return f"{float(f'{1000 * seconds:.2g}'):,g} ms"


class Runner:
    """Runs each setting once, however many tables show it."""

    def __init__(self, program: Path, model: Path, threads: int, share: float) -> None:
        self.program, self.model, self.threads, self.share = program, model, threads, share
        self.done: dict[Setting, Trials] = {}

    def trial_count(self, setting: Setting) -> int:
        if setting.overlap is not None:
            count = 30 if setting.size < 1000 else 10
        elif setting.method == "ransac":
            count = 10 if setting.size <= 20000 else 3
        else:
            count = 100 if setting.size <= 20000 else 20 if setting.size <= 100000 else 5
        return max(1, round(count * self.share))

    def __call__(self, setting: Setting) -> Trials:
        if setting not in self.done:
            words: list[object] = [setting.method, self.trial_count(setting)]
            if setting.overlap is None:
                words = ["matches", *words, setting.size, setting.outlier_rate, setting.gravity_error_deg]
            else:
                words = ["points", *words, self.model, setting.size, setting.overlap]
            environment = {**os.environ, "OMP_NUM_THREADS": str(self.threads)}
            text = subprocess.check_output([self.program, *map(str, words)], text=True, env=environment)
            self.done[setting] = Trials(setting, list(csv.DictReader(text.splitlines())))
            progress(f"{' '.join(map(str, words))}: {self.done[setting].cell()}")
        return self.done[setting]
