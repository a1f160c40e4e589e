#include "io/formats/las/las_fields.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "io/formats/las/las.hpp"
#include "io/records/las_names.hpp"
#include "io/text/cells.hpp"
#include "io/text/text.hpp"

namespace gravreg::io::las {
namespace {

/// The bits of classification_flags, from the lowest.
constexpr std::array<const char*, 4> kFlags{"synthetic", "keypoint", "withheld", "overlap"};
constexpr std::size_t kLongestName = 31;

bool lies_within(const Range& range, double low, double high) {
    return !range.gaps && (range.empty() || (range.low >= low && range.high <= high));
}

double largest_in(const Field& field) {
    if (field.bits != 0) return (1U << field.bits) - 1;
    return with_type(field.type,
                     [](auto zero) { return static_cast<double>(std::numeric_limits<decltype(zero)>::max()); });
}

bool holds(const Field& own, const Range& range) {
    if (is_real(own.type)) return true;
    // The newer formats' steps of 0.006 degrees are as fine as the field is defined.
    if (own.name == "scan_angle")
        return own.is_scaled() ? lies_within(range, -180, 180) : range.whole && lies_within(range, -90, 90);
    return range.whole && lies_within(range, 0, largest_in(own));
}

const Range& range_of(const Field& field, const Layout& layout, const ScanFacts& facts) {
    return facts.ranges[&field - layout.fields.data()];
}

/// Keeps both ends, as names that start alike tend to differ in their last characters.
std::string shortened(std::string name, std::size_t size) {
    if (name.size() > size && starts_with(name, "scalar_")) name.erase(0, 7);  // CloudCompare's
    if (name.size() <= size) return name;
    const auto continues_letter = [&](std::size_t i) { return (name[i] & 0xC0) == 0x80; };
    std::size_t head = size * 3 / 5;
    std::size_t tail = name.size() - (size - head - 1);
    while (head > 0 && continues_letter(head)) --head;
    while (tail < name.size() && continues_letter(tail)) ++tail;
    return name.substr(0, head) + "_" + name.substr(tail);
}

class Sorter {
public:
    Sorter(const ScanDescription& source, const ScanFacts& facts, int format)
        : source_(source), facts_(facts), standard_(standard_layout(format)), done_{"x", "y", "z"} {
        points_.layout = standard_;
        for (const Field& field : standard_.fields) taken_.insert(field.name);
    }

    NewPoints sort(const Pose& pose) {
        // Bit fields are written into the bytes that are there, and unused fields must be zero.
        const Field all("", Type::kU8, 0, standard_.record_size);
        for (std::size_t k = standard_.find("intensity")->offset; k < all.count; ++k)
            points_.recoder.fill(all.element(k), 0);
        for (const char* name : {"return_number", "number_of_returns"}) points_.recoder.fill(*standard_.find(name), 1);
        add_colour();
        for (const FieldTriple& triple : direction_fields(source_.layout)) add_direction(triple, pose);
        add_intensity();
        add_flags();
        for (const Field& own : standard_.fields) add_own(own);
        // PDAL writes this field whatever the point format was.
        const Field* channel = find_las_field(source_.layout, "scanner_channel");
        if (channel != nullptr && lies_within(range(*channel), 0, 0)) done_.insert(channel->name);
        for (const Field& field : source_.layout.fields) {
            for (std::size_t k = 0; k < field.count && done_.count(field.name) == 0; ++k)
                keep(field.element(k), field.element(k).name, range(field));
        }
        return std::move(points_);
    }

private:
    const Range& range(const Field& field) const { return range_of(field, source_.layout, facts_); }

    /// The source's field of that meaning, unless it has been dealt with; it then has.
    const Field* take(std::string_view name) {
        const Field* field = find_las_field(source_.layout, name);
        return field != nullptr && done_.insert(field->name).second ? field : nullptr;
    }

    /// Readers match names whatever their case.
    std::string free_name(const std::string& wanted) {
        std::string name = shortened(wanted, kLongestName);
        for (int copy = 2; !taken_.insert(lower_case(name)).second; ++copy) {
            const std::string number = "_" + std::to_string(copy);
            name = shortened(wanted, kLongestName - number.size()) + number;
        }
        if (name != wanted) points_.notes.push_back("LAS needs short and distinct names, so " + wanted + " is " + name);
        return name;
    }

    Field add_extra(const std::string& wanted, Type type, bool gaps = false) {
        const std::string name = free_name(wanted);
        std::string descriptor(kExtraDescriptorSize, '\0');
        descriptor[kExtraType] = static_cast<char>(static_cast<int>(type) + 1);
        name.copy(&descriptor[kExtraName], kLongestName);
        if (gaps && is_real(type)) {
            descriptor[kExtraOptions] = 1;
            store<double>(&descriptor[kExtraNoData], NAN);
        }
        points_.descriptors += descriptor;
        return points_.layout.add(name, type);
    }

    void keep(const Field& field, const std::string& name, const Range& values) {
        const bool is_own = standard_.find(name) != nullptr;
        points_.recoder.copy(field, add_extra(name + (is_own ? "_full" : ""), field.kept, values.gaps));
    }

    void add_colour() {
        const auto from = source_.layout.colour();
        const auto to = standard_.colour();
        if (!from || !to) return;
        for (std::size_t k = 0; k < 3; ++k) points_.recoder.scale((*from)[k], (*to)[k], 65535 / facts_.colour.full, 0);
        if (const Field* packed = source_.layout.packed_colour()) {
            done_.insert(packed->name);
            if (const auto alpha = source_.layout.alpha()) points_.recoder.copy(*alpha, add_extra("alpha", Type::kU8));
        } else {
            done_.insert({"red", "green", "blue"});
        }
    }

    void add_direction(const FieldTriple& from, const Pose& pose) {
        FieldTriple to;
        for (std::size_t k = 0; k < 3; ++k) {
            const Field* own = standard_.find(from[k].name);
            to[k] = own != nullptr ? *own : add_extra(from[k].name, Type::kF32);
            done_.insert(from[k].name);
        }
        points_.recoder.rotate(from, to, pose);
    }

    void add_intensity() {
        const Field* field = take("intensity");
        if (field == nullptr) return;
        const Field& own = *standard_.find("intensity");
        const auto [low, high] = intensity_limits(source_.intensity_limits, range(*field));
        const double factor = 65535 / (high - low);
        points_.recoder.scale(*field, own, factor, -low * factor);
        const bool as_it_is = low == 0 && high == 65535;
        if (as_it_is && holds(own, range(*field))) return;
        keep(*field, own.name, range(*field));
        points_.notes.push_back(
            "intensity is " +
            (as_it_is ? "rounded" : "scaled from " + format_number(low) + ".." + format_number(high)) +
            " to LAS's 0..65535; intensity_full has the source's values");
    }

    /// From one field of all of them, or a field for each.
    void add_flags() {
        const Field& own = *standard_.find("classification_flags");
        const Field* together = take(own.name);
        if (together != nullptr && !(range(*together).whole && lies_within(range(*together), 0, 15))) {
            keep(*together, own.name, range(*together));
        }
        for (unsigned bit = 0; bit < kFlags.size(); ++bit) {
            const Field* alone = find_las_field(source_.layout, kFlags[bit]);
            // A field of other values, such as a share of overlap, only has the name.
            if (alone != nullptr && !(range(*alone).whole && lies_within(range(*alone), 0, 1))) alone = nullptr;
            if (alone != nullptr) done_.insert(alone->name);
            const Field* from = alone != nullptr ? alone : together;
            const unsigned mask = alone != nullptr ? 1 : 1U << bit;
            if (from == nullptr || range(*from).high < mask) continue;
            Field to = own;
            to.shift += bit;
            to.bits = 1;
            points_.recoder.map(*from, bit < own.bits ? to : add_extra(kFlags[bit], Type::kU8),
                                [mask](double value) { return has_flag(value, mask); });
        }
    }

    void add_own(const Field& own) {
        const bool is_channel = own.name == "red" || own.name == "green" || own.name == "blue";
        const Field* field = is_channel ? nullptr : take(own.name);
        if (field == nullptr) return;
        // As a step, because a plain copy would come before the zeros.
        if (holds(own, range(*field))) return points_.recoder.scale(*field, own, 1, 0);
        // An angle or a count is next best at its limit; a class or a number would there be another one.
        const bool is_measure =
            own.name == "scan_angle" || own.name == "return_number" || own.name == "number_of_returns";
        const double high = own.name != "scan_angle" ? largest_in(own) : (own.is_scaled() ? 180 : 90);
        points_.recoder.map(*field, own, [is_measure, high](double value) {
            if (is_measure) return std::clamp(value, -high, high);
            return value <= high && value == std::floor(value) ? value : 0;
        });
        keep(*field, own.name, range(*field));
        points_.notes.push_back("LAS's own " + own.name + " cannot hold every value; " + own.name + "_full has them");
    }

    const ScanDescription& source_;
    const ScanFacts& facts_;
    Layout standard_;
    std::set<std::string> done_;   ///< of the source's names
    std::set<std::string> taken_;  ///< of the output's, in lower case
    NewPoints points_;
};

}  // namespace

bool needs_newer_format(const Layout& source, const ScanFacts& facts) {
    const Layout older = standard_layout(3);
    Layout newer = standard_layout(source.colour() ? 8 : 6);
    newer.add("overlap", Type::kU8);
    newer.fields.back().bits = 1;
    return std::any_of(newer.fields.begin(), newer.fields.end(), [&](const Field& own) {
        const Field* field = find_las_field(source, own.name);
        if (field == nullptr || !holds(own, range_of(*field, source, facts))) return false;
        const Field* old = older.find(own.name);
        const Range& range = range_of(*field, source, facts);
        return old != nullptr ? !holds(*old, range) : range.high > 0;
    });
}

NewPoints plan_points(const ScanDescription& source, const Pose& pose, const ScanFacts& facts, int format,
                      const std::filesystem::path& output) {
    NewPoints points = Sorter(source, facts, format).sort(pose);
    if (points.descriptors.size() > 0xFFFF)
        throw FileError(output, "LAS cannot describe so many fields; write PCD instead");
    return points;
}

}  // namespace gravreg::io::las
