"""survey, and the package as a whole."""

import multiprocessing
import subprocess
import sys
from pathlib import Path

import gravreg
import numpy as np
import pytest
from support import COMMAND, ROOT, SOURCE, STREET, TARGET, TRUTH, moved, plain, rows, run


def test_a_folder_gives_all_that_the_command_prints(tmp_path: Path) -> None:
    result = gravreg.survey(STREET, output=tmp_path / "ours", merge=True)
    assert plain(result) == plain(run("survey", STREET, "-o", tmp_path / "theirs"))
    assert np.allclose(result.poses["s2"], TRUTH, atol=0.02)
    for name in "poses/s2.tfm", "stations.csv", "merged.pcd":
        assert (tmp_path / "ours" / name).read_bytes() == (tmp_path / "theirs" / name).read_bytes()


def test_arrays_go_by_any_name_and_leave_no_files(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    result = gravreg.survey({"a/b": gravreg.read(TARGET), "A_B": gravreg.read(SOURCE)}, reference="a/b")
    assert not list(tmp_path.iterdir())
    assert result.reference == "a/b" and list(result.poses) == ["a/b", "A_B"]
    assert rows(result.poses["A_B"]) == rows(gravreg.survey([TARGET, SOURCE]).poses["s2"])


def test_a_scan_that_cannot_be_placed_is_a_result() -> None:
    result = gravreg.survey({"a": TARGET, "b": SOURCE, "lost": "missing.ply", "void": np.full((9, 3), np.nan)})
    assert list(result.poses) == ["a", "b"]
    assert [scan["scan"] for scan in result.unplaced] == ["lost", "void"]
    assert "missing.ply" in result.errors[0]


def test_errors_name_their_cause(tmp_path: Path) -> None:
    with pytest.raises(ValueError, match="no scans"):
        gravreg.survey({})
    with pytest.raises(ValueError, match="scan 'b' must have the shape"):
        gravreg.survey({"a": TARGET, "b": np.ones((4, 2))})
    with pytest.raises(ValueError, match="two scans are named 's1'"):
        gravreg.survey([TARGET, TARGET])
    with pytest.raises(ValueError, match="reference"):
        gravreg.survey([TARGET, SOURCE], reference="s3")
    with pytest.raises(ValueError, match="in files"):
        gravreg.survey([np.ones((4, 3))], output=tmp_path / "out", merge=True)
    with pytest.raises(OSError, match="no scans"):
        gravreg.survey(tmp_path)


def verdict_of_the_sample() -> str:
    return gravreg.register(SOURCE, TARGET, threads=3).verdict


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_works_after_its_parent_has_used_threads() -> None:
    assert verdict_of_the_sample() == "aligned"
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(verdict_of_the_sample).get(timeout=120) == "aligned"


def test_the_package_has_the_commands_version_its_types_and_no_pcl() -> None:
    assert subprocess.check_output([COMMAND, "--version"], text=True) == f"gravreg {gravreg.__version__}\n"
    assert Path(gravreg.__file__).with_name("py.typed").exists()
    assert "libpcl" not in Path("/proc/self/maps").read_text() + subprocess.check_output(["ldd", COMMAND], text=True)


def test_the_example_moves_a_las_file(tmp_path: Path) -> None:
    laspy = pytest.importorskip("laspy")
    source, place = gravreg.read(SOURCE), np.array([500000, 5400000, 300])
    for name, points in ("source.las", source), ("target.las", gravreg.read(TARGET) + place):
        file = laspy.create()
        file.header.scales, file.header.offsets = [0.001] * 3, points.min(axis=0)
        file.xyz = points
        file.write(tmp_path / name)
    example = ROOT / "apps/examples/register_las.py"
    subprocess.run([sys.executable, example, "source.las", "target.las", "moved.las"], cwd=tmp_path, check=True)
    error = gravreg.read(tmp_path / "moved.las") - place - moved(TRUTH, source)
    assert np.median(np.linalg.norm(error, axis=1)) < 0.02
