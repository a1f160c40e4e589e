#include "io/records/cloud_plan.hpp"

#include <algorithm>
#include <set>

namespace gravreg::io {
namespace {

class Planner {
public:
    Planner(const Layout& source, const Pose& pose, const ScanFacts& facts, RecordStyle style)
        : source_(source), ply_(style == RecordStyle::kPly) {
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

}  // namespace

CloudPlan plan_cloud(const Layout& source, const Pose& pose, const ScanFacts& facts, RecordStyle style) {
    Planner planner(source, pose, facts, style);
    return {std::move(planner.layout), std::move(planner.recoder)};
}

}  // namespace gravreg::io
