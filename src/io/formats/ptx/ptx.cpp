// Leica's PTX: one or more scans, each a grid of points in the scanner's frame under a header with its pose.
#include <algorithm>
#include <cmath>

#include "io/file/limits.hpp"
#include "io/formats/readers.hpp"
#include "io/text/text.hpp"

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

/// Only counting the rows of one scan finds the next, so listing them reads the whole file.
class PtxList final : public ScanList {
public:
    explicit PtxList(const TextFile& text) : ScanList(Format::kPtx, text.file()) {
        const InputFile& file = text.file();
        LineCursor lines(text, text.begin());
        next_header_line(lines, file);
        std::uint64_t rows = 0;
        do {
            const PtxHeader header = read_header(lines, file);
            const std::uint64_t begin = lines.offset();
            const std::uint64_t found = skip_rows(lines, header.points);
            if (found < header.points) file.fail(cut_short(rows + header.points, rows + found));
            rows += header.points;
            StoredScan scan{"", header.points, kIdentityPose, viewpoint_of(header).position};
            std::copy(header.placement.begin(), header.placement.end(), scan.pose.begin());
            add(file, std::move(scan));
            headers_.push_back(header);
            sections_.push_back({begin, lines.offset(), header.placement});
        } while (skip_rows(lines, 1) == 1);
    }

private:
    std::unique_ptr<BlockReader> open_range(const InputFile& file, const ReadOptions& options,
                                            ScanRange range) const override {
        constexpr std::size_t kScansToInspect = 64;
        const TextFile text(file, options);
        TextBody body;
        std::uint64_t rows = 0;
        std::size_t width = 3;
        for (std::size_t i = range.first; i < range.end; ++i) {
            body.sections.push_back(sections_[i]);
            rows += headers_[i].points;
            if (i - range.first < kScansToInspect) width = std::max(width, row_width(text, sections_[i]));
        }
        body.stated_rows = rows;
        body.format.fewest_cells = std::min<std::size_t>(width, 4);
        body.format.style = find_number_style(text, body.sections[0], options);

        ScanDescription description;
        description.format = format_of(range);
        description.warnings = warnings_of(range);
        description.intensity_limits = Limits{0, 1};
        description.colour_is_bytes = true;
        description.layout = plan_columns(stated_layout(width), body, file);
        if (body.sections.size() == 1) {
            description.viewpoint = viewpoint_of(headers_[range.first]);
            if (rows > 0) description.grid_rows = headers_[range.first].columns;
        }
        return std::make_unique<RowReader>(text, description, std::move(body));
    }

    std::vector<PtxHeader> headers_;
    std::vector<Section> sections_;
};

}  // namespace

std::shared_ptr<const ScanList> list_ptx(const TextFile& text) {
    return std::make_shared<PtxList>(text);
}

}  // namespace gravreg::io
