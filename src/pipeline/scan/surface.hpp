// The samples of a scan on which poses are refined and judged.
#pragma once

#include <numeric>

#include "pipeline/scan/range_image.hpp"

namespace gravreg {

/// Nearer than this to grazing, an error in the normal or the scanner's position could turn a surface round.
constexpr float kLeastSidedCosine = 0.05F;
/// Cosine of 30 degrees. Normals that differ by more belong to two surfaces.
constexpr float kSameFacingCosine = 0.87F;
/// Square voxels: about a door's area indoors.
constexpr float kObjectArea = 1000;

enum class Shape : std::uint8_t {
    kSmooth,  ///< part of a surface
    kPole,    ///< an upright line; the normal is level, and faces the viewpoint
    kRough,   ///< foliage, clutter or an edge, whose normal means little
    kLone,    ///< too few neighbours to tell; no normal
};

struct Sample {
    Eigen::Vector3f point;
    Eigen::Vector3f normal;
    float spacing;        ///< to the next samples, where the scan is dense enough to have them
    float thickness;      ///< standard deviation of the neighbours along the normal
    std::uint16_t patch;  ///< a connected piece of one plane, or a clump of clutter
    std::uint16_t plane;  ///< patches that lie in one plane share it
    Shape shape;
    bool sided;  ///< the normal points to the side that was seen
    /// Smooth, and not edge-on to its own scanner, as the false points between an edge and its
    /// background are.
    bool solid;
    /// If it is only an image, the number of the mirror or pane that shows it, from 1. Negative if it may be real too.
    std::int8_t reflector = 0;

    bool is_image() const { return reflector > 0; }
};

/// Finds samples near a place, though they lie further apart with distance from the scanner.
class SampleIndex {
public:
    SampleIndex() = default;
    SampleIndex(const std::vector<Sample>& samples, const Eigen::Vector3f& centre, bool portable);

    /// The number of the nearest sample within two spacings, or -1.
    std::int32_t nearest(const Eigen::Vector3f& place) const;
    /// The same for many places, which is quicker.
    void nearest(const Eigen::Vector3f* places, std::size_t count, std::int32_t* found) const;
    /// Replaces `found` by the numbers of the samples within two spacings.
    void within(const Eigen::Vector3f& place, std::vector<std::uint32_t>& found) const;
    std::size_t memory_bytes() const;

private:
    /// The samples out to a range, from that of the shell before.
    struct Shell {
        float spacing;
        float far2;
        std::vector<std::uint32_t> numbers;
        std::unique_ptr<PointIndex> index;
    };
    const Shell* shell_of(const Eigen::Vector3f& place) const;

    Eigen::Vector3f centre_ = Eigen::Vector3f::Zero();
    std::vector<Shell> shells_;
};

struct Surface {
    /// Every prefix is spread over the scan, and gives small planes more than their share: they tell poses apart.
    std::vector<Sample> samples;
    std::size_t patches = 0;
    std::size_t planes = 0;
    std::vector<std::array<std::uint16_t, 2>> touching;  ///< pairs of patches, each once
    /// Planes that face the scanner: a place p is in front of r where r · (p, 1) > 0.
    std::vector<Eigen::Vector4f> reflectors;
    std::vector<std::uint32_t> figures;   ///< for each thing like a person, its number of samples
    std::vector<std::uint8_t> in_figure;  ///< for each patch, whether it is part of one; or empty
    SampleIndex index;

    bool is_figure(std::size_t patch) const { return !in_figure.empty() && in_figure[patch] != 0; }
};

/// For each patch, one that stands for all those that it is tied to by touching patches that pass the test.
template <class Test>
std::vector<std::uint16_t> join_touching(const Surface& surface, const Test& passes) {
    std::vector<std::uint16_t> roots(surface.patches);
    std::iota(roots.begin(), roots.end(), 0);
    const auto root_of = [&](std::size_t patch) {
        while (roots[patch] != patch) patch = roots[patch] = roots[roots[patch]];
        return static_cast<std::uint16_t>(patch);
    };
    for (const auto& [a, b] : surface.touching) {
        if (passes(a) && passes(b)) roots[root_of(b)] = root_of(a);
    }
    for (std::size_t patch = 0; patch < roots.size(); ++patch) roots[patch] = root_of(patch);
    return roots;
}

}  // namespace gravreg
