// Writes several placed scans into one cloud.
#include <algorithm>
#include <atomic>

#include "io/writers.hpp"

namespace gravreg::io {
namespace {

/// What all scans together need.
struct MergedShape {
    std::array<Range, 3> moved;
    bool floats_suffice = true;
    bool intensity = false;
    bool colour = false;
    std::vector<ColourDepth> depths;  ///< of each scan
};

MergedShape find_shape(const std::vector<PlacedScan>& scans, const ReadOptions& read_options,
                       const WriteOptions& write_options) {
    MergedShape shape;
    for (const PlacedScan& scan : scans) {
        const auto reader = open_blocks(scan.path, read_options);
        const ScanFacts facts = sample_facts(*reader, without_offset(scan.pose, write_options));
        for (std::size_t k = 0; k < 3 && !facts.moved[k].empty(); ++k) {
            shape.moved[k].add(facts.moved[k].low);
            shape.moved[k].add(facts.moved[k].high);
        }
        shape.floats_suffice &= facts.floats_suffice;
        shape.intensity |= reader->layout().find("intensity") != nullptr;
        shape.colour |= reader->layout().colour().has_value();
        shape.depths.push_back(facts.colour);
    }
    return shape;
}

Layout merged_layout(const MergedShape& shape, bool ply) {
    Layout layout;
    for (const char* axis : {"x", "y", "z"}) layout.add(axis, shape.floats_suffice ? Type::kF32 : Type::kF64);
    if (shape.intensity) layout.add("intensity", Type::kF32);
    if (shape.colour && !ply) layout.add("rgb", Type::kF32);
    if (shape.colour && ply) {
        for (const char* channel : {"red", "green", "blue"}) layout.add(channel, Type::kU8);
    }
    layout.add("scan", Type::kU32);
    return layout;
}

Recoder plan_scan(const Layout& from, const Layout& to, ColourDepth depth, std::size_t number) {
    constexpr double kGrey = 128;
    Recoder recoder;
    if (const Field* intensity = to.find("intensity")) {
        const Field* own = from.find("intensity");
        own != nullptr ? recoder.copy(*own, *intensity) : recoder.fill(*intensity, 0);
    }
    if (const auto channels = to.colour()) {
        if (const auto own = from.colour()) {
            recoder.colour(*own, *channels, depth);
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

}  // namespace

WriteResult write_merged_scans(const std::vector<PlacedScan>& scans, const std::filesystem::path& output,
                               const KeepFilter& keep, const ReadOptions& read_options,
                               const WriteOptions& write_options, int threads) {
    std::vector<std::filesystem::path> inputs(scans.size());
    std::transform(scans.begin(), scans.end(), inputs.begin(), [](const PlacedScan& scan) { return scan.path; });
    check_output(output, inputs);
    const std::optional<CloudFormat> format = choose_format(output, write_options);
    if (!format) throw FileError(output, "a merged cloud can be PCD or PLY, but not LAS");
    const MergedShape shape = find_shape(scans, read_options, write_options);
    const Layout layout = merged_layout(shape, format == CloudFormat::kPly);
    const std::size_t record_size = layout.record_size;
    CloudFile file(output, {*format, layout, std::nullopt, 1, std::nullopt, write_options.offset});

    std::vector<BlockOutput> blocks(std::max(threads, 1));
    std::vector<std::uint8_t> wanted;
    std::atomic<std::uint64_t> rounded{0};
    for (std::size_t number = 0; number < scans.size(); ++number) {
        const auto reader = open_blocks(scans[number].path, read_options);
        const Pose pose = without_offset(scans[number].pose, write_options);
        const Recoder recoder = plan_scan(reader->layout(), layout, shape.depths[number], number);
        const auto take = [&](const Batch& batch, int worker) {
            BlockOutput& block = blocks[worker];
            const std::size_t first = block.moved.size() / 3;
            block.moved.resize(3 * (first + batch.count));
            double* moved = &block.moved[3 * first];
            std::uint8_t* records = block.records.extend(batch.count, record_size);
            move_points(pose, batch.xyz, batch.count, true, moved);
            rounded += store_points(moved, batch.count, layout.fields[0].type, records, record_size);
            recoder.apply(batch.records, reader->layout().record_size, records, record_size, batch.count, block.state);
            keep_only(block, first, record_size, [&](std::size_t i) {
                return is_finite_point(&block.moved[3 * i]) && !is_zero_point(batch.xyz + 3 * (i - first));
            });
        };
        const auto prepare = [&](int worker) {
            if (!keep) file.prepare(blocks[worker]);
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

    WriteResult result{file.commit(), {}};
    if (!shape.floats_suffice) result.notes.push_back(note_on_doubles(shape.moved, write_options));
    // The filter has state, so this writer cannot start again with doubles when it meets a stray.
    if (rounded > 0) {
        result.notes.push_back(std::to_string(rounded) + " coordinates of far strays were rounded by 0.5 mm or more");
    }
    return with_named_notes(result, output);
}

}  // namespace gravreg::io
