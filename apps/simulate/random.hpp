// Seeded randomness. The standard distributions are left alone, as they differ between standard libraries.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace gravreg::sim {

/// SplitMix64: output number `index` of the stream `seed`.
inline std::uint64_t hash(std::uint64_t seed, std::uint64_t index) {
    std::uint64_t bits = seed + (index + 1) * 0x9E3779B97F4A7C15ULL;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL;
    return bits ^ (bits >> 31);
}

/// In (0, 1].
inline double to_fraction(std::uint64_t bits) {
    return static_cast<double>(static_cast<std::int64_t>(bits >> 11) + 1) * 0x1p-53;
}

/// Draw once a statement, or inside one pair of braces: C++ fixes no order for a call's arguments.
class Random {
public:
    explicit Random(std::uint64_t seed) : seed_(seed) {}

    std::uint64_t bits() { return hash(seed_, drawn_++); }
    double between(double low, double high) { return low + (high - low) * to_fraction(bits()); }
    double within(double most) { return between(-most, most); }
    /// Both ends included.
    int whole(int low, int high) { return low + static_cast<int>(bits() % static_cast<unsigned>(high - low + 1)); }
    bool chance(double probability) { return to_fraction(bits()) <= probability; }
    double side() { return chance(0.5) ? 1 : -1; }

private:
    std::uint64_t seed_;
    std::uint64_t drawn_ = 0;
};

/// Fisher-Yates on `count` records of `width` elements each.
template <typename Element>
void shuffle_records(Element* records, std::size_t count, std::size_t width, std::uint64_t seed) {
    for (std::size_t left = count; left > 1; --left) {
        Element* last = records + (left - 1) * width;
        Element* drawn = records + hash(seed, left) % left * width;
        if (drawn != last) std::swap_ranges(last, last + width, drawn);
    }
}

}  // namespace gravreg::sim
