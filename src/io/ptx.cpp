// Leica's PTX: one or more scans, each a grid of points in the scanner's frame under a header with its pose.
#include <cmath>

#include "io/formats.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

namespace gravreg::io {
namespace {

struct PtxHeader {
    std::uint64_t columns = 0;
    std::uint64_t points = 0;
    std::array<double, 3> position{};
    std::array<double, 12> placement{};
};

void next_header_line(LineCursor& lines, const InputFile& file) {
    if (skip_rows(lines, 1) == 0) file.fail("the file is cut short inside a PTX header");
}

std::uint64_t grid_size(const LineCursor& lines) {
    const auto count = parse_count(trim(lines.line()));
    if (!count) {
        lines.fail("expected the size of a PTX scan's grid, but found " + quote(lines.line()) +
                   (lines.line_offset() > 64 ? "; the scan before it may hold more points than its header says" : ""));
    }
    return *count;
}

std::vector<double> next_numbers(LineCursor& lines, std::size_t count, const InputFile& file) {
    next_header_line(lines, file);
    const std::vector<std::string_view> words = split_words(lines.line());
    std::vector<double> values;
    for (const std::string_view word : words) {
        const auto value = parse_number(word);
        if (value && std::isfinite(*value)) values.push_back(*value);
    }
    if (values.size() != count || words.size() != count) {
        lines.fail("expected " + std::to_string(count) + " numbers of a PTX header, but found " + quote(lines.line()));
    }
    return values;
}

/// `lines` is at the header's first line.
PtxHeader read_header(LineCursor& lines, const InputFile& file) {
    PtxHeader header;
    header.columns = grid_size(lines);
    next_header_line(lines, file);
    if (__builtin_mul_overflow(header.columns, grid_size(lines), &header.points))
        lines.fail("the grid is impossibly large");
    const std::vector<double> position = next_numbers(lines, 3, file);
    header.position = {position[0], position[1], position[2]};
    for (int axis = 0; axis < 3; ++axis) next_numbers(lines, 3, file);  // the matrix repeats them
    // The matrix multiplies row vectors, so its rows are the columns of a pose.
    for (std::size_t column = 0; column < 4; ++column) {
        const std::vector<double> values = next_numbers(lines, 4, file);
        for (std::size_t row = 0; row < 3; ++row) header.placement[4 * row + column] = values[row];
    }
    return header;
}

Viewpoint viewpoint_of(const PtxHeader& header) {
    const auto& m = header.placement;
    Viewpoint viewpoint{{m[3], m[7], m[11]}, quaternion_of({m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]})};
    // Some exporters place the points themselves, leave the matrix at identity, and keep only the position.
    if (viewpoint.position == std::array<double, 3>{}) viewpoint.position = header.position;
    return viewpoint;
}

Layout stated_layout(std::size_t width) {
    Layout layout;
    for (const char* axis : {"x", "y", "z"}) layout.add(axis, Type::kF64);
    if (width != 3 && width != 6) layout.add("intensity", Type::kF32);
    if (width >= 6) {
        for (const char* channel : {"red", "green", "blue"}) layout.add(channel, Type::kF32);
    }
    while (layout.fields.size() < std::min(width, kMaxFields + 1)) {
        layout.add("column_" + std::to_string(layout.fields.size() + 1), Type::kF64);
    }
    return layout;
}

/// The most values in a row near the start of a scan, or a little way in. Missing points may leave out their colour.
std::size_t row_width(const TextFile& text, const Section& section) {
    std::size_t width = 0;
    for (std::uint64_t place = 0; place < 8; ++place) {
        LineCursor lines(text, section.begin + (section.end - section.begin) / 8 * place);
        for (int i = 0; i < 32 && skip_rows(lines, 1) == 1 && lines.line_offset() < section.end; ++i) {
            width = std::max(width, split_words(lines.line()).size());
        }
    }
    return width;
}

}  // namespace

std::unique_ptr<BlockReader> open_ptx(const TextFile& text, const ReadOptions& options) {
    const InputFile& file = text.file();
    ScanDescription description;
    TextBody body;
    body.stated_rows = 0;
    LineCursor lines(text, text.begin());
    next_header_line(lines, file);
    do {
        if (body.sections.size() == kMaxPtxScans) file.fail("has more scans than the limit of 65536");
        const PtxHeader header = read_header(lines, file);
        const std::uint64_t begin = lines.offset();
        const std::uint64_t found = skip_rows(lines, header.points);
        if (found < header.points) file.fail(cut_short(*body.stated_rows + header.points, *body.stated_rows + found));
        body.sections.push_back({begin, lines.offset(), header.placement});
        *body.stated_rows += header.points;
        const bool first = body.sections.size() == 1;
        description.viewpoint = first ? std::optional(viewpoint_of(header)) : std::nullopt;
        description.grid_rows = first && header.points > 0 ? header.columns : 1;
    } while (skip_rows(lines, 1) == 1);

    std::size_t width = 3;
    constexpr std::size_t kScansToInspect = 64;
    for (std::size_t i = 0; i < std::min(body.sections.size(), kScansToInspect); ++i) {
        width = std::max(width, row_width(text, body.sections[i]));
    }
    const std::size_t scans = body.sections.size();
    description.format = scans == 1 ? "PTX" : "PTX, " + std::to_string(scans) + " scans";
    body.format.fewest_cells = std::min<std::size_t>(width, 4);
    body.format.style = find_number_style(text, body.sections[0], options);
    description.layout = plan_columns(stated_layout(width), body, file);
    return std::make_unique<RowReader>(text, description, std::move(body));
}

}  // namespace gravreg::io
