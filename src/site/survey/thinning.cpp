#include "site/survey/thinning.hpp"

#include "site/survey/cell_key.hpp"

namespace gravreg::site {

Thinner::Thinner(double voxel, std::size_t most_bytes) : voxel_(voxel), most_bytes_(most_bytes), table_(1024) {}

bool Thinner::keep(const double* xyz) {
    const std::int64_t x = cell_index(xyz[0], voxel_), y = cell_index(xyz[1], voxel_), z = cell_index(xyz[2], voxel_);
    const std::uint64_t key = cell_key(x >> 2, y >> 2, z >> 2);
    const std::uint64_t bit = std::uint64_t{1} << ((x & 3) | (y & 3) << 2 | (z & 3) << 4);
    if (4 * used_ >= 3 * table_.size()) make_room();
    Block& block = slot_of(key);
    if ((block.filled & bit) != 0) return false;
    used_ += block.filled == 0;
    block = {key, block.filled | bit};
    return true;
}

Thinner::Block& Thinner::slot_of(std::uint64_t key) {
    const std::size_t mask = table_.size() - 1;
    std::size_t slot = key & mask;
    while (table_[slot].filled != 0 && table_[slot].key != key) slot = (slot + 1) & mask;
    return table_[slot];
}

void Thinner::make_room() {
    if (2 * table_.size() * sizeof(Block) > most_bytes_) {
        std::fill(table_.begin(), table_.end(), Block());
        used_ = 0;
        has_forgotten_ = true;
        return;
    }
    std::vector<Block> old(2 * table_.size());
    old.swap(table_);
    for (const Block& block : old) {
        if (block.filled != 0) slot_of(block.key) = block;
    }
}

}  // namespace gravreg::site
