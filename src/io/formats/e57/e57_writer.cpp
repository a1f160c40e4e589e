// Writes scans as E57. Their points stay as the source has them, about the scanner, and a pose puts them in place.
#include <algorithm>
#include <atomic>
#include <limits>

#include "io/formats/e57/points_writer.hpp"
#include "io/formats/e57/repose.hpp"
#include "io/formats/e57/scan.hpp"
#include "io/formats/writers.hpp"
#include "io/records/scan_list.hpp"

namespace gravreg::io {
namespace e57 {
namespace {

Pose inverse_of(const Pose& pose) {
    Pose inverse = kIdentityPose;
    for (std::size_t row = 0; row < 3; ++row) {
        for (std::size_t k = 0; k < 3; ++k) {
            inverse[4 * row + k] = pose[4 * k + row];
            inverse[4 * row + 3] -= pose[4 * k + row] * pose[4 * k + 3];
        }
    }
    return inverse;
}

/// A scan whose points are encoded anew.
class NewScan {
public:
    NewScan(BlockReader& reader, const Pose& pose, bool ptx)
        : reader_(reader), source_(reader.description()), ptx_(ptx) {
        // Only PTX says for certain that its points were turned by the scanner's rotation.
        Viewpoint scanner = source_.viewpoint.value_or(Viewpoint());
        if (!ptx) scanner.rotation = Viewpoint().rotation;
        pose_ = compose(pose, pose_from(scanner));
        to_local_ = inverse_of(pose_from(scanner));
        if (is_rigid(pose)) return;
        // E57's poses can neither scale nor mirror, so the points take all but the shift to the scanner.
        pose_ = pose_from({{pose_[3], pose_[7], pose_[11]}, Viewpoint().rotation});
        to_local_ = compose(inverse_of(pose_), pose);
    }

    Element write(PageWriter& pages, int threads, WriteResult& result) {
        const std::uint64_t start = pages.offset();
        Element scan;
        try {
            scan = write_points(pages, sample_facts(reader_, to_local_), threads, result);
        } catch (const Contradiction&) {
            pages.rewind(start);
            scan = write_points(pages, complete_facts(reader_, to_local_, threads), threads, result);
        }
        scan.put(pose_element(pose_));
        return scan;
    }

private:
    void plan(const ScanFacts& facts) {
        const Layout& from = source_.layout;
        layout_ = {};
        recoder_ = {};
        const auto is_float = [](const Field& f) { return !f.is_axis() || (f.type == Type::kF32 && f.is_plain()); };
        const bool floats = to_local_ == kIdentityPose && std::all_of(from.fields.begin(), from.fields.end(), is_float);
        for (const char* axis : {"x", "y", "z"}) layout_.add(axis, floats ? Type::kF32 : Type::kF64);
        plan_colour(facts.colour);
        Pose rotation = to_local_;
        rotation[3] = rotation[7] = rotation[11] = 0;
        for (const FieldTriple& triple : direction_fields(from)) {
            FieldTriple to;
            for (std::size_t k = 0; k < 3; ++k) to[k] = layout_.add(triple[k].name, Type::kF32);
            recoder_.rotate(triple, to, rotation);
        }
        for (const Field& field : from.fields) {
            if (&field == from.packed_colour() || layout_.find(field.name) != nullptr) continue;
            for (std::size_t k = 0; k < field.count; ++k) {
                recoder_.copy(field.element(k), layout_.add(field.element(k).name, field.kept));
            }
        }
        has_grid_ = source_.grid_rows > 1 && source_.points >= source_.grid_rows && layout_.find("row") == nullptr &&
                    layout_.find("column") == nullptr;
        keeps_missing_ = has_grid_ || (layout_.find("row") != nullptr && layout_.find("column") != nullptr);
        if (!has_grid_) return;
        const std::uint64_t longest = std::max(source_.grid_rows, source_.points / source_.grid_rows);
        for (const char* name : {"row", "column"}) layout_.add(name, longest < 65536 ? Type::kU16 : Type::kU32);
    }

    void plan_colour(ColourDepth depth) {
        const std::optional<FieldTriple> channels = source_.layout.colour();
        if (!channels) return;
        FieldTriple to;
        for (std::size_t k = 0; k < 3; ++k)
            to[k] = layout_.add((*channels)[k].name, depth.exact ? Type::kU8 : Type::kU16);
        if (depth.exact) recoder_.colour(*channels, to, depth);
        for (std::size_t k = 0; k < 3 && !depth.exact; ++k)
            recoder_.scale((*channels)[k], to[k], 65535 / depth.full, 0);
        if (const auto alpha = source_.layout.alpha()) recoder_.copy(*alpha, layout_.add("alpha", Type::kU8));
    }

    /// A PTX lists its grid column by column, and a PCD row by row.
    void number_grid(BlockOutput& block, std::uint64_t first) const {
        const std::size_t count = block.records.view().size() / layout_.record_size;
        const std::uint64_t run = source_.points / source_.grid_rows;
        block.moved.resize(2 * count);
        std::uint64_t slow = first / run;
        std::uint64_t fast = first % run;
        for (std::size_t i = 0; i < count; ++i) {
            block.moved[2 * i] = static_cast<double>(ptx_ ? fast : slow);
            block.moved[2 * i + 1] = static_cast<double>(ptx_ ? slow : fast);
            if (++fast == run) std::tie(fast, slow) = std::pair(0, slow + 1);
        }
        for (std::size_t k = 0; k < 2 && count > 0; ++k) {
            store_column(layout_.fields[layout_.fields.size() - 2 + k], block.records.data(), layout_.record_size,
                         count, &block.moved[k], 2);
        }
    }

    /// Returns how many points were at the origin.
    std::size_t encode(const Batch& batch, const ScanFacts& facts, const WithheldFlag& withheld,
                       BlockOutput& block) const {
        block.moved.resize(3 * kBatchPoints);
        const std::size_t zeros = move_points(to_local_, batch.xyz, batch.count, false, block.moved.data());
        std::vector<std::uint8_t> marks;
        const bool any_withheld = withheld.mark(batch.records, batch.count, marks) > 0;
        const bool no_returns = zeros > 0 && facts.zeros_are_no_returns();
        for (std::size_t i = 0; i < batch.count && (any_withheld || no_returns); ++i) {
            if ((any_withheld && marks[i] != 0) || (no_returns && is_zero_point(batch.xyz + 3 * i))) {
                block.moved[3 * i] = std::numeric_limits<double>::quiet_NaN();
            }
        }
        std::uint8_t* records = block.records.extend(batch.count, layout_.record_size);
        store_points(block.moved.data(), batch.count, layout_.fields[0].type, records, layout_.record_size);
        recoder_.apply(batch.records, source_.layout.record_size, records, layout_.record_size, batch.count,
                       block.state);
        if (!facts.complete && block.state.colour_is_deeper) throw Contradiction();
        if (!keeps_missing_) drop_missing(block, records, batch.count);
        return zeros;
    }

    /// Closes up the last `count` records of the block, which start at `records`.
    void drop_missing(BlockOutput& block, std::uint8_t* records, std::size_t count) const {
        const std::size_t size = layout_.record_size;
        std::size_t kept = 0;
        for (std::size_t i = 0; i < count; ++i) {
            if (is_finite_point(&block.moved[3 * i]) && kept++ != i)
                std::copy_n(records + i * size, size, records + (kept - 1) * size);
        }
        block.records.shrink_to(block.records.view().size() - (count - kept) * size);
    }

    Element write_points(PageWriter& pages, const ScanFacts& facts, int threads, WriteResult& result) {
        // Bytes tell when a sample has missed a brighter colour, and wider channels cannot.
        if (!facts.complete && !facts.colour.exact && facts.colour.full < 65535) throw Contradiction();
        plan(facts);
        PointsWriter points(pages, layout_, keeps_missing_, source_.intensity_limits);
        const WithheldFlag withheld(source_.layout);
        std::vector<BlockOutput> blocks(threads);
        std::atomic<std::uint64_t> zeros{0};
        std::atomic<std::uint64_t> seen{0};
        std::uint64_t done = 0;
        const auto take = [&](const Batch& batch, int worker) {
            zeros += encode(batch, facts, withheld, blocks[worker]);
            seen += batch.count;
        };
        const auto append = [&](int worker) {
            BlockOutput& block = blocks[worker];
            if (has_grid_) number_grid(block, done);
            done += block.records.view().size() / layout_.record_size;
            points.append(block.records.view());
            block.records.shrink_to(0);
        };
        reader_.read_all(Content::kRecords, threads, take, {{}, append});
        if (facts.zeros_are_no_returns() && zeros == 1) throw Contradiction();
        std::uint64_t altered = 0;
        for (const BlockOutput& block : blocks) altered += block.state.altered_values;
        note_losses(reader_, altered, result);
        if (seen > done) {
            result.notes.push_back("leaves out " + std::to_string(seen - done) + " points of " +
                                   reader_.file().path().string() + " that are no-returns, withheld or not finite");
        }
        result.points += done;
        return points.finish();
    }

    BlockReader& reader_;
    const ScanDescription& source_;
    bool ptx_;
    Pose to_local_{};  ///< from the source's frame to the scanner's
    Pose pose_{};      ///< from there into place
    Layout layout_;
    Recoder recoder_;
    bool has_grid_ = false;
    /// Only a grid needs them, and some readers ignore their mark and show them at the scanner.
    bool keeps_missing_ = false;
};

/// One scan without a pose, whose points are in place already.
class MergedFile final : public CloudFile {
public:
    MergedFile(const std::filesystem::path& path, const CloudHeader& header)
        : pages_(path),
          points_(pages_, header.layout, false, std::nullopt),
          document_(system_text(header.system_from)) {}

    void append(BlockOutput& block) override {
        points_.append(block.records.view());
        block.records.shrink_to(0);
    }

    std::uint64_t commit() override {
        Element scan = points_.finish();
        declare_extensions(scan, document_.root());
        document_.add_scan(0, std::move(scan), pages_.path().stem().string());
        pages_.commit(document_.xml());
        return points_.points();
    }

private:
    PageWriter pages_;
    PointsWriter points_;
    Document document_;
};

/// One scan of a file on its way out.
struct Part {
    std::filesystem::path path;
    ScanChoice choice;
    Move move;
};

/// A file of several scans that was read as one cloud is written as the scans that it is.
std::vector<Part> parts_of(const std::vector<PlacedScan>& scans, const ReadOptions& options) {
    std::vector<Part> parts;
    for (const PlacedScan& scan : scans) {
        const ScanChoice choice = scan.choice.list ? scan.choice : choose_scan(scan.path, std::nullopt, options);
        const std::string name = scan.name.empty() ? scan.path.stem().string() : scan.name;
        if (!choice.list || choice.index) {
            parts.push_back({scan.path, choice, {scan.pose, parts.size(), name}});
            continue;
        }
        const std::size_t count = choice.list->scans().size();
        for (std::size_t i = 0; i < count; ++i) {
            const std::string own = count == 1 ? name : name + "-" + std::to_string(i + 1);
            parts.push_back({scan.path, {choice.list, i}, {scan.pose, parts.size(), own}});
        }
    }
    return parts;
}

bool is_from(const Part& part, ScanList::Format format) {
    return part.choice.list && part.choice.list->format() == format;
}

bool is_copied(const Part& part) {
    return is_from(part, ScanList::Format::kE57) && is_rigid(part.move.pose);
}

}  // namespace
}  // namespace e57

WriteResult write_e57(const std::vector<PlacedScan>& scans, const std::filesystem::path& system_from,
                      const std::filesystem::path& output, const ReadOptions& read_options, int threads) {
    using namespace e57;
    std::vector<std::filesystem::path> inputs{system_from};
    for (const PlacedScan& scan : scans) inputs.push_back(scan.path);
    check_output(output, inputs);
    const std::vector<Part> parts = parts_of(scans, read_options);
    PageWriter pages(output);
    Document document(system_text(system_from));
    WriteResult result;

    std::map<std::filesystem::path, std::map<std::size_t, Move>> moves;
    for (const Part& part : parts) {
        if (is_copied(part)) moves[part.path][part.choice.index.value_or(0)] = part.move;
    }
    for (const Part& part : parts) {
        const auto own = moves.extract(part.path);
        if (!own) continue;
        repose_scans(InputFile(part.path), part.choice.list->scans().size(), own.mapped(), pages, document, result);
    }
    for (const Part& part : parts) {
        if (is_copied(part)) continue;
        if (is_from(part, ScanList::Format::kE57)) {
            result.notes.push_back("has no images or extensions of " + part.path.string() +
                                   ", whose points had to be scaled or mirrored");
        }
        const auto reader = open_blocks(part.path, read_options, part.choice);
        Element scan = NewScan(*reader, part.move.pose, is_from(part, ScanList::Format::kPtx))
                           .write(pages, std::max(threads, 1), result);
        declare_extensions(scan, document.root());
        document.add_scan(part.move.place, std::move(scan), part.move.name);
    }
    pages.commit(document.xml());
    return with_named_notes(result, output);
}

std::unique_ptr<CloudFile> create_e57(const std::filesystem::path& path, const CloudHeader& header) {
    return std::make_unique<e57::MergedFile>(path, header);
}

}  // namespace gravreg::io
