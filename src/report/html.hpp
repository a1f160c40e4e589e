// Pieces of HTML. A parameter called `text` is escaped; one called `html` is taken as it is.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/wording.hpp"

namespace gravreg::report {

/// Safe between tags and in a quoted attribute. Control characters and bytes that are not UTF-8 become U+FFFD.
std::string escape(std::string_view text);

/// Three significant digits, and no exponent for ordinary sizes.
std::string rounded(double value);
std::string percent(double share);

/// The colour of a badge or tile. Sorting by tone puts the doubtful first.
enum class Tone { kBad, kDoubtful, kPlain, kGood };

std::string badge(std::string_view text, Tone tone);
/// A headline figure over its label. A row of them goes in a div of class "tiles".
std::string tile(std::string_view value_text, std::string_view label_text, Tone tone = Tone::kPlain);
/// A box of remarks; nothing for an empty list.
std::string remarks(const std::vector<std::string>& texts);

struct Cell {
    std::string html;
    std::optional<double> key;  ///< what it sorts by; without one, its text in natural order
    bool number = false;        ///< set flush right
};

Cell text_cell(std::string_view text);
/// Shows a dash, and sorts last, without a value.
Cell number_cell(std::optional<double> value, std::string (*format)(double) = rounded);
Cell count_cell(std::size_t count);
Cell badge_cell(std::string_view text, Tone tone);

/// A table that sorts by the column whose heading is clicked. A heading is set like the cells of the first row.
std::string table(std::string_view id, const std::vector<std::string>& heading_texts,
                  const std::vector<std::vector<Cell>>& rows);

}  // namespace gravreg::report
