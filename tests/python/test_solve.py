"""solve."""

import math
import os
import signal
import threading
from pathlib import Path
from typing import Any

import gravreg
import numpy as np
import pytest
from support import matches, moved, plain, run


def test_the_result_has_all_that_the_command_prints(tmp_path: Path) -> None:
    source, target = matches(500, 50)
    np.savetxt(tmp_path / "matches.txt", np.hstack([source, target]))
    result = gravreg.solve(source, target, threshold=0.1, candidates=2)
    assert (result.status, result.inliers) == ("solved", 50)
    assert np.allclose(moved(result.transform, source[:50]), target[:50])
    assert plain(result) == plain(run("solve", tmp_path / "matches.txt", "--threshold=0.1", "--candidates=2"))
    assert gravreg.solve(source, target, 0.1, search="single").upper_bound is None


def test_any_layout_serves_and_matches_that_are_not_finite_are_left_out() -> None:
    source, target = matches(500, 50)
    source[0, 1], target[1, 2] = np.nan, np.inf
    result = gravreg.solve(np.asfortranarray(source), target.astype(np.float32), 0.1)
    assert (result.matches, result.inliers) == (498, 48)


def test_gravity_may_be_any_direction() -> None:
    source, target = matches(500, 50)
    assert gravreg.solve(source[:, ::-1], target[:, ::-1], 0.1, gravity=(-1, 0, 0)).inliers == 50
    assert gravreg.solve(source[:, [1, 2, 0]], target, 0.1, source_gravity=(0, -9.8, 0)).inliers == 50


def test_point_sets_need_no_matches(tmp_path: Path) -> None:
    source, target = matches(60, 40)
    assert gravreg.solve(source, target[50::-1], 0.01, matched=False).inliers == 40
    np.savetxt(tmp_path / "a.xyz", source)
    np.savetxt(tmp_path / "b.xyz", target[::-1])
    assert gravreg.solve(tmp_path / "a.xyz", tmp_path / "b.xyz", 0.01).inliers == 40


def test_no_pose_is_a_result() -> None:
    result = gravreg.solve([[0, 0, 0]], [[1, 1, 1]], 0.1)
    assert (result.status, result.transform) == ("too_few_matches", None)


@pytest.mark.parametrize(
    "options",
    [{"threshold": 0}, {"search": "half"}, {"candidates": -1}, {"budget": 0}, {"threads": -1}, {"gravity": (0, 1)}],
)
def test_errors_name_their_cause(options: dict[str, Any]) -> None:
    source, target = matches(10, 10)
    keywords: dict[str, Any] = {"threshold": 0.1, **options}
    with pytest.raises(ValueError, match=next(iter(options))):
        gravreg.solve(source, target, **keywords)
    with pytest.raises(ValueError, match="9 and 10"):
        gravreg.solve(source, target[1:], 0.1)


def test_other_threads_run_meanwhile_and_ctrl_c_stops_a_search_of_hours() -> None:
    source, target = np.random.default_rng(2).uniform(-1, 1, (2, 300_000, 3)) * [10, 10, 0.1]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts with it ignored
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        gravreg.solve(source, target, 0.1, budget=math.inf)
