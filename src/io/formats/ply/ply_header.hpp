// The header of a PLY file.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/records/block_reader.hpp"
#include "io/text/text_file.hpp"

namespace gravreg::io {

struct PlyProperty {
    std::string name;
    Type type = Type::kF32;
    std::optional<Type> length_type;  ///< of a list
};

struct PlyElement {
    bool has_lists() const;

    std::string name;
    std::uint64_t count = 0;
    std::vector<PlyProperty> properties;
};

struct PlyHeader {
    enum Encoding { kAscii, kLittleEndian, kBigEndian };

    Encoding encoding = kAscii;
    std::vector<PlyElement> elements;
    std::size_t vertex = 0;  ///< the element that holds the points
    std::optional<Viewpoint> viewpoint;
    std::uint64_t end = 0;
};

PlyHeader read_ply_header(const TextFile& text);

/// As the specification first named it. PLY has no 64-bit integers.
const char* ply_type_name(Type type);

}  // namespace gravreg::io
