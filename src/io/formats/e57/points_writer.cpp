#include "io/formats/e57/points_writer.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "io/file/limits.hpp"
#include "io/formats/e57/field_names.hpp"
#include "io/formats/e57/packets.hpp"
#include "io/text/cells.hpp"

namespace gravreg::io::e57 {
namespace {

constexpr std::string_view kOwnPrefix = "gravreg";
constexpr std::size_t kStatesInByte = 4;
constexpr unsigned kNoCoordinates = 2;  // the invalid state

/// E57's integers are signed, so 64 bits without a sign keep their bits and not their largest values.
bool has_sign(Type type) {
    return type == Type::kI8 || type == Type::kI16 || type == Type::kI32 || type == Type::kI64 || type == Type::kU64;
}

std::string their_name(const Field& field) {
    if (field.is_axis()) return std::string(kCartesian[field.name[0] - 'x']);
    for (const auto& [theirs, ours] : kFieldNames) {
        const bool counts = theirs.find("Index") != theirs.npos || theirs.find("Count") != theirs.npos ||
                            theirs.find("Invalid") != theirs.npos;
        if (ours == field.name && !(counts && is_real(field.type))) return std::string(theirs);
    }
    std::string name = field.name;
    for (char& c : name) {
        if (!is_digit(c) && ((c | 0x20) < 'a' || (c | 0x20) > 'z')) c = '_';
    }
    return std::string(kOwnPrefix) + (name.empty() || is_digit(name[0]) ? ":_" : ":") + name;
}

bool has_stated_range(const std::string& name) {
    return name == "intensity" || name == "rowIndex" || name == "columnIndex" || starts_with(name, "cartesian");
}

Element integer_field(std::string name, std::int64_t minimum, std::int64_t maximum) {
    return {std::move(name),
            {{"type", "Integer"}, {"minimum", std::to_string(minimum)}, {"maximum", std::to_string(maximum)}},
            "",
            {}};
}

Element field_element(const std::string& name, Type type) {
    if (is_real(type))
        return {name, {{"type", "Float"}, {"precision", type == Type::kF32 ? "single" : "double"}}, "", {}};
    const std::size_t value_bits = 8 * size_of(type) - (has_sign(type) ? 1 : 0);
    const auto maximum = static_cast<std::int64_t>((std::uint64_t{1} << value_bits) - 1);
    return integer_field(name, has_sign(type) ? -maximum - 1 : 0, maximum);
}

/// Adds STEMMinimum and STEMMaximum.
void add_range(Element& parent, const std::string& stem, Limits limits, bool whole) {
    for (const auto& [end, value] : {std::pair("Minimum", limits.low), std::pair("Maximum", limits.high)}) {
        constexpr double kLargestInteger = 9e18;
        parent.children.push_back(whole && std::abs(value) < kLargestInteger
                                      ? integer_element(stem + end, static_cast<std::int64_t>(value))
                                      : float_element(stem + end, value));
    }
}

}  // namespace

PointsWriter::PointsWriter(PageWriter& pages, Layout layout, bool has_missing, std::optional<Limits> intensity)
    : pages_(pages),
      layout_(std::move(layout)),
      has_missing_(has_missing),
      intensity_(intensity),
      ranges_(layout_.fields.size()),
      packet_(kLargestPacket) {
    const std::size_t streams = layout_.fields.size() + 1;
    if (streams > kMaxFields) {
        throw FileError(pages.path(), "would be past the limit of " + std::to_string(kMaxFields) + " fields");
    }
    std::set<std::string> taken;
    for (const Field& field : layout_.fields) {
        const std::string stem = their_name(field);
        std::string& name = names_.emplace_back(stem);
        for (int copy = 2; !taken.insert(name).second; ++copy) name = stem + "_" + std::to_string(copy);
    }
    // Whole bytes of states, so that no bits wait for the next packet.
    const std::size_t room = kLargestPacket - kDataHeaderSize - 2 * streams;
    packet_points_ = room / (kStatesInByte * layout_.record_size + 1) * kStatesInByte;
    values_.resize(packet_points_);
    pages_.align(4);
    section_ = pages_.offset();
    pages_.append(packet_.data(), kSectionHeaderSize);
}

void PointsWriter::append(std::string_view records) {
    const std::size_t full = packet_points_ * layout_.record_size;
    while (!records.empty()) {
        const std::string_view part = records.substr(0, full - waiting_.size());
        records.remove_prefix(part.size());
        const std::string_view ready = part.size() == full ? part : waiting_.append(part);
        if (ready.size() < full) return;
        write_packet(reinterpret_cast<const std::uint8_t*>(ready.data()), packet_points_);
        waiting_.clear();
    }
}

void PointsWriter::write_packet(const std::uint8_t* records, std::size_t count) {
    const std::size_t streams = count == 0 ? 0 : layout_.fields.size() + (has_missing_ ? 1 : 0);
    const std::size_t state_bytes = has_missing_ ? (count + kStatesInByte - 1) / kStatesInByte : 0;
    std::uint8_t* columns = &packet_[kDataHeaderSize + 2 * streams];
    std::uint8_t* states = columns + count * layout_.record_size;
    for (const Field& field : layout_.fields) {
        copy_column(records + field.offset, layout_.record_size, columns + count * field.offset, field.size(),
                    field.size(), count);
    }
    mark_missing(columns, count, states);
    for (std::size_t i = 0; i < streams; ++i) {
        const std::size_t size = i < layout_.fields.size() ? count * layout_.fields[i].size() : state_bytes;
        store(&packet_[kDataHeaderSize + 2 * i], static_cast<std::uint16_t>(size));
    }
    for (std::size_t i = 0; i < layout_.fields.size(); ++i) {
        const Field& field = layout_.fields[i];
        const std::size_t size = field.size();
        std::uint8_t* column = columns + count * field.offset;
        if (has_stated_range(names_[i])) {
            load_column(Field("", field.type), column, size, count, values_.data());
            Range range = ranges_[i];
            for (std::size_t k = 0; k < count; ++k) {
                if (std::isfinite(values_[k]) && (i >= 3 || missing_[k] == 0)) range.add(values_[k]);
            }
            for (std::size_t k = 0; k < count && range.whole; ++k) range.whole = !(values_[k] > std::floor(values_[k]));
            ranges_[i] = range;
        }
        // An integer is stored as its distance from the minimum, which in two's complement flips the top bit.
        for (std::size_t k = 0; k < count && has_sign(field.type); ++k) column[(k + 1) * size - 1] ^= 0x80;
    }
    auto size = static_cast<std::size_t>(states + state_bytes - packet_.data());
    while (size % 4 != 0) packet_[size++] = 0;
    store<std::uint16_t>(packet_.data(), kDataPacket);
    store(&packet_[kPacketSizeLessOne], static_cast<std::uint16_t>(size - 1));
    store(&packet_[kPacketEntries], static_cast<std::uint16_t>(streams));
    pages_.append(packet_.data(), size);
    points_ += count;
}

/// Gives the points that are not finite zeros, as other readers take NaN for damage.
void PointsWriter::mark_missing(std::uint8_t* columns, std::size_t count, std::uint8_t* states) {
    missing_.assign(count, 0);
    if (!has_missing_) return;
    const Field axis("", layout_.fields[0].type);
    const std::size_t size = axis.size();
    for (std::size_t k = 0; k < 3; ++k) {
        load_column(axis, columns + k * count * size, size, count, values_.data());
        for (std::size_t i = 0; i < count; ++i) missing_[i] |= !std::isfinite(values_[i]);
    }
    std::fill_n(states, (count + kStatesInByte - 1) / kStatesInByte, 0);
    for (std::size_t i = 0; i < count; ++i) {
        if (missing_[i] == 0) continue;
        states[i / kStatesInByte] |= kNoCoordinates << 2 * (i % kStatesInByte);
        for (std::size_t k = 0; k < 3; ++k) std::fill_n(columns + (k * count + i) * size, size, 0);
    }
}

Element PointsWriter::finish() {
    if (!waiting_.empty() || points_ == 0) {
        waiting_.reserve(layout_.record_size);  // an empty packet still points into it
        write_packet(reinterpret_cast<const std::uint8_t*>(waiting_.data()), waiting_.size() / layout_.record_size);
    }
    // The standard wants an index, and one entry makes a valid one.
    const std::uint64_t first_packet = physical_offset(section_ + kSectionHeaderSize);
    const std::uint64_t index_offset = physical_offset(pages_.offset());
    std::array<std::uint8_t, kIndexHeaderSize + kIndexEntrySize> index{kIndexPacket};
    store<std::uint16_t>(&index[kPacketSizeLessOne], index.size() - 1);
    store<std::uint16_t>(&index[kPacketEntries], 1);
    store(&index[kIndexHeaderSize + 8], first_packet);
    pages_.append(index.data(), index.size());

    std::array<std::uint8_t, kSectionHeaderSize> header{kPointsSection};
    store(&header[kSectionSize], pages_.offset() - section_);
    store(&header[kFirstDataPacket], first_packet);
    store(&header[kTopIndexPacket], index_offset);
    pages_.patch(section_, header.data(), header.size());

    Element scan = structure("vectorChild", {});
    add_limits(scan);
    const Element codecs{"codecs", {{"type", "Vector"}, {"allowHeterogeneousChildren", "1"}}, "", {}};
    scan.children.push_back({"points",
                             {{"type", "CompressedVector"},
                              {"fileOffset", std::to_string(physical_offset(section_))},
                              {"recordCount", std::to_string(points_)}},
                             "",
                             {prototype(), codecs}});
    return scan;
}

Element PointsWriter::prototype() const {
    Element prototype = structure("prototype", {});
    for (std::size_t i = 0; i < names_.size(); ++i) {
        prototype.children.push_back(field_element(names_[i], layout_.fields[i].type));
    }
    if (has_missing_) prototype.children.push_back(integer_field(std::string(kCartesianState), 0, kNoCoordinates));
    return prototype;
}

void PointsWriter::add_limits(Element& scan) const {
    Element bounds = structure("cartesianBounds", {});
    Element grid = structure("indexBounds", {});
    Element intensity = structure("intensityLimits", {});
    Element colour = structure("colorLimits", {});
    for (std::size_t i = 0; i < names_.size(); ++i) {
        const Field& field = layout_.fields[i];
        const std::string& name = names_[i];
        const bool whole = !is_real(field.type);
        const Limits seen = ranges_[i].empty() ? Limits() : Limits{ranges_[i].low, ranges_[i].high};
        const Limits of_type{0, field.type == Type::kU8 ? 255.0 : 65535.0};
        const bool is_short = field.type == Type::kU8 || field.type == Type::kU16;
        if (field.is_axis()) add_range(bounds, field.name, seen, false);
        if (name == "rowIndex" || name == "columnIndex") add_range(grid, field.name, seen, true);
        if (starts_with(name, "color") && is_short) add_range(colour, name, of_type, true);
        if (name != "intensity") continue;
        const Limits usual =
            field.type == Type::kU8 && !intensity_ ? of_type : intensity_limits(intensity_, ranges_[i]);
        add_range(intensity, name, {std::min(usual.low, seen.low), std::max(usual.high, seen.high)}, whole);
    }
    for (Element* part : {&bounds, &grid, &intensity, &colour}) {
        if (!part->children.empty()) scan.children.push_back(std::move(*part));
    }
}

void declare_extensions(const Element& scan, Element& root) {
    for (const Element& field : scan.find("points")->find("prototype")->children) {
        const std::string prefix = field.name.substr(0, field.name.find(':'));
        if (prefix == field.name || root.attribute("xmlns:" + prefix) != nullptr) continue;
        root.set_attribute("xmlns:" + prefix, prefix == kOwnPrefix
                                                  ? "urn:gravreg:fields"
                                                  : "http://www.libe57.org/E57_NOR_surface_normals.txt");
    }
}

}  // namespace gravreg::io::e57
