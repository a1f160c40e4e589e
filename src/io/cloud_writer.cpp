// Writes one moved scan as PCD or PLY.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <set>

#include "io/limits.hpp"
#include "io/text.hpp"
#include "io/writers.hpp"

namespace gravreg::io {
namespace {

/// Lays out the output's records in the order of the source's fields, and says how to fill them.
class CloudPlan {
public:
    CloudPlan(const Layout& source, const Pose& pose, const ScanFacts& facts, bool ply) : source_(source), ply_(ply) {
        for (const char* axis : {"x", "y", "z"}) add(axis, facts.floats_suffice ? Type::kF32 : Type::kF64);
        const std::vector<FieldTriple> directions = direction_fields(source);
        const std::optional<FieldTriple> channels = source.colour();
        const Field* colour = source.packed_colour() != nullptr ? source.packed_colour() : source.find("red");
        for (const Field& field : source.fields) {
            for (const FieldTriple& triple : directions) {
                if (field.name == triple[0].name) add_direction(triple, pose);
            }
            if (channels && &field == colour) add_colour(*channels, facts.colour);
            if (!belongs_to_group(field, directions, channels.has_value())) add_plain(field, field.name);
        }
    }

    Layout layout;
    Recoder recoder;

private:
    Field add(const std::string& name, Type type, std::size_t count = 1) {
        std::string unique = name;
        for (int copy = 2; !names_.insert(unique).second; ++copy) unique = name + "_" + std::to_string(copy);
        return layout.add(unique, type, count);
    }

    bool belongs_to_group(const Field& field, const std::vector<FieldTriple>& directions, bool has_colour) const {
        const auto is_in = [&](const FieldTriple& t) {
            return field.name == t[0].name || field.name == t[1].name || field.name == t[2].name;
        };
        if (field.is_axis() || std::any_of(directions.begin(), directions.end(), is_in)) return true;
        if (const Field* packed = source_.packed_colour()) return &field == packed;
        return has_colour && (field.name == "red" || field.name == "green" || field.name == "blue" ||
                              (field.name == "alpha" && source_.alpha()));
    }

    void add_plain(const Field& field, const std::string& name) {
        // PCL loads a field only if it has the type that its point types give it.
        Type type = name == "intensity" || name == "curvature" ? Type::kF32 : field.kept;
        if (name == "label" && (type == Type::kU8 || type == Type::kU16)) type = Type::kU32;
        if (!ply_) return recoder.copy(field, add(name, type, field.count));
        if (type == Type::kU64 || type == Type::kI64) type = Type::kF64;
        for (std::size_t k = 0; k < field.count; ++k) {
            recoder.copy(field.element(k), add(field.count == 1 ? name : field.element(k).name, type));
        }
    }

    void add_direction(const FieldTriple& from, const Pose& pose) {
        const bool short_names = ply_ && from[0].name == "normal_x";
        FieldTriple to;
        for (std::size_t k = 0; k < 3; ++k)
            to[k] = add(short_names ? std::string("n") + "xyz"[k] : from[k].name, Type::kF32);
        recoder.rotate(from, to, pose);
    }

    void add_colour(const FieldTriple& channels, ColourDepth depth) {
        const std::optional<Field> alpha = source_.alpha();
        if (ply_) {
            recoder.colour(channels, {add("red", Type::kU8), add("green", Type::kU8), add("blue", Type::kU8)}, depth);
            if (alpha) recoder.copy(*alpha, add("alpha", Type::kU8));
        } else if (const Field* packed = source_.packed_colour()) {
            recoder.copy(*packed, add(packed->name, packed->type));
        } else {
            const std::size_t offset = (alpha ? add("rgba", Type::kU32) : add("rgb", Type::kF32)).offset;
            recoder.colour(channels, packed_channels(offset), depth);
            const Field top("alpha", Type::kU8, offset + 3);
            alpha ? recoder.copy(*alpha, top) : recoder.fill(top, 255);
        }
        for (std::size_t k = 0; k < 3 && !depth.exact; ++k) add_plain(channels[k], channels[k].name + "_full");
    }

    const Layout& source_;
    bool ply_;
    std::set<std::string> names_;
};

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
    const auto a = quaternion_of({m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]});
    const auto& b = from.rotation;
    to.rotation = {
        a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3], a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
        a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1], a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0]};
    return to;
}

/// An output can have more fields than its source, and must still be one that we can read.
void check_limits(const Layout& layout, CloudFormat format, const std::filesystem::path& output) {
    std::size_t values = 0;
    for (const Field& field : layout.fields) values += field.count;
    if (layout.fields.size() <= kMaxFields && values <= kMaxValuesPerPoint) return;
    throw FileError(output, "would be past the limit of " + std::to_string(kMaxFields) + " fields or " +
                                std::to_string(kMaxValuesPerPoint) + " values a point" +
                                (format == CloudFormat::kPly ? "; PCD keeps an array as one field" : ""));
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
    const CloudPlan plan(source.layout, job.pose, facts, format == CloudFormat::kPly);
    check_limits(plan.layout, format, job.output);
    CloudHeader header{format,
                       plan.layout,
                       std::nullopt,
                       source.grid_rows,
                       moved_viewpoint(source.viewpoint, job.pose, facts),
                       job.options.offset};
    if (facts.complete || source.points_are_exact) header.points = facts.complete ? facts.points : source.points;
    CloudFile file(job.output, std::move(header));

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
        {[&](int worker) { file.prepare(blocks[worker]); }, [&](int worker) { file.append(blocks[worker]); }});
    if (keep_zeros && zeros == 1) throw Contradiction();

    WriteResult result{file.commit(), {}};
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
