// Units of length, and what a file says of its own.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gravreg::io {

struct Unit {
    std::string name = "m";  ///< short, such as "us-ft"
    double metres = 1;
    std::string words = "metres";  ///< for a sentence
};

/// m, cm, mm, ft, us-ft and in.
const std::vector<Unit>& known_units();
/// By its short name or a usual spelling, in any case.
std::optional<Unit> unit_named(std::string_view name);
/// The known unit of that size, or else one that is named by its size. None unless `metres` is a length.
std::optional<Unit> unit_of_size(double metres);

/// The two feet differ by two parts in a million, which no scan shows, so they count as alike.
bool are_alike(const Unit& a, const Unit& b);

struct Units {
    /// Files that name no unit for heights mean the horizontal one.
    std::optional<Unit> of_z() const { return vertical ? vertical : horizontal; }
    /// Whether z is in another unit than x and y.
    bool are_mixed() const { return horizontal && vertical && !are_alike(*horizontal, *vertical); }
    /// Such as "US survey feet, with z in metres"; empty if nothing is known.
    std::string words() const;

    std::optional<Unit> horizontal;
    std::optional<Unit> vertical;
    bool degrees = false;  ///< x and y are longitude and latitude
};

}  // namespace gravreg::io
