// Seeded clouds for the kernel tests, and the kernels behind vectors.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

#include "kernels/kernels.h"

namespace gravreg::test {

using Point = std::array<float, 3>;
using Cloud = std::vector<Point>;
using Numbers = std::vector<std::uint32_t>;
using Descriptor = std::array<float, GK_FPFH_BINS>;
using Descriptors = std::vector<Descriptor>;

constexpr double kPi = 3.14159265358979323846;

/// SplitMix64, so that a seed gives the same numbers with every standard library.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    double between(double low, double high) {
        std::uint64_t bits = state_ += 0x9E3779B97F4A7C15U;
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
        return low + (high - low) * static_cast<double>((bits ^ bits >> 31) >> 11) * 0x1p-53;
    }
    float within(double reach) { return static_cast<float>(between(-reach, reach)); }
    Point in_cube(double reach) { return {within(reach), within(reach), within(reach)}; }
    std::size_t below(std::size_t count) { return static_cast<std::size_t>(between(0, static_cast<double>(count))); }

    template <typename T>
    void shuffle(std::vector<T>& items) {
        for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
    }

private:
    std::uint64_t state_;
};

template <typename T, std::size_t N>
const T* packed(const std::vector<std::array<T, N>>& rows) {
    return reinterpret_cast<const T*>(rows.data());
}

template <typename T, std::size_t N>
T* packed(std::vector<std::array<T, N>>& rows) {
    return reinterpret_cast<T*>(rows.data());
}

/// Unlike ==, this tells 0 from -0 and takes a NaN as equal to itself.
template <typename T>
bool same_bits(const std::vector<T>& a, const std::vector<T>& b) {
    const auto* bytes = reinterpret_cast<const unsigned char*>(a.data());
    return a.size() == b.size() && (a.empty() || std::memcmp(bytes, b.data(), a.size() * sizeof(T)) == 0);
}

inline float dot(const Point& a, const Point& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Point minus(const Point& a, const Point& b) {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline float distance2(const Point& a, const Point& b) {
    return dot(minus(a, b), minus(a, b));
}

inline Cloud filled_cube(std::size_t count, double reach, std::uint64_t seed) {
    Random random(seed);
    Cloud cloud(count);
    for (Point& point : cloud) point = random.in_cube(reach);
    return cloud;
}

/// Rolling ground, a wall and a ball, with 5 mm of noise and about one point to a voxel of 0.1.
inline Cloud yard(std::uint64_t seed) {
    Random random(seed);
    Cloud cloud;
    for (int i = 0; i < 2500; ++i) {
        const float x = random.within(2.5), y = random.within(2.5);
        cloud.push_back({x, y, 0.2F * std::sin(2 * x) * std::cos(3 * y) - 1.5F});
    }
    for (int i = 0; i < 1000; ++i) cloud.push_back({2.5F, random.within(2.5), random.within(1) - 0.5F});
    for (int i = 0; i < 500; ++i) {
        const Point ray = random.in_cube(1);
        const float scale = 0.6F / std::sqrt(dot(ray, ray));
        cloud.push_back({ray[0] * scale - 1, ray[1] * scale + 1, ray[2] * scale - 0.8F});
    }
    for (Point& point : cloud) point = minus(point, random.in_cube(0.005));
    random.shuffle(cloud);
    return cloud;
}

inline Descriptors random_descriptors(std::size_t count, std::uint64_t seed) {
    Random random(seed);
    Descriptors descriptors(count);
    for (Descriptor& descriptor : descriptors) {
        for (float& bin : descriptor) bin = 10 + random.within(10);
    }
    return descriptors;
}

class Index {
public:
    Index(const Cloud& cloud, float bucket, const Point& corner = {0.013F, -0.2F, 0}) {
        EXPECT_TRUE(gk_index_build(&index_, packed(cloud), cloud.size(), bucket, corner.data()));
    }
    ~Index() { gk_index_release(&index_); }
    Index(const Index&) = delete;
    Index& operator=(const Index&) = delete;

    const gk_index* get() const { return &index_; }
    const gk_index* operator->() const { return &index_; }

private:
    gk_index index_{};
};

/// One way to run the kernels.
struct Form {
    bool portable = false;
    int threads = 2;

    const gk_kernels* operator->() const { return gk_select_kernels(portable); }

    Cloud normals(const Index& index, float radius, const Point& viewpoint = {}) const {
        Cloud out(index->count);
        EXPECT_TRUE((*this)->normals(index.get(), radius, viewpoint.data(), threads, packed(out)));
        return out;
    }

    Numbers keypoints(const Index& index, const gk_iss_options& options) const {
        std::vector<std::uint8_t> flags(index->count, 1);
        EXPECT_TRUE((*this)->iss(index.get(), &options, threads, flags.data()));
        Numbers out;
        for (std::uint32_t i = 0; i < flags.size(); ++i) {
            if (flags[i] != 0) out.push_back(i);
        }
        return out;
    }

    Descriptors fpfh(const Index& index, const Cloud& normals, float radius, const Numbers& at) const {
        Descriptors out(at.size(), Descriptor{-1});
        EXPECT_TRUE((*this)->fpfh(index.get(), packed(normals), radius, at.data(), at.size(), threads, packed(out)));
        return out;
    }

    std::vector<std::int32_t> nearest(const Descriptors& queries, const Descriptors& among, int k) const {
        std::vector<std::int32_t> out(queries.size() * k, -2);
        EXPECT_TRUE((*this)->nearest_descriptors(packed(queries), queries.size(), packed(among), among.size(), k,
                                                 threads, out.data()));
        return out;
    }
};

constexpr std::array<Form, 4> kForms{{{false, 1}, {true, 1}, {false, 3}, {true, 7}}};

/// The paper's settings at a voxel of 0.1.
constexpr float kNormalRadius = 0.3F;
constexpr float kFpfhRadius = 0.8F;
constexpr gk_iss_options kIss{0.6F, 0.4F, 0.975, 0.975, 5};

}  // namespace gravreg::test
