#include "io/formats/ply/ply_header.hpp"

#include <algorithm>

#include "io/file/limits.hpp"
#include "io/formats/readers.hpp"

namespace gravreg::io {
namespace {

using Words = std::vector<std::string_view>;

/// By Type.
constexpr const char* kTypeNames[][2] = {
    {"uchar", "uint8"}, {"char", "int8"},    {"ushort", "uint16"}, {"short", "int16"},   {"uint", "uint32"},
    {"int", "int32"},   {"ulong", "uint64"}, {"long", "int64"},    {"float", "float32"}, {"double", "float64"},
};

Type parse_type(std::string_view word, const LineCursor& lines) {
    const std::string name = lower_case(word);
    for (std::size_t i = 0; i < std::size(kTypeNames); ++i) {
        if (name == kTypeNames[i][0] || name == kTypeNames[i][1]) return static_cast<Type>(i);
    }
    lines.fail(quote(word) + " is not a PLY type");
}

PlyHeader::Encoding parse_encoding(const Words& words, const LineCursor& lines) {
    const std::string name = words.size() > 1 ? lower_case(words[1]) : "";
    if (name == "ascii") return PlyHeader::kAscii;
    if (name == "binary_little_endian") return PlyHeader::kLittleEndian;
    if (name == "binary_big_endian") return PlyHeader::kBigEndian;
    lines.fail("the format " + quote(name) + " is not ascii, binary_little_endian or binary_big_endian");
}

PlyProperty parse_property(const Words& words, const LineCursor& lines) {
    const bool list = words.size() > 1 && lower_case(words[1]) == "list";
    const std::size_t name = list ? 4 : 2;
    if (words.size() <= name) lines.fail("the header is cut short or damaged: a property lacks its type or name");
    PlyProperty property{std::string(words[name]), parse_type(words[name - 1], lines), std::nullopt};
    for (std::size_t i = name + 1; i < words.size(); ++i) property.name.append(" ").append(words[i]);
    if (list) property.length_type = parse_type(words[2], lines);
    return property;
}

std::size_t find_vertex_element(const std::vector<PlyElement>& elements, const InputFile& file) {
    for (const std::string_view name : {"vertex", "vertices", "point", "points"}) {
        for (std::size_t i = 0; i < elements.size(); ++i) {
            if (lower_case(elements[i].name) == name) return i;
        }
    }
    file.fail("its PLY header has no vertex element");
}

}  // namespace

bool PlyElement::has_lists() const {
    return std::any_of(properties.begin(), properties.end(), [](const PlyProperty& p) { return p.length_type; });
}

const char* ply_type_name(Type type) {
    return kTypeNames[static_cast<int>(type)][0];
}

PlyHeader read_ply_header(const TextFile& text) {
    PlyHeader header;
    LineCursor lines(text, text.begin());
    bool has_format = false;
    std::size_t entries = 0;
    for (;;) {
        if (!lines.next_in_header()) text.file().fail("the file is cut short: its PLY header has no end_header");
        const Words words = split_words(trim(lines.line()));
        const std::string key = words.empty() ? "comment" : lower_case(words[0]);
        if (key == "end_header") break;
        if ((key == "element" || key == "property") && ++entries > 2 * kMaxFields) {
            lines.fail("more fields than the limit of " + std::to_string(kMaxFields));
        }
        if (key == "format") {
            header.encoding = parse_encoding(words, lines);
            has_format = true;
        } else if (key == "element") {
            const auto count = words.size() == 3 ? parse_count(words[2]) : std::nullopt;
            if (!count) lines.fail(quote(lines.line()) + " does not give an element's name and a possible count");
            header.elements.push_back({std::string(words[1]), *count, {}});
        } else if (key == "property") {
            if (header.elements.empty()) lines.fail("a property comes before any element");
            header.elements.back().properties.push_back(parse_property(words, lines));
        } else if (key == "comment" && words.size() > 1 && words[1] == "viewpoint") {
            header.viewpoint = parse_viewpoint(words, 2);
        } else if (key != "ply" && !starts_with(key, "comment") && key != "obj_info" && !is_comment(lines.line())) {
            // Some writers leave the keyword off a comment. A number or a control byte, though, is data.
            const bool sentence = key[0] >= 'a' && key[0] <= 'z' && words.size() > 1 &&
                                  std::none_of(lines.line().begin(), lines.line().end(), [](char c) { return c == 0; });
            if (!sentence || (!header.elements.empty() && !header.elements.back().properties.empty())) {
                lines.fail(quote(words[0]) +
                           " is not a key of a PLY header, which may be cut short or lack end_header");
            }
        }
    }
    if (!has_format) text.file().fail("its PLY header has no format line");
    header.vertex = find_vertex_element(header.elements, text.file());
    header.end = lines.offset();
    return header;
}

}  // namespace gravreg::io
