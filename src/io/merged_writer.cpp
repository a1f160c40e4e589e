// Writes several placed scans into one cloud.
#include <algorithm>
#include <atomic>
#include <map>

#include "io/formats/writers.hpp"

namespace gravreg::io {
namespace {

/// What all scans together need.
struct MergedShape {
    std::array<Range, 3> moved;
    bool floats_suffice = true;
    bool intensity = false;
    bool colour = false;
    double points = 0;  ///< an estimate
    // Of each scan.
    std::vector<ColourDepth> depths;
    std::vector<std::optional<Limits>> intensity_limits;  ///< where it must be brought to LAS's scale
};

/// Scans of one format keep their intensities. Those of formats with different ranges get one scale.
class IntensityScales {
public:
    void add(const ScanDescription& scan, const ScanFacts& facts) {
        const Field* field = scan.layout.find("intensity");
        formats_.push_back(field != nullptr ? scan.format.substr(0, scan.format.find_first_of(", ")) : "");
        stated_.push_back(scan.intensity_limits);
        if (field == nullptr) return;
        const Range& own = facts.ranges[field - scan.layout.fields.data()];
        Range& shared = ranges_[formats_.back()];
        shared = {std::min(shared.low, own.low), std::max(shared.high, own.high), shared.whole && own.whole};
    }

    /// With `always`, also where all agree.
    std::vector<std::optional<Limits>> of_each(bool always) const {
        std::vector<std::optional<Limits>> limits(formats_.size());
        std::optional<Limits> first;
        bool differ = always;
        for (std::size_t i = 0; i < limits.size() && (always || ranges_.size() > 1); ++i) {
            if (formats_[i].empty()) continue;
            const Limits own = intensity_limits(stated_[i], ranges_.at(formats_[i]));
            limits[i] = own;
            if (!first) first = own;
            differ |= own.low != first->low || own.high != first->high;
        }
        return differ ? limits : std::vector<std::optional<Limits>>(limits.size());
    }

private:
    std::vector<std::string> formats_;  ///< empty for a scan without intensity
    std::vector<std::optional<Limits>> stated_;
    std::map<std::string, Range> ranges_;
};

MergedShape find_shape(const std::vector<PlacedScan>& scans, CloudFormat format, const ReadOptions& read_options,
                       const WriteOptions& write_options) {
    MergedShape shape;
    IntensityScales scales;
    for (const PlacedScan& scan : scans) {
        const auto reader = open_blocks(scan.path, read_options, scan.choice);
        const ScanFacts facts = sample_facts(*reader, without_offset(scan.pose, write_options));
        for (std::size_t k = 0; k < 3 && !facts.moved[k].empty(); ++k) {
            shape.moved[k].add(facts.moved[k].low);
            shape.moved[k].add(facts.moved[k].high);
        }
        shape.floats_suffice &= facts.floats_suffice;
        shape.intensity |= reader->layout().find("intensity") != nullptr;
        shape.colour |= reader->layout().colour().has_value();
        shape.depths.push_back(facts.colour);
        shape.points += static_cast<double>(reader->description().points) * static_cast<double>(facts.usable) /
                        std::max(1.0, static_cast<double>(facts.points));
        scales.add(reader->description(), facts);
    }
    shape.intensity_limits = scales.of_each(is_las(format));
    return shape;
}

Layout merged_layout(const MergedShape& shape, CloudFormat format) {
    const bool las = is_las(format);
    const bool packed = format == CloudFormat::kPcd || format == CloudFormat::kCompressedPcd;
    Layout layout;
    for (const char* axis : {"x", "y", "z"}) layout.add(axis, shape.floats_suffice && !las ? Type::kF32 : Type::kF64);
    if (shape.intensity) layout.add("intensity", las ? Type::kU16 : Type::kF32);
    if (shape.colour && packed) layout.add("rgb", Type::kF32);
    if (shape.colour && !packed) {
        for (const char* channel : {"red", "green", "blue"}) layout.add(channel, Type::kU8);
    }
    layout.add(las ? "point_source_id" : "scan", las ? Type::kU16 : Type::kU32);
    return layout;
}

Recoder plan_scan(const Layout& from, const Layout& to, const MergedShape& shape, std::size_t number) {
    constexpr double kGrey = 128;
    Recoder recoder;
    if (const Field* intensity = to.find("intensity")) {
        const Field* own = from.find("intensity");
        const std::optional<Limits>& limits = shape.intensity_limits[number];
        if (own != nullptr && limits) {
            const double factor = 65535 / (limits->high - limits->low);
            recoder.scale(*own, *intensity, factor, -limits->low * factor);
        } else {
            own != nullptr ? recoder.copy(*own, *intensity) : recoder.fill(*intensity, 0);
        }
    }
    if (const auto channels = to.colour()) {
        if (const auto own = from.colour()) {
            recoder.colour(*own, *channels, shape.depths[number]);
        } else {
            for (const Field& channel : *channels) recoder.fill(channel, kGrey);
        }
    }
    if (const Field* packed = to.packed_colour()) recoder.fill(Field("alpha", Type::kU8, packed->offset + 3), 255);
    recoder.fill(to.fields.back(), static_cast<double>(number));
    return recoder;
}

/// Closes up the records and points from `first` on, keeping those for which `wanted(i)` holds.
template <class Wanted>
void keep_only(BlockOutput& block, std::size_t first, std::size_t record_size, const Wanted& wanted) {
    std::size_t kept = first;
    for (std::size_t i = first; i < block.moved.size() / 3; ++i) {
        if (!wanted(i)) continue;
        if (kept != i) {
            std::copy_n(block.records.data() + i * record_size, record_size, block.records.data() + kept * record_size);
            std::copy_n(&block.moved[3 * i], 3, &block.moved[3 * kept]);
        }
        ++kept;
    }
    block.records.shrink_to(kept * record_size);
    block.moved.resize(3 * kept);
}

struct Merge {
    const std::vector<PlacedScan>& scans;
    const KeepFilter& keep;
    const ReadOptions& read_options;
    const WriteOptions& write_options;
    CloudFormat format;
    MergedShape shape;
    Layout layout;

    /// Returns how many coordinates floats have rounded.
    std::uint64_t fill(CloudFile& file, int threads) const {
        const std::size_t record_size = layout.record_size;
        std::vector<BlockOutput> blocks(std::max(threads, 1));
        std::vector<std::uint8_t> wanted;
        std::atomic<std::uint64_t> rounded{0};
        for (std::size_t number = 0; number < scans.size(); ++number) {
            const auto reader = open_blocks(scans[number].path, read_options, scans[number].choice);
            const Pose pose = without_offset(scans[number].pose, write_options);
            const Recoder recoder = plan_scan(reader->layout(), layout, shape, number);
            const WithheldFlag withheld(reader->layout());
            const auto take = [&](const Batch& batch, int worker) {
                BlockOutput& block = blocks[worker];
                const std::size_t first = block.moved.size() / 3;
                block.moved.resize(3 * (first + batch.count));
                double* moved = &block.moved[3 * first];
                std::uint8_t* records = block.records.extend(batch.count, record_size);
                move_points(pose, batch.xyz, batch.count, true, moved);
                rounded += store_points(moved, batch.count, layout.fields[0].type, records, record_size);
                recoder.apply(batch.records, reader->layout().record_size, records, record_size, batch.count,
                              block.state);
                std::vector<std::uint8_t> marks;
                const bool any_withheld = withheld.mark(batch.records, batch.count, marks) > 0;
                keep_only(block, first, record_size, [&](std::size_t i) {
                    if (any_withheld && marks[i - first] != 0) return false;
                    return is_finite_point(&block.moved[3 * i]) && !is_zero_point(batch.xyz + 3 * (i - first));
                });
            };
            const auto prepare = [&](int worker) {
                // Records that the filter has yet to see cannot be prepared, but LAZ works on earlier ones.
                if (!keep || is_las(format)) file.prepare(blocks[worker]);
            };
            const auto append = [&](int worker) {
                BlockOutput& block = blocks[worker];
                if (keep && !block.moved.empty()) {
                    wanted.assign(block.moved.size() / 3, 1);
                    keep(number, block.moved.data(), wanted.size(), wanted.data());
                    keep_only(block, 0, record_size, [&](std::size_t i) { return wanted[i] != 0; });
                }
                file.append(block);
                block.moved.clear();
            };
            reader->read_all(Content::kRecords, threads, take, {prepare, append});
        }
        return rounded;
    }
};

}  // namespace

void check_merged_scans(const std::vector<PlacedScan>& scans, const std::filesystem::path& output,
                        const ReadOptions& read_options, const WriteOptions& write_options) {
    if (choose_format(output, write_options) != CloudFormat::kCompressedPcd) return;
    MergedShape shape;
    try {
        shape = find_shape(scans, CloudFormat::kCompressedPcd, read_options, write_options);
    } catch (const FileError&) {
        return;  // the work will name that scan, and go on without it
    }
    check_compressed_size(
        output, shape.points * static_cast<double>(merged_layout(shape, CloudFormat::kCompressedPcd).record_size),
        write_options.wording);
}

WriteResult write_merged_scans(const std::vector<PlacedScan>& scans, const std::filesystem::path& output,
                               const KeepFilter& keep, const ReadOptions& read_options,
                               const WriteOptions& write_options, int threads,
                               const std::filesystem::path& system_from) {
    std::vector<std::filesystem::path> inputs(scans.size());
    std::transform(scans.begin(), scans.end(), inputs.begin(), [](const PlacedScan& scan) { return scan.path; });
    check_scan_output(output, inputs, write_options);
    const CloudFormat format = choose_format(output, write_options);
    const MergedShape shape = find_shape(scans, format, read_options, write_options);
    const Merge merge{scans, keep, read_options, write_options, format, shape, merged_layout(shape, format)};
    CloudHeader header{merge.layout,         std::nullopt,          1,          std::nullopt,
                       write_options.offset, write_options.wording, system_from};
    if (is_las(format)) {
        header.points = static_cast<std::uint64_t>(2 * shape.points);  // only to tell whether 32 bits can count them
        const auto fill = [&](CloudFile& file) { merge.fill(file, threads); };
        return with_named_notes(write_merged_las(output, header, shape.moved, fill), output);
    }

    const std::unique_ptr<CloudFile> file = create_cloud(output, format, header);
    const std::uint64_t rounded = merge.fill(*file, threads);
    WriteResult result{file->commit(), {}};
    if (!shape.floats_suffice && format != CloudFormat::kE57) {
        result.notes.push_back(note_on_doubles(shape.moved, write_options));
    }
    // The filter has state, so this writer cannot start again with doubles when it meets a stray.
    if (rounded > 0) {
        result.notes.push_back(std::to_string(rounded) + " coordinates of far strays were rounded by 0.5 mm or more");
    }
    return with_named_notes(result, output);
}

}  // namespace gravreg::io
