// The XML section of an E57 file, read one scan or image at a time, and the standard's types of element.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/formats/e57/pages.hpp"

namespace gravreg::io::e57 {

struct Element {
    /// The first child of that name, or null.
    const Element* find(std::string_view child) const;
    /// Empty if there is no such child.
    std::string text_of(std::string_view child) const;
    /// Null if there is none.
    const std::string* attribute(std::string_view key) const;
    void set_attribute(const std::string& key, std::string value);
    /// Replaces the child of the same name, or adds one.
    void put(Element child);

    std::string name;  ///< with its prefix, if it has one
    std::vector<std::pair<std::string, std::string>> attributes;
    std::string text;
    std::vector<Element> children;
};

struct XmlVisitor {
    /// Whether to keep a child of the root, of a scan or of an image. Empty keeps all.
    std::function<bool(std::string_view name)> wanted;
    /// For each child of data3D and of images2D, in order. Either may be empty.
    std::function<void(Element)> scan;
    std::function<void(Element)> image;
};

/// Returns the root, without data3D and images2D. Refuses XML that is malformed, defines entities, or is past a limit.
Element read_xml(const InputFile& file, const FileHeader& header, const XmlVisitor& visitor);

/// The root's coordinateMetadata: WKT, some other text, or nothing.
std::string read_system(const InputFile& file);

/// The value of an Integer, ScaledInteger or Float, where empty means 0; none for anything else.
std::optional<double> number_of(const Element* element);

Element structure(std::string name, std::vector<Element> children);
Element string_element(std::string name, std::string text);
Element float_element(std::string name, double value);
Element integer_element(std::string name, std::int64_t value);

std::string start_tag(const Element& element);
/// Appends the element with all that it holds. Text that XML cannot hold is replaced.
void append_xml(const Element& element, std::string& xml);

}  // namespace gravreg::io::e57
