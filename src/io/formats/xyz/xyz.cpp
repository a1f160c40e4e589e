// Scans as plain tables: XYZ, TXT, CSV, ASC and PTS. The work here is to find out what each column holds.
#include <algorithm>
#include <cmath>

#include "io/formats/readers.hpp"

namespace gravreg::io {
namespace {

using Names = std::vector<std::string>;

/// 0, 1 or 2 for a name that surveyors or other programs give to x, y or z; else 3.
std::size_t axis_of(const std::string& name) {
    static constexpr std::string_view kSpellings[3][9] = {
        {"easting", "east", "e", "rechtswert", "ost", "points0"},
        {"northing", "north", "n", "hochwert", "nord", "points1"},
        {"elevation", "elev", "height", "h", "altitude", "alt", "h\xC3\xB6he", "hoehe", "points2"},
    };
    const std::string key = name_key(name);
    for (std::size_t axis = 0; axis < 3 && !key.empty(); ++axis) {
        if (std::find(std::begin(kSpellings[axis]), std::end(kSpellings[axis]), key) != std::end(kSpellings[axis])) {
            return axis;
        }
        for (const std::string affix : {"", "m", "mm", "ft", "p", "pos", "position", "point", "coord", "coordinate"}) {
            if (key == affix + "xyz"[axis] || key == "xyz"[axis] + affix) return axis;
        }
    }
    return 3;
}

/// Renames the columns of the coordinates to x, y and z, and returns how many of the three there are.
std::size_t name_axes(Names& names) {
    std::size_t found = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::string letter(1, "xyz"[axis]);
        auto name = std::find_if(names.begin(), names.end(), [&](const auto& n) { return name_key(n) == letter; });
        if (name == names.end())
            name = std::find_if(names.begin(), names.end(), [&](const auto& n) { return axis_of(n) == axis; });
        if (name == names.end()) continue;
        *name = letter;
        ++found;
    }
    return found;
}

bool has_name(const Names& names, std::initializer_list<std::string_view> keys) {
    return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
        return std::find(keys.begin(), keys.end(), name_key(name)) != keys.end();
    });
}

/// Whether the line can be the columns' names. Columns at the end may be empty in every row.
bool fits_columns(const Names& header, const TableShape& shape) {
    const RowFormat& format = shape.body.format;
    if (header.size() < format.fewest_cells) return false;
    return header.size() <= shape.width() || format.separator != kBlanks;
}

/// As in "X [mm]" or "Easting (ft)".
std::optional<Unit> unit_in(const std::string& name) {
    const std::size_t open = name.find_first_of("([");
    if (open == std::string::npos) return std::nullopt;
    return unit_named(name.substr(open + 1, name.find_first_of(")]", open) - open - 1));
}

std::optional<Names> names_from_header(const TableShape& shape, const TextFile& text, Units& units) {
    const InputFile& file = text.file();
    const std::string option = text.wording()(Option::kColumns, "");
    for (Names names : shape.headers) {
        // R names every column but that of the row names.
        if (names.size() + 1 == shape.width() && !shape.numeric[0]) names.insert(names.begin(), "_");
        const Names written = names;
        if (!fits_columns(names, shape) || name_axes(names) < 3) continue;
        const auto unit_of = [&](const char* axis) {
            return unit_in(written[std::find(names.begin(), names.end(), axis) - names.begin()]);
        };
        units = {unit_of("x"), unit_of("z"), false};
        return names;
    }
    if (shape.headers.empty()) return std::nullopt;
    Names names = shape.headers[0];
    const std::size_t axes = name_axes(names);
    if (has_name(names, {"lat", "latitude"}) && has_name(names, {"lon", "long", "lng", "longitude"})) {
        file.fail("holds latitude and longitude; project it to lengths first, or name its columns with " + option);
    }
    if (axes == 2 && fits_columns(names, shape)) {
        file.fail("its header names only two of x, y and z; name the columns with " + option + ", such as x,y,z");
    }
    // With more or fewer names than columns, the usual order is still safe if the names start with it.
    const auto x = std::find(names.begin(), names.end(), "x");
    if (axes == 3 && !(names.end() - x >= 3 && x[1] == "y" && x[2] == "z" &&
                       (x == names.begin() || shape.numeric_columns().size() == 3))) {
        file.fail("its header has " + std::to_string(names.size()) + " names for " + std::to_string(shape.width()) +
                  " columns; name them with " + option + ", such as x,y,z");
    }
    return std::nullopt;
}

template <class Test>
bool all_values(const TableShape& shape, std::size_t column, const Test& test) {
    return std::all_of(shape.rows.begin(), shape.rows.end(),
                       [&](const std::vector<double>& row) { return std::isnan(row[column]) || test(row[column]); });
}

bool is_whole(double value) {
    return value == std::floor(value);
}

bool is_colour(const TableShape& shape, std::size_t first) {
    const auto is_byte = [](double value) { return is_whole(value) && value >= 0 && value <= 255; };
    return all_values(shape, first, is_byte) && all_values(shape, first + 1, is_byte) &&
           all_values(shape, first + 2, is_byte);
}

bool is_normal(const TableShape& shape, std::size_t first) {
    bool any = false;
    for (const std::vector<double>& row : shape.rows) {
        const double length = std::hypot(row[first], row[first + 1], row[first + 2]);
        if (!(length > 0)) continue;
        if (std::abs(length - 1) > 0.02) return false;
        any = true;
    }
    return any;
}

/// Whether the first column counts up in whole numbers while the three after it look like measurements.
bool starts_with_point_number(const TableShape& shape, const std::vector<std::size_t>& columns) {
    if (columns.size() < 4 || shape.rows.size() < 2 || !all_values(shape, columns[0], is_whole)) return false;
    for (std::size_t i = 1; i < shape.rows.size(); ++i) {
        if (!(shape.rows[i][columns[0]] > shape.rows[i - 1][columns[0]])) return false;
    }
    return !all_values(shape, columns[1], is_whole) && !all_values(shape, columns[2], is_whole);
}

/// How many columns of whole numbers stand before three of fractions, as in FARO's "row column x y z"; or else 0.
std::size_t leading_indices(const TableShape& shape, const std::vector<std::size_t>& columns) {
    constexpr std::size_t kFewestRows = 8;  // a few rows can be whole by chance
    const auto is_index = [&](std::size_t column) { return all_values(shape, column, is_whole); };
    const auto first = std::find_if_not(columns.begin(), columns.end(), is_index);
    const std::size_t count = first - columns.begin();
    if (shape.rows.size() < kFewestRows || count > 2 || columns.end() - first < 3) return 0;
    // A height grid has whole x and y too, and may go on with normals.
    const bool has_normals = columns.size() >= 6 && is_normal(shape, columns[3]);
    return has_normals || std::any_of(first, first + 3, is_index) ? 0 : count;
}

/// The first three columns of numbers are x, y and z. Returns the names up to z's.
Names guess_axes(const TableShape& shape, bool is_pts, const TextFile& text) {
    const InputFile& file = text.file();
    const std::vector<std::size_t> columns = shape.numeric_columns();
    if (columns.size() < 3) file.fail("has fewer than three columns of numbers");
    const std::size_t indices = is_pts ? 0 : leading_indices(shape, columns);
    if (indices == 2) {
        file.fail("its first two columns could be x and y or a row and a column; " +
                  settle_with(text.wording(), Option::kColumns, "row,column,x,y,z", "x,y,z"));
    }
    if (indices == 1 || (!is_pts && starts_with_point_number(shape, columns))) {
        file.fail("its first column could be x or a point number; " +
                  settle_with(text.wording(), Option::kColumns, "id,x,y,z", "x,y,z"));
    }
    Names names(columns[2] + 1);
    for (std::size_t k = 0; k < 3; ++k) names[columns[k]] = "xyz"[k];
    return names;
}

/// Names the columns after those in `names`. Normals and colour show by their values.
Names with_guessed_rest(Names names, const TableShape& shape, bool is_pts, const InputFile& file) {
    const std::size_t first = names.size();
    names.resize(shape.width());
    const auto is_free = [&](std::size_t i) { return i >= first && shape.numeric[i] && names[i].empty(); };
    // From the right, because intensity comes before colour in PTS and most of its kin.
    const auto name_triple = [&](const auto& test, const Names& triple) {
        for (std::size_t i = shape.width() - 3; i >= first; --i) {
            if (!is_free(i) || !is_free(i + 1) || !is_free(i + 2) || !test(shape, i)) continue;
            std::copy(triple.begin(), triple.end(), names.begin() + i);
            return;
        }
    };
    if (!has_name(names, {"nx", "normalx"})) name_triple(is_normal, {"normal_x", "normal_y", "normal_z"});
    const std::string extension = lower_case(file.path().extension().string());
    if (extension == ".xyzrgb" && shape.width() == 6 && first == 3) {
        names = {names[0], names[1], names[2], "red", "green", "blue"};
    } else if (!has_name(names, {"r", "red", "rgb", "rgba"})) {
        name_triple(is_colour, {"red", "green", "blue"});
    }
    std::vector<std::size_t> rest;
    for (std::size_t i = first; i < names.size(); ++i) {
        if (is_free(i)) rest.push_back(i);
    }
    if ((rest.size() == 1 || (is_pts && !rest.empty())) && !has_name(names, {"i", "intensity"}))
        names[rest[0]] = "intensity";
    return names;
}

/// The columns that the user leaves out keep the header's names, if it has one for each.
Names given_names(const TableShape& shape, const ReadOptions& options, bool is_pts, const InputFile& file) {
    const std::string option = options.wording(Option::kColumns, "");
    Names names = options.columns;
    if (name_axes(names) < 3) file.fail(option + " must name x, y and z");
    if (names.size() > shape.width()) {
        file.fail(option + " names " + std::to_string(names.size()) + " columns, but it has " +
                  std::to_string(shape.width()));
    }
    if (shape.headers.empty() || shape.headers[0].size() != shape.width())
        return with_guessed_rest(names, shape, is_pts, file);
    for (std::size_t i = names.size(); i < shape.width(); ++i) {
        names.push_back(has_name({shape.headers[0][i]}, {"x", "y", "z"}) ? "" : shape.headers[0][i]);
    }
    return names;
}

Names choose_names(const TableShape& shape, const ReadOptions& options, bool is_pts, const TextFile& text,
                   ScanDescription& description) {
    if (!options.columns.empty()) return given_names(shape, options, is_pts, text.file());
    if (auto names = names_from_header(shape, text, description.system.units)) return *names;
    if (!shape.headers.empty() && shape.headers[0].size() == shape.width() && shape.numeric_columns().size() > 3) {
        description.warnings.push_back("no column is named x, y or z, so the first three were taken; " +
                                       options.wording(Option::kColumns, "") + " chooses others");
    }
    return with_guessed_rest(guess_axes(shape, is_pts, text), shape, is_pts, text.file());
}

void describe_pts(const TableShape& shape, const Names& names, ScanDescription& description) {
    description.colour_is_bytes = true;
    // Some programs write fractions there instead.
    const std::size_t column = std::find(names.begin(), names.end(), "intensity") - names.begin();
    if (column < shape.width() && all_values(shape, column, is_whole)) description.intensity_limits = kPtsIntensity;
}

/// A file with a count of 0 or a header, and no rows.
bool is_empty_scan(const TableShape& shape) {
    if (shape.body.stated_rows) return shape.headers.size() == 1;
    Names names = shape.headers.empty() ? Names() : shape.headers[0];
    return name_axes(names) == 3;
}

}  // namespace

std::unique_ptr<BlockReader> open_xyz(const TextFile& text, const ReadOptions& options, const std::string& format) {
    const InputFile& file = text.file();
    TableShape shape = find_table_shape(text, options, 3);
    ScanDescription description;
    description.format = format;
    Names names{"x", "y", "z"};
    if (shape.width() > 0) {
        names = choose_names(shape, options, format == "PTS", text, description);
        if (format == "PTS") describe_pts(shape, names, description);
    } else if (is_empty_scan(shape)) {
        shape.numeric.assign(3, true);
    } else {
        file.fail(shape.body.stated_rows ? cut_short(*shape.body.stated_rows, 0) + " rows of three numbers"
                                         : "is not a scan: it has no rows of three or more numbers");
    }

    // A named column may be empty in the sample and filled further on.
    names.resize(std::max(names.size(), shape.width()));
    Layout stated;
    for (std::size_t i = 0; i < names.size(); ++i) {
        const bool is_axis = names[i] == "x" || names[i] == "y" || names[i] == "z";
        const std::string name = names[i].empty() ? "column_" + std::to_string(i + 1) : names[i];
        if (is_axis) shape.body.format.fewest_cells = std::max(shape.body.format.fewest_cells, i + 1);
        if (is_axis || (i < shape.width() && shape.numeric[i])) {
            const std::string key = name_key(name);
            const bool packed = key == "rgb" || key == "rgba";
            stated.add(
                name, packed || (key == "label" && all_values(shape, i, [](double v) { return v >= 0 && is_whole(v); }))
                          ? Type::kU32
                          : Type::kF64);
            continue;
        }
        stated.add("_", Type::kF64);
        if (name != "_") description.dropped.push_back(name);
    }
    description.layout = plan_columns(stated, shape.body, file);
    return std::make_unique<RowReader>(text, description, std::move(shape.body));
}

}  // namespace gravreg::io
