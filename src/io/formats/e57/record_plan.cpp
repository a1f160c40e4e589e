#include "io/formats/e57/record_plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/file/limits.hpp"
#include "io/formats/e57/field_names.hpp"

namespace gravreg::io::e57 {
namespace {

constexpr double kDeepColour = 65535;

bool is_coordinate(std::string_view name) {
    const auto is_in = [&](const auto& names) { return std::find(names.begin(), names.end(), name) != names.end(); };
    return is_in(kCartesian) || is_in(kSpherical) || name == kCartesianState || name == kSphericalState;
}

bool is_colour(std::string_view name) {
    return name == "colorRed" || name == "colorGreen" || name == "colorBlue";
}

/// An extension's field goes by its name without the prefix.
std::string our_name(const std::string& theirs) {
    for (const FieldName& name : kFieldNames) {
        if (name.theirs == theirs) return std::string(name.ours);
    }
    return theirs.substr(theirs.find(':') + 1);
}

/// What a field must hold, over all scans.
struct Needs {
    void add(const Column& column) {
        if (column.kind == Column::Kind::kFloat || column.is_scaled()) {
            (column.kind == Column::Kind::kFloat && column.bits == 32 ? singles : doubles) = true;
            return;
        }
        integers = true;
        minimum = std::min(minimum, column.minimum);
        maximum = std::max(maximum, column.maximum);
    }

    Type type() const {
        if (doubles || singles) return doubles || integers ? Type::kF64 : Type::kF32;
        for (const Type type : {Type::kU8, Type::kI8, Type::kU16, Type::kI16, Type::kU32, Type::kI32}) {
            const bool fits = with_type(type, [&](auto zero) {
                using Bounds = std::numeric_limits<decltype(zero)>;
                return static_cast<double>(minimum) >= static_cast<double>(Bounds::lowest()) &&
                       static_cast<double>(maximum) <= static_cast<double>(Bounds::max());
            });
            if (fits) return type;
        }
        return Type::kI64;
    }

    bool singles = false;
    bool doubles = false;
    bool integers = false;
    std::int64_t minimum = 0;
    std::int64_t maximum = 0;
};

/// The value of full brightness, or 0 if the scan has no colour or does not say. Some writers state the brightest
/// value that occurs, so a limit counts as the next of 1, 255, 511, 1023 and so on.
double full_colour(const Scan& scan) {
    const std::optional<std::size_t> red = scan.find("colorRed");
    if (!red) return 0;
    const Column& column = scan.columns[*red];
    double limit = scan.brightest.value_or(0);
    if (limit == 0 && column.kind == Column::Kind::kInteger) {
        limit = static_cast<double>(column.maximum) * column.scale + column.offset;
    }
    if (!(limit > 0 && limit <= kDeepColour)) return 0;
    if (limit <= 1 && (column.kind == Column::Kind::kFloat || column.is_scaled())) return 1;
    return std::max(255.0, std::exp2(std::ceil(std::log2(limit))) - 1);
}

/// Writers know colour on scales to 1, 255 and 65535, and one scale for a whole cloud.
bool colour_needs_rescaling(const std::vector<Scan>& scans, std::size_t first, std::size_t end) {
    std::set<double> scales;
    for (std::size_t i = first; i < end; ++i) scales.insert(full_colour(scans[i]));
    scales.erase(0);
    return scales.size() > 1 || (scales.size() == 1 && *scales.begin() > 255 && *scales.begin() < kDeepColour);
}

ScanColumns find_coordinates(const Scan& scan, std::size_t number, const InputFile& file) {
    for (const bool spherical : {false, true}) {
        const auto& names = spherical ? kSpherical : kCartesian;
        const std::array found{scan.find(names[0]), scan.find(names[1]), scan.find(names[2])};
        const auto& [a, b, c] = found;
        if (a && b && c) return {{*a, *b, *c}, spherical, scan.find(spherical ? kSphericalState : kCartesianState), {}};
    }
    if (scan.points > 0)
        file.fail("scan " + std::to_string(number) + " has neither Cartesian nor spherical coordinates");
    return {};
}

}  // namespace

RecordPlan plan_records(const std::vector<Scan>& scans, std::size_t first, std::size_t end, const InputFile& file) {
    constexpr std::size_t kAxes = 3;
    const bool rescale = colour_needs_rescaling(scans, first, end);
    RecordPlan plan;
    std::vector<std::pair<std::string, Needs>> fields;
    std::map<std::string, std::size_t> by_name;
    std::set<std::string> dropped;
    for (std::size_t i = first; i < end; ++i) {
        ScanColumns& own = plan.scans.emplace_back(find_coordinates(scans[i], i + 1, file));
        const double full = full_colour(scans[i]);
        for (std::size_t k = 0; k < scans[i].columns.size(); ++k) {
            const Column& column = scans[i].columns[k];
            if (column.kind == Column::Kind::kText && dropped.size() < kMaxFields)
                dropped.insert(our_name(column.name));
            if (column.kind == Column::Kind::kText || is_coordinate(column.name)) continue;
            const std::size_t field = by_name.emplace(column.name, fields.size()).first->second;
            if (field == fields.size()) fields.emplace_back(column.name, Needs());
            if (field == kMaxFields) file.fail("has more fields than the limit of " + std::to_string(kMaxFields));
            fields[field].second.add(column);
            own.fields.resize(std::max(own.fields.size(), kAxes + field + 1));
            own.fields[kAxes + field] = {k, rescale && full > 0 && is_colour(column.name) ? kDeepColour / full : 1};
        }
    }
    for (const char* axis : {"x", "y", "z"}) plan.layout.add(axis, Type::kF64);
    for (const auto& [name, needs] : fields) {
        plan.layout.add(our_name(name), rescale && is_colour(name) ? Type::kU16 : needs.type());
    }
    normalise_names(plan.layout);
    check_layout(plan.layout, file);
    plan.dropped.assign(dropped.begin(), dropped.end());
    return plan;
}

}  // namespace gravreg::io::e57
