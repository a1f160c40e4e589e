"""Aligns levelled laser scans with no targets and no starting pose, or says that it cannot.

    result = gravreg.register("s2.e57", "s1.las")
    if result.verdict == "aligned":
        print(result.transform)

A scan is a path, an (n, 3) array or a `Scan`. Arrays of float32 and float64 are read where they lie, in any memory
order. Points that are not finite are left out. Every call releases the GIL, and stops on Ctrl-C.

`read`, `register` and `survey` take settings as keywords. These are the keys of a config file, such as `voxel=0.1`,
`gravity=(0, -1, 0)` or `refine=False`; those for reading files, `decimal`, `columns`, `encoding` and `units`; and:

    preset, config: the name of a preset and the path of a config file, over which the other keywords win.
    threads: the most to use; by default every core. The result is the same for any number.
    portable: use no SIMD instructions.
    progress: called with a line of text as the work goes on. An exception that it raises ends the call.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native
from ._arguments import Path, Points, Scan, ScanLike, as_direction, as_scan, pack_scan, pack_settings
from ._results import Registration, Solution, Survey

__all__ = ["Registration", "Scan", "Solution", "Survey", "read", "register", "solve", "survey"]
__version__: str = _native.version()


class _NativePoints:
    """Lends the library's memory to an array, and frees it when the last view of it goes."""

    def __init__(self, owner: object, address: int, count: int) -> None:
        self._owner = owner
        typestr = np.dtype(np.float64).str
        self.__array_interface__ = {"version": 3, "shape": (count, 3), "typestr": typestr, "data": (address, False)}


def read(path: Path | Scan, *, scan: str | int | None = None, **settings: Any) -> NDArray[np.float64]:
    """Reads the finite points of a file, in its order and its coordinates, as an (n, 3) array of float64.

    Args:
        path: a scan in any format that the program reads. Doubts about the file are issued as warnings.
        scan: of a file that holds several scans, one's name or its number from 1; or "all", as one cloud.
        settings: see the module's help.

    Raises:
        OSError: the file cannot be read. The message names the cause.
    """
    file = as_scan(path if isinstance(path, Scan) else os.fspath(path), "the scan")
    owner, address, count, doubts = _native.read((pack_scan(file, scan),), pack_settings(settings))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return np.asarray(_NativePoints(owner, address, count))


def register(
    source: ScanLike,
    target: ScanLike,
    *,
    initial: ArrayLike | None = None,
    truth: ArrayLike | None = None,
    source_gravity: ArrayLike | None = None,
    target_gravity: ArrayLike | None = None,
    source_scan: str | int | None = None,
    target_scan: str | int | None = None,
    **settings: Any,
) -> Registration:
    """Finds the pose of `source` in `target`, and says whether it can be trusted.

    A pair that is declined is a result like any other, so check its `verdict`. A file is streamed, never held whole.

    Args:
        source, target: each a path, an (n, 3) array or a `Scan`.
        initial: a 4x4 pose to refine and judge, which must beat what the search finds.
        truth: a 4x4 pose against which the result gives `rotation_error_deg` and `translation_error`.
        source_gravity, target_gravity: the down direction of one scan alone.
        source_scan, target_scan: as `scan` for `read`.
        settings: see the module's help.

    Raises:
        ValueError: an array is empty or has the wrong shape, or a setting is wrong.
        OSError: a file cannot be read.
    """
    scans = (
        pack_scan(as_scan(source, "the source"), source_scan, as_direction(source_gravity, "source_gravity")),
        pack_scan(as_scan(target, "the target"), target_scan, as_direction(target_gravity, "target_gravity")),
    )
    return Registration(_native.register(scans, pack_settings(settings, initial=initial, truth=truth)))


def _rows(scan: Scan) -> Points:
    """The solver needs x, y and z side by side."""
    if scan.points is None:
        return read(scan)
    points = scan.points
    return points if points.strides[1] == points.itemsize <= points.strides[0] // 3 else points.copy()


def _finite(source: Points, target: Points, matched: bool) -> tuple[Points, Points]:
    if np.isfinite(source).all() and np.isfinite(target).all() or matched and len(source) != len(target):
        return source, target
    in_source, in_target = np.isfinite(source).all(axis=1), np.isfinite(target).all(axis=1)
    if matched:
        in_source = in_target = in_source & in_target
    return source[in_source], target[in_target]


def solve(
    source: ScanLike,
    target: ScanLike,
    threshold: float,
    *,
    matched: bool | None = None,
    gravity: ArrayLike | None = None,
    source_gravity: ArrayLike | None = None,
    target_gravity: ArrayLike | None = None,
    search: Literal["full", "single"] = "full",
    candidates: int = 0,
    distinct: float | None = None,
    budget: float | None = None,
    threads: int | None = None,
    portable: bool = False,
) -> Solution:
    """Finds the yaw and translation that the most matches agree on: the solver alone.

    Args:
        source, target: (n, 3) arrays. Row i of one is matched to row i of the other.
        threshold: a match is an inlier when |R p + t - q| is at most this.
        matched: False takes two small point sets of any order and sizes, as is the default for two files.
        gravity: the down direction of both, of any length; (0, 0, -1) by default.
        source_gravity, target_gravity: that of one alone.
        search: "single" is one pass of the three stages. "full" goes on until no better pose is left.
        candidates: how many of the next best distinct poses to list.
        distinct: poses are distinct when their inliers move by more than this; 4 thresholds by default.
        budget: the full search stops after about this many tests of a pair of matches; math.inf never stops it.
        threads, portable: see the module's help.

    Raises:
        ValueError: an array is empty or has the wrong shape, or an option is out of range.
    """
    scans = as_scan(source, "the source"), as_scan(target, "the target")
    if matched is None:
        matched = any(scan.path is None for scan in scans)
    if search not in ("full", "single"):
        raise ValueError(f"search takes 'full' or 'single', not {search!r}")
    for name, value in ("distinct", distinct), ("budget", budget):
        if value is not None and not value > 0:
            raise ValueError(f"{name} takes a positive number")
    down = as_direction(gravity, "gravity") or (0.0, 0.0, -1.0)
    text = _native.solve(
        *_finite(_rows(scans[0]), _rows(scans[1]), matched),
        matched,
        threshold,
        as_direction(source_gravity, "source_gravity") or scans[0].gravity or down,
        as_direction(target_gravity, "target_gravity") or scans[1].gravity or down,
        search == "single",
        candidates,
        distinct or 0,
        0 if budget is None else int(min(max(budget, 1), 2**64 - 1)),
        _arguments.as_threads(threads),
        portable,
    )
    return Solution(text)


def survey(
    scans: Path | Mapping[str, ScanLike] | Iterable[ScanLike],
    *,
    reference: Path | None = None,
    output: Path | None = None,
    merge: bool = False,
    cache: float | None = None,
    **settings: Any,
) -> Survey:
    """Puts the scans of a site in one frame.

    The result's `poses` has the placed scans, and `unplaced` says why the others are left out. A file that cannot be
    read is one of those, and is listed in `errors` too.

    Args:
        scans: a folder, a file that holds several scans, or a dict from name to scan in the order of capture. In a
            list, files go by their names without the extension, and arrays by their numbers from 1.
        reference: the name of the scan whose frame to use. By default, the first of the largest group.
        output: a folder for the program's outputs, in which a later call carries on. By default nothing is left.
        merge: also write the merged cloud under `output`. The scans must be files.
        cache: MiB of memory for scans that are kept between pairs.
        settings: see the module's help.

    Raises:
        ValueError: an array is empty or has the wrong shape, or a setting is wrong.
        OSError: the folder or the reference cannot be read, or an output cannot be written.
    """
    packed = pack_settings(settings, reference=reference, output=output, cache=cache, merge=merge)
    if isinstance(scans, (str, bytes, os.PathLike)):
        return Survey(_native.survey_path((pack_scan(as_scan(scans, "the site")),), packed))
    if isinstance(scans, Mapping):
        if not all(isinstance(name, str) for name in scans):
            raise TypeError("the names of the scans must be strings")
        stations = [pack_scan(as_scan(scan, f"scan {name!r}", False), name=name) for name, scan in scans.items()]
    else:
        stations = [pack_scan(as_scan(scan, f"scan {number}", False)) for number, scan in enumerate(scans, 1)]
    return Survey(_native.survey(tuple(stations), packed))
