#include "io/array_reader.hpp"

#include <cstring>

#include "base/parallel.hpp"
#include "io/records/sample_runs.hpp"

namespace gravreg::io {
namespace {

template <class Scalar>
void widen(const char* from, std::size_t stride, std::ptrdiff_t axis_stride, std::size_t count, double* to) {
    for (std::size_t i = 0; i < count; ++i) {
        for (std::ptrdiff_t axis = 0; axis < 3; ++axis) {
            Scalar value;
            std::memcpy(&value, from + i * stride + axis * axis_stride, sizeof value);
            *to++ = value;
        }
    }
}

class ArrayReader : public ScanReader {
public:
    explicit ArrayReader(const PointArray& points) : points_(points) {
        header_.format = "array";
        header_.fields = {"x", "y", "z"};
        header_.expected_points = points.count;
        header_.scanner = points.scanner;
    }

    const ScanHeader& header() const override { return header_; }
    std::vector<std::string> warnings() const override { return {}; }

    void read_points(int threads, const ChunkSink& sink) override {
        // Long runs of neighbouring points suit a voxel grid, as long as there are enough of them to share out evenly.
        constexpr std::size_t kLongestRun = 128;
        threads = std::max(threads, 1);
        const std::size_t chunks = (points_.count + kBatchPoints - 1) / kBatchPoints;
        const std::size_t run = std::clamp<std::size_t>(chunks / 16 / threads, 1, kLongestRun);
        const bool in_place = is_packed_doubles();
        std::vector<std::vector<double>> buffers(threads);
        parallel_for(chunks, threads, run, [&](std::size_t chunk, int worker) {
            const std::size_t first = chunk * kBatchPoints;
            const std::size_t count = std::min(kBatchPoints, points_.count - first);
            if (in_place) return sink({static_cast<const double*>(points_.first) + 3 * first, count}, worker);
            buffers[worker].resize(3 * kBatchPoints);
            copy(first, count, buffers[worker].data());
            sink({buffers[worker].data(), count}, worker);
        });
    }

    std::vector<double> sample_points(std::size_t count) override {
        std::vector<double> xyz;
        const auto take = [&](double position, std::size_t length) {
            const auto place = static_cast<std::size_t>(position * static_cast<double>(points_.count));
            const std::size_t first = std::min(place, points_.count - 1);
            length = std::min(length, points_.count - first);
            xyz.resize(xyz.size() + 3 * length);
            copy(first, length, xyz.data() + xyz.size() - 3 * length);
        };
        if (points_.count > count) {
            for_each_sample_run(count, points_.count, points_.count, take);
        } else if (points_.count > 0) {
            take(0, points_.count);
        }
        return xyz;
    }

private:
    bool is_packed_doubles() const {
        return points_.is_double && points_.stride == 3 * sizeof(double) && points_.axis_stride == sizeof(double) &&
               reinterpret_cast<std::uintptr_t>(points_.first) % alignof(double) == 0;
    }

    void copy(std::size_t first, std::size_t count, double* to) const {
        const char* from = static_cast<const char*>(points_.first) + first * points_.stride;
        (points_.is_double ? widen<double> : widen<float>)(from, points_.stride, points_.axis_stride, count, to);
    }

    PointArray points_;
    ScanHeader header_;
};

}  // namespace

std::unique_ptr<ScanReader> open_array(const PointArray& points) {
    return std::make_unique<ArrayReader>(points);
}

}  // namespace gravreg::io
