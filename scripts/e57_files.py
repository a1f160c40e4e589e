"""Large E57 files for benchmarks, in the encodings that scanners use and that gravreg does not write."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

PAGE = 1024
PAYLOAD = 1020
PACKET_POINTS = 2000  # a multiple of 8, so that each piece of a stream is whole bytes

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Column:
    xml: str
    bits: int
    stream: bytes


def floats(name: str, values: Values) -> Column:
    return Column(f'<{name} type="Float" precision="single"/>', 32, values.astype("<f4").tobytes())


def integers(name: str, values: Values, bits: int, scale: float = 1) -> Column:
    """With a scale, they have a sign."""
    low = 0 if scale == 1 else -(2 ** (bits - 1))
    steps = np.clip(np.rint(values / scale) - low, 0, 2**bits - 1).astype("<u4")
    unpacked = np.unpackbits(steps.view(np.uint8).reshape(-1, 4), axis=1, bitorder="little")
    kind = '"Integer"' if scale == 1 else f'"ScaledInteger" scale="{scale}"'
    xml = f'<{name} type={kind} minimum="{low}" maximum="{low + 2**bits - 1}"/>'
    return Column(xml, bits, np.packbits(unpacked[:, :bits], bitorder="little").tobytes())


def paged(logical: bytes) -> bytes:
    """Pads to whole pages, and adds the CRC-32C of each."""
    rows = np.frombuffer(logical + bytes(-len(logical) % PAYLOAD), np.uint8).reshape(-1, PAYLOAD)
    table = np.arange(256, dtype=np.uint32)
    for _ in range(8):
        table = (table >> 1 ^ (table & 1) * 0x82F63B78).astype(np.uint32)
    crc = np.full(len(rows), 0xFFFFFFFF, np.uint32)
    for byte in np.ascontiguousarray(rows.T):
        crc = crc >> 8 ^ table[(crc ^ byte) & 255]
    return np.hstack([rows, (~crc).astype(">u4").view(np.uint8).reshape(-1, 4)]).tobytes()


class Packets:
    """A run of packets that fills whole pages, so that a scan can repeat it."""

    def __init__(self, columns: Sequence[Column]) -> None:
        packets = len(columns[0].stream) * 8 // columns[0].bits // PACKET_POINTS
        sizes = [PACKET_POINTS * column.bits // 8 for column in columns]
        size = 6 + 2 * len(sizes) + sum(sizes)
        head = struct.pack(f"<3H{len(sizes)}H", 1, size + -size % 4 - 1, len(sizes), *sizes)
        logical = b"".join(
            head + b"".join(c.stream[slice(i * n, (i + 1) * n)] for c, n in zip(columns, sizes)) + bytes(-size % 4)
            for i in range(packets)
        )
        if gap := -len(logical) % PAYLOAD:
            logical += struct.pack("<2H", 2, gap - 1)  # an empty packet
        self.pages = paged(logical)
        self.points = packets * PACKET_POINTS
        self.prototype = "".join(column.xml for column in columns)


def write_e57(path: Path, scans: Sequence[tuple[Packets, int]]) -> int:
    """Each scan is a run and how often it repeats, and stands 10 m from the last. Returns the number of points."""
    children = ""
    with open(path, "wb") as file:
        file.seek(PAGE)
        for number, (run, repeats) in enumerate(scans, 1):
            start = file.tell()
            size = PAYLOAD + len(run.pages) // PAGE * PAYLOAD * repeats
            file.write(paged(struct.pack("<4Q", 1, size, start + PAGE, 0)))
            for _ in range(repeats):
                file.write(run.pages)
            shift = f'<x type="Float">{10 * number}</x><y type="Float"/><z type="Float"/>'
            children += (
                f'<vectorChild type="Structure"><guid type="String">{number}</guid>'
                f'<pose type="Structure"><translation type="Structure">{shift}</translation></pose>'
                f'<points type="CompressedVector" fileOffset="{start}" recordCount="{run.points * repeats}">'
                f'<prototype type="Structure">{run.prototype}</prototype></points></vectorChild>'
            )
        xml = (
            '<e57Root type="Structure" xmlns="http://www.astm.org/COMMIT/E57/2010-e57-v1.0">'
            f'<data3D type="Vector" allowHeterogeneousChildren="1">{children}</data3D></e57Root>'
        ).encode()
        start = file.tell()
        file.write(paged(xml))
        header = struct.pack("<8s2I4Q", b"ASTM-E57", 1, 0, file.tell(), start, len(xml), PAGE)
        file.seek(0)
        file.write(paged(header))
    return sum(run.points * repeats for run, repeats in scans)
