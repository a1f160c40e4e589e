#include "io/formats/e57/scan.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "io/file/limits.hpp"
#include "io/text/cells.hpp"
#include "io/text/text.hpp"

namespace gravreg::io::e57 {
namespace {

using Int64 = std::numeric_limits<std::int64_t>;

std::optional<double> finite_number(const Element* parent, std::string_view child) {
    const std::optional<double> value = parent != nullptr ? number_of(parent->find(child)) : std::nullopt;
    return value && std::isfinite(*value) ? value : std::nullopt;
}

class ScanParser {
public:
    ScanParser(std::size_t number, const InputFile& file) : number_(number), file_(file) {}

    Scan parse(const Element& element) {
        constexpr std::size_t kLongestName = 1024;
        scan_.name = element.text_of("name");
        if (scan_.name.size() > kLongestName) fail("has a name longer than the limit of 1024 bytes");
        const std::optional<Pose> pose = pose_of(element);
        if (!pose) fail("has a pose that is not made of finite numbers");
        scan_.pose = *pose;
        // Writers that do not know the time put 0 there.
        const std::optional<double> time = finite_number(element.find("acquisitionStart"), "dateTimeValue");
        if (time && *time > 0) scan_.capture_time = time;
        const auto low = finite_number(element.find("intensityLimits"), "intensityMinimum");
        const auto high = finite_number(element.find("intensityLimits"), "intensityMaximum");
        if (low && high && *low < *high) scan_.intensity = Limits{*low, *high};
        for (const char* name : {"colorRedMaximum", "colorGreenMaximum", "colorBlueMaximum"}) {
            const std::optional<double> limit = finite_number(element.find("colorLimits"), name);
            if (limit && *limit > scan_.brightest.value_or(0)) scan_.brightest = limit;
        }
        if (const Element* points = element.find("points")) parse_points(*points);
        return std::move(scan_);
    }

private:
    [[noreturn]] void fail(const std::string& cause) const {
        file_.fail("scan " + std::to_string(number_) + " " + cause);
    }

    [[noreturn]] void fail_at(const Element& element, const std::string& key) const {
        const std::string* text = element.attribute(key);
        fail("is damaged: the " + key + " of " + quote(element.name) + " is " +
             (text != nullptr ? quote(*text) : "missing"));
    }

    template <class Integer>
    Integer integer(const Element& element, const std::string& key, std::optional<Integer> fallback) const {
        const std::string* attribute = element.attribute(key);
        if (attribute == nullptr && fallback) return *fallback;
        if (attribute == nullptr) fail_at(element, key);
        std::string_view text = trim(*attribute);
        if (starts_with(text, "+")) text.remove_prefix(1);
        Integer value = 0;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        if (error != std::errc() || end != text.data() + text.size()) fail_at(element, key);
        return value;
    }

    double real(const Element& element, const std::string& key, double fallback) const {
        const std::string* text = element.attribute(key);
        const std::optional<double> value = text != nullptr ? parse_number(trim(*text)) : fallback;
        if (!value || !std::isfinite(*value)) fail_at(element, key);
        return *value;
    }

    void parse_points(const Element& points) {
        scan_.points = integer<std::uint64_t>(points, "recordCount", std::nullopt);
        scan_.section = logical_offset(integer<std::uint64_t>(points, "fileOffset", std::nullopt));
        if (const Element* prototype = points.find("prototype")) {
            for (const Element& field : prototype->children) add_columns(field, field.name);
        }
        const Element* codecs = points.find("codecs");
        for (std::size_t i = 0; codecs != nullptr && i < codecs->children.size(); ++i) {
            for (const Element& part : codecs->children[i].children) {
                if (part.name == "inputs" || part.name == "bitPackCodec") continue;
                fail("is compressed with " + quote(part.name) + "; only the standard's own packing is known");
            }
        }
    }

    /// A field that has parts gives a stream for each, in order.
    void add_columns(const Element& field, const std::string& name) {
        const std::string* stated = field.attribute("type");
        const std::string type = stated != nullptr ? *stated : "";
        if (type == "Structure" || type == "Vector") {
            for (const Element& part : field.children) add_columns(part, part.name);
            return;
        }
        if (scan_.columns.size() == kMaxFields) fail("has more fields than the limit of " + std::to_string(kMaxFields));
        constexpr std::size_t kLongestName = 200;
        Column& column = scan_.columns.emplace_back();
        column.name = name.substr(0, kLongestName);
        if (type == "Float") {
            const std::string* precision = field.attribute("precision");
            if (precision != nullptr && *precision != "single" && *precision != "double") fail_at(field, "precision");
            column.bits = precision != nullptr && *precision == "single" ? 32 : 64;
        } else if (type == "Integer" || type == "ScaledInteger") {
            describe_integer(field, type == "ScaledInteger", column);
        } else if (type == "String") {
            column.kind = Column::Kind::kText;
        } else {
            fail_at(field, "type");
        }
    }

    void describe_integer(const Element& field, bool scaled, Column& column) const {
        column.kind = Column::Kind::kInteger;
        column.minimum = integer<std::int64_t>(field, "minimum", Int64::min());
        column.maximum = integer<std::int64_t>(field, "maximum", Int64::max());
        if (column.maximum < column.minimum) fail_at(field, "maximum");
        const auto span = static_cast<std::uint64_t>(column.maximum) - static_cast<std::uint64_t>(column.minimum);
        column.bits = span == 0 ? 0 : 64 - __builtin_clzll(span);
        if (!scaled) return;
        column.scale = real(field, "scale", 1);
        column.offset = real(field, "offset", 0);
    }

    std::size_t number_;
    const InputFile& file_;
    Scan scan_;
};

/// Reads the children of `parent` that are named by the letters of `names`, and leaves the others as they are.
template <std::size_t Size>
bool read_parts(const Element* parent, std::string_view names, std::array<double, Size>& values) {
    for (std::size_t k = 0; k < Size && parent != nullptr; ++k) {
        if (parent->find(names.substr(k, 1)) == nullptr) continue;
        const std::optional<double> value = finite_number(parent, names.substr(k, 1));
        if (!value) return false;
        values[k] = *value;
    }
    return true;
}

}  // namespace

std::optional<std::size_t> Scan::find(std::string_view column) const {
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (columns[i].name == column && columns[i].kind != Column::Kind::kText) return i;
    }
    return std::nullopt;
}

bool describes_points(std::string_view name) {
    return name == "name" || name == "pose" || name == "points" || name == "acquisitionStart" ||
           name == "intensityLimits" || name == "colorLimits";
}

Scan parse_scan(const Element& element, std::size_t number, const InputFile& file) {
    return ScanParser(number, file).parse(element);
}

std::optional<Pose> pose_of(const Element& item) {
    const Element* pose = item.find("pose");
    if (pose == nullptr) return kIdentityPose;
    Viewpoint viewpoint;
    std::array<double, 4> q{};
    if (!read_parts(pose->find("translation"), "xyz", viewpoint.position)) return std::nullopt;
    if (!read_parts(pose->find("rotation"), "wxyz", q)) return std::nullopt;
    // Writers round the quaternion, and some leave it all zero.
    const double length = std::sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    if (!std::isfinite(length)) return std::nullopt;
    for (std::size_t k = 0; k < 4 && length > 0; ++k) viewpoint.rotation[k] = q[k] / length;
    return pose_from(viewpoint);
}

Element pose_element(const Pose& pose) {
    const auto& m = pose;
    const std::array<double, 4> q = quaternion_of({m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]});
    return structure(
        "pose",
        {structure("rotation", {float_element("w", q[0]), float_element("x", q[1]), float_element("y", q[2]),
                                float_element("z", q[3])}),
         structure("translation", {float_element("x", m[3]), float_element("y", m[7]), float_element("z", m[11])})});
}

Pose pose_from(const Viewpoint& viewpoint) {
    const auto [w, x, y, z] = viewpoint.rotation;
    const auto& t = viewpoint.position;
    // clang-format off
    return {1 - 2 * (y * y + z * z), 2 * (x * y - w * z),     2 * (x * z + w * y),     t[0],
            2 * (x * y + w * z),     1 - 2 * (x * x + z * z), 2 * (y * z - w * x),     t[1],
            2 * (x * z - w * y),     2 * (y * z + w * x),     1 - 2 * (x * x + y * y), t[2],
            0,                       0,                       0,                       1};
    // clang-format on
}

Pose compose(const Pose& outer, const Pose& inner) {
    Pose product{};
    for (std::size_t i = 0; i < product.size(); ++i) {
        for (std::size_t k = 0; k < 4; ++k) product[i] += outer[i / 4 * 4 + k] * inner[4 * k + i % 4];
    }
    return product;
}

}  // namespace gravreg::io::e57
