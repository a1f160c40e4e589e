from collections.abc import Callable

from ._arguments import Numbers, Points

# The fields of gravreg_scan: path, part, points, scanner, gravity and name.
Scan = tuple[bytes | None, bytes | None, Points | None, Numbers | None, Numbers | None, bytes | None]
# Of gravreg_settings: preset, config, keys, progress, threads, portable, initial, truth, reference, output,
# cache_bytes and merge.
Settings = tuple[
    bytes | None, bytes | None, tuple[bytes, ...], Callable[[str], object] | None, int, bool,
    Numbers | None, Numbers | None, bytes | None, bytes | None, int, bool,
]

def read(scans: tuple[Scan], settings: Settings, /) -> tuple[object, int, int, list[str]]:
    """The owner of the points, their address and count, and the warnings."""

def register(scans: tuple[Scan, Scan], settings: Settings, /) -> str: ...
def survey(scans: tuple[Scan, ...], settings: Settings, /) -> str: ...
def survey_path(scans: tuple[Scan], settings: Settings, /) -> str: ...
def solve(
    source: Points, target: Points, matched: bool, threshold: float, source_gravity: Numbers, target_gravity: Numbers,
    single: bool, candidates: int, distinct: float, budget: int, threads: int, portable: bool, /,
) -> str: ...
def version() -> str: ...
