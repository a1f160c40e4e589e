#include "io/records/row_reader.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/file/limits.hpp"

namespace gravreg::io {
namespace {

constexpr std::uint64_t kBlockBytes = kMiB / 2;

std::uint64_t total_bytes(const TextBody& body) {
    std::uint64_t bytes = 0;
    for (const Section& section : body.sections) bytes += section.end - section.begin;
    return bytes;
}

/// From the number of lines in pieces spread over the rows.
double mean_row_bytes(const TextFile& text, const TextBody& body) {
    constexpr std::uint64_t kPieces = 16;
    constexpr std::uint64_t kPieceBytes = 4096;
    if (body.sections.empty()) return 1;
    const std::uint64_t begin = body.sections.front().begin;
    const std::uint64_t size = body.sections.back().end - begin;
    std::string piece(std::min(kPieceBytes, size / kPieces), '\0');
    std::uint64_t lines = 1;
    for (std::uint64_t k = 0; k < kPieces; ++k) {
        text.read(begin + size / kPieces * k, piece.data(), piece.size());
        for (std::size_t i = 1; i < piece.size(); ++i) lines += is_line_end(piece[i]) && !is_line_end(piece[i - 1]);
    }
    return std::max(1.0, static_cast<double>(kPieces * piece.size()) / static_cast<double>(lines));
}

ScanDescription with_count(ScanDescription description, const TextFile& text, const TextBody& body) {
    const double estimate = static_cast<double>(total_bytes(body)) / mean_row_bytes(text, body);
    description.points = body.stated_rows.value_or(static_cast<std::uint64_t>(estimate));
    return description;
}

void place_points(const std::array<double, 12>& m, double* xyz, std::size_t count) {
    for (double* p = xyz; p != xyz + 3 * count; p += 3) {
        const std::array<double, 3> local{p[0], p[1], p[2]};
        for (std::size_t k = 0; k < 3; ++k) {
            p[k] = local == std::array<double, 3>{}
                       ? std::numeric_limits<double>::quiet_NaN()
                       : m[4 * k] * local[0] + m[4 * k + 1] * local[1] + m[4 * k + 2] * local[2] + m[4 * k + 3];
        }
    }
}

}  // namespace

Layout plan_columns(const Layout& stated, TextBody& body, const InputFile& file) {
    Layout named = stated;
    drop_padding(named);
    normalise_names(named);
    check_layout(named, file);
    const std::array<std::string, 3> coordinates{"x", "y", "z"};
    Layout parsed;
    for (const std::string& name : coordinates) parsed.add(name, Type::kF64);

    std::vector<Column>& columns = body.format.columns;
    auto field = named.fields.begin();
    for (const Field& original : stated.fields) {
        if (original.name == "_") {
            columns.resize(columns.size() + original.count);
            continue;
        }
        const std::size_t axis = std::find(coordinates.begin(), coordinates.end(), field->name) - coordinates.begin();
        if (axis < coordinates.size()) {
            columns.push_back({Column::kCoordinate, axis});
        } else {
            const bool packed = &*field == named.packed_colour();
            const bool wide = field->type == Type::kU64 || field->type == Type::kI64;
            const Column::Kind colour = is_real(field->type) ? Column::kFloatColour : Column::kPackedColour;
            const Column::Kind kind = packed ? colour : (wide ? Column::kInteger64 : Column::kValue);
            const std::size_t slot = parsed.add(field->name, Type::kF64, field->count).offset / sizeof(double);
            parsed.fields.back().kept = field->type;
            if (kind != Column::kValue) parsed.fields.back().type = field->type;
            for (std::size_t k = 0; k < field->count; ++k) columns.push_back({kind, slot + k});
        }
        ++field;
    }
    if (body.format.fewest_cells == 0) body.format.fewest_cells = columns.size();
    return parsed;
}

std::uint64_t skip_rows(LineCursor& lines, std::uint64_t count) {
    std::uint64_t found = 0;
    constexpr std::uint64_t kLinesBetweenLeaps = 8192;
    for (std::uint64_t step = 0; found < count; ++step) {
        if (step % kLinesBetweenLeaps == 0 && count - found > kLinesBetweenLeaps) {
            found += lines.skip_numbers(count - found);
        }
        if (!lines.next()) break;
        found += !is_comment(lines.line());
    }
    return found;
}

RowReader::RowReader(const TextFile& text, const ScanDescription& description, TextBody body)
    : BlockReader(text.file(), with_count(description, text, body)),
      text_(text),
      body_(std::move(body)),
      first_blocks_{0},
      bytes_(total_bytes(body_)),
      row_bytes_(mean_row_bytes(text_, body_)) {
    for (const Section& section : body_.sections) {
        first_blocks_.push_back(first_blocks_.back() + (section.end - section.begin + kBlockBytes - 1) / kBlockBytes);
    }
}

bool RowReader::has_at_most(std::size_t count) const {
    // The number of rows is an estimate, so err towards reading everything.
    return bytes_ <= 65536 || static_cast<double>(bytes_) / row_bytes_ <= 1.25 * static_cast<double>(count);
}

void RowReader::read_block(std::uint64_t block, Content content, Scratch& scratch, const BatchSink& sink) {
    const auto first = std::upper_bound(first_blocks_.begin(), first_blocks_.end(), block) - 1;
    const Section& section = body_.sections[first - first_blocks_.begin()];
    const std::uint64_t begin = section.begin + (block - *first) * kBlockBytes;
    read_rows(section, begin, std::min(begin + kBlockBytes, section.end), content, scratch, sink);
}

void RowReader::read_run(double position, std::size_t count, Content content, Scratch& scratch, const BatchSink& sink) {
    auto skipped = static_cast<std::uint64_t>(position * static_cast<double>(bytes_));
    for (const Section& section : body_.sections) {
        if (skipped < section.end - section.begin) {
            const std::uint64_t begin = section.begin + skipped;
            const auto size = static_cast<std::uint64_t>(static_cast<double>(count) * row_bytes_) + 1;
            return read_rows(section, begin, std::min(begin + size, section.end), content, scratch, sink);
        }
        skipped -= section.end - section.begin;
    }
}

/// The whole lines that start from `begin` and before `end`, with a line end after the last. Moves `begin` to the
/// first.
std::string_view RowReader::load_lines(const Section& section, std::uint64_t& begin, std::uint64_t end,
                                       Scratch& scratch) const {
    // The character before `begin` tells whether a line starts there.
    const std::uint64_t base = begin == section.begin ? begin : begin - 1;
    std::size_t loaded = 0;
    const auto load_up_to = [&](std::uint64_t offset) {
        const std::size_t size = std::min(offset, section.end) - base;
        if (scratch.bytes.size() <= size) scratch.bytes.resize(size + 1);
        char* text = reinterpret_cast<char*>(scratch.bytes.data());
        text_.read(base + loaded, text + loaded, size - loaded);
        text[size] = '\n';
        loaded = size;
        return std::string_view(text, size + 1);
    };
    std::string_view text = load_up_to(end + 256);
    const std::size_t first = base == begin ? 0 : text.find_first_of("\r\n") + 1;
    if (base + first >= end) return {};
    std::size_t last = text.find_first_of("\r\n", end - 1 - base);
    while (last == loaded && base + loaded < section.end && loaded - (end - base) <= kMaxLineBytes) {
        text = load_up_to(base + 2 * loaded);
        last = text.find_first_of("\r\n", last);
    }
    const std::size_t last_start = last == 0 ? 0 : text.find_last_of("\r\n", last - 1) + 1;
    if (last - last_start > kMaxLineBytes) text_.fail_at(base + last_start, kLineTooLong);
    begin = base + first;
    return text.substr(first, last + 1 - first);
}

void RowReader::read_rows(const Section& section, std::uint64_t begin, std::uint64_t end, Content content,
                          Scratch& scratch, const BatchSink& sink) {
    const std::string_view text = load_lines(section, begin, end, scratch);
    const bool records = content == Content::kRecords;
    const std::size_t width = records ? layout().record_size / sizeof(double) : 3;
    const std::size_t capacity = batch_points();
    scratch.xyz.resize(3 * capacity);
    if (records) scratch.values.resize(width * capacity);
    double* values = records ? scratch.values.data() : scratch.xyz.data();

    std::size_t count = 0;
    std::uint64_t rows = 0;
    RowSums sums;
    const auto flush = [&] {
        for (std::size_t i = 0; records && i < count; ++i) std::copy_n(values + i * width, 3, &scratch.xyz[3 * i]);
        if (section.placement) place_points(*section.placement, scratch.xyz.data(), count);
        if (body_.format.has_summaries) sums.add(scratch.xyz.data(), count, begin);
        sink({scratch.xyz.data(), records ? reinterpret_cast<const std::uint8_t*>(values) : nullptr, count});
        rows += count;
        count = 0;
    };

    RowParser parser(body_.format, records, text_.wording());
    const char* stop = text.data() + text.size();
    for (const char* cursor = text.data(); cursor != stop; ++cursor) {
        if (is_line_end(*cursor)) continue;
        const std::uint64_t offset = begin + (cursor - text.data());
        double* row = values + count * width;
        try {
            if (!parser.parse(cursor, stop, row)) continue;
        } catch (const RowError& error) {
            if (begin + (cursor - text.data()) < text_.end()) text_.fail_at(offset, error.what());
            const std::lock_guard lock(mutex_);
            tally_.last_row_error = error.what();
            tally_.last_row_offset = offset;
            continue;
        }
        if (body_.finite_only && !std::all_of(row, row + width, [](double value) { return std::isfinite(value); })) {
            text_.fail_at(offset, "a value is not a finite number");
        }
        if (++count == capacity) flush();
    }
    if (count > 0) flush();

    const std::lock_guard lock(mutex_);
    tally_.rows += rows;
    tally_.sums.add(sums);
    tally_.summary_rows += parser.summary_rows();
    tally_.counted_points += parser.counted_points();
    tally_.unreadable_values += parser.unreadable_values();
}

std::vector<std::string> RowReader::end_pass() {
    const std::uint64_t stated = body_.stated_rows.value_or(0) + tally_.counted_points;
    const std::string& error = tally_.last_row_error;
    if (tally_.rows < stated) {
        file().fail(cut_short(stated, tally_.rows, body_.finite_only ? "rows" : "points") +
                    (error.empty() ? "" : " (last line: " + error + ")"));
    }
    if (!error.empty()) text_.fail_at(tally_.last_row_offset, error);

    std::vector<std::string> warnings;
    if (body_.stated_rows && tally_.rows > stated) {
        warnings.push_back("holds more points than its header says: " + std::to_string(tally_.rows) + ", not " +
                           std::to_string(stated) + "; all were read");
    }
    if (tally_.summary_rows > 0) {
        warnings.push_back("rows named Total, Mean or the like are not taken for points: " +
                           std::to_string(tally_.summary_rows));
    }
    if (tally_.sums.last_is_total()) {
        warnings.emplace_back("its last point is the sum of all the others; if that is a row of totals, delete it");
    }
    return warnings;
}

std::vector<double> read_columns(const TextFile& text, TextBody body, std::size_t width,
                                 const std::vector<std::size_t>& columns, int threads) {
    ScanDescription description;
    body.finite_only = true;
    body.format.columns.resize(width);
    for (std::size_t slot = 0; slot < columns.size(); ++slot) {
        body.format.columns[columns[slot]] = {Column::kCoordinate, slot};
        description.layout.add(std::to_string(slot), Type::kF64);
    }
    RowReader reader(text, description, std::move(body));
    std::vector<double> values;
    std::vector<std::vector<double>> blocks(std::max(threads, 1));
    const auto take = [&](const Batch& batch, int worker) {
        const auto* first = reinterpret_cast<const double*>(batch.records);
        blocks[worker].insert(blocks[worker].end(), first, first + batch.count * columns.size());
    };
    const auto append = [&](int worker) {
        values.insert(values.end(), blocks[worker].begin(), blocks[worker].end());
        blocks[worker].clear();
    };
    reader.read_all(Content::kRecords, threads, take, {{}, append});
    return values;
}

}  // namespace gravreg::io
