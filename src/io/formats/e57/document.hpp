// The XML of an E57 file in the making.
#pragma once

#include "io/formats/e57/xml.hpp"

namespace gravreg::io::e57 {

class Document {
public:
    /// `system` is the coordinate system as text, or empty.
    explicit Document(std::string system) : system_(std::move(system)) {}

    /// Takes the attributes and children of another file's root that it does not have yet.
    void adopt_root(const Element& root);
    Element& root() { return root_; }
    /// Scans are listed by `place`, and then in the order of these calls. One without a name gets `name`.
    void add_scan(std::size_t place, Element scan, const std::string& name);
    void add_image(const Element& image);
    std::string xml();

private:
    std::string system_;
    Element root_ = structure("e57Root", {});
    std::vector<std::string> scans_;  ///< by place
    std::string images_;
};

/// The coordinate system that an E57 or LAS file states, as text for an E57. Empty for any other file, or none.
std::string system_text(const std::filesystem::path& path);

}  // namespace gravreg::io::e57
