// The public API, over the same pipeline as the program's.
#include <gravreg/registration.hpp>

#include <omp.h>

#include <stdexcept>

#include "pipeline/align.hpp"
#include "pipeline/parallel.hpp"
#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

class CloudReader : public io::ScanReader {
public:
    explicit CloudReader(const Cloud& cloud) : cloud_(cloud) {
        header_.scanner = {cloud.sensor_origin_.x(), cloud.sensor_origin_.y(), cloud.sensor_origin_.z()};
    }

    const io::ScanHeader& header() const override { return header_; }
    std::vector<std::string> warnings() const override { return {}; }

    void read_points(int threads, const io::ChunkSink& sink) override {
        constexpr std::size_t kChunk = 4096;
        parallel_for((cloud_.size() + kChunk - 1) / kChunk, threads, 32, [&](std::size_t chunk) {
            std::vector<double> xyz;
            xyz.reserve(3 * kChunk);
            for (std::size_t i = chunk * kChunk; i < std::min(cloud_.size(), (chunk + 1) * kChunk); ++i) append(i, xyz);
            sink({xyz.data(), xyz.size() / 3}, omp_get_thread_num());
        });
    }

    std::vector<double> sample_points(std::size_t count) override {
        std::vector<double> xyz;
        const SpreadOrder order(cloud_.size());
        for (std::size_t i = 0; i < std::min(count, cloud_.size()); ++i)
            append(count < cloud_.size() ? order[i] : i, xyz);
        return xyz;
    }

private:
    void append(std::size_t i, std::vector<double>& xyz) const {
        xyz.insert(xyz.end(), cloud_[i].data, cloud_[i].data + 3);
    }

    const Cloud& cloud_;
    io::ScanHeader header_;
};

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
    settings.threads = options.threads > 0 ? options.threads : omp_get_max_threads();
    return settings;
}

}  // namespace

Registration register_clouds(const Cloud& source, const Cloud& target, const RegistrationOptions& options) {
    const Settings settings = settings_of(options);
    CloudReader source_reader(source);
    CloudReader target_reader(target);
    Timings timings;
    const ScanPair scans =
        load_pair(source_reader, target_reader, settings, checked_direction(options.target_gravity), timings);
    std::optional<Pose> initial;
    if (options.initial) initial = Pose(*options.initial);
    const Alignment alignment = align_scans(*scans.source, *scans.target, settings, timings, initial);
    std::optional<RigidTransform> pose;
    if (alignment.pose) pose = RigidTransform(*alignment.pose);
    return {alignment.verdict, alignment.reason,  alignment.advice,   pose,           alignment.voxel,
            alignment.overlap, alignment.fit.rms, alignment.tilt_deg, timings.seconds};
}

}  // namespace gravreg
