#include "io/las_plan.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace gravreg::io::las {
namespace {

bool is_las(const InputFile& file) {
    return file.read_up_to(0, 4) == "LASF";
}

void borrow_coordinate_system(const std::filesystem::path& target, Plan& plan) {
    if (target.empty()) return;
    const InputFile file(target);
    if (!is_las(file)) return;
    const Header header = read_header(file);
    bool has_keys = false;
    for (const Record& record : header.records) {
        if (!record.is_projection()) continue;
        plan.records.push_back({file, record});
        plan.has_wkt |= record.is_wkt();
        has_keys |= !record.is_wkt();
    }
    // With both kinds, the target's own flag says which one counts.
    if (has_keys && (header.bytes[kGlobalEncoding] & kWktFlag) == 0) plan.has_wkt = false;
}

void keep_records(const InputFile& file, const Pose& pose, Plan& plan) {
    const Header header = read_header(file);
    const bool target_has_system = !plan.records.empty();
    bool source_has_system = false;
    for (const Record& record : header.records) {
        source_has_system |= record.is_projection();
        // Indexes and bounds of the old coordinates would mislead.
        const bool stale = record.user == "copc" || record.user == "LAStools" || record.user == "laszip encoded";
        if (!record.is_projection() && !stale) plan.records.push_back({file, record});
    }
    if (source_has_system && !target_has_system) {
        plan.notes.emplace_back("has no coordinate system: the points are in the target's frame, which names none");
    }
    if (target_has_system && !plan.has_wkt && header.format >= 6) {
        plan.notes.emplace_back("has the target's GeoTIFF keys, though some programs expect WKT with point format " +
                                std::to_string(header.format));
    }
    plan.header = header.bytes;
    plan.minor = header.minor;
    plan.format = header.format;
    plan.layout = header.layout;
    // Rounding to a coarse grid a second time would undo the alignment's accuracy.
    plan.finest_scale = 0.001;
    for (std::size_t k = 0; k < 3; ++k)
        plan.finest_scale = std::min(plan.finest_scale, std::abs(header.layout.fields[k].scale));
    constexpr std::size_t kPointBytes = 12;
    const Field rest("", Type::kU8, kPointBytes, header.layout.record_size - kPointBytes);
    plan.recoder.copy(rest, rest);
    for (const FieldTriple& triple : direction_fields(header.layout)) plan.recoder.rotate(triple, triple, pose);
}

bool holds_exactly(const Field& field, const Range& range) {
    if (is_real(field.type) || range.empty()) return true;
    if (!range.whole || field.is_scaled()) return false;
    return with_type(field.type, [&](auto zero) {
        using Limits = std::numeric_limits<decltype(zero)>;
        const double high = field.bits != 0 ? (1U << field.bits) - 1 : static_cast<double>(Limits::max());
        return range.low >= static_cast<double>(Limits::lowest()) && range.high <= high;
    });
}

/// Sorts the fields of another format into LAS's own and extra bytes.
class NewRecords {
public:
    NewRecords(const Layout& source, const Pose& pose, const ScanFacts& facts, Plan& plan)
        : plan_(plan), standard_(plan.layout), done_{"x", "y", "z"} {
        // Bit fields are written into the bytes that are there, and unused fields must be zero.
        const Field all("", Type::kU8, 0, standard_.record_size);
        for (std::size_t k = standard_.find("intensity")->offset; k < all.count; ++k)
            plan.recoder.fill(all.element(k), 0);
        for (const char* name : {"return_number", "number_of_returns"}) plan.recoder.fill(*standard_.find(name), 1);
        add_colour(source, facts.colour);
        for (const FieldTriple& triple : direction_fields(source)) {
            FieldTriple to;
            for (std::size_t k = 0; k < 3; ++k) {
                to[k] = add_extra(triple[k].name, Type::kF32);
                done_.insert(triple[k].name);
            }
            plan.recoder.rotate(triple, to, pose);
        }
        for (std::size_t i = 0; i < source.fields.size(); ++i) {
            if (done_.count(source.fields[i].name) == 0) add_field(source.fields[i], facts.ranges[i]);
        }
    }

    const std::string& descriptors() const { return descriptors_; }

private:
    Field add_extra(const std::string& name, Type type) {
        std::string descriptor(kExtraDescriptorSize, '\0');
        descriptor[kExtraType] = static_cast<char>(static_cast<int>(type) + 1);
        name.copy(&descriptor[kExtraName], 31);
        descriptors_ += descriptor;
        return plan_.layout.add(name, type);
    }

    /// As a step, because plain copies would come before the zeros.
    void put(const Field& from, const Field& to) { plan_.recoder.scale(from, to, 1, 0); }

    void add_colour(const Layout& source, ColourDepth depth) {
        const auto from = source.colour();
        const auto to = standard_.colour();
        if (!from || !to) return;
        for (std::size_t k = 0; k < 3; ++k) plan_.recoder.scale((*from)[k], (*to)[k], 65535 / depth.full, 0);
        if (const Field* packed = source.packed_colour()) {
            done_.insert(packed->name);
            if (const auto alpha = source.alpha()) plan_.recoder.copy(*alpha, add_extra("alpha", Type::kU8));
        } else {
            done_.insert({"red", "green", "blue"});
        }
    }

    void add_field(const Field& field, const Range& range) {
        const Field* own = field.count == 1 ? standard_.find(field.name) : nullptr;
        const bool is_channel = field.name == "red" || field.name == "green" || field.name == "blue";
        if (own != nullptr && !is_channel && holds_exactly(*own, range)) return put(field, *own);
        if (own != nullptr && field.name == "intensity") {
            const bool fractions = range.low >= 0 && range.high <= 1;
            const double low = fractions ? 0 : range.low;
            const double factor = fractions || range.high == low ? 65535 : 65535 / (range.high - low);
            plan_.recoder.scale(field, *own, factor, -low * factor);
            plan_.notes.emplace_back(
                "intensity is stretched to LAS's 0 to 65535; intensity_full has the source's values");
        }
        for (std::size_t k = 0; k < field.count; ++k) {
            const Field value = field.element(k);
            plan_.recoder.copy(value, add_extra(value.name + (own != nullptr ? "_full" : ""), field.kept));
        }
    }

    Plan& plan_;
    Layout standard_;
    std::set<std::string> done_;
    std::string descriptors_;
};

void make_records(const Layout& source, const Pose& pose, const ScanFacts& facts, const std::filesystem::path& output,
                  Plan& plan) {
    if (!facts.complete) throw Contradiction();
    // Version 1.2 opens everywhere; WKT calls for the newer point formats.
    const bool colour = source.colour().has_value();
    plan.format = plan.has_wkt ? 6 + colour : 2 * colour + (source.find("gps_time") != nullptr);
    plan.layout = standard_layout(plan.format);
    plan.header.assign(header_size(4), '\0');
    std::string_view("TRANSFORMATION").copy(&plan.header[kSystem], 32);
    double extent = 0;
    for (const Range& range : facts.moved) extent = std::max(extent, range.high - range.low);
    plan.finest_scale = extent < 10 ? 1e-6 : 1e-4;

    const std::string descriptors = NewRecords(source, pose, facts, plan).descriptors();
    if (descriptors.empty()) return;
    if (descriptors.size() > 0xFFFF) throw FileError(output, "LAS cannot describe so many fields; write PCD instead");
    std::string bytes(kRecordHeaderSize, '\0');
    std::string_view("LASF_Spec").copy(&bytes[2], 16);
    store<std::uint16_t>(&bytes[18], 4);
    store(&bytes[20], static_cast<std::uint16_t>(descriptors.size()));
    bytes += descriptors;
    plan.records.push_back({InputFile(output, bytes), {"LASF_Spec", 4, false, 0, bytes.size()}});
}

}  // namespace

Plan make_plan(const BlockReader& source, const Pose& pose, const ScanFacts& facts, const std::filesystem::path& target,
               const std::filesystem::path& output) {
    Plan plan;
    borrow_coordinate_system(target, plan);
    const bool system_is_extended =
        std::any_of(plan.records.begin(), plan.records.end(), [](const auto& r) { return r.record.extended; });
    if (is_las(source.file())) {
        keep_records(source.file(), pose, plan);
    } else {
        make_records(source.layout(), pose, facts, output, plan);
    }
    const bool many = std::max(facts.points, source.description().points) > std::numeric_limits<std::uint32_t>::max();
    if (plan.has_wkt || system_is_extended || many || plan.format >= 6) plan.minor = 4;
    plan.minor = std::max(plan.minor, plan.format >= 4 ? 3 : 2);  // 1.0 and 1.1 differ only in unused fields
    return plan;
}

}  // namespace gravreg::io::las
