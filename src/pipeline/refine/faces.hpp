// Sets a motion that little of the overlap resists, by the few things that face it.
#pragma once

#include <vector>

namespace gravreg {

/// A link that faces the motion.
struct Face {
    double along;       ///< where its plane lies, in the direction of the motion
    double facing;      ///< by how much its gap grows, for each unit of the motion
    double gap_before;  ///< under the last pose that the faces set
    double gap;
    double weight;
};

/// How much of the motion closes the gaps. The links of one jamb, trunk or door share their error, however many they
/// are. So those in one plane count at most as one of them, and less if they were further off than `tolerance`.
double closing_step(std::vector<Face> faces, double tolerance, double voxel);

}  // namespace gravreg
