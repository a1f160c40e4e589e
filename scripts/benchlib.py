"""What the benchmark scripts share: measured runs, simulated pairs, pose errors and tables."""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("GRAVREG_SHARED") or ROOT.parent / "shared")
TIMED_OUT = 124  # the exit status of timeout(1)
NOT_TRUSTED = 3

Pose = list[list[float]]
Command = Sequence[object]


@dataclass(frozen=True)
class Caps:
    seconds: float
    gib: float


@dataclass(frozen=True)
class Run:
    status: int
    result: dict[str, Any]  # the JSON object that it printed, or {}
    stderr: str
    seconds: float  # the whole process
    peak_mib: float

    @property
    def pose(self) -> Pose | None:
        return self.result.get("transform")

    @property
    def stages(self) -> dict[str, float]:
        return {stage: seconds for stage, seconds in self.result.get("seconds", {}).items() if stage != "total"}


def run(command: Command, caps: Caps) -> Run:
    """The memory cap is on data, not on address space, which mapped files and thread stacks would use up."""
    with tempfile.NamedTemporaryFile("r") as usage:
        # The child of a Python process starts with Python's peak memory on its record, hence GNU time.
        wrapper = ["time", "--quiet", "--format=%M", f"--output={usage.name}"]
        wrapper += ["timeout", "--kill-after=5", str(caps.seconds), "prlimit", f"--data={int(caps.gib * 2**30)}"]
        start = time.perf_counter()
        done = subprocess.run([*wrapper, *map(str, command)], capture_output=True, text=True, errors="replace")
        seconds = time.perf_counter() - start
        peak_mib = int(usage.read().split()[-1]) / 1024
    try:
        result = json.loads(done.stdout)
    except ValueError:
        result = {}
    return Run(done.returncode, result if isinstance(result, dict) else {}, done.stderr, seconds, peak_mib)


@dataclass(frozen=True)
class Pair:
    source: Path
    target: Path
    truth: Pose | None  # None when no pose is right

    def register(self, program: Command, flags: Command, caps: Caps) -> Run:
        return run([*program, "register", self.source, self.target, "--json", *flags], caps)

    def errors(self, done: Run) -> tuple[float, float]:
        """Degrees and metres; infinite without a pose. The chord keeps small angles exact, where the trace does not."""
        pose, truth = done.pose, self.truth
        if pose is None or truth is None:
            return math.inf, math.inf
        chord = math.hypot(*(pose[i][j] - truth[i][j] for i in range(3) for j in range(3))) / math.sqrt(8)
        return math.degrees(2 * math.asin(min(chord, 1))), math.hypot(*(pose[i][3] - truth[i][3] for i in range(3)))

    def outcome(self, done: Run, most_degrees: float, most_metres: float) -> str:
        """right, wrong (but trusted), declined, stopped (at the time cap) or error."""
        if done.status != 0:
            return {NOT_TRUSTED: "declined", TIMED_OUT: "stopped"}.get(done.status, "error")
        degrees, metres = self.errors(done)
        return "right" if degrees <= most_degrees and metres <= most_metres else "wrong"


def simulate(build: Path, scene: str, folder: Path, flags: Command) -> Pair:
    """The pair in `folder`, which is simulated unless it is there already."""
    if not (folder / "pairs.txt").exists():  # the last file to be written
        command = [build / "gravreg-simulate", scene, "-o", folder, *flags]
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
    rows = (folder / "groundtruth/s2-s1.tfm").read_text().splitlines()
    return Pair(folder / "s2.ply", folder / "s1.ply", [[float(word) for word in row.split()] for row in rows])


def common_parser(description: str | None, name: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="holds gravreg and gravreg-simulate")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "build" / name, help=f"default: build/{name}")
    parser.add_argument("--time-cap", type=float, default=150, help="seconds for each run (default: 150)")
    parser.add_argument("--memory-cap", type=float, default=8, help="GiB for each run (default: 8)")
    parser.add_argument("flags", nargs="*", help="after --: more flags for gravreg register")
    return parser


def parse(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Parses the command line of a common_parser, adds `caps` and `program`, and makes the output folder."""
    options = parser.parse_args()
    options.build = options.build.resolve()
    for name in ("gravreg", "gravreg-simulate"):
        if not (options.build / name).exists():
            parser.error(f"{options.build / name} is missing; scripts/setup builds it")
    options.caps = Caps(options.time_cap, options.memory_cap)
    options.program = [options.build / "gravreg"]
    options.output.mkdir(parents=True, exist_ok=True)
    return options


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def write_csv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def publish(folder: Path, sections: Sequence[str]) -> None:
    """Prints the summary, and keeps it as summary.md."""
    text = "\n".join(sections)
    (folder / "summary.md").write_text(text)
    print(text, end="")
