"""What the Python tests share. They run against the installed package, and the command that came with it."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("GRAVREG_SHARED") or ROOT.parent / "shared")
STREET = ROOT / "data/street"
SOURCE, TARGET = STREET / "s2.ply", STREET / "s1.ply"
TRUTH = np.loadtxt(STREET / "groundtruth/s2-s1.tfm")
COMMAND = Path(sys.executable).with_name("gravreg")

Array = NDArray[np.float64]


def run(*words: object, program: object = COMMAND) -> Any:
    done = subprocess.run([str(program), *map(str, words), "--json"], capture_output=True, check=False)
    return json.loads(done.stdout)


def plain(result: object) -> Any:
    """A result as the command prints it, without the times."""
    members = result if isinstance(result, dict) else vars(result)
    return json.loads(json.dumps({**members, "seconds": None}, default=np.ndarray.tolist))


def rows(pose: Array | None) -> Any:
    return None if pose is None else pose.tolist()


def moved(pose: Array | None, points: Array) -> Array:
    assert pose is not None
    result: Array = points @ pose[:3, :3].T + pose[:3, 3]
    return result


def matches(count: int, inliers: int) -> tuple[Array, Array]:
    """The first of them follow TRUTH's yaw and translation."""
    random = np.random.default_rng(1)
    source, target = random.uniform(-10, 10, (2, count, 3))
    yaw = np.arctan2(TRUTH[1, 0], TRUTH[0, 0])
    pose = TRUTH.copy()
    pose[:3, :3] = [[np.cos(yaw), -np.sin(yaw), 0], [np.sin(yaw), np.cos(yaw), 0], [0, 0, 1]]
    target[:inliers] = moved(pose, source[:inliers])
    return source, target
