// Thins a stream of points to one a voxel, in bounded memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gravreg::site {

class Thinner {
public:
    /// When its table would outgrow `most_bytes`, it forgets what it has seen, so some voxels get a second point.
    Thinner(double voxel, std::size_t most_bytes);

    /// Whether this is the first point in its voxel.
    bool keep(const double* xyz);
    bool has_forgotten() const { return has_forgotten_; }

private:
    /// 4 x 4 x 4 voxels, of which a surface fills about 16.
    struct Block {
        std::uint64_t key = 0;
        std::uint64_t filled = 0;  ///< none in a free slot
    };

    Block& slot_of(std::uint64_t key);
    void make_room();

    double voxel_;
    std::size_t most_bytes_;
    std::vector<Block> table_;
    std::size_t used_ = 0;
    bool has_forgotten_ = false;
};

}  // namespace gravreg::site
