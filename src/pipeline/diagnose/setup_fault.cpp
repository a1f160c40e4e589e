#include "pipeline/diagnose/setup_fault.hpp"

#include <cmath>

#include "io/text/text.hpp"

namespace gravreg {
namespace {

using Kind = SetupFault::Kind;
using Side = SetupFault::Side;

/// To three digits, and never below 1: "3.28", "1,000".
std::string times(double ratio) {
    ratio = std::max(ratio, 1 / ratio);
    const double step = std::pow(10.0, std::floor(std::log10(ratio) + 1e-9) - 2);
    const double digits = std::round(ratio / step);
    std::string text = io::format_number(step < 1 ? digits / std::round(1 / step) : digits * step);
    for (std::size_t at = text.size(); step >= 1 && at > 3; at -= 3) text.insert(at - 3, ",");
    return text;
}

std::string of_stated_units(const SetupFault& fault, const std::string& source, const std::string& target) {
    const io::Units& a = fault.source_units;
    const io::Units& b = fault.target_units;
    const std::string units =
        source + " is in " + a.words() + (a.are_mixed() ? "," : "") + " and " + target + " in " + b.words();
    const bool only_z = a.horizontal && b.horizontal && io::are_alike(*a.horizontal, *b.horizontal);
    if (!only_z) return "The files state different units: " + units;
    return "The files state that " + (a.are_mixed() ? source : target) + "'s z is in another unit: " + units;
}

std::string of_axes(const SetupFault& fault, const std::string& one, const std::string& other) {
    const std::string mirror = "mirrored against " + other + ", as when x and y are swapped";
    if (!fault.down) return "It looks as if " + one + " is " + mirror;
    const Direction& down = *fault.down;
    std::size_t axis = 0;
    for (std::size_t k = 1; k < 3; ++k) axis = std::abs(down[k]) > std::abs(down[axis]) ? k : axis;
    const std::string points = std::string(1, "xyz"[axis]) + (down[axis] < 0 ? " up" : " down");
    const std::string state = axis == 2 && down[2] > 0 ? " is upside down (inverted), with z down" : " has " + points;
    if (fault.side == Side::kBoth) return "It looks as if both scans have " + points;
    return "It looks as if " + one + state + (fault.mirrored ? ", and is " + mirror : "");
}

std::string cause_of(const SetupFault& fault, const std::string& source, const std::string& target) {
    const bool in_target = fault.side == Side::kTarget;
    switch (fault.kind) {
        case Kind::kStatedUnits:
            return of_stated_units(fault, source, target);
        case Kind::kUnits:
            return "The scans' sizes differ some " + times(fault.size_ratio) + " times, as if " + source + " is in " +
                   fault.source_units.words() + " and " + target + " in " + fault.target_units.words();
        case Kind::kHeightUnits:
            return "The scans' heights differ some " + times(fault.size_ratio) + " times, as if " +
                   (fault.size_ratio > 1 ? source : target) + "'s z is in feet and " +
                   (fault.size_ratio > 1 ? target : source) + "'s in metres";
        case Kind::kSizes:
            return "The scans' sizes differ some " + times(fault.size_ratio) + " times, " +
                   (fault.size_ratio > 1 ? source : target) + " being the larger, so their units may differ";
        case Kind::kDegrees:
            return "The x and y of " + (fault.side == Side::kBoth ? "both scans" : (in_target ? target : source)) +
                   " look like degrees of longitude and latitude, which are not lengths";
        default:
            return of_axes(fault, in_target ? target : source, in_target ? source : target);
    }
}

}  // namespace

const char* name_of(const SetupFault& fault) {
    if (fault.kind == Kind::kSizes) return "sizes";
    if (fault.kind == Kind::kDegrees) return "degrees";
    if (fault.kind != Kind::kAxes) return "units";
    return fault.mirrored ? "mirrored" : "gravity";
}

std::string describe(const SetupFault& fault, const std::string& source, const std::string& target) {
    return cause_of(fault, source, target) + (fault.confirmed ? ". With that mended, they align." : ".");
}

}  // namespace gravreg
