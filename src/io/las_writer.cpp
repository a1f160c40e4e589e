// Writes one moved scan as LAS.
#include <algorithm>
#include <cmath>

#include "io/las_plan.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"
#include "io/writers.hpp"

namespace gravreg::io {
namespace {

constexpr double kLargestStep = 2147483000;
constexpr std::size_t kReturns = 15;

/// coordinate = integer * scale + offset
struct Grid {
    double scale = 0;
    std::array<double, 3> offset{};
};

Grid choose_grid(const ScanFacts& facts, double finest_scale, const std::filesystem::path& output) {
    constexpr double kCoarsestScale = 0.01;
    Grid grid{finest_scale, {}};
    double reach = 0;
    for (std::size_t k = 0; k < 3 && !facts.moved[k].empty(); ++k) {
        grid.offset[k] = std::round(facts.moved[k].low / 2 + facts.moved[k].high / 2) + 0.0;
        reach = std::max({reach, facts.moved[k].high - grid.offset[k], grid.offset[k] - facts.moved[k].low});
    }
    if (reach / kCoarsestScale >= kLargestStep) {
        throw FileError(output, "the points are too far apart for LAS's integers; write PCD or PLY instead");
    }
    if (reach / grid.scale >= kLargestStep)
        grid.scale = std::pow(10.0, std::floor(std::log10(reach / kLargestStep)) + 1);
    return grid;
}

struct alignas(64) Tally {
    void add(const Tally& other) {
        points += other.points;
        not_finite += other.not_finite;
        zeros += other.zeros;
        for (std::size_t k = 0; k < 3; ++k) {
            low[k] = std::min(low[k], other.low[k]);
            high[k] = std::max(high[k], other.high[k]);
        }
        for (std::size_t k = 0; k <= kReturns; ++k) by_return[k] += other.by_return[k];
    }

    std::uint64_t points = 0;
    std::uint64_t not_finite = 0;
    std::uint64_t zeros = 0;
    std::array<std::int32_t, 3> low{INT32_MAX, INT32_MAX, INT32_MAX};
    std::array<std::int32_t, 3> high{INT32_MIN, INT32_MIN, INT32_MIN};
    std::array<std::uint64_t, kReturns + 1> by_return{};
};

class PointEncoder {
public:
    PointEncoder(const las::Plan& plan, const Grid& grid, const ScanFacts& facts)
        : grid_(grid),
          record_size_(plan.layout.record_size),
          return_mask_(plan.format < 6 ? 7 : 15),
          withheld_(facts.zeros_are_no_returns() ? (plan.format < 6 ? 0x80 : 0x04) : 0) {}

    /// Fills in the coordinates of `records`, and closes them up over points that LAS cannot hold.
    Tally encode(const Batch& batch, const double* moved, std::uint8_t* records) const {
        constexpr std::size_t kReturnByte = 14;
        constexpr std::size_t kFlagByte = 15;
        const double inverse = 1 / grid_.scale;
        Tally tally;
        for (std::size_t i = 0; i < batch.count; ++i, moved += 3) {
            if (!is_finite_point(moved)) {
                ++tally.not_finite;
                continue;
            }
            std::uint8_t* record = records + tally.points * record_size_;
            if (tally.points++ != i) std::copy_n(records + i * record_size_, record_size_, record);
            for (std::size_t k = 0; k < 3; ++k) {
                const double steps = (moved[k] - grid_.offset[k]) * inverse;
                if (std::abs(steps) >= INT32_MAX) throw Contradiction();
                const auto stored = static_cast<std::int32_t>(std::lrint(steps));
                store(record + 4 * k, stored);
                tally.low[k] = std::min(tally.low[k], stored);
                tally.high[k] = std::max(tally.high[k], stored);
            }
            ++tally.by_return[record[kReturnByte] & return_mask_];
            if (is_zero_point(batch.xyz + 3 * i)) {
                ++tally.zeros;
                record[kFlagByte] |= withheld_;
            }
        }
        return tally;
    }

private:
    Grid grid_;
    std::size_t record_size_;
    unsigned return_mask_;
    unsigned withheld_;
};

/// Where the parts of the file lie.
struct Places {
    std::uint64_t end = 0;
    std::uint64_t points = 0;
    std::uint64_t extended = 0;
    std::uint64_t waveforms = 0;
    std::array<std::uint32_t, 2> records{};  ///< how many plain ones, and how many extended
};

void copy_records(const las::Plan& plan, bool extended, OutputFile& file, Places& places) {
    for (const auto& [source, record] : plan.records) {
        if (record.extended != extended) continue;
        if (extended && places.extended == 0) places.extended = places.end;
        if (extended && (plan.minor < 4 || (record.user == "LASF_Spec" && record.id == 65535)))
            places.waveforms = places.end;
        for (std::uint64_t done = 0; done < record.size; done += kMiB) {
            file.append(source.read_up_to(record.offset + done, std::min<std::uint64_t>(kMiB, record.size - done)));
        }
        places.end += record.size;
        ++places.records[extended];
    }
}

std::string header_bytes(const las::Plan& plan, const Grid& grid, const Tally& tally, const Places& places) {
    using namespace las;
    std::string header = plan.header;
    char* bytes = header.data();
    std::string_view("LASF").copy(bytes, 4);
    const bool no_keys =
        std::none_of(plan.records.begin(), plan.records.end(), [](const auto& r) { return r.record.is_projection(); });
    const bool wkt = plan.has_wkt || (plan.format >= 6 && no_keys);
    bytes[kGlobalEncoding] = static_cast<char>((bytes[kGlobalEncoding] & ~kWktFlag) | (wkt ? kWktFlag : 0));
    bytes[kVersionMajor] = 1;
    bytes[kVersionMinor] = static_cast<char>(plan.minor);
    std::fill_n(bytes + kSoftware, 32, 0);
    std::string_view("gravreg").copy(bytes + kSoftware, 32);
    store(bytes + kHeaderSize, static_cast<std::uint16_t>(header_size(plan.minor)));
    store(bytes + kPointOffset, static_cast<std::uint32_t>(places.points));
    store(bytes + kRecordCount, places.records[0]);
    bytes[kPointFormat] = static_cast<char>(plan.format);
    store(bytes + kPointSize, static_cast<std::uint16_t>(plan.layout.record_size));

    const bool legacy = plan.format < 6 && tally.points <= UINT32_MAX;
    store(bytes + kLegacyCount, static_cast<std::uint32_t>(legacy ? tally.points : 0));
    store(bytes + kCount, tally.points);
    for (std::size_t k = 0; k < kReturns; ++k) {
        if (k < 5)
            store(bytes + kLegacyCountByReturn + 4 * k,
                  static_cast<std::uint32_t>(legacy ? tally.by_return[k + 1] : 0));
        store(bytes + kCountByReturn + 8 * k, tally.by_return[k + 1]);
    }
    for (std::size_t k = 0; k < 3; ++k) {
        store(bytes + kScale + 8 * k, grid.scale);
        store(bytes + kOffset + 8 * k, grid.offset[k]);
        store(bytes + kBounds + 16 * k, tally.points == 0 ? 0 : tally.high[k] * grid.scale + grid.offset[k]);
        store(bytes + kBounds + 16 * k + 8, tally.points == 0 ? 0 : tally.low[k] * grid.scale + grid.offset[k]);
    }
    store(bytes + kWaveformStart, places.waveforms);
    store(bytes + kExtendedStart, places.extended);
    store(bytes + kExtendedCount, places.records[1]);
    header.resize(header_size(plan.minor));
    return header;
}

}  // namespace

WriteResult write_las(const WriteJob& job, const ScanFacts& facts, const std::filesystem::path& target) {
    const las::Plan plan = las::make_plan(job.reader, job.pose, facts, target, job.output);
    const Grid grid = choose_grid(facts, plan.finest_scale, job.output);
    const std::size_t record_size = plan.layout.record_size;
    OutputFile file(job.output);
    Places places;
    places.end = las::header_size(plan.minor);
    file.append(std::string(places.end, '\0'));
    copy_records(plan, false, file, places);
    places.points = places.end;
    if (places.points > UINT32_MAX) throw FileError(job.output, "the records before the points are too large for LAS");
    if (!facts.complete) file.reserve(places.points + job.reader.description().points * record_size);

    const PointEncoder encoder(plan, grid, facts);
    std::vector<BlockOutput> blocks(job.threads);
    std::vector<Tally> tallies(job.threads);
    const auto take = [&](const Batch& batch, int worker) {
        BlockOutput& block = blocks[worker];
        std::uint8_t* records = block.records.extend(batch.count, record_size);
        plan.recoder.apply(batch.records, job.reader.layout().record_size, records, record_size, batch.count,
                           block.state);
        block.moved.resize(3 * kBatchPoints);
        move_points(job.pose, batch.xyz, batch.count, false, block.moved.data());
        const Tally tally = encoder.encode(batch, block.moved.data(), records);
        block.records.shrink_to(block.records.view().size() - tally.not_finite * record_size);
        tallies[worker].add(tally);
    };
    const auto append = [&](int worker) {
        file.append(blocks[worker].records.view());
        blocks[worker].records.shrink_to(0);
    };
    job.reader.read_all(Content::kRecords, job.threads, take, {{}, append});
    Tally tally;
    std::uint64_t altered = 0;
    for (int worker = 0; worker < job.threads; ++worker) {
        tally.add(tallies[worker]);
        altered += blocks[worker].state.altered_values;
    }
    if (facts.zeros_are_no_returns() && tally.zeros == 1) throw Contradiction();

    places.end += tally.points * record_size;
    copy_records(plan, true, file, places);
    const std::string header = header_bytes(plan, grid, tally, places);
    file.write_at(0, header.data(), header.size());
    file.commit();

    WriteResult result{tally.points, plan.notes};
    if (grid.scale > 0.001)
        result.notes.push_back("the points are so far apart that LAS keeps them only to " + format_number(grid.scale));
    if (tally.zeros > 1) result.notes.push_back(std::to_string(tally.zeros) + " no-returns are flagged as withheld");
    if (tally.not_finite > 0) {
        result.notes.push_back("leaves out " + std::to_string(tally.not_finite) +
                               " points without finite coordinates, which LAS cannot hold");
    }
    note_losses(job.reader, altered, result);
    return result;
}

}  // namespace gravreg::io
