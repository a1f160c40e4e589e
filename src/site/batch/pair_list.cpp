#include "site/batch/pair_list.hpp"

#include <algorithm>
#include <optional>

#include "io/text/cells.hpp"
#include "io/text/text.hpp"

namespace gravreg::site {
namespace {

using Cells = std::vector<std::string>;

struct Headings {
    std::size_t line = 0;
    // Columns, each past the last if there is none.
    std::size_t source = 0;
    std::size_t target = 0;
    std::size_t scene = 0;
};

std::optional<Headings> find_headings(const std::filesystem::path& path, std::string_view text) {
    std::optional<Headings> found;
    io::for_each_line(path, text, [&](std::size_t number, std::string_view line) {
        if (found || number > io::kMaxTitleLines || line[0] == '#') return;
        const Cells cells = io::split_cells(io::lower_case(line));
        const auto column = [&](std::string_view heading) -> std::size_t {
            const auto at = std::find(cells.begin(), cells.end(), heading);
            return at == cells.end() ? SIZE_MAX : at - cells.begin();
        };
        if (column("source") != SIZE_MAX && column("target") != SIZE_MAX) {
            found = {number, column("source"), column("target"), column("scene")};
        }
    });
    return found;
}

/// gravreg's own tables mark names that a spreadsheet would take for formulas.
std::string name_in(const Cells& cells, std::size_t column) {
    return column < cells.size() ? std::string(io::without_formula_mark(cells[column])) : "";
}

NamedPair first_two(Cells cells) {
    cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
    return {name_in(cells, 0), name_in(cells, 1)};
}

NamedPair under(const Headings& headings, const Cells& cells) {
    NamedPair pair{name_in(cells, headings.source), name_in(cells, headings.target)};
    const std::string scene = name_in(cells, headings.scene);
    for (std::string* name : {&pair.source, &pair.target}) {
        if (!name->empty() && !scene.empty()) *name = (std::filesystem::path(scene) / *name).string();
    }
    return pair;
}

/// Joins the lines of a quoted cell of CSV, such as a long reason in results.csv, and keeps the numbers of the rest.
void join_quoted_lines(std::string& text) {
    std::size_t breaks = 0;  // to put back at the end of the row
    std::size_t size = 0;
    std::size_t quoted_until = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool starts_cell = size > 0 && (text[size - 1] == ',' || text[size - 1] == ';' || text[size - 1] == '\t');
        if (i >= quoted_until && text[i] == '"' && starts_cell) {
            std::size_t end = text.find('"', i + 1);
            while (end < text.size() - 1 && text[end + 1] == '"') end = text.find('"', end + 2);
            const bool ends_cell = end < text.size() && std::string_view(",;\t\n\0", 5).find(text[end + 1]) < 5;
            if (ends_cell) quoted_until = end + 1;
        }
        if (text[i] != '\n') {
            text[size++] = text[i];
        } else if (i < quoted_until) {
            ++breaks;
        } else {
            for (++breaks; breaks > 0; --breaks) text[size++] = '\n';
        }
    }
    text.resize(size);
}

}  // namespace

void read_pair_list(const std::filesystem::path& path, const io::ReadOptions& options,
                    const std::function<void(const NamedPair&)>& take) {
    std::string text = io::read_text(path, options, io::kMaxListBytes);
    join_quoted_lines(text);
    const std::optional<Headings> headings = find_headings(path, text);
    io::for_each_line(path, text, [&](std::size_t number, std::string_view line) {
        const bool is_row = headings && number > headings->line;
        // In a table, a name may start with '#'.
        const bool commented = line[0] == '#' && io::is_comment(line);
        if (commented && !is_row) return;
        Cells cells = io::split_cells(line);
        if (cells.empty()) return;
        NamedPair pair = is_row ? under(*headings, cells) : first_two(std::move(cells));
        pair.line = number;
        pair.heading = commented || (headings && !is_row);
        take(pair);
    });
}

}  // namespace gravreg::site
