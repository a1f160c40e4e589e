// Refuses an output that cannot hold its scan, before the work of aligning that.
#include "io/file/limits.hpp"
#include "io/formats/las/las_fields.hpp"
#include "io/formats/writers.hpp"
#include "io/records/cloud_plan.hpp"

namespace gravreg::io {
namespace {

/// Enough of the pose to tell whether the output will need doubles.
Pose shift_onto(BlockReader& source, BlockReader& target) {
    const ScanFacts from = sample_facts(source, kIdentityPose);
    const ScanFacts to = sample_facts(target, kIdentityPose);
    Pose pose = kIdentityPose;
    for (std::size_t k = 0; k < 3 && !from.moved[k].empty() && !to.moved[k].empty(); ++k) {
        pose[4 * k + 3] = (to.moved[k].low + to.moved[k].high - from.moved[k].low - from.moved[k].high) / 2;
    }
    return pose;
}

}  // namespace

void check_field_limits(const Layout& layout, CloudFormat format, const std::filesystem::path& output) {
    std::size_t values = 0;
    for (const Field& field : layout.fields) values += field.count;
    if (layout.fields.size() <= kMaxFields && values <= kMaxValuesPerPoint) return;
    throw FileError(output, "would be past the limit of " + std::to_string(kMaxFields) + " fields or " +
                                std::to_string(kMaxValuesPerPoint) + " values a point" +
                                (format == CloudFormat::kPly ? "; PCD keeps an array as one field" : ""));
}

void check_moved_scan(const PlacedScan& source, const PlacedScan& target, const std::filesystem::path& output,
                      const ReadOptions& read_options, const WriteOptions& write_options) {
    const CloudFormat format = choose_format(output, write_options);
    const auto reader = open_blocks(source.path, read_options, source.choice);
    const ScanDescription& scan = reader->description();
    ScanFacts facts;
    facts.ranges.resize(scan.layout.fields.size());
    if (is_las(format) && reader->file().read_up_to(0, 4) != "LASF") {
        las::plan_points(scan, kIdentityPose, facts, 8, output);
    }
    if (format != CloudFormat::kPcd && format != CloudFormat::kCompressedPcd && format != CloudFormat::kPly) return;
    if (format == CloudFormat::kCompressedPcd) {
        const Pose pose = shift_onto(*reader, *open_blocks(target.path, read_options, target.choice));
        facts = sample_facts(*reader, without_offset(pose, write_options));
    }
    const RecordStyle style = format == CloudFormat::kPly ? RecordStyle::kPly : RecordStyle::kPcl;
    const Layout layout = plan_cloud(scan.layout, kIdentityPose, facts, style).layout;
    check_field_limits(layout, format, output);
    if (format != CloudFormat::kCompressedPcd) return;
    check_compressed_size(output, static_cast<double>(scan.points) * static_cast<double>(layout.record_size),
                          write_options.wording);
}

}  // namespace gravreg::io
