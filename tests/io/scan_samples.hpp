// Small scans, built byte by byte from the formats' specifications.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <random>
#include <string>
#include <vector>

namespace gravreg::test {

using Point = std::array<double, 3>;
using Points = std::vector<Point>;

/// Exact in a float, and in three decimals.
inline const Points& four_points() {
    static const Points points{{1.5, -1, 10.125}, {2500.5, -3.25, 11.125}, {3.5, 0.5, 14.25}, {-4.5, -7.75, 0.375}};
    return points;
}

/// The bytes of the values, in turn.
template <class... T>
std::string bytes_of(T... values) {
    std::string bytes;
    (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
    return bytes;
}

template <class T>
void put(std::string& bytes, std::size_t offset, T value) {
    bytes.replace(offset, sizeof value, bytes_of(value));
}

template <class T>
T get(const std::string& bytes, std::size_t offset) {
    T value{};
    bytes.copy(reinterpret_cast<char*>(&value), sizeof value, offset);
    return value;
}

/// The same numbers on every run.
inline std::mt19937_64 seeded(unsigned seed) {
    return std::mt19937_64(seed);
}

/// Multiples of 1/8 within 500 of the origin, and never on it.
inline Points random_points(std::size_t count, unsigned seed) {
    std::mt19937 random(seed);
    Points points(count);
    for (Point& p : points) p = {random() % 8000 / 8.0 - 500, random() % 8000 / 8.0 - 500, random() % 80 / 8.0 + 1};
    return points;
}

/// One row for each point, with `row(point, index)` as its text or bytes.
template <class Row>
std::string rows_of(const Points& points, const Row& row) {
    std::string bytes;
    for (std::size_t i = 0; i < points.size(); ++i) bytes += row(points[i], i);
    return bytes;
}

inline std::string as_floats(const Point& p, std::size_t /*index*/ = 0) {
    return bytes_of<float, float, float>(p[0], p[1], p[2]);
}

inline std::string as_words(const Point& p) {
    return std::to_string(p[0]) + " " + std::to_string(p[1]) + " " + std::to_string(p[2]);
}

inline std::string as_line(const Point& p, std::size_t /*index*/ = 0) {
    return as_words(p) + "\n";
}

inline std::string float_xyz() {
    return "property float x\nproperty float y\nproperty float z\n";
}

inline std::string ply_header(const std::string& format, std::size_t count,
                              const std::string& properties = float_xyz()) {
    return "ply\nformat " + format + " 1.0\nelement vertex " + std::to_string(count) + "\n" + properties +
           "end_header\n";
}

inline std::string binary_ply(const Points& points) {
    return ply_header("binary_little_endian", points.size()) + rows_of(points, as_floats);
}

inline std::string pcd_header(const std::string& data, std::size_t count,
                              const std::string& fields = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\n") {
    const std::string n = std::to_string(count);
    return "# .PCD v0.7\nVERSION 0.7\n" + fields + "WIDTH " + n + "\nHEIGHT 1\nPOINTS " + n + "\nDATA " + data + "\n";
}

inline std::string ptx_scan(const std::string& rows, std::size_t count, const std::string& position = "0 0 0") {
    // Turned by 90 degrees: the scanner's x axis is the site's y axis.
    return "1\n" + std::to_string(count) + "\n" + position + "\n0 1 0\n-1 0 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n" +
           position + " 1\n" + rows;
}

inline std::string las_record(const std::string& user, std::uint16_t id, const std::string& content,
                              bool extended = false) {
    std::string bytes(extended ? 60 : 54, '\0');
    bytes.replace(2, user.size(), user);
    put(bytes, 18, id);
    put(bytes, 20, static_cast<std::uint16_t>(content.size()));
    return bytes + content;
}

struct LasSample {
    static constexpr std::array<std::size_t, 11> kPointSizes{20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};

    std::size_t point_size() const { return kPointSizes[format] + extra_bytes; }

    /// Point i has intensity 1000 + i, and all of its later bytes are 33 + i, but for the withheld flag.
    std::string bytes(const Points& points) const {
        const std::size_t header_size = minor == 4 ? 375 : (minor == 3 ? 235 : 227);
        std::string file(375, '\0');
        file.replace(0, 4, "LASF");
        put<std::uint16_t>(file, 6, global_encoding);
        put<std::uint16_t>(file, 24, 1 | minor << 8);
        put<std::uint16_t>(file, 94, header_size);
        put<std::uint32_t>(file, 96, header_size + record.size());
        put<std::uint32_t>(file, 100, record.empty() ? 0 : 1);
        put<std::uint8_t>(file, 104, format);
        put<std::uint16_t>(file, 105, point_size());
        put<std::uint32_t>(file, 107, format < 6 ? points.size() : 0);
        file.replace(131, 48, bytes_of(scale, scale, scale, offset));
        put<std::uint64_t>(file, 235, header_size + record.size() + points.size() * point_size());
        put<std::uint32_t>(file, 243, extended_record.empty() ? 0 : 1);
        put<std::uint64_t>(file, 247, points.size());
        const auto row = [&](const Point& p, std::size_t i) {
            std::string point(point_size(), static_cast<char>(33 + i));
            for (std::size_t k = 0; k < 3; ++k)
                put<std::int32_t>(point, 4 * k, std::lround((p[k] - offset[k]) / scale));
            put<std::uint16_t>(point, 12, 1000 + i);
            point[15] &= format < 6 ? ~0x80 : ~0x04;
            return point;
        };
        return file.substr(0, header_size) + record + rows_of(points, row) + extended_record;
    }

    int minor = 2;
    int format = 0;
    std::size_t extra_bytes = 0;
    std::uint16_t global_encoding = 0;
    double scale = 0.001;
    Point offset{};
    std::string record;
    std::string extended_record;
};

/// Describes one field of LAS extra bytes.
inline std::string las_extra_field(const std::string& name, std::uint8_t type, double scale = 0) {
    std::string bytes(192, '\0');
    put(bytes, 2, type);
    put<std::uint8_t>(bytes, 3, scale != 0 ? 8 : 0);
    bytes.replace(4, name.size(), name);
    put(bytes, 112, scale);
    return bytes;
}

/// ASCII text as UTF-16.
inline std::string as_utf16(const std::string& text, bool big_endian = false) {
    std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
    for (const char c : text) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
    return bytes;
}

inline std::string replaced(const std::string& text, const std::string& from, const std::string& to) {
    std::string result;
    std::size_t done = 0;
    for (std::size_t i = 0; (i = text.find(from, done)) != std::string::npos; done = i + from.size())
        result.append(text, done, i - done).append(to);
    return result.append(text, done);
}

/// One valid file of each format that states its count of points, by name.
inline std::vector<std::pair<std::string, std::string>> counted_samples() {
    const std::string lines = rows_of(four_points(), as_line);
    LasSample las;
    las.minor = 4;
    las.format = 7;
    las.extra_bytes = 2;
    las.record = las_record("LASF_Spec", 4, las_extra_field("range", 3, 0.01));
    const std::string mesh = float_xyz() + "element face 1\nproperty list uchar int vertex_indices\n";
    return {
        {"binary.ply", binary_ply(four_points())},
        {"mesh.ply",
         ply_header("binary_little_endian", 4, mesh) + rows_of(four_points(), as_floats) + bytes_of('\3', 0, 1, 2)},
        {"ascii.ply", ply_header("ascii", 4, mesh) + lines + "3 0 1 2\n"},
        {"binary.pcd", pcd_header("binary", 4) + rows_of(four_points(), as_floats)},
        {"ascii.pcd", pcd_header("ascii", 4) + lines},
        {"old.las", LasSample().bytes(four_points())},
        {"new.las", las.bytes(four_points())},
        {"scan.pts", "4\n" + replaced(lines, "\n", " -120 10 20 30\n")},
        {"scan.ptx", ptx_scan(replaced(lines, "\n", " 0.5\n"), 4)},
    };
}

}  // namespace gravreg::test
