#include "io/formats/e57/unpack.hpp"

#include <array>
#include <limits>

namespace gravreg::io::e57 {
namespace {

/// Calls take(i, value) for each integer. They are packed from the lowest bit up, without gaps.
template <class Take>
void for_each_integer(const Column& column, const std::uint8_t* bytes, std::size_t count, const Take& take) {
    const std::size_t bits = column.bits;
    const std::uint64_t mask = bits == 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << bits) - 1;
    const auto minimum = static_cast<std::uint64_t>(column.minimum);
    constexpr std::size_t kMostInOneLoad = 57;
    if (bits <= kMostInOneLoad) {
        for (std::size_t i = 0, at = 0; i < count; ++i, at += bits) {
            take(i, static_cast<std::int64_t>((load<std::uint64_t>(bytes + at / 8) >> at % 8 & mask) + minimum));
        }
        return;
    }
    for (std::size_t i = 0, at = 0; i < count; ++i, at += bits) {
        const std::uint64_t low = load<std::uint64_t>(bytes + at / 8) >> at % 8;
        const std::uint64_t high = std::uint64_t{bytes[at / 8 + 8]} << 1 << (63 - at % 8);
        take(i, static_cast<std::int64_t>(((low | high) & mask) + minimum));
    }
}

using Pair = double __attribute__((vector_size(16)));
using PairBits = std::uint64_t __attribute__((vector_size(16)));

struct Direction {
    Pair cosine;
    Pair sine;
};

/// Several times as fast as the C library's, and the same on every system. Within 2e-15.
inline Direction direction_of(Pair angle) {
    // angle = quarter * pi / 2 + r, with |r| <= pi / 4. Adding 1.5 * 2^52 rounds, and leaves `quarter` in the low bits.
    constexpr double kRounder = 6755399441055744;
    constexpr double kTwoOverPi = 0.6366197723675814;
    constexpr double kHalfPiHigh = 1.5707963267341256;  // 33 bits, so its products below 2^20 are exact
    constexpr double kHalfPiLow = 6.077100506506192e-11;
    const Pair rounded = angle * kTwoOverPi + kRounder;
    const Pair turns = rounded - kRounder;
    const Pair r = (angle - turns * kHalfPiHigh) - turns * kHalfPiLow;

    // Taylor's series, whose first missing terms are r^17 / 17! and r^16 / 16!.
    const Pair s = r * r;
    const Pair s2 = s * s;
    const Pair s4 = s2 * s2;
    const Pair sine =
        r * ((1 - s * (1.0 / 6) + s2 * (1.0 / 120 - s * (1.0 / 5040))) +
             s4 * (1.0 / 362880 - s * (1.0 / 39916800) + s2 * (1.0 / 6227020800 - s * (1.0 / 1307674368000))));
    const Pair cosine = (1 - s * 0.5 + s2 * (1.0 / 24 - s * (1.0 / 720))) +
                        s4 * (1.0 / 40320 - s * (1.0 / 3628800) + s2 * (1.0 / 479001600 - s * (1.0 / 87178291200)));

    // Each quarter turn takes (cosine, sine) to (-sine, cosine).
    const auto quarter = load<PairBits>(&rounded);
    const auto sine_bits = load<PairBits>(&sine);
    const auto cosine_bits = load<PairBits>(&cosine);
    const PairBits swap = (sine_bits ^ cosine_bits) & -(quarter & 1);
    const auto too_far = angle * angle > 1e12;
    const auto not_a_number = load<PairBits>(&too_far);
    const PairBits turned_cosine = (cosine_bits ^ swap ^ ((quarter + 1) & 2) << 62) | not_a_number;
    const PairBits turned_sine = (sine_bits ^ swap ^ (quarter & 2) << 62) | not_a_number;
    return {load<Pair>(&turned_cosine), load<Pair>(&turned_sine)};
}

}  // namespace

void unpack(const Column& column, const std::uint8_t* bits, std::size_t count, double* values, std::size_t step) {
    if (column.kind == Column::Kind::kFloat) {
        const Field field("", column.bits == 32 ? Type::kF32 : Type::kF64);
        return load_column(field, bits, column.bits / 8, count, values, step);
    }
    for_each_integer(column, bits, count,
                     [=, scale = column.scale, offset = column.offset](std::size_t i, std::int64_t value) {
                         values[i * step] = static_cast<double>(value) * scale + offset;
                     });
}

void unpack_exactly(const Column& column, const std::uint8_t* bits, std::size_t count, std::uint8_t* values,
                    std::size_t stride) {
    for_each_integer(column, bits, count,
                     [=](std::size_t i, std::int64_t value) { store(values + i * stride, value); });
}

void spherical_to_points(const double* spherical, std::size_t count, double* xyz) {
    for (std::size_t i = 0; i < count; i += 2) {
        const std::size_t j = i + 1 < count ? i + 1 : i;
        const auto pair = [&](std::size_t part) {
            return Pair{spherical[part * count + i], spherical[part * count + j]};
        };
        const Direction azimuth = direction_of(pair(1));
        const Direction elevation = direction_of(pair(2));
        const Pair level = pair(0) * elevation.cosine;
        const std::array<Pair, 3> point{level * azimuth.cosine, level * azimuth.sine, pair(0) * elevation.sine};
        for (std::size_t k = 0; k < 3; ++k) {
            xyz[3 * i + k] = point[k][0];
            xyz[3 * j + k] = point[k][1];
        }
    }
}

}  // namespace gravreg::io::e57
