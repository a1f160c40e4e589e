// Palette images, as data inside a page.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace gravreg::report {

using Colour = std::array<std::uint8_t, 3>;

constexpr Colour kWhite = {255, 255, 255};

/// `from` at a share of 0, `to` at 1.
Colour blend(const Colour& from, const Colour& to, double share);
/// "#rrggbb".
std::string css_colour(const Colour& colour);

struct Picture {
    int width = 0;
    int height = 0;
    std::vector<Colour> palette;       ///< at most 256
    std::vector<std::uint8_t> pixels;  ///< indices into the palette, top row first
};

/// A "data:image/png;base64," address.
std::string png_address(const Picture& picture);

}  // namespace gravreg::report
