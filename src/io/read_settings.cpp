#include "io/read_settings.hpp"

#include <stdexcept>

#include "io/text/text.hpp"

namespace gravreg::io {

Units parse_units(const std::string& key, const std::string& value) {
    const std::size_t comma = value.find(',');
    Units units{unit_named(value.substr(0, comma)), unit_named(value.substr(comma + 1))};
    if (units.horizontal && units.vertical) return units;
    throw std::invalid_argument(key + " takes m, cm, mm, ft, us-ft or in, and after a comma one for z, not '" + value +
                                "'");
}

bool apply_read_setting(const std::string& key, const std::string& value, ReadOptions& options) {
    if (key == "decimal") {
        const bool comma = value == "comma" || value == ",";
        if (!comma && value != "point" && value != ".") {
            throw std::invalid_argument("decimal takes 'point' or 'comma', not '" + value + "'");
        }
        options.decimal = comma ? DecimalMark::kComma : DecimalMark::kPoint;
    } else if (key == "columns") {
        options.columns = split_cells(value);
        if (options.columns.size() < 3)
            throw std::invalid_argument("columns takes at least three names, such as x,y,z");
    } else if (key == "encoding") {
        options.encoding = value;
    } else if (key == "units") {
        options.units = parse_units(key, value);
    } else {
        return false;
    }
    return true;
}

}  // namespace gravreg::io
