// Lengths in messages.
#pragma once

#include "base/wording.hpp"

namespace gravreg::site {

inline std::string millimetres(double metres) {
    return fixed(1000 * metres, metres < 0.01 ? 1 : 0) + " mm";
}

}  // namespace gravreg::site
