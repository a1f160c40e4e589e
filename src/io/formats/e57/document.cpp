#include "io/formats/e57/document.hpp"

#include "io/formats/las/las.hpp"
#include "io/records/block_reader.hpp"

namespace gravreg::io::e57 {
namespace {

/// From a hash, so that the same input gives the same file.
std::string guid_of(std::string_view content) {
    std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a
    for (const char c : content) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3;
    std::string guid = "{xxxxxxxx-xxxx-8xxx-8xxx-xxxxxxxxxxxx}";  // a UUID of version 8: made in a way of one's own
    for (char& c : guid) {
        if (c == 'x') c = "0123456789abcdef"[static_cast<int>(16 * jitter(hash++))];
    }
    return guid;
}

std::string vector_xml(const std::string& name, const std::string& children) {
    return "<" + name + " type=\"Vector\" allowHeterogeneousChildren=\"1\">\n" + children + "</" + name + ">\n";
}

}  // namespace

void Document::adopt_root(const Element& root) {
    for (const auto& [key, value] : root.attributes) {
        if (root_.attribute(key) == nullptr) root_.set_attribute(key, value);
    }
    for (const Element& child : root.children) {
        if (root_.find(child.name) == nullptr) root_.children.push_back(child);
    }
}

void Document::add_scan(std::size_t place, Element scan, const std::string& name) {
    if (scans_.size() <= place) scans_.resize(place + 1);
    if (scan.text_of("name").empty()) scan.put(string_element("name", name));
    if (scan.text_of("guid").empty()) {
        std::string content;
        append_xml(scan, content);
        scan.put(string_element("guid", guid_of(content)));
    }
    append_xml(scan, scans_[place]);
}

void Document::add_image(const Element& image) {
    append_xml(image, images_);
}

std::string Document::xml() {
    std::string scans;
    for (const std::string& scan : scans_) scans += scan;
    Element required =
        structure("", {string_element("formatName", "ASTM E57 3D Imaging Data File"),
                       string_element("guid", guid_of(scans)), integer_element("versionMajor", 1),
                       integer_element("versionMinor", 0), string_element("e57LibraryVersion", "gravreg")});
    required.set_attribute("xmlns", "http://www.astm.org/COMMIT/E57/2010-e57-v1.0");
    adopt_root(required);
    // A source's own system describes the frame that its scans have just left.
    if (!system_.empty() || root_.find("coordinateMetadata") != nullptr) {
        root_.put(string_element("coordinateMetadata", system_));
    }
    std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" + start_tag(root_) + "\n";
    for (const Element& child : root_.children) append_xml(child, xml);
    return xml + vector_xml("data3D", scans) + vector_xml("images2D", images_) + "</e57Root>\n";
}

std::string system_text(const std::filesystem::path& path) {
    if (path.empty()) return "";
    const InputFile file(path);
    if (file.read_up_to(0, 4) == "LASF") return as_wkt(las::read_system(file, las::read_header(file)));
    return file.read_up_to(0, kSignature.size()) == kSignature ? read_system(file) : "";
}

}  // namespace gravreg::io::e57
