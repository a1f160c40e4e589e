// Numbers in sentences.
#pragma once

#include <array>
#include <charconv>
#include <string>

namespace gravreg {

/// With this many decimals, and never "-0".
inline std::string fixed(double value, int decimals) {
    std::array<char, 400> digits{};  // the largest double has 309
    char* end = std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, decimals).ptr;
    std::string text(digits.data(), end);
    if (text[0] == '-' && text.find_first_not_of("-0.") == std::string::npos) text.erase(0, 1);
    return text;
}

/// "1 pair", "2 pairs".
inline std::string counted(std::size_t count, const std::string& noun) {
    return std::to_string(count) + ' ' + noun + (count == 1 ? "" : "s");
}

}  // namespace gravreg
