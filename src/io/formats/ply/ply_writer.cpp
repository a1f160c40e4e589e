// Writes binary little-endian PLY.
#include "io/formats/ply/ply_header.hpp"
#include "io/formats/writers.hpp"

namespace gravreg::io {
namespace {

std::string header_text(const CloudHeader& header, std::uint64_t points, const std::string& padding) {
    std::string text = "ply\nformat binary_little_endian 1.0\ncomment written by gravreg" + padding + "\n" +
                       offset_comment(header, "comment");
    // A comment, because a camera element upsets several readers.
    if (header.viewpoint) text += "comment viewpoint" + viewpoint_words(*header.viewpoint) + "\n";
    text += "element vertex " + std::to_string(points) + "\n";
    for (const Field& field : header.layout.fields) {
        text += std::string("property ") + ply_type_name(field.type) + " " + field.name + "\n";
    }
    return text + "end_header\n";
}

}  // namespace

std::unique_ptr<CloudFile> create_ply(const std::filesystem::path& path, CloudHeader header) {
    return std::make_unique<RecordFile>(path, std::move(header), header_text);
}

}  // namespace gravreg::io
