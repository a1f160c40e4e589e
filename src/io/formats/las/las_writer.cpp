// Writes one moved scan as LAS or LAZ.
#include <algorithm>
#include <cmath>
#include <ctime>

#include "io/file/limits.hpp"
#include "io/formats/las/las_plan.hpp"
#include "io/formats/laz/laz.hpp"
#include "io/formats/writers.hpp"
#include "io/text/text.hpp"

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
        fetched += other.fetched;
        for (std::size_t k = 0; k < 3; ++k) {
            low[k] = std::min(low[k], other.low[k]);
            high[k] = std::max(high[k], other.high[k]);
        }
        for (std::size_t k = 0; k <= kReturns; ++k) by_return[k] += other.by_return[k];
    }

    std::uint64_t points = 0;
    std::uint64_t not_finite = 0;
    std::uint64_t zeros = 0;
    std::uint64_t fetched = 0;  ///< withheld points that lay beyond the grid
    std::array<std::int32_t, 3> low{INT32_MAX, INT32_MAX, INT32_MAX};
    std::array<std::int32_t, 3> high{INT32_MIN, INT32_MIN, INT32_MIN};
    std::array<std::uint64_t, kReturns + 1> by_return{};
};

class PointEncoder {
public:
    PointEncoder(const las::Plan& plan, const Grid& grid, const ScanFacts& facts, const Layout& source)
        : grid_(grid),
          inverse_(1 / grid.scale),
          bounds_(facts.moved),
          withheld_(source),
          zeros_are_no_returns_(facts.zeros_are_no_returns()),
          record_size_(plan.layout.record_size),
          return_mask_(plan.format < 6 ? 7 : 15),
          withheld_bit_(plan.format < 6 ? 0x80 : 0x04) {}

    /// Fills in the coordinates of `records`, and closes them up over points that LAS cannot hold.
    Tally encode(const Batch& batch, double* moved, std::uint8_t* records) const {
        constexpr std::size_t kReturnByte = 14;
        constexpr std::size_t kFlagByte = 15;
        std::vector<std::uint8_t> marks;
        const bool any_withheld = withheld_.mark(batch.records, batch.count, marks) > 0;
        Tally tally;
        for (std::size_t i = 0; i < batch.count; ++i, moved += 3) {
            if (!is_finite_point(moved)) {
                ++tally.not_finite;
                continue;
            }
            std::uint8_t* record = records + tally.points * record_size_;
            if (tally.points++ != i) std::copy_n(records + i * record_size_, record_size_, record);
            const bool is_zero = is_zero_point(batch.xyz + 3 * i);
            const bool no_return = is_zero && zeros_are_no_returns_;
            tally.zeros += is_zero;
            if (no_return || (any_withheld && marks[i] != 0)) {
                record[kFlagByte] |= withheld_bit_;
                const bool beyond = !no_return && !fits(moved);
                tally.fetched += beyond;
                if (no_return || beyond) fetch(moved);
            }
            if (!fits(moved)) throw Contradiction();
            for (std::size_t k = 0; k < 3; ++k) {
                const auto stored = static_cast<std::int32_t>(std::lrint(steps(moved, k)));
                store(record + 4 * k, stored);
                tally.low[k] = std::min(tally.low[k], stored);
                tally.high[k] = std::max(tally.high[k], stored);
            }
            ++tally.by_return[record[kReturnByte] & return_mask_];
        }
        return tally;
    }

private:
    double steps(const double* point, std::size_t k) const { return (point[k] - grid_.offset[k]) * inverse_; }
    bool fits(const double* p) const {
        return std::max({std::abs(steps(p, 0)), std::abs(steps(p, 1)), std::abs(steps(p, 2))}) < INT32_MAX;
    }
    /// Into the box of the real points. On a map, the origin of a no-return is thousands of kilometres from them.
    void fetch(double* point) const {
        for (std::size_t k = 0; k < 3; ++k) {
            if (bounds_[k].empty()) throw Contradiction();
            point[k] = std::clamp(point[k], bounds_[k].low, bounds_[k].high);
        }
    }

    Grid grid_;
    double inverse_;
    std::array<Range, 3> bounds_;
    WithheldFlag withheld_;
    bool zeros_are_no_returns_;
    std::size_t record_size_;
    unsigned return_mask_;
    unsigned withheld_bit_;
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
        std::string head = source.read_up_to(record.offset, record.header_size());
        store<std::uint16_t>(head.data(), 0);  // version 1.0 had a signature there
        if (record.holds_waveforms()) {
            places.waveforms = places.end;
            head.replace(2, 16, std::string("LASF_Spec").append(7, '\0'));
            store(&head[18], record.id);
        }
        file.append(head);
        for (std::uint64_t done = head.size(); done < record.size; done += kMiB) {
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
    bytes[kVersionMajor] = 1;
    bytes[kVersionMinor] = static_cast<char>(plan.minor);
    std::fill_n(bytes + kSoftware, 32, 0);
    std::string_view("gravreg").copy(bytes + kSoftware, 32);
    const std::time_t now = std::time(nullptr);
    std::tm today{};
    gmtime_r(&now, &today);
    store(bytes + kCreationDay, static_cast<std::uint16_t>(today.tm_yday + 1));
    store(bytes + kCreationYear, static_cast<std::uint16_t>(today.tm_year + 1900));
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

WriteResult write_las(const LasSource& source, const Pose& pose, const ScanFacts& facts,
                      const std::filesystem::path& target, const std::filesystem::path& output, int threads) {
    las::Plan plan = las::make_plan(source.file, source.description, pose, facts, target, output);
    const Grid grid = choose_grid(facts, plan.finest_scale, output);
    const std::size_t record_size = plan.layout.record_size;
    const laz::PointShape shape(plan.format, record_size);
    const bool compress = choose_format(output, {}) == CloudFormat::kLaz;
    if (compress) {
        plan.records.push_back(las::make_record(std::string(laz::kRecordUser), laz::kRecordId, "LASzip",
                                                laz::PointCompressor::record(output, shape)));
    }
    OutputFile file(output);
    Places places;
    places.end = las::header_size(plan.minor);
    file.append(std::string(places.end, '\0'));
    copy_records(plan, false, file, places);
    places.points = places.end;
    if (places.points > UINT32_MAX) throw FileError(output, "the records before the points are too large for LAS");
    if (!facts.complete && !compress) file.reserve(places.points + source.description.points * record_size);
    std::optional<laz::PointCompressor> compressor;
    if (compress) compressor.emplace(output, file, places.points, shape);

    const PointEncoder encoder(plan, grid, facts, source.description.layout);
    std::vector<BlockOutput> blocks(threads);
    std::vector<Tally> tallies(threads);
    const auto take = [&](const Batch& batch, int worker) {
        BlockOutput& block = blocks[worker];
        std::uint8_t* records = block.records.extend(batch.count, record_size);
        plan.recoder.apply(batch.records, source.description.layout.record_size, records, record_size, batch.count,
                           block.state);
        block.moved.resize(3 * kBatchPoints);
        move_points(pose, batch.xyz, batch.count, false, block.moved.data());
        const Tally tally = encoder.encode(batch, block.moved.data(), records);
        block.records.shrink_to(block.records.view().size() - tally.not_finite * record_size);
        tallies[worker].add(tally);
    };
    const auto prepare = [&](int /*worker*/) {
        if (compressor) compressor->work();
    };
    const auto append = [&](int worker) {
        const std::string_view records = blocks[worker].records.view();
        compressor ? compressor->append(records) : file.append(records);
        blocks[worker].records.shrink_to(0);
    };
    source.pass(take, {prepare, append});
    Tally tally;
    std::uint64_t altered = 0;
    for (int worker = 0; worker < threads; ++worker) {
        tally.add(tallies[worker]);
        altered += blocks[worker].state.altered_values;
    }
    if (facts.zeros_are_no_returns() && tally.zeros == 1) throw Contradiction();

    places.end = compressor ? compressor->finish() : places.end + tally.points * record_size;
    copy_records(plan, true, file, places);
    std::string header = header_bytes(plan, grid, tally, places);
    if (compress) header[las::kPointFormat] = static_cast<char>(plan.format | laz::kCompressedFlag);
    file.write_at(0, header.data(), header.size());
    file.commit();

    WriteResult result{tally.points, plan.notes};
    if (grid.scale > 0.001)
        result.notes.push_back("the points are so far apart that LAS keeps them only to " + format_number(grid.scale));
    if (tally.zeros > 1) result.notes.push_back(std::to_string(tally.zeros) + " no-returns are flagged as withheld");
    if (tally.fetched > 0) {
        result.notes.push_back(
            std::to_string(tally.fetched) +
            " withheld points lay too far away for LAS's integers, and are now at the edge of the others");
    }
    if (tally.not_finite > 0) {
        result.notes.push_back("leaves out " + std::to_string(tally.not_finite) +
                               " points without finite coordinates, which LAS cannot hold");
    }
    note_altered(altered, result);
    return result;
}

}  // namespace gravreg::io
