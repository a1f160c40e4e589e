// The body of a PLY file: ASCII or either byte order, with any elements before and after the vertices.
#include <algorithm>
#include <cmath>
#include <map>

#include "io/file/limits.hpp"
#include "io/formats/ply/ply_header.hpp"
#include "io/formats/readers.hpp"
#include "io/records/binary_reader.hpp"
#include "io/text/text.hpp"

namespace gravreg::io {
namespace {

/// The lengths of an element's lists, which can be kept as fields only if every vertex has the same.
class ListLengths {
public:
    void see(const std::vector<std::uint64_t>& lengths) {
        if (first_.empty()) first_ = lengths;
        vary_ |= lengths != first_;
    }
    bool vary() const {
        std::uint64_t values = 0;
        for (const std::uint64_t length : first_) values += std::min<std::uint64_t>(length, kMaxValuesPerPoint);
        return vary_ || values >= kMaxValuesPerPoint;
    }
    std::uint64_t of(std::size_t list) const { return list < first_.size() ? first_[list] : 0; }

private:
    std::vector<std::uint64_t> first_;
    bool vary_ = false;
};

/// A list that is kept has its length as a field named "_".
Layout stated_layout(const PlyElement& element, const ListLengths& lengths, ScanDescription& description) {
    Layout layout;
    std::size_t list = 0;
    for (const PlyProperty& property : element.properties) {
        if (!property.length_type) {
            layout.add(property.name, property.type);
        } else if (lengths.vary()) {
            description.dropped.push_back(property.name);
        } else {
            layout.add("_", *property.length_type);
            if (const std::uint64_t length = lengths.of(list++)) layout.add(property.name, property.type, length);
        }
    }
    return layout;
}

/// PCL stores the scanner's pose as an element named camera.
std::optional<Viewpoint> camera_viewpoint(const PlyElement& element, const std::vector<double>& values) {
    if (element.name != "camera" || element.count != 1 || values.size() != element.properties.size())
        return std::nullopt;
    std::map<std::string, double> named;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isfinite(values[i])) named[element.properties[i].name] = values[i];
    }
    Viewpoint viewpoint;
    std::array<double, 9> rotation{};
    for (std::size_t i = 0; i < 3; ++i) {
        const std::string axis(1, "xyz"[i]);
        if (named.count("view_p" + axis) == 0) return std::nullopt;
        viewpoint.position[i] = named["view_p" + axis];
        for (std::size_t k = 0; k < 3; ++k) {
            rotation[3 * i + k] = named.try_emplace(axis + "_axis" + "xyz"[k], i == k ? 1 : 0).first->second;
        }
    }
    viewpoint.rotation = quaternion_of(rotation);
    return viewpoint;
}

[[noreturn]] void fail_cut(const InputFile& file, const PlyElement& element, bool is_vertex, std::uint64_t found) {
    file.fail(cut_short(element.count, found, is_vertex ? "points" : "of element " + quote(element.name)));
}

/// Steps through binary records, whose sizes depend on their lists.
class RecordCursor {
public:
    RecordCursor(const InputFile& file, std::uint64_t offset, bool big_endian)
        : file_(file), offset_(offset), big_endian_(big_endian) {}

    std::uint64_t offset() const { return offset_; }
    const std::vector<std::uint64_t>& lengths() const { return lengths_; }

    /// Copies the properties that are not lists to `scalars`, if given. False if the file ends first.
    bool next(const PlyElement& element, std::uint8_t* scalars = nullptr) {
        lengths_.clear();
        for (const PlyProperty& property : element.properties) {
            const std::size_t size = size_of(property.length_type.value_or(property.type));
            const std::uint8_t* bytes = take(size);
            if (bytes == nullptr) return false;
            if (property.length_type) {
                const double length = value(bytes, *property.length_type);
                const std::uint64_t room = (file_.size() - offset_) / size_of(property.type);
                if (!(length >= 0 && length <= static_cast<double>(room))) return false;
                lengths_.push_back(static_cast<std::uint64_t>(length));
                offset_ += lengths_.back() * size_of(property.type);
            } else if (scalars != nullptr) {
                scalars = std::copy_n(bytes, size, scalars);
            }
        }
        return true;
    }

    /// One record of an element without lists.
    std::vector<double> values(const PlyElement& element) {
        std::vector<double> all;
        for (const PlyProperty& property : element.properties) {
            if (const std::uint8_t* bytes = take(size_of(property.type))) all.push_back(value(bytes, property.type));
        }
        return all;
    }

private:
    const std::uint8_t* take(std::size_t size) {
        if (size > file_.size() - offset_) return nullptr;
        if (offset_ + size > base_ + buffer_.size()) {
            base_ = offset_;
            buffer_ = file_.read_up_to(base_, 65536);
        }
        offset_ += size;
        return reinterpret_cast<const std::uint8_t*>(buffer_.data()) + (offset_ - size - base_);
    }

    double value(const std::uint8_t* bytes, Type type) const {
        return with_type(type, [&](auto zero) {
            std::array<std::uint8_t, sizeof zero> ordered{};
            for (std::size_t i = 0; i < sizeof zero; ++i) ordered[i] = bytes[big_endian_ ? sizeof zero - 1 - i : i];
            return static_cast<double>(load<decltype(zero)>(ordered.data()));
        });
    }

    const InputFile& file_;
    std::uint64_t offset_;
    bool big_endian_;
    std::string buffer_;
    std::uint64_t base_ = 0;
    std::vector<std::uint64_t> lengths_;
};

constexpr std::uint64_t kIndexStep = 256;

/// Vertices with lists of varying length, found through the offset of every kIndexStep-th one.
class UnevenPlyReader : public BinaryReader {
public:
    UnevenPlyReader(const InputFile& input, ScanDescription scan, PlyElement element, std::vector<std::uint64_t> index,
                    bool big_endian)
        : BinaryReader(input, std::move(scan), 0, big_endian),
          element_(std::move(element)),
          index_(std::move(index)),
          big_endian_(big_endian) {}

private:
    void read_range(std::uint64_t first, std::uint64_t count, Content content, Scratch& scratch,
                    const BatchSink& sink) override {
        RecordCursor cursor(file(), index_[first / kIndexStep], big_endian_);
        for (std::uint64_t i = 0; i < first % kIndexStep; ++i) cursor.next(element_);
        scratch.bytes.resize(batch_points() * layout().record_size);
        for (std::uint64_t done = 0; done < count; done += batch_points()) {
            const std::size_t size = std::min<std::uint64_t>(batch_points(), count - done);
            for (std::size_t i = 0; i < size; ++i) {
                if (!cursor.next(element_, &scratch.bytes[i * layout().record_size])) {
                    file().fail("the file changed while it was being read");
                }
            }
            deliver(scratch.bytes.data(), size, content, scratch, sink);
        }
    }

    PlyElement element_;
    std::vector<std::uint64_t> index_;
    bool big_endian_;
};

std::unique_ptr<BlockReader> open_binary(const InputFile& file, const PlyHeader& header, ScanDescription description) {
    const bool big_endian = header.encoding == PlyHeader::kBigEndian;
    const PlyElement& vertex = header.elements[header.vertex];
    std::uint64_t offset = header.end;
    std::uint64_t vertex_offset = 0;
    std::vector<std::uint64_t> index;
    ListLengths lengths;
    std::optional<Viewpoint> camera;
    for (const PlyElement& element : header.elements) {
        const bool is_vertex = &element == &vertex;
        if (is_vertex) vertex_offset = offset;
        RecordCursor cursor(file, offset, big_endian);
        if (element.has_lists()) {
            for (std::uint64_t i = 0; i < element.count; ++i) {
                if (is_vertex && i % kIndexStep == 0) index.push_back(cursor.offset());
                if (!cursor.next(element)) fail_cut(file, element, is_vertex, i);
                if (is_vertex) lengths.see(cursor.lengths());
            }
            offset = cursor.offset();
        } else if (const std::size_t size = stated_layout(element, {}, description).record_size) {
            const std::uint64_t found = (file.size() - offset) / size;
            if (found < element.count) fail_cut(file, element, is_vertex, found);
            if (!camera && element.count == 1) camera = camera_viewpoint(element, cursor.values(element));
            offset += element.count * size;
        }
    }

    description.format = big_endian ? "PLY, binary big-endian" : "PLY, binary little-endian";
    description.layout = stated_layout(vertex, lengths, description);
    drop_padding(description.layout);
    normalise_names(description.layout);
    check_layout(description.layout, file);
    check_surplus(file, description, offset, file.size());
    // If the sizes do not add up, what was read as the camera is something else.
    if (camera && file.size() - offset <= 2) description.viewpoint = camera;
    if (lengths.vary()) {
        return std::make_unique<UnevenPlyReader>(file, std::move(description), vertex, std::move(index), big_endian);
    }
    return std::make_unique<BinaryReader>(file, std::move(description), vertex_offset, big_endian);
}

std::vector<std::uint64_t> list_lengths(const PlyElement& element, std::string_view line) {
    const std::vector<std::string_view> words = split_words(line);
    std::vector<std::uint64_t> lengths;
    std::size_t word = 0;
    for (const PlyProperty& property : element.properties) {
        if (property.length_type) {
            lengths.push_back(word < words.size() ? parse_count(words[word]).value_or(0) : 0);
            word += std::min<std::uint64_t>(lengths.back(), words.size());
        }
        ++word;
    }
    return lengths;
}

std::unique_ptr<BlockReader> open_ascii(const TextFile& text, const PlyHeader& header, ScanDescription description,
                                        const ReadOptions& options) {
    const PlyElement& vertex = header.elements[header.vertex];
    const auto has_rows = [](const PlyElement& element) { return element.count > 0 && !element.properties.empty(); };
    const bool vertices_last =
        std::none_of(header.elements.begin() + header.vertex + 1, header.elements.end(), has_rows);
    Section section{header.end, text.end(), std::nullopt};
    ListLengths lengths;
    LineCursor lines(text, header.end);
    for (const PlyElement& element : header.elements) {
        const bool is_vertex = &element == &vertex;
        if (is_vertex) section.begin = lines.offset();
        if (is_vertex && vertices_last && !vertex.has_lists()) break;  // nothing needs a look ahead
        const bool see_lists = is_vertex && vertex.has_lists();
        const std::uint64_t step = see_lists ? 1 : element.count;
        for (std::uint64_t i = 0; has_rows(element) && i < element.count; i += step) {
            const std::uint64_t found = skip_rows(lines, step);
            if (found < step) fail_cut(text.file(), element, is_vertex, i + found);
            if (see_lists) lengths.see(list_lengths(element, lines.line()));
        }
        if (is_vertex && !vertices_last) section.end = lines.offset();
        if (element.count == 1 && has_rows(element)) {
            std::vector<double> values;
            for (const auto word : split_words(lines.line())) values.push_back(parse_number(word).value_or(NAN));
            if (const auto camera = camera_viewpoint(element, values)) description.viewpoint = camera;
        }
    }
    if (!vertices_last && skip_rows(lines, 1) > 0) {
        description.warnings.emplace_back(
            "holds more rows than its header says, which may be points; they are ignored");
        description.viewpoint = header.viewpoint;
    }

    TextBody body;
    body.sections = {section};
    body.stated_rows = vertex.count;
    body.format.style = find_number_style(text, section, options);
    for (std::size_t i = 0; i < vertex.properties.size() && lengths.vary(); ++i) {
        if (vertex.properties[i].length_type) body.format.lists.push_back(i - body.format.lists.size());
    }
    description.format = "PLY, ASCII";
    description.layout = plan_columns(stated_layout(vertex, lengths, description), body, text.file());
    return std::make_unique<RowReader>(text, description, std::move(body));
}

}  // namespace

std::unique_ptr<BlockReader> open_ply(const TextFile& text, const ReadOptions& options) {
    const PlyHeader header = read_ply_header(text);
    ScanDescription description;
    description.points = header.elements[header.vertex].count;
    description.viewpoint = header.viewpoint;
    if (header.encoding == PlyHeader::kAscii) return open_ascii(text, header, std::move(description), options);
    if (text.is_wide()) text.file().fail("is a binary PLY that was saved as Unicode text, which destroys it");
    return open_binary(text.file(), header, std::move(description));
}

}  // namespace gravreg::io
