#include "io/block_reader.hpp"

#include <algorithm>
#include <cmath>

namespace gravreg::io {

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
    : file_(std::move(file)), description_(std::move(description)) {
    header_.format = description_.format;
    header_.fields = layout().usual_names();
    header_.expected_points = description_.points;
    // Writers that do not know where the scanner stood put the origin there, so the origin says nothing.
    const auto& viewpoint = description_.viewpoint;
    if (viewpoint && viewpoint->position != std::array<double, 3>{}) header_.scanner = viewpoint->position;
}

std::size_t BlockReader::batch_points() const {
    constexpr std::size_t kBatchBytes = 131072;
    return std::clamp<std::size_t>(kBatchBytes / layout().record_size, 1, kBatchPoints);
}

void BlockReader::read_all(Content content, int threads, const std::function<void(const Batch&, int)>& take,
                           const BlockFinish& finish) {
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
    read_all(Content::kPoints, threads, [&](const Batch& batch, int worker) {
        sink({batch.xyz, batch.count}, worker);
    });
}

bool BlockReader::sample(std::size_t count, Content content, const BatchSink& sink) {
    if (has_at_most(count)) {
        read_all(content, 1, [&](const Batch& batch, int) { sink(batch); });
        return true;
    }
    if (count == 0) return false;
    constexpr std::uint64_t kShortestRun = 16;
    constexpr std::uint64_t kMostRuns = 4096;
    const std::uint64_t runs = std::max<std::uint64_t>(1, std::min({count / kShortestRun, kMostRuns, run_starts()}));
    const double slack = std::max(0.0, 1 - static_cast<double>(count) / static_cast<double>(description_.points));
    Scratch scratch;
    for (std::uint64_t run = 0; run < runs; ++run) {
        const double position = (static_cast<double>(run) + jitter(run) * slack) / static_cast<double>(runs);
        read_run(position, count / runs, content, scratch, sink);
    }
    return false;
}

std::vector<double> BlockReader::sample_points(std::size_t count) {
    std::vector<double> xyz;
    sample(count, Content::kPoints,
           [&](const Batch& batch) { xyz.insert(xyz.end(), batch.xyz, batch.xyz + 3 * batch.count); });
    return xyz;
}

std::vector<std::string> BlockReader::warnings() const {
    std::vector<std::string> all = description_.warnings;
    all.insert(all.end(), pass_warnings_.begin(), pass_warnings_.end());
    for (std::string& warning : all) warning.insert(0, file_.path().string() + ": ");
    return all;
}

}  // namespace gravreg::io
