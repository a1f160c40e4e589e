#include "site/batch/pair_list.hpp"

#include <algorithm>

#include "io/cells.hpp"
#include "io/text.hpp"

namespace gravreg::site {
namespace {

namespace fs = std::filesystem;

struct Row {
    std::vector<std::string> cells;
    std::string place;

    /// One past the last if there is none.
    std::size_t column_of(std::string_view heading) const {
        const auto is_it = [&](const std::string& cell) { return io::lower_case(cell) == heading; };
        return std::find_if(cells.begin(), cells.end(), is_it) - cells.begin();
    }
    bool has(std::string_view heading) const { return column_of(heading) < cells.size(); }

    std::string under(const Row& headings, std::string_view heading) const {
        return headings.has(heading) && headings.column_of(heading) < cells.size() ? cells[headings.column_of(heading)]
                                                                                   : "";
    }

    NamedPair first_two() const {
        std::vector<std::string> names = cells;
        names.erase(std::remove(names.begin(), names.end(), ""), names.end());
        names.resize(2);
        return {names[0], names[1], place};
    }
};

}  // namespace

NamedPairs read_pair_list(const fs::path& path, const io::ReadOptions& options, std::vector<std::string>& errors) {
    std::vector<Row> rows;
    for (const io::TextLine& line : io::read_lines(path, options)) {
        Row row{io::split_cells(line.text), path.string() + ": line " + std::to_string(line.number)};
        if (line.text[0] != '#' && !row.cells.empty()) rows.push_back(std::move(row));
    }
    const auto headings =
        std::find_if(rows.begin(), rows.end(), [](const Row& row) { return row.has("source") && row.has("target"); });
    NamedPairs pairs;
    for (auto row = rows.begin(); row != rows.end(); ++row) {
        NamedPair pair = row->first_two();
        pair.heading = headings != rows.end() && row <= headings;
        std::string scene;
        if (row > headings) {
            pair.source = row->under(*headings, "source");
            pair.target = row->under(*headings, "target");
            scene = row->under(*headings, "scene");
        }
        if (pair.source.empty() || pair.target.empty()) {
            if (!pair.heading) errors.push_back(pair.place + ": expected two scan names");
            continue;
        }
        for (std::string* name : {&pair.source, &pair.target}) *name = (fs::path(scene) / *name).string();
        pairs.push_back(std::move(pair));
    }
    return pairs;
}

}  // namespace gravreg::site
