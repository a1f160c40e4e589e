// Points that a file marks as deleted: LAS's withheld flag, which other formats carry as a field.
#pragma once

#include "io/records/fields.hpp"

namespace gravreg::io {

class WithheldFlag {
public:
    explicit WithheldFlag(const Layout& layout);

    /// Whether the layout has such a flag at all.
    explicit operator bool() const { return !parts_.empty(); }

    /// Returns how many of the `count` records are withheld. If any is, marks[i] is 1 for those and 0 for the rest.
    std::size_t mark(const std::uint8_t* records, std::size_t count, std::vector<std::uint8_t>& marks) const;

private:
    struct Part {
        Field field;
        unsigned mask;
    };

    bool may_have_any(const std::uint8_t* records, std::size_t count) const;

    std::vector<Part> parts_;
    std::size_t record_size_;
};

/// Whether a value of a field of flags has one of the bits of `mask`; never if it is NaN.
inline bool has_flag(double value, unsigned mask) {
    return value >= 0 && value <= 255 && (static_cast<unsigned>(value) & mask) != 0;
}

}  // namespace gravreg::io
