// Reads the scans of an E57 file, each with its pose applied.
#include <algorithm>
#include <atomic>
#include <mutex>

#include "io/file/limits.hpp"
#include "io/formats/e57/packets.hpp"
#include "io/formats/e57/record_plan.hpp"
#include "io/formats/e57/unpack.hpp"
#include "io/formats/readers.hpp"
#include "io/records/recoder.hpp"
#include "io/records/scan_facts.hpp"

namespace gravreg::io {
namespace e57 {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr std::uint64_t kBlockPoints = 4 * PacketIndex::kStride;

/// One scan, ready to be read by any thread.
class OpenScan {
public:
    OpenScan(const InputFile& file, const Scan& scan, ScanColumns columns, PacketIndex index)
        : file_(file), scan_(scan), columns_(std::move(columns)), index_(std::move(index)) {}

    std::uint64_t points() const { return scan_.points; }

    /// `first` and `batch` are multiples of 8. `layout` is null for points alone.
    void read(std::uint64_t first, std::uint64_t count, std::size_t batch, bool check_all, const Layout* layout,
              Scratch& scratch, const BatchSink& sink) {
        StreamReader streams(file_, scan_, index_, wanted_columns(layout != nullptr), first, count, check_all);
        scratch.xyz.resize(3 * batch);
        scratch.values.resize(6 * batch);
        double* local = scratch.values.data();
        double* spare = local + 3 * batch;
        for (std::uint64_t done = 0; done < count; done += batch) {
            const std::size_t size = std::min<std::uint64_t>(batch, count - done);
            streams.advance(size);
            decode_points(streams, size, local, spare);
            const double* xyz = place(local, size, scratch.xyz.data());
            if (layout != nullptr) {
                scratch.bytes.resize(batch * layout->record_size);
                store_points(xyz, size, Type::kF64, scratch.bytes.data(), layout->record_size);
                decode_fields(streams, size, *layout, scratch.bytes.data(), spare);
            }
            sink({xyz, layout != nullptr ? scratch.bytes.data() : nullptr, size});
        }
        if (check_all && first + count == scan_.points) streams.check_rest();
    }

private:
    std::vector<std::size_t> wanted_columns(bool records) const {
        std::vector<std::size_t> wanted(columns_.axes.begin(), columns_.axes.end());
        if (columns_.state) wanted.push_back(*columns_.state);
        for (const ScanColumns::Source& source : columns_.fields) {
            if (records && source.column) wanted.push_back(*source.column);
        }
        return wanted;
    }

    /// In the scanner's frame. `spare` has as much room as `xyz`.
    void decode_points(const StreamReader& streams, std::size_t count, double* xyz, double* spare) const {
        for (std::size_t k = 0; k < 3; ++k) {
            const std::size_t axis = columns_.axes[k];
            const bool spherical = columns_.spherical;
            unpack(scan_.columns[axis], streams.bits(axis), count, spherical ? spare + k * count : xyz + k,
                   spherical ? 1 : 3);
        }
        if (columns_.spherical) spherical_to_points(spare, count, xyz);
        if (!columns_.state) return;
        unpack(scan_.columns[*columns_.state], streams.bits(*columns_.state), count, spare);
        for (std::size_t i = 0; i < count; ++i) {
            if (spare[i] != 0) std::fill_n(xyz + 3 * i, 3, kNan);
        }
    }

    /// Applies the pose. No-returns stay at (0, 0, 0), where everything else knows them, but a lone point there moves.
    const double* place(const double* local, std::size_t count, double* placed) {
        if (scan_.pose == kIdentityPose) return local;
        const std::size_t zeros = move_points(scan_.pose, local, count, true, placed);
        if (zeros > 1) several_zeros_ = true;
        if (zeros == 1 && !several_zeros_) std::call_once(zeros_counted_, [&] { look_for_second_zero(); });
        if (zeros == 1 && !several_zeros_) move_points(scan_.pose, local, count, false, placed);
        return placed;
    }

    void look_for_second_zero() {
        std::vector<double> values(6 * kBatchPoints);
        std::size_t zeros = 0;
        for (std::uint64_t first = 0; first < scan_.points && !several_zeros_; first += kBatchPoints) {
            const std::size_t count = std::min<std::uint64_t>(kBatchPoints, scan_.points - first);
            StreamReader streams(file_, scan_, index_, wanted_columns(false), first, count, false);
            streams.advance(count);
            decode_points(streams, count, values.data(), &values[3 * kBatchPoints]);
            for (std::size_t i = 0; i < count; ++i) zeros += is_zero_point(&values[3 * i]);
            if (zeros > 1) several_zeros_ = true;
        }
    }

    void decode_fields(const StreamReader& streams, std::size_t count, const Layout& layout, std::uint8_t* records,
                       double* values) const {
        for (std::size_t i = 3; i < layout.fields.size(); ++i) {
            const Field& field = layout.fields[i];
            const ScanColumns::Source source = i < columns_.fields.size() ? columns_.fields[i] : ScanColumns::Source();
            if (!source.column) {
                store_column(field, records, layout.record_size, count, &kNan, 0);  // an integer becomes 0
                continue;
            }
            const Column& column = scan_.columns[*source.column];
            if (field.type == Type::kI64) {
                unpack_exactly(column, streams.bits(*source.column), count, records + field.offset, layout.record_size);
                continue;
            }
            unpack(column, streams.bits(*source.column), count, values);
            for (std::size_t k = 0; k < count && source.factor != 1; ++k) values[k] *= source.factor;
            store_column(field, records, layout.record_size, count, values);
        }
        if (scan_.pose == kIdentityPose) return;
        Pose rotation = scan_.pose;
        rotation[3] = rotation[7] = rotation[11] = 0;
        for (const FieldTriple& triple : direction_fields(layout)) {
            load_triples(triple, records, layout.record_size, count, values);
            move_points(rotation, values, count, true, values);
            for (std::size_t k = 0; k < 3; ++k)
                store_column(triple[k], records, layout.record_size, count, values + k, 3);
        }
    }

    InputFile file_;
    const Scan& scan_;
    ScanColumns columns_;
    PacketIndex index_;
    std::once_flag zeros_counted_;
    std::atomic<bool> several_zeros_{false};
};

class Reader final : public BlockReader {
public:
    /// `owner` keeps alive what `scans` refer to.
    Reader(const InputFile& file, ScanDescription description, std::vector<std::unique_ptr<OpenScan>> scans,
           std::shared_ptr<const void> owner)
        : BlockReader(file, std::move(description)), owner_(std::move(owner)), scans_(std::move(scans)) {
        for (const auto& scan : scans_) {
            first_points_.push_back(first_points_.back() + scan->points());
            first_blocks_.push_back(first_blocks_.back() + (scan->points() + block_points() - 1) / block_points());
        }
    }

private:
    std::size_t batch() const { return std::max<std::size_t>(batch_points() / 8 * 8, 8); }
    /// Writers hold a block's records, so large records make small blocks.
    std::uint64_t block_points() const { return kBlockPoints / kBatchPoints * batch(); }
    std::uint64_t block_count() const override { return first_blocks_.back(); }
    /// A run costs several reads, of headers and of each column.
    std::uint64_t run_starts() const override {
        constexpr std::uint64_t kFewestRuns = 256;
        return std::max(kFewestRuns, description().points / PacketIndex::kStride);
    }

    static std::size_t scan_at(const std::vector<std::uint64_t>& firsts, std::uint64_t wanted) {
        return std::upper_bound(firsts.begin(), firsts.end(), wanted) - firsts.begin() - 1;
    }

    void read_block(std::uint64_t block, Content content, Scratch& scratch, const BatchSink& sink) override {
        const std::size_t scan = scan_at(first_blocks_, block);
        read(scan, (block - first_blocks_[scan]) * block_points(), block_points(), true, content, scratch, sink);
    }

    void read_run(double position, std::size_t count, Content content, Scratch& scratch,
                  const BatchSink& sink) override {
        const std::uint64_t points = description().points;
        const auto point = std::min(static_cast<std::uint64_t>(position * static_cast<double>(points)), points - 1);
        const std::size_t scan = scan_at(first_points_, point);
        read(scan, (point - first_points_[scan]) / 8 * 8, count, false, content, scratch, sink);
    }

    void read(std::size_t scan, std::uint64_t first, std::uint64_t count, bool check_all, Content content,
              Scratch& scratch, const BatchSink& sink) {
        scans_[scan]->read(first, std::min(count, scans_[scan]->points() - first), batch(), check_all,
                           content == Content::kRecords ? &layout() : nullptr, scratch, sink);
    }

    std::shared_ptr<const void> owner_;
    std::vector<std::unique_ptr<OpenScan>> scans_;
    std::vector<std::uint64_t> first_points_{0};  ///< of each scan, then the total
    std::vector<std::uint64_t> first_blocks_{0};
};

class List final : public ScanList, public std::enable_shared_from_this<List> {
public:
    explicit List(const InputFile& file) : ScanList(Format::kE57, file) {
        const FileHeader header = read_header(file);
        std::size_t columns = 0;
        const auto wanted = [](std::string_view name) {
            return describes_points(name) || name == "coordinateMetadata";
        };
        const auto take = [&](const Element& element) {
            Scan scan = parse_scan(element, scans_.size() + 1, file);
            columns += scan.columns.size();
            if (columns > kMaxE57Fields)
                file.fail("its scans have more fields than the limit of " + std::to_string(kMaxE57Fields));
            add(file, {scan.name, scan.points, scan.pose, {scan.pose[3], scan.pose[7], scan.pose[11]}});
            scans_.push_back(std::move(scan));
        };
        system_ = read_xml(file, header, {wanted, take, {}}).text_of("coordinateMetadata");
        find_sections(file, header.pages * kPayload);
    }

private:
    /// Sections do not overlap, so a file takes no longer to read than its size says.
    void find_sections(const InputFile& file, std::uint64_t end) {
        std::uint64_t bits_left = 8 * end;
        for (std::size_t i = 0; i < scans_.size(); ++i) {
            const Scan& scan = scans_[i];
            std::uint64_t bits = 0;
            for (const Column& column : scan.columns) bits += column.bits;
            if (scan.points > bits_left / std::max<std::uint64_t>(bits, 1)) {
                file.fail("scan " + std::to_string(i + 1) + " says " + std::to_string(scan.points) +
                          " points, which a file of " + std::to_string(file.size()) + " bytes cannot hold");
            }
            bits_left -= scan.points * std::max<std::uint64_t>(bits, 1);
            if (scan.points > 0 && bits > 0) sections_.push_back(std::min(scan.section, end));
        }
        std::sort(sections_.begin(), sections_.end());
        if (std::adjacent_find(sections_.begin(), sections_.end()) != sections_.end()) {
            file.fail("is damaged: two scans claim the same points");
        }
        sections_.push_back(end);
    }

    std::unique_ptr<BlockReader> open_range(const InputFile& file, const ReadOptions& /*options*/,
                                            ScanRange range) const override {
        RecordPlan plan = plan_records(scans_, range.first, range.end, file);
        ScanDescription description = describe(range);
        description.layout = plan.layout;
        description.dropped = plan.dropped;
        std::vector<std::unique_ptr<OpenScan>> scans;
        for (std::size_t i = range.first; i < range.end; ++i) {
            const Scan& scan = scans_[i];
            const std::uint64_t limit = *std::upper_bound(sections_.begin(), sections_.end() - 1, scan.section);
            PacketIndex index(file, scan, i + 1, limit);
            if (index.surplus() > 0) {
                description.warnings.push_back("scan " + std::to_string(i + 1) +
                                               " holds more points than its header says: about " +
                                               std::to_string(scan.points + index.surplus()) + ", not " +
                                               std::to_string(scan.points) + "; the rest are ignored");
            }
            scans.push_back(
                std::make_unique<OpenScan>(file, scan, std::move(plan.scans[i - range.first]), std::move(index)));
        }
        return std::make_unique<Reader>(file, std::move(description), std::move(scans), shared_from_this());
    }

    ScanDescription describe(ScanRange range) const {
        ScanDescription description;
        description.format = format_of(range);
        description.warnings = warnings_of(range);
        description.points_are_exact = true;
        if (is_wkt(system_)) description.system = facts_of_wkt(system_);
        for (std::size_t i = range.first; i < range.end; ++i) {
            description.points += scans_[i].points;
            if (const std::optional<Limits>& own = scans_[i].intensity) {
                const Limits all = description.intensity_limits.value_or(*own);
                description.intensity_limits = Limits{std::min(all.low, own->low), std::max(all.high, own->high)};
            }
        }
        if (range.end - range.first == 1) {
            const Pose& m = scans_[range.first].pose;
            description.capture_time = scans_[range.first].capture_time;
            description.viewpoint = {{m[3], m[7], m[11]},
                                     quaternion_of({m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]})};
        }
        return description;
    }

    std::vector<Scan> scans_;
    std::string system_;
    std::vector<std::uint64_t> sections_;  ///< where each starts, in order, and then where the file ends
};

}  // namespace
}  // namespace e57

std::shared_ptr<const ScanList> list_e57(const InputFile& file) {
    return std::make_shared<e57::List>(file);
}

}  // namespace gravreg::io
