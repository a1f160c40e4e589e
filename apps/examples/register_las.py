"""Aligns two clouds from laspy, and writes the moved one: python register_las.py SOURCE.las TARGET.las ALIGNED.las"""

import sys

import gravreg
import laspy  # type: ignore[import]

source, target = laspy.read(sys.argv[1]), laspy.read(sys.argv[2])
result = gravreg.register(source.xyz, target.xyz)  # from Open3D: numpy.asarray(cloud.points)
print(f"{result.verdict}: {result.reason}")
if result.verdict != "aligned" or result.transform is None:
    sys.exit(3)

moved = source.xyz @ result.transform[:3, :3].T + result.transform[:3, 3]
source.header.offsets = source.points.offsets = moved.min(axis=0)  # LAS stores integers from an offset
source.xyz = moved
source.write(sys.argv[3])
