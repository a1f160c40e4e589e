#include "io/text/utf8.hpp"

#include <cstdint>

namespace gravreg::io {

bool is_utf8(std::string_view text) {
    for (std::size_t i = 0; i < text.size();) {
        const auto lead = static_cast<unsigned char>(text[i++]);
        if (lead < 0x80) continue;
        if (lead < 0xC2 || lead > 0xF4) return false;
        const int tail = lead < 0xE0 ? 1 : (lead < 0xF0 ? 2 : 3);
        std::uint32_t code = lead & (0x3F >> tail);
        for (int k = 0; k < tail; ++k, ++i) {
            if (i == text.size() || (text[i] & 0xC0) != 0x80) return false;
            code = code << 6 | (text[i] & 0x3F);
        }
        const bool overlong = (tail == 2 && code < 0x800) || (tail == 3 && code < 0x10000);
        if (overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return false;
    }
    return true;
}

}  // namespace gravreg::io
