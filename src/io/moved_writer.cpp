// Writes one moved scan as PCD or PLY.
#include <algorithm>
#include <atomic>
#include <cmath>

#include "io/formats/writers.hpp"
#include "io/records/cloud_plan.hpp"
#include "io/text/text.hpp"

namespace gravreg::io {
namespace {

/// Without the change of units that a matrix may hold. A mirror image has no turn.
std::array<double, 9> turn_of(const Pose& m) {
    std::array<double, 9> turn{m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]};
    if (is_rigid(m)) return turn;
    for (std::size_t k = 0; k < 3; ++k) {
        const double length = std::hypot(m[k], m[4 + k], m[8 + k]);
        for (std::size_t row = 0; row < 3; ++row) turn[3 * row + k] /= length;
    }
    return determinant(m) > 0 ? turn : std::array<double, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1};
}

std::optional<Viewpoint> moved_viewpoint(const std::optional<Viewpoint>& stated, const Pose& m,
                                         const ScanFacts& facts) {
    const Viewpoint from = stated.value_or(Viewpoint());
    Viewpoint to;
    move_points(m, from.position.data(), 1, false, to.position.data());
    // A file that does not place its scanner has it at the origin, unless that is a map's origin, far from the points.
    constexpr double kLongestRange = 10000;
    for (std::size_t k = 0; k < 3 && !stated; ++k) {
        const Range& range = facts.moved[k];
        if (!range.empty() && std::max(range.low - to.position[k], to.position[k] - range.high) > kLongestRange)
            return std::nullopt;
    }
    const auto a = quaternion_of(turn_of(m));
    const auto& b = from.rotation;
    to.rotation = {
        a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3], a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
        a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1], a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0]};
    return to;
}

void note_wide_integers(const Layout& source, const ScanFacts& facts, WriteResult& result) {
    constexpr double kExactInDouble = 9007199254740992;
    for (std::size_t i = 0; i < source.fields.size(); ++i) {
        const Field& field = source.fields[i];
        if (is_real(field.kept) || std::max(-facts.ranges[i].low, facts.ranges[i].high) < kExactInDouble) continue;
        result.notes.push_back("PLY has no 64-bit integers, so " + field.name +
                               " is rounded to a double; PCD keeps it");
    }
}

}  // namespace

WriteResult write_cloud(const WriteJob& job, const ScanFacts& facts, CloudFormat format) {
    const ScanDescription& source = job.reader.description();
    const RecordStyle style = format == CloudFormat::kPly ? RecordStyle::kPly : RecordStyle::kPcl;
    const CloudPlan plan = plan_cloud(source.layout, job.pose, facts, style);
    check_field_limits(plan.layout, format, job.output);
    CloudHeader header{plan.layout,        std::nullopt,
                       source.grid_rows,   moved_viewpoint(source.viewpoint, job.pose, facts),
                       job.options.offset, job.options.wording};
    if (facts.complete || source.points_are_exact) header.points = facts.complete ? facts.points : source.points;
    const std::unique_ptr<CloudFile> file = create_cloud(job.output, format, std::move(header));

    const std::size_t record_size = plan.layout.record_size;
    const bool keep_zeros = facts.zeros_are_no_returns();
    std::vector<BlockOutput> blocks(job.threads);
    std::atomic<std::uint64_t> zeros{0};
    const auto take = [&](const Batch& batch, int worker) {
        BlockOutput& block = blocks[worker];
        std::uint8_t* records = block.records.extend(batch.count, record_size);
        block.moved.resize(3 * kBatchPoints);
        zeros += move_points(job.pose, batch.xyz, batch.count, keep_zeros, block.moved.data());
        const std::size_t rounded =
            store_points(block.moved.data(), batch.count, plan.layout.fields[0].type, records, record_size);
        plan.recoder.apply(batch.records, source.layout.record_size, records, record_size, batch.count, block.state);
        if (!facts.complete && (rounded > 0 || block.state.colour_is_deeper)) throw Contradiction();
    };
    job.reader.read_all(
        Content::kRecords, job.threads, take,
        {[&](int worker) { file->prepare(blocks[worker]); }, [&](int worker) { file->append(blocks[worker]); }});
    if (keep_zeros && zeros == 1) throw Contradiction();

    WriteResult result{file->commit(), {}};
    if (!facts.floats_suffice) result.notes.push_back(note_on_doubles(facts.moved, job.options));
    if (const auto& offset = job.options.offset) {
        result.notes.push_back("the offset " + format_number((*offset)[0]) + "," + format_number((*offset)[1]) + "," +
                               format_number((*offset)[2]) + " was subtracted from every point, but not from the pose");
    }
    if (zeros > 1)
        result.notes.push_back(std::to_string(zeros) + " no-returns were not moved, and are still (0, 0, 0)");
    if (format == CloudFormat::kPly) note_wide_integers(source.layout, facts, result);
    std::uint64_t altered = 0;
    for (const BlockOutput& block : blocks) altered += block.state.altered_values;
    note_losses(job.reader, altered, result);
    return result;
}

}  // namespace gravreg::io
