#include "site/survey/bridges.hpp"

#include <algorithm>
#include <numeric>

namespace gravreg::site {
namespace {

/// A spanning forest, in which a root is its own parent.
struct Forest {
    std::vector<std::size_t> parents;
    std::vector<std::size_t> depths;
    std::vector<bool> holds;  ///< each edge
};

Forest spanning_forest(std::size_t nodes, const std::vector<IndexPair>& edges) {
    std::vector<std::vector<std::size_t>> edges_at(nodes);
    for (std::size_t i = 0; i < edges.size(); ++i) {
        edges_at[edges[i].first].push_back(i);
        edges_at[edges[i].second].push_back(i);
    }
    Forest forest{std::vector<std::size_t>(nodes, nodes), std::vector<std::size_t>(nodes),
                  std::vector<bool>(edges.size())};
    for (std::size_t root = 0; root < nodes; ++root) {
        if (forest.parents[root] != nodes) continue;
        forest.parents[root] = root;
        std::vector<std::size_t> queue = {root};
        for (std::size_t next = 0; next < queue.size(); ++next) {
            const std::size_t node = queue[next];
            for (const std::size_t edge : edges_at[node]) {
                const std::size_t other = edges[edge].first + edges[edge].second - node;
                if (forest.parents[other] != nodes) continue;
                forest.parents[other] = node;
                forest.depths[other] = forest.depths[node] + 1;
                forest.holds[edge] = true;
                queue.push_back(other);
            }
        }
    }
    return forest;
}

}  // namespace

std::vector<std::size_t> looped_parts(std::size_t nodes, const std::vector<IndexPair>& edges) {
    const Forest forest = spanning_forest(nodes, edges);
    std::vector<std::size_t> tops(nodes);  // towards the node of each part that is nearest the root
    std::iota(tops.begin(), tops.end(), 0);
    const auto top_of = [&](std::size_t node) {
        while (tops[node] != node) node = tops[node] = tops[tops[node]];
        return node;
    };
    // Each other edge closes a loop, and all parts on the forest's path between its ends become one.
    for (std::size_t i = 0; i < edges.size(); ++i) {
        if (forest.holds[i]) continue;
        for (std::size_t a = top_of(edges[i].first), b = top_of(edges[i].second); a != b; a = top_of(a)) {
            if (forest.depths[a] < forest.depths[b]) std::swap(a, b);
            tops[a] = forest.parents[a];
        }
    }
    std::vector<std::size_t> lowest(nodes, nodes), labels(nodes);
    for (std::size_t node = 0; node < nodes; ++node) {
        std::size_t& label = lowest[top_of(node)];
        labels[node] = label = std::min(label, node);
    }
    return labels;
}

}  // namespace gravreg::site
