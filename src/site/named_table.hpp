// Small tables of names and numbers, as surveyors and their software save them.
#pragma once

#include <functional>

#include "io/file/file_error.hpp"
#include "site/layout.hpp"

namespace gravreg::site {

struct TableColumn {
    /// What a header may call it, in lower case and without spaces or punctuation. The earliest that occurs wins.
    std::vector<std::string> names;
    std::function<bool(const std::string&)> accepts;  ///< none for any text
    std::string expected;                             ///< what it accepts, for a message
    bool required = true;
    bool number = false;
};

TableColumn number_column(std::vector<std::string> names, bool required = true);
TableColumn optional_column(std::vector<std::string> names);
/// `scene` must outlive it.
TableColumn scan_column(std::vector<std::string> names, const Scene& scene);

struct ColumnOrder {
    enum Kind {
        kUsual,   ///< a header's, or else that of the columns as listed
        kHeader,  ///< a header's; there is no usual one
        kStated,  ///< that of `names`, whatever a header says
    };
    Kind kind = kUsual;
    std::vector<std::string> names;
};

/// The file has no header, and its columns have no usual order.
struct NoHeaderError : io::FileError {
    using io::FileError::FileError;
};

/// Finds the separator, the decimal mark and the header. Skips titles, comments, empty rows and other columns.
class NamedTable {
public:
    struct Row {
        std::size_t line = 0;
        std::vector<std::string> cells;  ///< one for each column; only an optional one may be empty
    };

    /// Throws io::FileError with the line of a cell that its column does not accept, and RequestError if a stated
    /// order lacks a column.
    NamedTable(fs::path path, const std::vector<TableColumn>& columns, const ColumnOrder& order,
               const io::ReadOptions& options);

    const fs::path& path() const { return path_; }
    const std::vector<Row>& rows() const { return rows_; }
    double number(const Row& row, std::size_t column) const;
    [[noreturn]] void fail(const Row& row, const std::string& cause) const;

private:
    fs::path path_;
    std::vector<Row> rows_;
    char decimal_ = '.';
};

}  // namespace gravreg::site
