#include "site/scan_units.hpp"

#include <algorithm>

namespace gravreg::site {
namespace {

struct Group {
    io::Units units;
    std::string first;  ///< of its scans
    std::size_t count = 0;
};

std::vector<Group> group_by_units(const std::vector<ScanFile>& scans, const io::ReadOptions& options) {
    std::vector<Group> groups;
    for (const ScanFile& scan : scans) {
        io::Units units;
        try {
            units = open_scan(scan, options)->header().units;
        } catch (const io::FileError&) {
            continue;
        }
        if (!units.horizontal) continue;
        const auto is_its = [&](const Group& group) { return group.units.words() == units.words(); };
        auto group = std::find_if(groups.begin(), groups.end(), is_its);
        if (group == groups.end()) group = groups.insert(group, {units, scan.name});
        ++group->count;
    }
    std::stable_sort(groups.begin(), groups.end(), [](const Group& a, const Group& b) { return a.count > b.count; });
    return groups;
}

}  // namespace

SiteUnits read_units(const std::vector<ScanFile>& scans, const io::ReadOptions& options) {
    const std::vector<Group> groups =
        options.units ? std::vector<Group>{{*options.units, ""}} : group_by_units(scans, options);
    if (groups.empty()) return {};
    SiteUnits site{groups[0].units.horizontal.value_or(io::Unit()), {}};
    if (groups.size() > 1) {
        std::string list;
        for (const Group& group : groups) {
            const std::string more = group.count > 1 ? " and " + std::to_string(group.count - 1) + " more" : "";
            list += (list.empty() ? "" : "; ") + group.first + more + " in " + group.units.words();
        }
        site.warnings.push_back("the scans state different units, and none is converted: " + list);
    } else if (groups[0].units.are_mixed()) {
        site.warnings.push_back("the scans are in " + groups[0].units.words() +
                                ", so tilts and distances are not true to scale");
    }
    return site;
}

}  // namespace gravreg::site
