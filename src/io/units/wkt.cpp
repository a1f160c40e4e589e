// Finds the name and the units in well-known text, of version 1, version 2 or ESRI's.
#include <algorithm>

#include "io/text/cells.hpp"
#include "io/text/text.hpp"
#include "io/units/coordinate_system.hpp"

namespace gravreg::io {
namespace {

/// KEYWORD[value, ..., CHILD[...], ...]
struct Node {
    bool is(std::initializer_list<std::string_view> keywords) const {
        return std::find(keywords.begin(), keywords.end(), keyword) != keywords.end();
    }

    std::string keyword;  ///< in lower case
    std::vector<std::string> values;
    std::vector<Node> children;
};

/// Reads the members of `node` off the front of `text`, with the bracket that closes them.
void parse_members(std::string_view& text, Node& node, int depth) {
    constexpr int kDeepest = 16;
    while (!text.empty() && depth < kDeepest) {
        text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n,"), text.size()));
        if (text.empty()) return;
        if (text[0] == ']' || text[0] == ')') return text.remove_prefix(1);
        if (text[0] == '"') {
            const std::size_t end = std::min(text.find('"', 1), text.size());
            node.values.emplace_back(text.substr(1, end - 1));
            text.remove_prefix(std::min(end + 1, text.size()));
            continue;
        }
        const std::size_t end = std::min(text.find_first_of("[](),"), text.size());
        const std::string word = lower_case(trim(text.substr(0, end)));
        const bool opens = end < text.size() && (text[end] == '[' || text[end] == '(');
        text.remove_prefix(end + opens);
        if (opens) {
            parse_members(text, node.children.emplace_back(Node{word, {}, {}}), depth + 1);
        } else {
            node.values.push_back(word);
        }
    }
}

bool is_planar(const Node& node) {
    return node.is({"projcs", "projcrs", "projectedcrs", "derivedprojcrs", "local_cs", "engcrs", "engineeringcrs"});
}

bool is_geodetic(const Node& node) {
    return node.is({"geogcs", "geogcrs", "geographiccrs", "geoccs", "geodcrs", "geodeticcrs"});
}

bool is_vertical(const Node& node) {
    return node.is({"vert_cs", "vertcs", "vertcrs", "verticalcrs"});
}

bool is_wrapper(const Node& node) {
    return node.is({"compd_cs", "compoundcrs", "boundcrs", "sourcecrs"});
}

std::optional<Unit> own_unit(const Node& node) {
    for (const Node& child : node.children) {
        if (!child.is({"unit", "lengthunit"}) || child.values.size() < 2 || child.values[0] == "unknown") continue;
        return unit_of_size(parse_number(child.values[1]).value_or(0));
    }
    return std::nullopt;
}

/// Version 2 may give each axis its own.
std::optional<Unit> unit_of_axis(const Node& system, std::size_t axis) {
    std::size_t seen = 0;
    for (const Node& child : system.children) {
        if (child.keyword == "axis" && seen++ == axis && own_unit(child)) return own_unit(child);
    }
    return axis == 0 ? own_unit(system) : std::nullopt;
}

bool is_geocentric(const Node& system) {
    const auto is_cartesian = [](const Node& n) {
        return n.keyword == "cs" && !n.values.empty() && n.values[0] == "cartesian";
    };
    return system.keyword == "geoccs" || std::any_of(system.children.begin(), system.children.end(), is_cartesian);
}

void add_facts(const Node& node, SystemFacts& facts) {
    const bool is_system = is_planar(node) || is_geodetic(node) || is_vertical(node) || is_wrapper(node);
    if (is_system && facts.name.empty() && !node.values.empty()) facts.name = node.values[0];
    if (is_vertical(node)) {
        facts.units.vertical = unit_of_axis(node, 0);
    } else if (is_geodetic(node) && !is_geocentric(node)) {
        facts.units.degrees = !facts.units.horizontal;
    } else if (is_planar(node) || is_geodetic(node)) {
        facts.geocentric = is_geodetic(node);
        facts.units = {unit_of_axis(node, 0), unit_of_axis(node, 2), false};
    }
    // Some programs put the vertical system inside the horizontal one.
    for (const Node& child : node.children) {
        if (is_wrapper(node) || (is_system && is_vertical(child))) add_facts(child, facts);
    }
}

}  // namespace

bool is_wkt(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
    const std::size_t bracket = text.find_first_of("[(");
    const Node node{lower_case(trim(text.substr(0, bracket))), {}, {}};
    return bracket < text.size() && (is_planar(node) || is_geodetic(node) || is_vertical(node) || is_wrapper(node));
}

SystemFacts facts_of_wkt(std::string_view wkt) {
    constexpr std::size_t kLongest = 65536;
    wkt = wkt.substr(0, kLongest);
    Node root;
    parse_members(wkt, root, 0);
    SystemFacts facts;
    for (const Node& system : root.children) add_facts(system, facts);
    return facts;
}

}  // namespace gravreg::io
