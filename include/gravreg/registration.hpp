// Aligns two levelled point clouds, with no starting pose. The structs only ever gain members, at their end.
#pragma once

#include <pcl/point_cloud.h>
#include <pcl/point_types.h>

#include <Eigen/Geometry>
#include <gravreg/verdict.hpp>
#include <map>
#include <optional>
#include <string>

namespace gravreg {

/// Converts to and from Eigen::Isometry3d. Unaligned, so its layout does not depend on the caller's compiler flags.
using RigidTransform = Eigen::Transform<double, 3, Eigen::Isometry, Eigen::DontAlign>;

struct RegistrationOptions {
    double voxel = 0;  ///< finest grid for features, in the clouds' unit; 0 chooses it from the data
    Eigen::Vector3d source_gravity{0, 0, -1};  ///< down, of any length
    Eigen::Vector3d target_gravity{0, 0, -1};
    std::optional<RigidTransform> initial;  ///< a pose to refine and judge, in place of the best one found
    bool refine = true;                     ///< false gives the 4-DOF pose
    bool pcl_frontend = false;              ///< PCL's own feature classes in place of the tuned kernels
    int threads = 0;                        ///< 0 for every core; the result is the same for any number
};

struct Registration {
    Verdict verdict = Verdict::kFailed;
    std::string reason;
    std::string advice;                             ///< what to try; empty when aligned
    std::optional<RigidTransform> T_target_source;  ///< the best pose, whatever the verdict
    double voxel = 0;
    double overlap = 0;                     ///< share of the smaller surface that both clouds have, from 0 to 1
    double rms = 0;                         ///< point to plane, over the overlap
    double tilt_deg = 0;                    ///< how far the pose is from keeping gravity
    std::map<std::string, double> seconds;  ///< by stage
};

/// Ignores non-finite points and those at (0, 0, 0). `sensor_origin_` is taken as a hint of where the scanner stood.
/// Throws std::invalid_argument for a bad option, and std::bad_alloc.
Registration register_clouds(const pcl::PointCloud<pcl::PointXYZ>& source, const pcl::PointCloud<pcl::PointXYZ>& target,
                             const RegistrationOptions& options = {});

}  // namespace gravreg
