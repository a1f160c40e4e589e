// A loop whose turns are slow to decide, and seldom change anything.
#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include "base/parallel.hpp"

namespace gravreg::site {

/// Does what `for (item : items) act(item, find(item))` would, but finds side by side. `find` must change nothing, and
/// `act` returns whether it changed what `find` depends on. What was found beyond that item is then found again.
template <class Item, class Find, class Act>
void find_then_act(const std::vector<Item>& items, int threads, const Find& find, const Act& act) {
    constexpr std::size_t kMostAhead = 24;  // bounds what a change wastes
    for (std::size_t next = 0; next < items.size();) {
        // Threads could not share a vector of bools.
        std::deque<decltype(find(items[0]))> found(std::min(kMostAhead, items.size() - next));
        parallel_for(found.size(), threads, 1, [&](std::size_t i) { found[i] = find(items[next + i]); });
        for (const auto& result : found) {
            if (act(items[next++], result)) break;
        }
    }
}

}  // namespace gravreg::site
