#include "io/units/units.hpp"

#include <cmath>

#include "io/text/cells.hpp"
#include "io/text/text.hpp"

namespace gravreg::io {

const std::vector<Unit>& known_units() {
    static const std::vector<Unit> units{{"m", 1, "metres"},
                                         {"cm", 0.01, "centimetres"},
                                         {"mm", 0.001, "millimetres"},
                                         {"ft", 0.3048, "feet"},
                                         {"us-ft", 1200.0 / 3937, "US survey feet"},
                                         {"in", 0.0254, "inches"}};
    return units;
}

std::optional<Unit> unit_named(std::string_view name) {
    static constexpr std::pair<std::string_view, std::string_view> kSpellings[] = {
        {"metre", "m"},    {"meter", "m"},     {"meters", "m"},  {"foot", "ft"}, {"usft", "us-ft"},
        {"ftus", "us-ft"}, {"us ft", "us-ft"}, {"sft", "us-ft"}, {"inch", "in"},
    };
    std::string word = lower_case(trim(name));
    for (const auto& [spelling, usual] : kSpellings) {
        if (word == spelling) word = usual;
    }
    for (const Unit& unit : known_units()) {
        if (word == unit.name || word == lower_case(unit.words)) return unit;
    }
    return std::nullopt;
}

std::optional<Unit> unit_of_size(double metres) {
    if (!(metres >= 1e-9 && metres <= 1e9)) return std::nullopt;
    constexpr double kRounding = 7e-7;  // of a size in seven digits, and under half of the gap between the two feet
    for (const Unit& unit : known_units()) {
        if (std::abs(metres / unit.metres - 1) < kRounding) return unit;
    }
    const std::string size = format_number(metres) + " m";
    return Unit{size, metres, "units of " + size};
}

bool are_alike(const Unit& a, const Unit& b) {
    return std::abs(a.metres / b.metres - 1) < 1e-5;
}

std::string Units::words() const {
    const bool z_differs = vertical && (!horizontal || vertical->name != horizontal->name);
    std::string heights = z_differs ? "z in " + vertical->words : "";
    if (!degrees && !horizontal) return heights;
    return (horizontal ? horizontal->words : "degrees") + (z_differs ? ", with " + heights : "");
}

}  // namespace gravreg::io
