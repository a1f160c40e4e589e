// Finds map coordinates that have been through 32-bit floats, which there step by centimetres or more.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

namespace gravreg::io {

/// Looks at a few points of each batch. The outcome does not depend on their order.
class FloatSteps {
public:
    void add(const double* xyz, std::size_t count);
    void add(const FloatSteps& other);

    /// A warning, or empty. Unless the file has `floats`, the values must show that they once were.
    std::string warning(bool floats) const;

private:
    struct Axis {
        std::uint64_t far = 0;      ///< values where floats step by millimetres or more
        std::uint64_t on_step = 0;  ///< those of them that a float holds, give or take the file's rounding
        std::uint64_t odd = 0;      ///< and that need its last bit, as those of a coarser grid do not
        double nearest = 1e300;     ///< of their magnitudes
        double farthest = 0;
    };

    std::uint64_t points_ = 0;
    std::array<Axis, 2> axes_;
};

}  // namespace gravreg::io
