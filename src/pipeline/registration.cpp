// The public API, over the same pipeline as the program's.
#include <gravreg/registration.hpp>

#include <stdexcept>

#include "base/parallel.hpp"
#include "io/array_reader.hpp"
#include "pipeline/align.hpp"

namespace gravreg {
namespace {

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

std::unique_ptr<io::ScanReader> reader_of(const Cloud& cloud) {
    const Eigen::Vector4f& scanner = cloud.sensor_origin_;
    return io::open_array({cloud.data(), cloud.size(), false, sizeof(pcl::PointXYZ), sizeof(float),
                           std::array<double, 3>{scanner.x(), scanner.y(), scanner.z()}});
}

Direction checked_direction(const Eigen::Vector3d& gravity) {
    if (!gravity.allFinite() || gravity.isZero(0)) throw std::invalid_argument("gravity must be finite and not zero");
    return {gravity.x(), gravity.y(), gravity.z()};
}

Settings settings_of(const RegistrationOptions& options) {
    if (!(options.voxel == 0 || (options.voxel >= 1e-9 && options.voxel <= 1e9))) {
        throw std::invalid_argument("voxel must be a positive size, or 0");
    }
    if (options.threads < 0) throw std::invalid_argument("threads must not be negative");
    if (options.initial && !(options.initial->matrix().allFinite() && options.initial->linear().isUnitary(1e-3) &&
                             options.initial->linear().determinant() > 0)) {
        throw std::invalid_argument("initial must be a rigid pose");
    }
    Settings settings;
    settings.voxel = options.voxel;
    settings.gravity = checked_direction(options.source_gravity);
    settings.refine = options.refine;
    settings.pcl_frontend = options.pcl_frontend;
    settings.threads = options.threads > 0 ? options.threads : default_threads();
    return settings;
}

}  // namespace

Registration register_clouds(const Cloud& source, const Cloud& target, const RegistrationOptions& options) {
    const Settings settings = settings_of(options);
    Timings timings;
    const ScanPair scans =
        load_pair(*reader_of(source), *reader_of(target), settings, checked_direction(options.target_gravity), timings);
    std::optional<Pose> initial;
    if (options.initial) initial = Pose(*options.initial);
    const Alignment alignment = align_scans(*scans.source, *scans.target, settings, timings, initial);
    std::optional<RigidTransform> pose;
    if (alignment.pose) pose = RigidTransform(*alignment.pose);
    return {alignment.verdict, alignment.reason,  alignment.advice,   pose,           alignment.voxel,
            alignment.overlap, alignment.fit.rms, alignment.tilt_deg, timings.seconds};
}

}  // namespace gravreg
