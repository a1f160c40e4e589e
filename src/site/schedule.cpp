#include "site/schedule.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

namespace gravreg::site {
namespace {

constexpr std::size_t kTileSide = 4;

/// Numbers the scans breadth first, from one with fewest partners, as Cuthill and McKee do to narrow a matrix's band.
std::map<std::size_t, std::size_t> band_numbers(const std::vector<IndexPair>& pairs) {
    std::map<std::size_t, std::set<std::size_t>> partners;
    for (const auto& [a, b] : pairs) {
        partners[a].insert(b);
        partners[b].insert(a);
    }
    std::set<IndexPair> starts;
    for (const auto& [scan, others] : partners) starts.emplace(others.size(), scan);
    std::map<std::size_t, std::size_t> numbers;
    std::vector<std::size_t> queue;
    const auto reach = [&](std::size_t scan) {
        if (numbers.emplace(scan, queue.size()).second) queue.push_back(scan);
    };
    std::size_t next = 0;
    for (const IndexPair& start : starts) {
        for (reach(start.second); next < queue.size(); ++next) {
            for (const std::size_t other : partners[queue[next]]) reach(other);
        }
    }
    return numbers;
}

}  // namespace

std::vector<std::size_t> work_order(const std::vector<IndexPair>& pairs) {
    const std::map<std::size_t, std::size_t> numbers = band_numbers(pairs);
    const auto key = [&](std::size_t index) {
        const auto [low, high] = std::minmax(numbers.at(pairs[index].first), numbers.at(pairs[index].second));
        return std::tuple(high / kTileSide, low / kTileSide, high, low, index);
    };
    std::vector<std::size_t> order(pairs.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
    return order;
}

std::pair<std::size_t, std::size_t> shard_range(std::size_t total, const Shard& shard) {
    return {total * (shard.index - 1) / shard.count, total * shard.index / shard.count};
}

}  // namespace gravreg::site
