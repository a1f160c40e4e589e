#include "io/formats/e57/xml.hpp"

#include <expat.h>

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <memory>

#include "io/file/limits.hpp"
#include "io/text/cells.hpp"
#include "io/text/text.hpp"
#include "io/text/text_file.hpp"
#include "io/text/utf8.hpp"

namespace gravreg::io::e57 {
namespace {

constexpr const char* kBlankCharacters = " \t\r\n";

// expat keeps every distinct name, and the whole of an unfinished tag, so its memory is rationed. Its allocator takes
// no context, but a parser lives and dies on one thread.
thread_local std::size_t parser_bytes_left = 0;

void* rationed_realloc(void* block, std::size_t size) {
    if (size > parser_bytes_left) return nullptr;
    parser_bytes_left -= size;
    return std::realloc(block, size);
}

void* rationed_malloc(std::size_t size) {
    return rationed_realloc(nullptr, size);
}

class TreeBuilder {
public:
    TreeBuilder(const InputFile& file, const XmlVisitor& visitor) : file_(file), visitor_(visitor) {
        static const XML_Memory_Handling_Suite kMemory{rationed_malloc, rationed_realloc, std::free};
        parser_bytes_left = kMaxXmlTreeBytes / 2;
        parser_.reset(XML_ParserCreate_MM(nullptr, &kMemory, nullptr));
        if (!parser_) throw std::bad_alloc();
        XML_SetUserData(parser_.get(), this);
        XML_SetElementHandler(parser_.get(), guarded<&TreeBuilder::open>, guarded<&TreeBuilder::close>);
        XML_SetCharacterDataHandler(parser_.get(), guarded<&TreeBuilder::add_text>);
        XML_SetStartDoctypeDeclHandler(parser_.get(), guarded<&TreeBuilder::check_doctype>);
    }

    Element read(const FileHeader& header) {
        constexpr std::size_t kPieceBytes = 128 * kPayload;
        PageReader pages(file_);
        std::string piece;
        for (std::uint64_t done = 0; done < header.xml_size && !root_; done += piece.size()) {
            piece.resize(std::min<std::uint64_t>(kPieceBytes, header.xml_size - done));
            pages.read(header.xml_offset + done, piece.data(), piece.size());
            const bool last = done + piece.size() == header.xml_size;
            const XML_Status status = XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), last);
            if (failure_) std::rethrow_exception(failure_);
            if (status != XML_STATUS_OK && !root_) fail_to_parse();  // what follows the root is padding
        }
        if (!root_) fail_to_parse();
        return std::move(*root_);
    }

private:
    /// An exception must not pass through expat, which is C.
    template <auto kMethod, class... Arguments>
    static void guarded(void* data, Arguments... arguments) {
        TreeBuilder& self = *static_cast<TreeBuilder*>(data);
        try {
            if (!self.failure_) (self.*kMethod)(arguments...);
        } catch (...) {
            self.failure_ = std::current_exception();
            XML_StopParser(self.parser_.get(), XML_FALSE);
        }
    }

    [[noreturn]] void fail_to_parse() const {
        const XML_Error code = XML_GetErrorCode(parser_.get());
        if (code == XML_ERROR_NO_MEMORY)
            file_.fail("its XML has a tag so long, or so many names, that it is past the limit");
        const char* cause = XML_ErrorString(code);
        file_.fail("its XML is damaged at line " + std::to_string(XML_GetCurrentLineNumber(parser_.get())) + ": " +
                   (cause != nullptr ? cause : "it ends early"));
    }

    void check_doctype(const char* /*name*/, const char* system, const char* /*public_id*/, int has_declarations) {
        if (has_declarations != 0 || system != nullptr) {
            file_.fail("its XML has a DOCTYPE that can define entities, which E57 has no use for");
        }
    }

    bool in_list() const { return open_.size() >= 2 && (open_[1].name == "data3D" || open_[1].name == "images2D"); }

    /// Scans and images are handed over one by one, so each has the whole allowance.
    void spend(std::size_t bytes) {
        std::size_t& spent = in_list() && open_.size() > 2 ? item_bytes_ : root_bytes_;
        spent += bytes;
        if (spent > kMaxXmlTreeBytes) {
            file_.fail("one part of its XML would take more memory than the limit of " +
                       std::to_string(kMaxXmlTreeBytes / kMiB) + " MiB");
        }
    }

    void open(const char* name, const char** attributes) {
        if (open_.size() + skipped_depth_ == kMaxXmlDepth) {
            file_.fail("its XML is nested deeper than the limit of " + std::to_string(kMaxXmlDepth));
        }
        const std::string_view tag = name;
        if (open_.empty() && tag != "e57Root") file_.fail("its XML starts with " + quote(tag) + ", not 'e57Root'");
        const bool optional = open_.size() == 1 ? tag != "data3D" && tag != "images2D" : open_.size() == 3 && in_list();
        if (skipped_depth_ > 0 || (optional && visitor_.wanted && !visitor_.wanted(tag))) {
            ++skipped_depth_;
            return;
        }
        Element& element = open_.emplace_back();
        element.name = tag;
        spend(sizeof element + tag.size());
        for (; *attributes != nullptr; attributes += 2) {
            const auto& pair = element.attributes.emplace_back(attributes[0], attributes[1]);
            spend(sizeof pair + pair.first.size() + pair.second.size());
        }
    }

    void add_text(const char* text, int size) {
        if (skipped_depth_ > 0 || open_.empty() || !open_.back().children.empty()) return;
        if (open_.size() == 1 || (open_.size() == 2 && in_list())) return;
        spend(size);
        open_.back().text.append(text, size);
    }

    void close(const char* /*name*/) {
        if (skipped_depth_ > 0) {
            --skipped_depth_;
            return;
        }
        const bool listed = in_list();
        Element element = std::move(open_.back());
        open_.pop_back();
        if (!element.children.empty()) element.text.clear();
        if (open_.empty()) {
            root_ = std::move(element);
        } else if (listed && open_.size() == 2) {
            item_bytes_ = 0;
            const auto& take = open_[1].name == "data3D" ? visitor_.scan : visitor_.image;
            if (take) take(std::move(element));
        } else if (!listed || open_.size() > 2) {
            open_.back().children.push_back(std::move(element));
        }
    }

    const InputFile& file_;
    const XmlVisitor& visitor_;
    std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{nullptr, XML_ParserFree};
    std::vector<Element> open_;  ///< from the root to the current element
    std::size_t skipped_depth_ = 0;
    std::size_t root_bytes_ = 0;
    std::size_t item_bytes_ = 0;
    std::optional<Element> root_;
    std::exception_ptr failure_;
};

std::optional<double> parse_value(std::string_view text) {
    const std::size_t first = text.find_first_not_of(kBlankCharacters);
    if (first == std::string_view::npos) return 0;
    return parse_number(text.substr(first, text.find_last_not_of(kBlankCharacters) + 1 - first));
}

/// A file's name may hold any bytes, and XML holds only UTF-8 without most control characters.
std::string fit_for_xml(std::string text) {
    const bool readable = is_utf8(text);
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto byte = static_cast<unsigned char>(text[i]);
        const bool control = byte < ' ' && byte != '\t' && !is_line_end(text[i]);
        if (control || (byte > 0x7F && !readable)) text[i] = '_';
        if (byte == 0xEF && (text.compare(i, 3, "\uFFFE") == 0 || text.compare(i, 3, "\uFFFF") == 0)) {
            text.replace(i, 3, "_");
        }
    }
    return text;
}

std::string escaped(const std::string& text) {
    std::string result;
    for (const char c : text) {
        const bool special = std::string_view("&<>\"\t\r\n").find(c) != std::string_view::npos;
        result += special ? "&#" + std::to_string(c) + ";" : std::string(1, c);
    }
    return result;
}

Element typed(std::string name, const char* type, std::string text) {
    return {std::move(name), {{"type", type}}, std::move(text), {}};
}

}  // namespace

const Element* Element::find(std::string_view child) const {
    const auto found =
        std::find_if(children.begin(), children.end(), [&](const Element& e) { return e.name == child; });
    return found == children.end() ? nullptr : &*found;
}

std::string Element::text_of(std::string_view child) const {
    const Element* found = find(child);
    return found != nullptr ? found->text : "";
}

const std::string* Element::attribute(std::string_view key) const {
    const auto found =
        std::find_if(attributes.begin(), attributes.end(), [&](const auto& a) { return a.first == key; });
    return found == attributes.end() ? nullptr : &found->second;
}

void Element::set_attribute(const std::string& key, std::string value) {
    auto found = std::find_if(attributes.begin(), attributes.end(), [&](const auto& a) { return a.first == key; });
    if (found == attributes.end()) found = attributes.emplace(found, key, "");
    found->second = std::move(value);
}

void Element::put(Element child) {
    auto found = std::find_if(children.begin(), children.end(), [&](const Element& e) { return e.name == child.name; });
    if (found == children.end()) found = children.emplace(found);
    *found = std::move(child);
}

Element read_xml(const InputFile& file, const FileHeader& header, const XmlVisitor& visitor) {
    return TreeBuilder(file, visitor).read(header);
}

std::string read_system(const InputFile& file) {
    static constexpr std::string_view kName = "coordinateMetadata";
    return read_xml(file, read_header(file), {[](std::string_view name) { return name == kName; }, {}, {}})
        .text_of(kName);
}

std::optional<double> number_of(const Element* element) {
    if (element == nullptr || !element->children.empty()) return std::nullopt;
    const std::optional<double> value = parse_value(element->text);
    const std::string* scale = element->attribute("scale");
    const std::string* offset = element->attribute("offset");
    const std::optional<double> factor = scale != nullptr ? parse_value(*scale) : 1;
    const std::optional<double> shift = offset != nullptr ? parse_value(*offset) : 0;
    if (!value || !factor || !shift) return std::nullopt;
    return *value * *factor + *shift;
}

Element structure(std::string name, std::vector<Element> children) {
    Element element = typed(std::move(name), "Structure", "");
    element.children = std::move(children);
    return element;
}

Element string_element(std::string name, std::string text) {
    return typed(std::move(name), "String", std::move(text));
}

Element float_element(std::string name, double value) {
    return typed(std::move(name), "Float", format_number(value));
}

Element integer_element(std::string name, std::int64_t value) {
    return typed(std::move(name), "Integer", std::to_string(value));
}

std::string start_tag(const Element& element) {
    std::string tag = "<" + element.name;
    for (const auto& [key, value] : element.attributes) tag += " " + key + "=\"" + escaped(value) + "\"";
    return tag + ">";
}

void append_xml(const Element& element, std::string& xml) {
    xml += start_tag(element);
    const std::string* type = element.attribute("type");
    const std::string text = fit_for_xml(element.text);
    if (!element.children.empty()) {
        xml += '\n';
        for (const Element& child : element.children) append_xml(child, xml);
    } else if (type != nullptr && *type == "String" && !text.empty()) {
        const bool plain = text.find("]]>") == std::string::npos && text.find('\r') == std::string::npos;
        xml += plain ? "<![CDATA[" + text + "]]>" : escaped(text);
    } else if (const std::size_t first = text.find_first_not_of(kBlankCharacters); first != std::string::npos) {
        xml += escaped(text.substr(first, text.find_last_not_of(kBlankCharacters) + 1 - first));
    }
    xml += "</" + element.name + ">\n";
}

}  // namespace gravreg::io::e57
