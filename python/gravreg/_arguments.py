"""Checks what the caller gives, and puts it in the form that the native module takes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from . import _native

Path = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]
Points = NDArray["np.floating[Any]"]
Numbers = tuple[float, ...]


def as_points(data: ArrayLike, role: str) -> Points:
    """The caller's own memory, unless its type or the direction of its rows rules that out."""
    points = np.asanyarray(data)
    if points.dtype.kind not in "fiu":
        given = f"{type(data).__name__} of {points.dtype}"
        raise TypeError(f"{role} must be a path or an array of real numbers, not {given}")
    if points.size == 0:
        raise ValueError(f"{role} is empty: its shape is {points.shape}")
    if points.ndim != 2 or points.shape[1] != 3:
        raise ValueError(f"{role} must have the shape (n, 3), not {points.shape}")
    if points.dtype not in (np.float32, np.float64):
        points = points.astype(np.float64)
    if hasattr(points, "filled"):  # a masked array
        points = getattr(points, "filled")(np.nan)
    if min(points.strides[0], abs(points.strides[1])) < points.itemsize:
        points = points.copy()
    return np.asarray(points)


def as_numbers(value: ArrayLike | None, shape: tuple[int, ...], role: str) -> Numbers | None:
    if value is None:
        return None
    array = np.asarray(value, dtype=np.float64)
    if array.shape != shape:
        raise ValueError(f"{role} must have the shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{role} must be finite")
    return tuple(array.ravel().tolist())


def as_direction(value: ArrayLike | None, role: str) -> Numbers | None:
    direction = as_numbers(value, (3,), role)
    if direction is not None and not any(direction):
        raise ValueError(f"{role} needs a direction, not 0, 0, 0")
    return direction


def as_bytes(text: Path | None) -> bytes | None:
    return None if text is None else os.fsencode(text)


def as_threads(threads: int | None) -> int:
    if threads is not None and threads < 0:
        raise ValueError("threads must not be negative")
    return threads or 0


class Scan:
    """A file or an array, with what else is known of it. It holds on to the array, and reads nothing.

    Args:
        data: a path, or an (n, 3) array.
        scan: of a file that holds several scans, one's name or its number from 1; or "all", as one cloud.
        scanner: of an array, where the scanner stood. Without it, the place is found from the points.
        gravity: this scan's own down direction, of any length. For `register` alone.
    """

    def __init__(
        self,
        data: Path | ArrayLike,
        *,
        scan: str | int | None = None,
        scanner: ArrayLike | None = None,
        gravity: ArrayLike | None = None,
    ) -> None:
        self.path: str | None = None
        self.points: Points | None = None
        if isinstance(data, (str, bytes, os.PathLike)):
            self.path = os.fsdecode(data)
        else:
            self.points = as_points(data, "a scan")
        self.scan = scan
        self.scanner = as_numbers(scanner, (3,), "scanner")
        self.gravity = as_direction(gravity, "gravity")

    def __repr__(self) -> str:
        what = repr(self.path) if self.points is None else f"<{len(self.points)} points>"
        return f"Scan({what})" if self.scan is None else f"Scan({what}, scan={self.scan!r})"


ScanLike = Union[Scan, Path, ArrayLike]


def as_scan(data: ScanLike, role: str, must_exist: bool = True) -> Scan:
    if not isinstance(data, Scan):
        data = Scan(data if isinstance(data, (str, bytes, os.PathLike)) else as_points(data, role))
    if data.path is not None and must_exist:
        os.stat(data.path)  # for the kinds of OSError that callers expect, such as FileNotFoundError
    return data


def pack_scan(
    scan: Scan, part: str | int | None = None, gravity: Numbers | None = None, name: str | None = None
) -> _native.Scan:
    part = scan.scan if part is None else part
    # A bare number would be taken for a name first.
    chosen = part if part is None or isinstance(part, str) else f"#{part}"
    return as_bytes(scan.path), as_bytes(chosen), scan.points, scan.scanner, gravity or scan.gravity, as_bytes(name)


def setting_text(value: object) -> str:
    """As a config file would have it."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ",".join(map(setting_text, value)) if isinstance(value, (list, tuple)) else str(value)


def pack_settings(
    settings: Mapping[str, Any],
    *,
    initial: ArrayLike | None = None,
    truth: ArrayLike | None = None,
    reference: Path | None = None,
    output: Path | None = None,
    cache: float | None = None,
    merge: bool = False,
) -> _native.Settings:
    keys = {key: value for key, value in settings.items() if value is not None}
    preset, config, progress = keys.pop("preset", None), keys.pop("config", None), keys.pop("progress", None)
    threads, portable = as_threads(keys.pop("threads", None)), bool(keys.pop("portable", False))
    if progress is not None and not callable(progress):
        raise TypeError("progress must be callable")
    if cache is not None and not cache > 0:
        raise ValueError("cache takes a positive number of MiB")
    words = [word for key, value in keys.items() for word in (key.replace("_", "-"), setting_text(value))]
    return (
        as_bytes(preset),
        as_bytes(config),
        tuple(map(os.fsencode, words)),
        progress,
        threads,
        portable,
        as_numbers(initial, (4, 4), "initial"),
        as_numbers(truth, (4, 4), "truth"),
        as_bytes(reference),
        as_bytes(output),
        int(min(cache or 0, 1e9) * 2**20),
        merge,
    )
