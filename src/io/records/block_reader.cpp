#include "io/records/block_reader.hpp"

#include <algorithm>
#include <cmath>

#include "io/records/sample_runs.hpp"

#include "io/records/float_steps.hpp"

namespace gravreg::io {
namespace {

/// One thread's share of a pass over the points.
struct alignas(64) PointPass {
    PointChunk without_withheld(const Batch& batch, const WithheldFlag& flag) {
        const std::size_t found = flag.mark(batch.records, batch.count, marks);
        if (found == 0) return {batch.xyz, batch.count};
        withheld += found;
        kept.clear();
        for (std::size_t i = 0; i < batch.count; ++i) {
            if (marks[i] == 0) kept.insert(kept.end(), batch.xyz + 3 * i, batch.xyz + 3 * i + 3);
        }
        return {kept.data(), batch.count - found};
    }

    std::uint64_t withheld = 0;
    FloatSteps steps;
    std::vector<std::uint8_t> marks;
    std::vector<double> kept;
};

}  // namespace

std::array<double, 4> quaternion_of(const std::array<double, 9>& matrix) {
    const auto& m = matrix;
    // Row k is 4 q[k] q. The row with the largest diagonal loses the least to rounding.
    const std::array<std::array<double, 4>, 4> rows{{
        {1 + m[0] + m[4] + m[8], m[7] - m[5], m[2] - m[6], m[3] - m[1]},
        {m[7] - m[5], 1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6]},
        {m[2] - m[6], m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7]},
        {m[3] - m[1], m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8]},
    }};
    std::size_t best = 0;
    for (std::size_t k = 1; k < 4; ++k) {
        if (rows[k][k] > rows[best][best]) best = k;
    }
    std::array<double, 4> q = rows[best];
    const double norm = std::copysign(std::sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]), q[0]);
    if (!std::isnormal(norm)) return {1, 0, 0, 0};
    for (double& part : q) part /= norm;
    return q;
}

double jitter(std::uint64_t index) {
    std::uint64_t bits = (index + 1) * 0x9E3779B97F4A7C15U;  // SplitMix64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return std::ldexp(static_cast<double>(bits >> 32), -32);
}

std::string cut_short(std::uint64_t stated, std::uint64_t found, const std::string& things) {
    return "the file is cut short: its header says " + std::to_string(stated) + " " + things + ", but it holds " +
           std::to_string(found);
}

BlockReader::BlockReader(InputFile file, ScanDescription description)
    : file_(std::move(file)), description_(std::move(description)), withheld_(layout()) {
    header_.format = description_.format;
    header_.fields = layout().usual_names();
    header_.expected_points = description_.points;
    header_.capture_time = description_.capture_time;
    header_.system = description_.system.name;
    header_.units = description_.system.units;
    // Writers that do not know where the scanner stood put the origin there, so the origin says nothing.
    const auto& viewpoint = description_.viewpoint;
    if (viewpoint && viewpoint->position != std::array<double, 3>{}) header_.scanner = viewpoint->position;
}

void BlockReader::adopt(const ReadOptions& options) {
    if (options.units) header_.units = *options.units;
    wording_ = options.wording;
}

void BlockReader::require_lengths() const {
    if (!header_.units.degrees) return;
    file_.fail(
        "its x and y are in degrees of longitude and latitude, which are not lengths; project it first, such as "
        "to UTM. If the file is wrong about that, give " +
        wording_(Option::kUnits, "m"));
}

std::size_t BlockReader::batch_points() const {
    constexpr std::size_t kBatchBytes = 131072;
    return std::clamp<std::size_t>(kBatchBytes / layout().record_size, 1, kBatchPoints);
}

void BlockReader::read_all(Content content, int threads, const TakeBatch& take, const BlockFinish& finish) {
    threads = std::max(threads, 1);
    // Long runs of neighbouring points suit a voxel grid, as long as there are enough of them to share out evenly.
    constexpr std::uint64_t kLongestRun = 8;
    const std::uint64_t blocks = block_count();
    const std::uint64_t run = finish.in_order ? 1 : std::clamp<std::uint64_t>(blocks / 16 / threads, 1, kLongestRun);
    std::vector<Scratch> scratch(threads);
    TaskQueue queue;
    begin_pass();
    queue.run((blocks + run - 1) / run, threads, [&](std::uint64_t task, int worker) {
        const BatchSink sink = [&](const Batch& batch) { take(batch, worker); };
        for (std::uint64_t block = task * run; block < std::min(blocks, (task + 1) * run); ++block) {
            read_block(block, content, scratch[worker], sink);
        }
        if (finish.at_once) finish.at_once(worker);
        if (finish.in_order) queue.in_order(task, [&] { finish.in_order(worker); });
    });
    pass_warnings_ = end_pass();
}

void BlockReader::read_points(int threads, const ChunkSink& sink) {
    std::vector<PointPass> parts(std::max(threads, 1));
    read_all(withheld_ ? flagged_content() : Content::kPoints, threads, [&](const Batch& batch, int worker) {
        const PointChunk chunk = parts[worker].without_withheld(batch, withheld_);
        parts[worker].steps.add(chunk.xyz, chunk.count);
        if (chunk.count > 0) sink(chunk, worker);
    });
    FloatSteps steps;
    withheld_points_ = 0;
    for (const PointPass& part : parts) {
        steps.add(part.steps);
        withheld_points_ += part.withheld;
    }
    if (withheld_points_ > 0) {
        pass_warnings_.push_back("points that are flagged as withheld are left out: " +
                                 std::to_string(withheld_points_));
    }
    const Field* x = layout().find("x");
    const std::string coarse = steps.warning(x != nullptr && x->type == Type::kF32);
    if (!coarse.empty()) pass_warnings_.push_back(coarse);
}

bool BlockReader::sample(std::size_t count, Content content, const BatchSink& sink) {
    if (has_at_most(count)) {
        read_all(content, 1, [&](const Batch& batch, int) { sink(batch); });
        return true;
    }
    Scratch scratch;
    for_each_sample_run(count, description_.points, run_starts(), [&](double position, std::size_t length) {
        read_run(position, length, content, scratch, sink);
    });
    return false;
}

std::vector<double> BlockReader::sample_points(std::size_t count) {
    std::vector<double> xyz;
    PointPass pass;
    sample(count, withheld_ ? flagged_content() : Content::kPoints, [&](const Batch& batch) {
        const PointChunk chunk = pass.without_withheld(batch, withheld_);
        xyz.insert(xyz.end(), chunk.xyz, chunk.xyz + 3 * chunk.count);
    });
    return xyz;
}

std::vector<std::string> BlockReader::warnings() const {
    std::vector<std::string> all = description_.warnings;
    all.insert(all.end(), pass_warnings_.begin(), pass_warnings_.end());
    for (std::string& warning : all) warning.insert(0, file_.path().string() + ": ");
    return all;
}

}  // namespace gravreg::io
