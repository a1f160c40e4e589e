#include "io/text/table.hpp"

#include <algorithm>

#include "io/text/table_shape.hpp"

namespace gravreg::io {
namespace {

/// The column of each name, if `header` has them all.
std::optional<std::vector<std::size_t>> find_names(const std::vector<std::string>& header,
                                                   const std::vector<std::string>& names, std::size_t width) {
    std::vector<std::size_t> columns;
    for (const std::string& name : names) {
        const auto is_name = [key = name_key(name)](const std::string& cell) { return name_key(cell) == key; };
        columns.push_back(std::find_if(header.begin(), header.end(), is_name) - header.begin());
        if (columns.back() >= std::min(header.size(), width)) return std::nullopt;
    }
    return columns;
}

std::string joined(const std::vector<std::string>& names, const std::string& separator) {
    std::string text;
    for (const std::string& name : names) text += (text.empty() ? "" : separator) + name;
    return text;
}

std::vector<std::size_t> choose_columns(const TableShape& shape, const std::vector<std::string>& names,
                                        const ReadOptions& options, const InputFile& file) {
    if (const auto columns = find_names(options.columns, names, shape.width())) return *columns;
    for (const auto& header : shape.headers) {
        if (header.size() < shape.width()) continue;  // a sentence about the columns, or names for only some
        if (const auto columns = find_names(header, names, shape.width())) return *columns;
    }
    std::vector<std::size_t> columns = shape.numeric_columns();
    if (columns.size() == names.size()) return columns;
    file.fail("expected rows of " + std::to_string(names.size()) + " numbers (" + joined(names, " ") + "), but found " +
              std::to_string(columns.size()) +
              (columns.size() > names.size() ? "; name the columns with " + options.wording(Option::kColumns, "") +
                                                   ", such as _," + joined(names, ",")
                                             : ""));
}

}  // namespace

std::vector<double> read_table(const std::filesystem::path& path, const std::vector<std::string>& names,
                               const ReadOptions& options, int threads) {
    const TextFile text(InputFile(path, InputFile::Pipes::kReadWhole), options);
    if (text.begin() == text.end()) throw FileError(path, "the file is empty");
    TableShape shape = find_table_shape(text, options, names.size());
    if (shape.width() == 0) shape = find_table_shape(text, options, 2);  // to say what it has instead
    if (shape.width() == 0) throw FileError(path, "has no rows of numbers; expected " + joined(names, " "));
    const std::vector<std::size_t> columns = choose_columns(shape, names, options, text.file());
    return read_columns(text, shape.body, shape.width(), columns, threads);
}

}  // namespace gravreg::io
