"""read and register."""

import csv
import gc
import os
import pickle
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import gravreg
import numpy as np
import pytest
from support import COMMAND, SHARED, SOURCE, TARGET, TRUTH, Array, moved, plain, rows, run

POINTS = gravreg.read(SOURCE)
EXPECTED = run("register", SOURCE, TARGET)


def test_read_gives_the_finite_points_in_order(tmp_path: Path) -> None:
    path = tmp_path / os.fsdecode(b"caf\xe9.xyz")
    path.write_text("7 500000.001 2 3\n8 nan 0 0\n9 4 5 6\n")
    last = gravreg.read(path, columns=["id", "x", "y", "z"])[::-1]
    gc.collect()  # the view alone keeps the memory
    assert last.dtype == np.float64 and last.flags.writeable
    assert last.tolist() == [[4, 5, 6], [500000.001, 2, 3]]


def test_a_scan_of_a_file_is_chosen_by_number(tmp_path: Path) -> None:
    header = "1\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"
    path = tmp_path / "two.ptx"
    path.write_text(f"{header}1 2 3 0.5\n{header}4 5 6 0.5\n")
    assert gravreg.read(path, scan=2).tolist() == gravreg.read(gravreg.Scan(path, scan=2)).tolist() == [[4, 5, 6]]
    with pytest.warns(UserWarning, match="may not be registered"):
        assert len(gravreg.read(path, scan="all")) == 2
    with pytest.raises(OSError, match="not registered"):
        gravreg.read(path)
    with pytest.raises(ValueError, match="two.ptx"):
        gravreg.read(path, scan=3)


def test_the_result_has_all_that_the_command_prints() -> None:
    result = gravreg.register(SOURCE, str(TARGET))
    assert result.verdict == "aligned" and "aligned" in repr(result)
    assert result.candidates[0]["transform"].shape == (4, 4)
    assert result.seconds["total"] > 0
    assert plain(result) == plain(EXPECTED) == plain(pickle.loads(pickle.dumps(result)))


def test_keywords_are_the_commands_flags(tmp_path: Path) -> None:
    config, truth = tmp_path / "a.conf", tmp_path / "truth.tfm"
    config.write_text("voxel = 5\nsearch = single\n")
    np.savetxt(truth, TRUTH)
    result = gravreg.register(
        SOURCE, TARGET, config=config, voxel=np.float64(0.2), refine=False, gravity=np.array([0, 0, -2]), threads=1,
        initial=TRUTH, truth=TRUTH,
    )
    flags = ["--voxel=0.2", "--no-refine", "--gravity=0,0,-2", "--threads=1", "--initial", truth, "--truth", truth]
    assert plain(result) == plain(run("register", SOURCE, TARGET, "--config", config, *flags))
    assert result.translation_error < 0.5


def unaligned(points: Array) -> Any:
    records = np.zeros(len(points), [("flag", "u1"), ("xyz", "f8", 3)])
    records["xyz"] = points
    return records["xyz"]


IN_PLACE: dict[str, Callable[[Array], Any]] = {
    "rows": np.ascontiguousarray,
    "columns": np.asfortranarray,
    "floats": lambda points: points.astype(np.float32),
    "columns of floats": lambda points: np.asfortranarray(points, np.float32),
    "part of wider rows": lambda points: np.hstack([points, points])[:, 3:],
    "every other row": lambda points: np.repeat(points, 2, axis=0)[::2],
    "axes backwards": lambda points: points[:, ::-1].copy()[:, ::-1],
    "unaligned": unaligned,
    "read-only": lambda points: np.frombuffer(points.tobytes()).reshape(-1, 3),
}
COPIED: dict[str, Callable[[Array], Any]] = {
    "rows backwards": lambda points: points[::-1].copy()[::-1],
    "big-endian": lambda points: points.astype(">f8"),
    "lists": np.ndarray.tolist,
}


@pytest.mark.parametrize("layout", [*IN_PLACE, *COPIED])
def test_any_layout_gives_the_files_pose(layout: str) -> None:
    points = {**IN_PLACE, **COPIED}[layout](POINTS)
    tracemalloc.start()
    result = gravreg.register(points, TARGET)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows(result.transform) == EXPECTED["transform"]
    assert (peak < POINTS.nbytes / 4) == (layout in IN_PLACE)


def test_map_coordinates_keep_their_millimetres() -> None:
    here, there = np.array([612345.678, 5432109.876, 321.0]), np.array([498765.432, 7123456.789, 12.0])
    target = gravreg.Scan(gravreg.read(TARGET) + there, scanner=there)
    result = gravreg.register(gravreg.Scan(POINTS + here, scanner=here), target)
    assert result.verdict == "aligned"
    error = moved(result.transform, POINTS + here) - there - moved(TRUTH, POINTS)
    assert np.median(np.linalg.norm(error, axis=1)) < 0.005


def test_points_that_are_not_finite_or_are_masked_are_left_out() -> None:
    points = POINTS.copy()
    points[::100, 0], points[1::100, 2] = np.nan, np.inf
    masked = np.ma.MaskedArray(POINTS, ~np.isfinite(points))  # type: ignore[no-untyped-call, var-annotated]
    result = gravreg.register(points, TARGET)
    assert result.verdict == "aligned"
    assert result.source["ignored"] >= len(points) // 50
    assert plain(gravreg.register(masked, TARGET)) == plain(result)


def test_each_scan_may_have_its_own_gravity() -> None:
    y_up = POINTS[:, [1, 2, 0]]
    result = gravreg.register(gravreg.Scan(y_up, gravity=(0, -1, 0)), TARGET)
    assert np.median(np.linalg.norm(moved(result.transform, y_up) - moved(TRUTH, POINTS), axis=1)) < 0.02
    assert plain(gravreg.register(y_up, TARGET, source_gravity=[0, -1, 0])) == plain(result)


def test_a_declined_pair_is_a_result() -> None:
    result = gravreg.register(np.full((5, 3), np.nan), TARGET)
    assert (result.verdict, result.transform) == ("failed", None)


@pytest.mark.parametrize(
    "source, settings, error, words",
    [
        (np.ones((3, 5)), {}, ValueError, r"the source must have the shape \(n, 3\), not \(3, 5\)"),
        (np.ones(3), {}, ValueError, "shape"),
        (np.ones((0, 3)), {}, ValueError, "the source is empty"),
        (np.ones((4, 3), complex), {}, TypeError, "complex"),
        (None, {}, TypeError, "NoneType"),
        ("missing.ply", {}, FileNotFoundError, "missing.ply"),
        (__file__, {}, OSError, "test_register.py"),
        (SOURCE, {"voxel": -1}, ValueError, "voxel takes"),
        (SOURCE, {"voxels": 1}, ValueError, "'voxels'"),
        (SOURCE, {"preset": "none"}, ValueError, "preset"),
        (SOURCE, {"decimal": "dot\0"}, ValueError, "null"),
        (SOURCE, {"initial": np.eye(3)}, ValueError, "initial"),
        (SOURCE, {"initial": TRUTH.T}, ValueError, "last column"),
        (SOURCE, {"source_gravity": (0, 0, 0)}, ValueError, "source_gravity"),
        (SOURCE, {"frontend": "pcl"}, ValueError, "no PCL"),
    ],
)
def test_errors_name_their_cause(source: Any, settings: dict[str, Any], error: type[Exception], words: str) -> None:
    with pytest.raises(error, match=words):
        gravreg.register(source, TARGET, **settings)


def test_progress_hears_the_stages_and_its_exception_ends_the_call() -> None:
    stages: list[str] = []
    gravreg.register(SOURCE, TARGET, progress=stages.append)
    assert stages[0] == "read" and len(set(stages)) > 2
    with pytest.raises(ZeroDivisionError):
        gravreg.register(SOURCE, TARGET, progress=lambda stage: 1 / (stage == "read"))


def test_threads_may_call_at_once() -> None:
    with ThreadPoolExecutor(3) as pool:
        poses = list(pool.map(lambda threads: gravreg.register(POINTS, TARGET, threads=threads).transform, [1, 2, 5]))
    assert [rows(pose) for pose in poses] == [EXPECTED["transform"]] * 3


def real_pairs() -> list[Any]:
    table = SHARED / "scans/pairs.tsv"
    if not table.exists():
        return [pytest.param({}, marks=pytest.mark.skip(reason=f"needs {table} (set GRAVREG_SHARED)"))]
    pairs = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    return [pytest.param(pair, id=pair["pose"]) for pair in pairs]


@pytest.mark.parametrize("pair", real_pairs())
def test_real_pairs_get_the_commands_verdicts_and_poses(pair: dict[str, str]) -> None:
    """GRAVREG_PROGRAM names another build to compare with, such as one with PCL."""
    files = [SHARED / "scans" / pair[role] for role in ("source", "target")]
    gravity = "0,-1,0" if pair["up"] == "y" else "0,0,-1"
    expected = run("register", *files, f"--gravity={gravity}", program=os.environ.get("GRAVREG_PROGRAM", COMMAND))
    arrays = [gravreg.read(file) for file in files]
    for source, target in map(gravreg.Scan, files), map(gravreg.Scan, arrays):
        result = gravreg.register(source, target, gravity=gravity)
        assert (result.verdict, rows(result.transform)) == (expected["verdict"], expected["transform"])
