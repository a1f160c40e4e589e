// The Point Cloud Library's PCD, versions 0.5 to 0.7.
#include <algorithm>
#include <cmath>
#include <map>

#include "io/file/limits.hpp"
#include "io/formats/readers.hpp"
#include "io/records/binary_reader.hpp"
#include "io/text/text.hpp"

namespace gravreg::io {
namespace {

/// The words after each key, by the key in lower case.
using Entries = std::map<std::string, std::vector<std::string>>;

Entries read_entries(LineCursor& lines, const InputFile& file) {
    static constexpr std::string_view kKeys[] = {"version", "fields", "size",      "type",   "count",
                                                 "width",   "height", "viewpoint", "points", "data"};
    Entries entries;
    while (entries.count("data") == 0) {
        if (!lines.next_in_header()) file.fail("the file is cut short, or not a PCD file: its header has no DATA line");
        if (is_comment(lines.line())) continue;
        const std::vector<std::string_view> words = split_words(trim(lines.line()));
        if (words.empty()) continue;
        if (words.size() > kMaxFields + 1) lines.fail("more fields than the limit of " + std::to_string(kMaxFields));
        std::string key = lower_case(words[0]);
        if (key == "columns") key = "fields";
        if (std::find(std::begin(kKeys), std::end(kKeys), key) == std::end(kKeys)) {
            if (entries.empty()) file.fail("is not a PCD file: it starts with " + quote(lines.line()));
            lines.fail(quote(words[0]) + " is not a key of a PCD header, which may be cut short or lack its DATA line");
        }
        entries[key].assign(words.begin() + 1, words.end());
    }
    return entries;
}

Type field_type(const std::string& letter, const std::string& size, const InputFile& file) {
    static constexpr std::string_view kCodes[] = {"u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"};
    const auto* code = std::find(std::begin(kCodes), std::end(kCodes), lower_case(letter) + size);
    if (code == std::end(kCodes)) file.fail("no PCD type has TYPE " + quote(letter) + " and SIZE " + quote(size));
    return static_cast<Type>(code - std::begin(kCodes));
}

/// With padding as fields named "_".
Layout stated_layout(Entries& entries, bool plain_binary, const InputFile& file) {
    const std::vector<std::string>& names = entries["fields"];
    if (names.empty()) file.fail("its PCD header has no FIELDS");
    for (const auto& [key, fallback] : {std::pair{"size", "4"}, {"type", "F"}, {"count", "1"}}) {
        const std::size_t found = entries.try_emplace(key, names.size(), fallback).first->second.size();
        if (found == names.size()) continue;
        file.fail("its header has " + std::to_string(names.size()) + " FIELDS, but a " + key + " for " +
                  std::to_string(found));
    }
    Layout layout;
    std::size_t values = 0;
    std::size_t furthest = 0;
    for (std::size_t i = 0; i < names.size(); ++i) {
        const std::string& word = entries["count"][i];
        // PCL lists some point types' fields out of order, and steps back to them with negative padding.
        const bool steps_back = plain_binary && names[i] == "_" && starts_with(word, "-");
        const auto count = parse_count(word.substr(steps_back ? 1 : 0));
        if (!count || (steps_back && *count > layout.record_size)) {
            file.fail("COUNT " + quote(word) + " is not a possible count");
        }
        if (steps_back) {
            furthest = std::max(furthest, layout.record_size);
            layout.record_size -= *count;
            continue;
        }
        if (*count > kMaxValuesPerPoint - values) {
            file.fail("has more values a point than the limit of " + std::to_string(kMaxValuesPerPoint));
        }
        values += *count;
        if (*count > 0) layout.add(names[i], field_type(entries["type"][i], entries["size"][i], file), *count);
    }
    layout.record_size = std::max(layout.record_size, furthest);
    return layout;
}

std::optional<std::uint64_t> count_entry(const Entries& entries, const std::string& key, const InputFile& file) {
    const auto entry = entries.find(lower_case(key));
    if (entry == entries.end()) return std::nullopt;
    const std::string word = entry->second.empty() ? "" : entry->second[0];
    const auto count = parse_count(word);
    if (!count) file.fail(key + " " + quote(word) + " is not a possible count");
    return count;
}

void read_counts(const Entries& entries, const InputFile& file, ScanDescription& description) {
    const auto points = count_entry(entries, "POINTS", file);
    const auto width = count_entry(entries, "WIDTH", file);
    const std::uint64_t height = count_entry(entries, "HEIGHT", file).value_or(1);
    if (!points && !width) file.fail("its PCD header has neither POINTS nor WIDTH");
    std::uint64_t cells = 0;
    const std::string grid = "WIDTH " + std::to_string(width.value_or(0)) + " x HEIGHT " + std::to_string(height);
    if (__builtin_mul_overflow(width.value_or(0), height, &cells)) file.fail(grid + " is not a possible count");
    // PCL leaves both at 0 in a cloud that was filled point by point.
    if (points && cells != 0 && cells != *points) {
        file.fail("its header contradicts itself: " + grid + " is not POINTS " + std::to_string(*points));
    }
    description.points = points.value_or(cells);
    description.grid_rows = cells == 0 ? 1 : height;
}

std::unique_ptr<BlockReader> open_ascii(const TextFile& text, ScanDescription description, LineCursor& lines,
                                        const ReadOptions& options) {
    TextBody body;
    body.sections = {{lines.offset(), text.end(), std::nullopt}};
    body.stated_rows = description.points;
    body.format.style = find_number_style(text, body.sections[0], options);
    // PCL leaves padding out of the rows, and other writers do not.
    Layout unpadded = description.layout;
    drop_padding(unpadded);
    std::size_t values = 0;
    for (const Field& field : unpadded.fields) values += field.count;
    if (lines.next() && split_words(lines.line()).size() == values) description.layout = unpadded;

    description.format = "PCD, ASCII";
    description.layout = plan_columns(description.layout, body, text.file());
    return std::make_unique<RowReader>(text, description, std::move(body));
}

}  // namespace

std::optional<Viewpoint> parse_viewpoint(const std::vector<std::string_view>& words, std::size_t first) {
    if (words.size() != first + 7) return std::nullopt;
    Viewpoint viewpoint;
    for (std::size_t i = 0; i < 7; ++i) {
        const auto value = parse_number(words[first + i]);
        if (!value || !std::isfinite(*value)) return std::nullopt;
        (i < 3 ? viewpoint.position[i] : viewpoint.rotation[i - 3]) = *value;
    }
    return viewpoint;
}

std::unique_ptr<BlockReader> open_pcd(const TextFile& text, const ReadOptions& options) {
    const InputFile& file = text.file();
    LineCursor lines(text, text.begin());
    Entries entries = read_entries(lines, file);
    const std::string encoding = entries["data"].empty() ? "" : lower_case(entries["data"][0]);
    ScanDescription description;
    description.layout = stated_layout(entries, encoding == "binary", file);
    read_counts(entries, file, description);
    if (const auto entry = entries.find("viewpoint"); entry != entries.end()) {
        description.viewpoint = parse_viewpoint({entry->second.begin(), entry->second.end()}, 0);
        if (!description.viewpoint) description.warnings.emplace_back("its VIEWPOINT is not seven numbers; ignored");
    }

    if (encoding == "ascii") return open_ascii(text, std::move(description), lines, options);
    if (encoding != "binary" && encoding != "binary_compressed") {
        lines.fail("DATA " + quote(encoding) + " is not ascii, binary or binary_compressed");
    }
    if (text.is_wide()) file.fail("is a binary PCD that was saved as Unicode text, which destroys it");
    drop_padding(description.layout);
    normalise_names(description.layout);
    check_layout(description.layout, file);
    const std::uint64_t offset = lines.offset();
    if (encoding == "binary_compressed") return open_compressed_pcd(file, std::move(description), offset);

    description.format = "PCD, binary";
    check_record_count(file, description, offset, file.size());
    check_surplus(file, description, offset + description.points * description.layout.record_size, file.size());
    return std::make_unique<BinaryReader>(file, std::move(description), offset);
}

}  // namespace gravreg::io
