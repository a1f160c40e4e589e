#include "io/formats/las/las.hpp"

#include <algorithm>
#include <cmath>

#include "io/file/limits.hpp"
#include "io/records/block_reader.hpp"
#include "io/text/cells.hpp"

namespace gravreg::io::las {
namespace {

std::string fixed_string(std::string_view bytes) {
    return std::string(trim(bytes.substr(0, bytes.find('\0'))));
}

/// One byte of fields, from its lowest bit up.
void add_bits(Layout& layout, std::initializer_list<std::pair<const char*, unsigned>> parts) {
    unsigned shift = 0;
    for (const auto& [name, bits] : parts) {
        Field& field = layout.fields.emplace_back(name, Type::kU8, layout.record_size);
        field.shift = shift;
        field.bits = bits;
        shift += bits;
    }
    ++layout.record_size;
}

/// Reads `count` records that lie from `offset` to `end`; false if they do not fit.
bool read_records(const InputFile& file, std::uint64_t offset, std::uint64_t end, std::uint64_t count, bool extended,
                  std::vector<Record>& records) {
    const std::size_t head_size = extended ? kExtendedRecordHeaderSize : kRecordHeaderSize;
    for (std::uint64_t i = 0; i < count; ++i) {
        if (offset > end || end - offset < head_size) return false;
        if (i == kMaxLasRecords) file.fail("has more variable-length records than the limit of 65536");
        const std::string head = file.read_up_to(offset, head_size);
        const std::uint64_t size = extended ? load<std::uint64_t>(&head[20]) : load<std::uint16_t>(&head[20]);
        if (size > end - offset - head_size) return false;
        records.push_back(
            {fixed_string(head.substr(2, 16)), load<std::uint16_t>(&head[18]), extended, offset, head_size + size});
        offset += head_size + size;
    }
    return true;
}

/// A descriptor widens it to the 64-bit type of its kind.
double no_data_value(const char* bytes, Type type) {
    return with_type(type, [&](auto zero) {
        using T = decltype(zero);
        using Wide = std::conditional_t<std::is_floating_point_v<T>, double,
                                        std::conditional_t<std::is_signed_v<T>, std::int64_t, std::uint64_t>>;
        return static_cast<double>(static_cast<T>(load<Wide>(bytes)));
    });
}

/// Adds the fields of one descriptor, unless they would not fit in a point of `point_size` bytes.
bool add_extra_field(std::string_view descriptor, std::size_t point_size, Layout& layout) {
    const std::size_t code = static_cast<std::uint8_t>(descriptor[kExtraType]);
    const std::size_t options = static_cast<std::uint8_t>(descriptor[kExtraOptions]);
    // Code 0 is `options` bytes of unknown meaning; 11 to 30 are pairs and triples of the types 1 to 10.
    const Type type = code == 0 ? Type::kU8 : static_cast<Type>((code - 1) % 10);
    const std::size_t count = code == 0 ? options : (code + 9) / 10;
    if (code > 30 || layout.record_size + count * size_of(type) > point_size) return false;
    const std::string name = fixed_string(descriptor.substr(kExtraName, 32));
    const bool has_scale = code != 0 && (options & 8) != 0;
    const bool has_bias = code != 0 && (options & 16) != 0;
    const bool has_no_data = code != 0 && (options & 1) != 0;
    if (!has_scale && !has_bias && !has_no_data) {
        if (count > 0) layout.add(name, type, count);
        return true;
    }
    for (std::size_t k = 0; k < count; ++k) {
        layout.add(count == 1 ? name : name + "_" + std::to_string(k), type);
        Field& field = layout.fields.back();
        const double scale = load<double>(&descriptor[kExtraScale + 8 * k]);
        const double bias = load<double>(&descriptor[kExtraBias + 8 * k]);
        if (has_scale && std::isnormal(scale)) field.scale = scale;
        if (has_bias && std::isfinite(bias)) field.bias = bias;
        if (has_no_data) field.no_data = no_data_value(&descriptor[kExtraNoData + 8 * k], type);
        // Only real numbers can be NaN.
        if (field.no_data && !is_real(type)) field.kept = size_of(type) <= 2 ? Type::kF32 : Type::kF64;
        if (field.is_scaled()) field.kept = Type::kF64;
    }
    return true;
}

void add_extra_fields(const InputFile& file, std::size_t point_size, Header& header) {
    Layout& layout = header.layout;
    for (const Record& record : header.records) {
        if (!record.describes_extra_bytes()) continue;
        const std::string descriptors = record.content(file, kMiB);
        for (std::size_t at = 0; at + kExtraDescriptorSize <= descriptors.size(); at += kExtraDescriptorSize) {
            if (!add_extra_field(std::string_view(descriptors).substr(at), point_size, layout)) break;
        }
        if (layout.fields.size() > kMaxFields) check_layout(layout, file);
    }
    if (point_size - layout.record_size > kMaxValuesPerPoint) {
        file.fail("has more values a point than the limit of " + std::to_string(kMaxValuesPerPoint));
    }
    if (layout.record_size < point_size) layout.add("extra_bytes", Type::kU8, point_size - layout.record_size);
}

void read_layout(const InputFile& file, Header& header) {
    const char* bytes = header.bytes.data();
    header.layout = standard_layout(header.format);
    const std::size_t point_size = load<std::uint16_t>(bytes + kPointSize);
    if (point_size < header.layout.record_size) {
        file.fail("its points have " + std::to_string(point_size) + " bytes, but point format " +
                  std::to_string(header.format) + " needs " + std::to_string(header.layout.record_size));
    }
    for (std::size_t k = 0; k < 3; ++k) {
        Field& axis = header.layout.fields[k];
        axis.scale = load<double>(bytes + kScale + 8 * k);
        axis.bias = load<double>(bytes + kOffset + 8 * k);
        if (!std::isnormal(axis.scale) || !std::isfinite(axis.bias)) {
            file.fail("the scale or offset of " + axis.name + " in its header is zero or not a number");
        }
    }
    add_extra_fields(file, point_size, header);
    normalise_names(header.layout);
}

void find_extended_records(const InputFile& file, Header& header) {
    const char* bytes = header.bytes.data();
    header.point_end = file.size();
    const auto add = [&](std::uint64_t start, std::uint64_t count) {
        if (start >= header.point_offset) header.point_end = std::min(start, header.point_end);
        if (start >= header.point_offset && read_records(file, start, file.size(), count, true, header.records)) return;
        header.warnings.emplace_back("the records after its points are cut short or damaged, and are ignored");
    };
    if (const auto count = load<std::uint32_t>(bytes + kExtendedCount))
        add(load<std::uint64_t>(bytes + kExtendedStart), count);
    // Version 1.3 has only the record of waveforms, and later files may leave it out of their count.
    const auto waves = load<std::uint64_t>(bytes + kWaveformStart);
    if (waves == 0 || (bytes[kGlobalEncoding] & kInternalWavesFlag) == 0) return;
    const auto is_there = [&](const Record& record) { return record.offset == waves || record.holds_waveforms(); };
    if (std::none_of(header.records.begin(), header.records.end(), is_there)) add(waves, 1);
    for (Record& record : header.records) {
        if (record.extended && record.offset == waves) record = {"LASF_Spec", 65535, true, waves, record.size};
    }
}

/// Version 1.5 lets a file choose what it takes off GPS time. Every earlier one, and so every output, takes off 1e9 s.
void adjust_time(const InputFile& file, Header& header) {
    const std::string offset = file.read_up_to(kTimeOffset, sizeof(std::uint16_t));
    if (header.minor < 5 || (header.bytes[kGlobalEncoding] & kTimeOffsetFlag) == 0 || offset.size() < 2) return;
    for (Field& field : header.layout.fields) {
        if (field.name == "gps_time") field.bias = 1e6 * load<std::uint16_t>(offset.data()) - 1e9;
    }
}

}  // namespace

Layout standard_layout(int format) {
    Layout layout;
    for (const char* axis : {"x", "y", "z"}) layout.add(axis, Type::kI32);
    layout.add("intensity", Type::kU16);
    if (format < 6) {
        add_bits(
            layout,
            {{"return_number", 3}, {"number_of_returns", 3}, {"scan_direction_flag", 1}, {"edge_of_flight_line", 1}});
        add_bits(layout, {{"classification", 5}, {"classification_flags", 3}});
        layout.add("scan_angle", Type::kI8);
        layout.add("user_data", Type::kU8);
    } else {
        add_bits(layout, {{"return_number", 4}, {"number_of_returns", 4}});
        add_bits(layout, {{"classification_flags", 4},
                          {"scanner_channel", 2},
                          {"scan_direction_flag", 1},
                          {"edge_of_flight_line", 1}});
        layout.add("classification", Type::kU8);
        layout.add("user_data", Type::kU8);
        layout.add("scan_angle", Type::kI16);
        layout.fields.back().scale = 0.006;  // to degrees, as in the older formats
        layout.fields.back().kept = Type::kF32;
    }
    layout.add("point_source_id", Type::kU16);
    if (format != 0 && format != 2) layout.add("gps_time", Type::kF64);
    if (format == 2 || format == 3 || format == 5 || format == 7 || format == 8 || format == 10) {
        for (const char* channel : {"red", "green", "blue"}) layout.add(channel, Type::kU16);
    }
    if (format == 8 || format == 10) layout.add("nir", Type::kU16);
    if (format == 4 || format == 5 || format == 9 || format == 10) {
        layout.add("wave_descriptor", Type::kU8);
        layout.add("wave_offset", Type::kU64);
        layout.add("wave_size", Type::kU32);
        for (const char* name : {"wave_location", "wave_x", "wave_y", "wave_z"}) layout.add(name, Type::kF32);
    }
    return layout;
}

Header read_header(const InputFile& file) {
    Header header;
    header.bytes = file.read_up_to(0, header_size(4));
    if (header.bytes.size() < header_size(0)) file.fail(cut_short(header_size(0), file.size(), "bytes of header"));
    const int major = static_cast<std::uint8_t>(header.bytes[kVersionMajor]);
    header.minor = static_cast<std::uint8_t>(header.bytes[kVersionMinor]);
    header.format = static_cast<std::uint8_t>(header.bytes[kPointFormat]);
    header.compressed = header.format >= 64 && (header.format & 63) <= 10;
    if (header.compressed) header.format &= 63;
    if (major != 1 || header.minor > 5) {
        file.fail("is LAS " + std::to_string(major) + "." + std::to_string(header.minor) +
                  "; only 1.0 to 1.5 are known");
    }
    if (header.format > 10) file.fail("has point format " + std::to_string(header.format) + "; only 0 to 10 are known");
    const std::size_t size = load<std::uint16_t>(&header.bytes[kHeaderSize]);
    header.point_offset = load<std::uint32_t>(&header.bytes[kPointOffset]);
    if (size > file.size()) file.fail(cut_short(size, file.size(), "bytes of header"));
    if (size < header_size(0) || header.point_offset < size) file.fail("its header is damaged: the points overlap it");
    header.bytes.resize(std::min(size, header_size(header.minor)));
    header.bytes.resize(header_size(4));
    if (header.minor < 2) store<std::uint16_t>(&header.bytes[kGlobalEncoding], 0);  // those bytes were not yet flags

    const char* bytes = header.bytes.data();
    const std::uint64_t legacy_points = load<std::uint32_t>(bytes + kLegacyCount);
    header.points = load<std::uint64_t>(bytes + kCount);
    if (header.points == 0) header.points = legacy_points;
    if (legacy_points != 0 && legacy_points != (header.points & 0xFFFFFFFF) && header.points <= 0xFFFFFFFF) {
        file.fail("its header contradicts itself: it says both " + std::to_string(legacy_points) + " and " +
                  std::to_string(header.points) + " points");
    }
    if (header.point_offset > file.size()) file.fail(cut_short(header.points, 0));
    if (!read_records(file, size, header.point_offset, load<std::uint32_t>(bytes + kRecordCount), false,
                      header.records)) {
        header.warnings.emplace_back("some records before its points are missing or damaged, and are ignored");
    }
    find_extended_records(file, header);
    read_layout(file, header);
    adjust_time(file, header);
    return header;
}

std::string Record::content(const InputFile& file, std::size_t most) const {
    return file.read_up_to(offset + header_size(), std::min<std::uint64_t>(size - header_size(), most));
}

CoordinateSystem read_system(const InputFile& file, const Header& header) {
    constexpr std::size_t kLongestTag = 65535;
    CoordinateSystem system;
    int best_rank = 0;
    for (const Record& record : header.records) {
        const bool is_standard = record.user == "LASF_Projection";
        if (is_standard && record.id == 34735) system.keys.directory = record.content(file, kLongestTag);
        if (is_standard && record.id == 34736) system.keys.doubles = record.content(file, kLongestTag);
        if (is_standard && record.id == 34737) system.keys.text = record.content(file, kLongestTag);
        // libLAS had a record of its own for WKT, and PDAL has one for WKT 2.
        const bool is_other = (record.user == "liblas" && record.id == 2112) || (is_standard && record.id == 4224);
        const int rank = is_standard && record.id == 2112 ? 2 : is_other;
        if (rank <= best_rank) continue;
        std::string wkt = record.content(file, kMiB);
        wkt.resize(std::min(wkt.find('\0'), wkt.size()));
        if (!is_wkt(wkt)) continue;
        system.wkt = std::move(wkt);
        best_rank = rank;
    }
    constexpr std::size_t kKeyBytes = 8;  // and as many before the first key
    const bool wkt_counts = !system.wkt.empty() && (header.bytes[kGlobalEncoding] & kWktFlag) != 0;
    if (wkt_counts || system.keys.directory.size() < 2 * kKeyBytes) return {system.wkt, {}};
    return {"", system.keys};
}

}  // namespace gravreg::io::las
