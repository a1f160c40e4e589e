// Small E57 files, built bit by bit from the standard and without any of the library's code.
#pragma once

#include <algorithm>
#include <cstdio>
#include <string_view>

#include "io/scan_samples.hpp"

namespace gravreg::test {

inline std::uint32_t slow_crc32c(std::string_view bytes) {
    std::uint32_t crc = ~0U;
    for (const char byte : bytes) {
        crc ^= static_cast<std::uint8_t>(byte);
        for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc % 2 == 1 ? 0x82F63B78 : 0);
    }
    return ~crc;
}

/// Gives every whole page the right checksum.
inline std::string sealed(std::string file) {
    for (std::size_t page = 0; page + 1024 <= file.size(); page += 1024) {
        put(file, page + 1020, __builtin_bswap32(slow_crc32c(std::string_view(file).substr(page, 1020))));
    }
    return file;
}

inline std::uint64_t e57_physical(std::uint64_t logical) {
    return logical + logical / 1020 * 4;
}

/// `size` bytes from a physical offset, without the checksums.
inline std::string e57_bytes(const std::string& file, std::uint64_t offset, std::size_t size) {
    std::string bytes;
    for (; bytes.size() < size; ++offset) {
        if (offset % 1024 < 1020) bytes += file.at(offset);
    }
    return bytes;
}

inline std::string e57_xml(const std::string& file) {
    return e57_bytes(file, get<std::uint64_t>(file, 24), get<std::uint64_t>(file, 32));
}

struct E57Column {
    std::string xml;
    std::string stream;
};

template <class Real>
E57Column e57_floats(const std::string& name, const std::vector<double>& values) {
    E57Column column{"<" + name + " type='Float'" + (sizeof(Real) == 4 ? " precision='single'/>" : "/>"), ""};
    for (const double value : values) column.stream += bytes_of(static_cast<Real>(value));
    return column;
}

/// `scaling` is further attributes, which make it a ScaledInteger.
inline E57Column e57_integers(const std::string& name, std::int64_t minimum, std::int64_t maximum,
                              const std::vector<std::int64_t>& values, const std::string& scaling = "") {
    E57Column column{"<" + name + (scaling.empty() ? " type='Integer'" : " type='ScaledInteger' " + scaling) +
                         " minimum='" + std::to_string(minimum) + "' maximum='" + std::to_string(maximum) + "'/>",
                     ""};
    const auto above_minimum = [&](std::int64_t value) { return static_cast<std::uint64_t>(value) - minimum; };
    std::size_t done = 0;
    for (const std::int64_t value : values) {
        for (unsigned bit = 0; bit < 64 && above_minimum(maximum) >> bit != 0; ++bit, ++done) {
            if (done % 8 == 0) column.stream += '\0';
            column.stream.back() =
                static_cast<char>(column.stream.back() | (above_minimum(value) >> bit & 1) << done % 8);
        }
    }
    return column;
}

template <class Real = float>
std::vector<E57Column> e57_cartesian(const Points& points) {
    std::vector<E57Column> columns;
    for (std::size_t k = 0; k < 3; ++k) {
        std::vector<double> values;
        for (const Point& p : points) values.push_back(p[k]);
        columns.push_back(e57_floats<Real>(std::string("cartesian") + "XYZ"[k], values));
    }
    return columns;
}

inline std::string e57_text(const std::string& name, const std::string& text) {
    return "<" + name + " type='String'><![CDATA[" + text + "]]></" + name + ">";
}

inline std::string e57_number(const std::string& name, double value) {
    std::array<char, 32> digits{};
    const int size = std::snprintf(digits.data(), digits.size(), "%.17g", value);
    return "<" + name + " type='Float'>" + std::string(digits.data(), size) + "</" + name + ">";
}

inline std::string e57_structure(const std::string& name, const std::string& children) {
    return "<" + name + " type='Structure'>" + children + "</" + name + ">";
}

/// A turn about z, and then a shift.
inline std::string e57_pose(const Point& shift, double degrees = 0) {
    const double half = degrees * std::atan(1.0) / 90;
    const std::string turn =
        e57_number("w", std::cos(half)) + e57_number("x", 0) + e57_number("y", 0) + e57_number("z", std::sin(half));
    return e57_structure(
        "pose", (degrees != 0 ? e57_structure("rotation", turn) : "") +
                    e57_structure("translation",
                                  e57_number("x", shift[0]) + e57_number("y", shift[1]) + e57_number("z", shift[2])));
}

class E57Sample {
public:
    /// `more` is further children of the scan.
    E57Sample& scan(std::size_t count, const std::vector<E57Column>& columns, const std::string& more = "") {
        const std::size_t section = body_.size();
        body_.append(32, '\0');
        add_packets(columns);
        const std::size_t index = body_.size();
        body_ += bytes_of<std::uint16_t, std::uint16_t, std::uint32_t>(0, 31, 1) + std::string(16, '\0') +
                 bytes_of(e57_physical(section + 32));
        body_.replace(section, 32,
                      bytes_of<std::uint64_t, std::uint64_t>(1, body_.size() - section) +
                          bytes_of(e57_physical(section + 32), e57_physical(index)));
        std::string prototype;
        for (const E57Column& column : columns) prototype += column.xml;
        scans_ += e57_structure("vectorChild", more + "<points type='CompressedVector' fileOffset='" +
                                                   std::to_string(e57_physical(section)) + "' recordCount='" +
                                                   std::to_string(count) + "'>" +
                                                   e57_structure("prototype", prototype) + "</points>");
        return *this;
    }

    E57Sample& scan(const Points& points, const std::string& more = "") {
        return scan(points.size(), e57_cartesian(points), more);
    }

    /// Stores `content`, and returns the element that points to it.
    std::string blob(const std::string& name, const std::string& content) {
        const std::size_t section = body_.size();
        body_ += bytes_of<std::uint64_t, std::uint64_t>(0, 16 + content.size()) + content;
        body_.append((4 - body_.size() % 4) % 4, '\0');
        return "<" + name + " type='Blob' fileOffset='" + std::to_string(e57_physical(section)) + "' length='" +
               std::to_string(content.size()) + "'/>";
    }

    E57Sample& image(const std::string& content, const std::string& more) {
        images_ +=
            e57_structure("vectorChild", more + e57_structure("sphericalRepresentation", blob("pngImage", content)));
        return *this;
    }

    std::string xml() const {
        return "<?xml version='1.0'?>\n<e57Root type='Structure' xmlns='http://www.astm.org/COMMIT/E57/2010-e57-v1.0' "
               "xmlns:own='urn:test'>" +
               more_of_root + "<images2D type='Vector'>" + images_ + "</images2D><data3D type='Vector'>" + scans_ +
               "</data3D></e57Root>";
    }

    std::string bytes() const { return bytes_with(xml()); }

    std::string bytes_with(const std::string& own_xml) const {
        std::string logical = body_ + own_xml;
        logical.append((1020 - logical.size() % 1020) % 1020, '\0');
        logical.replace(0, 48,
                        "ASTM-E57" + bytes_of(1, 0, e57_physical(logical.size()), e57_physical(body_.size())) +
                            bytes_of<std::uint64_t, std::uint64_t>(own_xml.size(), 1024));
        std::string file;
        for (std::size_t at = 0; at < logical.size(); at += 1020) file += logical.substr(at, 1020) + "....";
        return sealed(file);
    }

    std::string more_of_root;
    /// A packet has up to this many bytes of each stream, chosen by chance, so that the streams drift apart.
    std::size_t longest_piece = 5000;

private:
    void add_packets(const std::vector<E57Column>& columns) {
        std::vector<std::string_view> rest;
        rest.reserve(columns.size());
        for (const E57Column& column : columns) rest.emplace_back(column.stream);
        while (std::any_of(rest.begin(), rest.end(), [](std::string_view stream) { return !stream.empty(); })) {
            std::string packet = bytes_of<std::uint32_t, std::uint16_t>(1, columns.size());
            std::string pieces;
            for (std::string_view& stream : rest) {
                const std::string_view piece = stream.substr(0, random_() % (longest_piece + 1));
                packet += bytes_of<std::uint16_t>(piece.size());
                pieces += piece;
                stream.remove_prefix(piece.size());
            }
            packet += pieces;
            packet.append((4 - packet.size() % 4) % 4, '\0');
            put<std::uint16_t>(packet, 2, packet.size() - 1);
            body_ += packet + (random_() % 4 == 0 ? bytes_of<std::uint16_t, std::uint16_t>(2, 3) : "");  // an empty one
        }
    }

    std::string body_ = std::string(48, '\0');
    std::string scans_;
    std::string images_;
    std::mt19937_64 random_ = seeded(57);
};

/// Two posed scans, one with an image, in most of the ways that E57 can store a value.
inline std::string varied_e57() {
    E57Sample sample;
    sample.longest_piece = 9;
    std::vector<E57Column> first = e57_cartesian(four_points());
    first.push_back(e57_integers("cartesianInvalidState", 0, 2, {0, 0, 2, 0}));
    first.push_back(e57_integers("intensity", -5, 2000, {1, 2, 3, 4}, "scale='0.5'"));
    for (const char* name : {"colorRed", "colorGreen", "colorBlue"})
        first.push_back(e57_integers(name, 0, 255, {9, 8, 7, 6}));
    sample.scan(4, first, e57_text("guid", "a") + e57_text("name", "one") + e57_pose({1, 2, 3}, 30));
    sample.scan(2,
                {e57_floats<double>("sphericalRange", {2, 3}), e57_floats<float>("sphericalAzimuth", {1, -2}),
                 e57_integers("sphericalElevation", 0, 0, {}, "offset='0.25'")},
                e57_pose({7, 0, 0}));
    return sample.image("picture", e57_text("associatedData3DGuid", "a") + e57_pose({1, 2, 3.1})).bytes();
}

}  // namespace gravreg::test
