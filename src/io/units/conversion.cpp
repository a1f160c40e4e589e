#include "io/units/conversion.hpp"

#include <algorithm>

namespace gravreg::io {
namespace {

class ConvertingReader final : public ScanReader {
public:
    ConvertingReader(std::unique_ptr<ScanReader> stored, const Conversion& conversion, const Units& units)
        : stored_(std::move(stored)), conversion_(conversion), header_(stored_->header()) {
        header_.units = units;
        if (auto& scanner = header_.scanner) conversion.apply(scanner->data(), 1, scanner->data());
    }

    const ScanHeader& header() const override { return header_; }
    std::vector<std::string> warnings() const override { return stored_->warnings(); }
    std::uint64_t withheld_points() const override { return stored_->withheld_points(); }
    void require_lengths() const override { stored_->require_lengths(); }

    void read_points(int threads, const ChunkSink& sink) override {
        std::vector<std::vector<double>> buffers(std::max(threads, 1));
        stored_->read_points(threads, [&](const PointChunk& chunk, int worker) {
            std::vector<double>& xyz = buffers[worker];
            xyz.resize(3 * chunk.count);
            conversion_.apply(chunk.xyz, chunk.count, xyz.data());
            sink({xyz.data(), chunk.count}, worker);
        });
    }

    std::vector<double> sample_points(std::size_t count) override {
        std::vector<double> xyz = stored_->sample_points(count);
        conversion_.apply(xyz.data(), xyz.size() / 3, xyz.data());
        return xyz;
    }

private:
    std::unique_ptr<ScanReader> stored_;
    Conversion conversion_;
    ScanHeader header_;
};

}  // namespace

Pose Conversion::matrix() const {
    const double kept = swap_xy ? 0 : scale;
    const double swapped = swap_xy ? scale : 0;
    return {kept, swapped, 0, 0, swapped, kept, 0, 0, 0, 0, z_scale, 0, 0, 0, 0, 1};
}

void Conversion::apply(const double* xyz, std::size_t count, double* converted) const {
    const std::size_t first = swap_xy ? 1 : 0;
    for (std::size_t i = 0; i < 3 * count; i += 3) {
        const std::array<double, 3> point{scale * xyz[i + first], scale * xyz[i + 1 - first], z_scale * xyz[i + 2]};
        std::copy(point.begin(), point.end(), converted + i);
    }
}

Conversion conversion_into(const Unit& unit, const Units& units) {
    return {units.horizontal.value_or(Unit()).metres / unit.metres, units.of_z().value_or(Unit()).metres / unit.metres,
            false};
}

std::unique_ptr<ScanReader> converted(std::unique_ptr<ScanReader> reader, const Conversion& conversion,
                                      const Units& units) {
    return std::make_unique<ConvertingReader>(std::move(reader), conversion, units);
}

}  // namespace gravreg::io
