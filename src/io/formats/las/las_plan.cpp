#include "io/formats/las/las_plan.hpp"

#include <algorithm>
#include <cmath>

#include "io/formats/e57/xml.hpp"
#include "io/formats/las/las_fields.hpp"
#include "io/records/las_names.hpp"
#include "io/text/cells.hpp"

namespace gravreg::io::las {
namespace {

constexpr std::size_t kLongestRecord = 0xFFFF;

std::optional<Header> header_if_las(const InputFile& file) {
    if (file.read_up_to(0, 4) != "LASF") return std::nullopt;
    return read_header(file);
}

CoordinateSystem system_of(const std::filesystem::path& target) {
    if (target.empty()) return {};
    const InputFile file(target);
    if (file.read_up_to(0, e57::kSignature.size()) == e57::kSignature) {
        std::string text = e57::read_system(file);
        return {is_wkt(text) ? std::move(text) : "", {}};
    }
    const std::optional<Header> header = header_if_las(file);
    return header ? read_system(file, *header) : CoordinateSystem();
}

/// Programs add records of their own with the same system as WKT or PROJJSON, and some prefer those on reading.
bool states_system(const InputFile& file, const Record& record) {
    if (record.user == "LASF_Projection" || record.user == "liblas" || (record.user == "PDAL" && record.id == 4225))
        return true;
    const std::string start = record.content(file, 256);
    return is_wkt(start) || (starts_with(trim(start), "{") && start.find("projjson") != std::string::npos);
}

/// Indexes, bounds and histories of the old coordinates would mislead. Number 7 is a record that was superseded.
bool is_stale(const Record& record) {
    return record.user == "copc" || record.user == "LAStools" || record.user == "laszip encoded" ||
           record.user == "PDAL" || (record.user == "LASF_Spec" && record.id == 7);
}

void keep_records(const InputFile& file, const Header& header, bool target_has_system, Plan& plan) {
    bool has_system = false;
    for (const Record& record : header.records) {
        const bool is_system = states_system(file, record);
        const bool is_replaced = record.describes_extra_bytes() && plan.format != header.format;
        has_system |= is_system;
        if (!is_system && !is_stale(record) && !is_replaced) plan.records.push_back({file, record});
    }
    if (has_system && !target_has_system) {
        plan.notes.emplace_back("has no coordinate system: the points are in the target's frame, which names none");
    }
    plan.header = header.bytes;
    plan.minor = std::min(header.minor, 4);
    // Rounding to a coarse grid a second time would undo the alignment's accuracy.
    plan.finest_scale = 0.001;
    for (std::size_t k = 0; k < 3; ++k)
        plan.finest_scale = std::min(plan.finest_scale, std::abs(header.layout.fields[k].scale));
}

void keep_points(const Header& header, const Pose& pose, Plan& plan) {
    plan.layout = header.layout;
    constexpr std::size_t kPointBytes = 12;
    const Field rest("", Type::kU8, kPointBytes, header.layout.record_size - kPointBytes);
    plan.recoder.copy(rest, rest);
    for (const FieldTriple& triple : direction_fields(header.layout)) plan.recoder.rotate(triple, triple, pose);
    const Field* time = header.layout.find("gps_time");
    if (time != nullptr && time->is_scaled() && time->offset < standard_layout(header.format).record_size) {
        plan.recoder.copy(*time, Field(time->name, time->type, time->offset));
    }
}

void make_header(const Layout& source, const ScanFacts& facts, Plan& plan) {
    plan.header.assign(header_size(4), '\0');
    std::string_view("TRANSFORMATION").copy(&plan.header[kSystem], 32);
    if (const Field* time = find_las_field(source, "gps_time")) {
        constexpr double kWeek = 604800;
        const Range& range = facts.ranges[time - source.fields.data()];
        if (range.low < 0 || range.high > kWeek) plan.header[kGlobalEncoding] = kStandardTimeFlag;
    }
    double extent = 0;
    for (const Range& range : facts.moved) extent = std::max(extent, range.high - range.low);
    plan.finest_scale = extent < 10 ? 1e-6 : 1e-4;
}

void make_points(const ScanDescription& source, const Pose& pose, const ScanFacts& facts,
                 const std::filesystem::path& output, Plan& plan) {
    NewPoints points = plan_points(source, pose, facts, plan.format, output);
    plan.layout = std::move(points.layout);
    plan.recoder = std::move(points.recoder);
    plan.notes.insert(plan.notes.end(), points.notes.begin(), points.notes.end());
    if (!points.descriptors.empty())
        plan.records.push_back(make_record("LASF_Spec", 4, "Extra bytes", points.descriptors));
}

/// Formats 0 to 3 open everywhere, so the newer ones must be called for.
int choose_format(const Layout& source, const ScanFacts& facts, bool has_wkt) {
    const bool colour = source.colour().has_value();
    if (has_wkt || needs_newer_format(source, facts))
        return colour ? 7 + (find_las_field(source, "nir") != nullptr) : 6;
    return 2 * colour + (find_las_field(source, "gps_time") != nullptr);
}

/// Formats 6 to 10 allow only WKT. Keys that cannot be put so take the nearest older format.
void settle_system(CoordinateSystem& system, Plan& plan) {
    if (system.empty() || (system.wkt.empty() && plan.format < 6)) return;
    if (std::string wkt = as_wkt(system); !wkt.empty()) {
        system = {std::move(wkt), {}};
        return;
    }
    constexpr std::array<int, 5> kOlder{1, 3, 3, 4, 5};
    const int older = kOlder[plan.format - 6];
    plan.notes.push_back("has point format " + std::to_string(older) + ": format " + std::to_string(plan.format) +
                         " needs WKT, and the target's GeoTIFF keys are no plain EPSG code, or PROJ is not installed");
    plan.format = older;
}

void add_system(const CoordinateSystem& system, Plan& plan) {
    const auto add = [&](std::uint16_t id, const char* description, const std::string& content) {
        if (!content.empty()) plan.records.push_back(make_record("LASF_Projection", id, description, content));
    };
    if (!system.wkt.empty()) add(2112, "OGC coordinate system WKT", system.wkt + '\0');
    add(34735, "GeoKeyDirectoryTag", system.keys.directory);
    add(34736, "GeoDoubleParamsTag", system.keys.doubles);
    add(34737, "GeoAsciiParamsTag", system.keys.text);
}

/// The oldest version that defines all that the file holds, but none older than the source's or than 1.2, from which
/// 1.0 and 1.1 differ only in unused fields. The flags are those that this version has, and that are true.
void settle_version(bool has_wkt, std::uint64_t points, Plan& plan) {
    bool has_waves = false;
    bool needs_newest = has_wkt || plan.format >= 6 || points > std::numeric_limits<std::uint32_t>::max();
    for (const BorrowedRecord& borrowed : plan.records) {
        const Record& record = borrowed.record;
        has_waves |= record.holds_waveforms();
        needs_newest |= record.describes_extra_bytes() || (record.extended && !record.holds_waveforms());
    }
    plan.minor = std::max({plan.minor, plan.format >= 4 ? 3 : 2, needs_newest ? 4 : 0});

    const unsigned stated = load<std::uint16_t>(&plan.header[kGlobalEncoding]);
    unsigned flags = stated & (kStandardTimeFlag | (plan.minor >= 3 ? kMadeUpReturnsFlag : 0U));
    if (has_wkt) flags |= kWktFlag;
    if (has_waves) flags |= kInternalWavesFlag;
    if (!has_waves && plan.layout.find("wave_offset") != nullptr && plan.minor >= 3 &&
        (stated & kExternalWavesFlag) != 0) {
        flags |= kExternalWavesFlag;
        plan.notes.emplace_back("its waveforms are in the source's .wdp file; copy that beside it, under its name");
    }
    store(&plan.header[kGlobalEncoding], static_cast<std::uint16_t>(flags));
}

}  // namespace

BorrowedRecord make_record(const std::string& user, std::uint16_t id, const std::string& description,
                           const std::string& content) {
    Record record{user, id, content.size() > kLongestRecord, 0, 0};
    std::string bytes(record.header_size(), '\0');
    user.copy(&bytes[2], 16);
    store(&bytes[18], id);
    store<std::uint64_t>(&bytes[20], content.size());  // of which a plain record has the first two bytes
    description.copy(&bytes[bytes.size() - 32], 31);
    record.size = bytes.size() + content.size();
    return {InputFile(user, bytes + content), record};
}

Plan make_plan(const InputFile& file, const ScanDescription& source, const Pose& pose, const ScanFacts& facts,
               const std::filesystem::path& target, const std::filesystem::path& output) {
    const std::optional<Header> header = header_if_las(file);
    if (!header && !facts.complete) throw Contradiction();
    CoordinateSystem system = system_of(target);
    Plan plan;
    plan.format = header ? header->format : choose_format(source.layout, facts, !system.wkt.empty());
    settle_system(system, plan);
    add_system(system, plan);
    if (header) {
        keep_records(file, *header, !system.empty(), plan);
    } else {
        make_header(source.layout, facts, plan);
    }
    if (header && plan.format == header->format) {
        keep_points(*header, pose, plan);
    } else {
        if (!facts.complete) throw Contradiction();
        make_points(source, pose, facts, output, plan);
    }
    settle_version(!system.wkt.empty() || plan.format >= 6, std::max(facts.points, source.points), plan);
    return plan;
}

}  // namespace gravreg::io::las
