// Writes the points of one scan into an E57 file, and describes them in XML.
#pragma once

#include "io/formats/e57/xml.hpp"
#include "io/records/scan_facts.hpp"

namespace gravreg::io::e57 {

/// Every field keeps the width of its type, so nothing about the values has to be known first.
class PointsWriter {
public:
    /// `layout` starts with x, y and z as kF32 or kF64, and has plain fields of one value only. With `has_missing`,
    /// points that are not finite are marked as such; without it there are none. `intensity` is the source's range.
    PointsWriter(PageWriter& pages, Layout layout, bool has_missing, std::optional<Limits> intensity);

    void append(std::string_view records);
    /// Ends the section. Returns the scan's element, with its points, bounds and limits.
    Element finish();
    std::uint64_t points() const { return points_; }

private:
    void write_packet(const std::uint8_t* records, std::size_t count);
    void mark_missing(std::uint8_t* columns, std::size_t count, std::uint8_t* states);
    Element prototype() const;
    void add_limits(Element& scan) const;

    PageWriter& pages_;
    Layout layout_;
    bool has_missing_;
    std::optional<Limits> intensity_;
    std::vector<std::string> names_;  ///< E57's, by field
    std::vector<Range> ranges_;       ///< by field, for those that the XML states
    std::uint64_t section_ = 0;
    std::uint64_t points_ = 0;
    std::size_t packet_points_ = 0;
    std::string waiting_;  ///< records that do not fill a packet
    std::vector<std::uint8_t> packet_;
    std::vector<double> values_;
    std::vector<std::uint8_t> missing_;
};

/// Declares the prefixes that PointsWriter gave the fields of `scan`.
void declare_extensions(const Element& scan, Element& root);

}  // namespace gravreg::io::e57
