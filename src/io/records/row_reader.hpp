// Reads points that are stored as rows of text.
#pragma once

#include <mutex>

#include "io/records/block_reader.hpp"
#include "io/records/row_parser.hpp"
#include "io/records/summary_rows.hpp"
#include "io/text/text_file.hpp"

namespace gravreg::io {

/// A stretch of rows that starts at the start of a line.
struct Section {
    std::uint64_t begin = 0;
    std::uint64_t end = 0;
    /// PTX: three rows of a matrix that places the points, of which those at (0, 0, 0) are missing.
    std::optional<std::array<double, 12>> placement;
};

struct TextBody {
    RowFormat format;
    std::vector<Section> sections;
    std::optional<std::uint64_t> stated_rows;
    bool finite_only = false;  ///< refuses NaN and infinity
};

/// Turns fields with the types that a header states into parsed ones. `body` gets a column for each value; those of
/// fields named "_" are skipped. A parsed record is all doubles, and starts with x, y and z.
Layout plan_columns(const Layout& stated, TextBody& body, const InputFile& file);

class RowReader : public BlockReader {
public:
    RowReader(const TextFile& text, const ScanDescription& description, TextBody body);

    std::uint64_t unreadable_values() const override { return tally_.unreadable_values; }

private:
    /// What a pass has seen so far.
    struct Tally {
        std::uint64_t rows = 0;
        std::uint64_t counted_points = 0;
        std::uint64_t unreadable_values = 0;
        std::uint64_t summary_rows = 0;
        RowSums sums;
        std::string last_row_error;  ///< held back, as the counts explain a cut row better
        std::uint64_t last_row_offset = 0;
    };

    std::uint64_t block_count() const override { return first_blocks_.back(); }
    void read_block(std::uint64_t block, Content content, Scratch& scratch, const BatchSink& sink) override;
    void read_run(double position, std::size_t count, Content content, Scratch& scratch,
                  const BatchSink& sink) override;
    bool has_at_most(std::size_t count) const override;
    void begin_pass() override { tally_ = {}; }
    std::vector<std::string> end_pass() override;

    std::string_view load_lines(const Section& section, std::uint64_t& begin, std::uint64_t end,
                                Scratch& scratch) const;
    /// The rows that start from `begin` and before `end`.
    void read_rows(const Section& section, std::uint64_t begin, std::uint64_t end, Content content, Scratch& scratch,
                   const BatchSink& sink);

    TextFile text_;
    TextBody body_;
    std::vector<std::uint64_t> first_blocks_;  ///< of each section, then the total
    std::uint64_t bytes_ = 0;
    double row_bytes_ = 1;
    std::mutex mutex_;
    Tally tally_;
};

/// The values of three or more `columns` of a table that has `width` of them, packed row by row and all finite.
std::vector<double> read_columns(const TextFile& text, TextBody body, std::size_t width,
                                 const std::vector<std::size_t>& columns, int threads);

/// Moves `lines` past `count` rows, and returns how many there were.
std::uint64_t skip_rows(LineCursor& lines, std::uint64_t count);

}  // namespace gravreg::io
