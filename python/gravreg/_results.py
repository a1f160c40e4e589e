"""Results. Their attributes are the keys of the program's JSON; the annotations name those that callers use most."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

Pose = NDArray[np.float64]


def with_arrays(members: dict[str, Any]) -> dict[str, Any]:
    if members.get("transform") is not None:
        members["transform"] = np.array(members["transform"], dtype=np.float64)
    return members


class Result:
    """Has each key of the program's JSON as an attribute, with every `transform` as a 4x4 array. `vars` lists them."""

    _shown: tuple[str, ...] = ()
    seconds: dict[str, float]

    def __init__(self, text: str) -> None:
        vars(self).update(json.loads(text, object_hook=with_arrays))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={getattr(self, key)!r}' for key in self._shown)})"

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any:
            ...


class Registration(Result):
    """What `register` found. Trust `transform` only if `verdict` is "aligned"."""

    _shown = ("verdict", "reason")
    verdict: Literal["aligned", "ambiguous", "failed"]
    reason: str
    advice: str
    notes: list[str]
    transform: Pose | None  # from the source into the target: the best pose whatever the verdict
    candidates: list[dict[str, Any]]
    voxel: float
    overlap: float
    rms: float | None
    tilt_deg: float


class Solution(Result):
    """What `solve` found. There is a `transform` only if `status` is "solved"."""

    _shown = ("status", "inliers", "matches", "upper_bound")
    status: Literal["solved", "too_few_matches", "degenerate", "no_consensus"]
    reason: str
    transform: Pose | None
    matches: int
    inliers: int
    upper_bound: int | None
    candidates: list[dict[str, Any]]


class Survey(Result):
    """What `survey` found."""

    reference: str | None
    placed: list[dict[str, Any]]
    unplaced: list[dict[str, Any]]
    links: list[dict[str, Any]]
    warnings: list[str]
    errors: list[str]

    @property
    def poses(self) -> dict[str, Pose]:
        """The pose of each placed scan in the frame of the reference scan, by name."""
        return {station["scan"]: station["transform"] for station in self.placed}

    def __repr__(self) -> str:
        return f"Survey({len(self.placed)} of {len(self.placed) + len(self.unplaced)} scans placed)"
