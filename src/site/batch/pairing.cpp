#include "site/batch/pairing.hpp"

#include <algorithm>
#include <set>

#include "io/output_file.hpp"
#include "site/batch/pair_list.hpp"
#include "site/batch/truth.hpp"

namespace gravreg::site {
namespace {

/// The later scan is the source, as in the benchmarks' ground truth.
NamedPairs pairs_within_reach(const Scene& scene, std::size_t reach) {
    NamedPairs pairs;
    for (std::size_t target = 0; target < scene.scans.size(); ++target) {
        for (std::size_t source = target + 1; source < scene.scans.size() && source - target <= reach; ++source) {
            pairs.push_back({scene.scans[source].name, scene.scans[target].name, scene.folder.string()});
        }
    }
    return pairs;
}

/// One direction of each pair that the ground truth names.
NamedPairs pairs_with_truth(const Scene& scene) {
    const std::vector<TruthEntry> entries = list_truth(scene);
    std::set<std::pair<std::string, std::string>> named;
    for (const TruthEntry& entry : entries) named.emplace(entry.source, entry.target);
    NamedPairs pairs;
    for (const TruthEntry& entry : entries) {
        if (named.count({entry.target, entry.source}) != 0 && !natural_less(entry.target, entry.source)) continue;
        pairs.push_back({entry.source, entry.target, scene.truth_folder.string()});
    }
    return pairs;
}

NamedPairs own_pairs(const Scene& scene, const io::ReadOptions& options, std::vector<std::string>& errors) {
    if (!scene.pair_list.empty()) return read_pair_list(scene.pair_list, options, errors);
    const NamedPairs pairs = pairs_with_truth(scene);
    return pairs.empty() ? pairs_within_reach(scene, 1) : pairs;
}

/// A listed name may start with folders, which must then name the scene or lead from it to its scans.
std::optional<std::size_t> find_listed(const Scene& scene, const std::string& name) {
    const fs::path path(name), folders = path.parent_path();
    const auto is_ours = [&](const fs::path& part) { return part == scene.name || part == folder_name(scene.folder); };
    const std::optional<std::size_t> scan = scene.find_scan(path.filename().string());
    if (!scan || folders.empty() || std::any_of(folders.begin(), folders.end(), is_ours)) return scan;
    return io::is_same_file(scene.folder / folders, scene.scans_folder) ? scan : std::nullopt;
}

/// Gives each line of one list to the scenes that have both its scans.
std::vector<NamedPairs> share_out(const NamedPairs& listed, BatchPlan& plan) {
    if (plan.scenes.size() == 1) return {listed};
    std::vector<NamedPairs> shares(plan.scenes.size());
    for (const NamedPair& pair : listed) {
        bool taken = false;
        for (std::size_t i = 0; i < plan.scenes.size(); ++i) {
            if (!find_listed(plan.scenes[i], pair.source) || !find_listed(plan.scenes[i], pair.target)) continue;
            shares[i].push_back(pair);
            taken = true;
        }
        if (!taken && !pair.heading) {
            plan.errors.push_back(pair.place + ": no scene has both '" + pair.source + "' and '" + pair.target + "'");
        }
    }
    return shares;
}

void add_pairs(std::size_t index, const NamedPairs& named, const io::ReadOptions& options, BatchPlan& plan) {
    const Scene& scene = plan.scenes[index];
    const Truth truth(scene, options, plan.errors);
    std::set<std::pair<std::string, std::string>> seen;
    std::set<std::string> stems;
    for (const NamedPair& names : named) {
        const auto source = find_listed(scene, names.source), target = find_listed(scene, names.target);
        if (names.heading && !(source && target)) continue;
        PlannedPair pair;
        pair.scene = index;
        pair.source = source ? scene.scans[*source].name : names.source;
        pair.target = target ? scene.scans[*target].name : names.target;
        if (!seen.emplace(pair.source, pair.target).second) continue;
        if (source && target) {
            pair.scans = {*source, *target};
            pair.truth = truth.between(*source, *target);
            const std::string stem = pair.source + '-' + pair.target;
            pair.stem = stem;
            for (int copy = 2; !stems.insert(pair.stem).second; ++copy) pair.stem = stem + '~' + std::to_string(copy);
        } else {
            pair.error = names.place + ": '" + (source ? names.target : names.source) +
                         "' is not the name of one scan in " + scene.folder.string();
        }
        plan.pairs.push_back(std::move(pair));
    }
}

}  // namespace

BatchPlan plan_batch(const fs::path& root, const fs::path& output, const PairChoice& choice,
                     const io::ReadOptions& options) {
    SceneSearch found = find_scenes(root, output, options);
    BatchPlan plan{std::move(found.scenes), {}, std::move(found.notes), std::move(found.errors)};
    std::vector<NamedPairs> listed;
    if (!choice.list.empty()) listed = share_out(read_pair_list(choice.list, options, plan.errors), plan);
    for (std::size_t i = 0; i < plan.scenes.size(); ++i) {
        const Scene& scene = plan.scenes[i];
        plan.notes.insert(plan.notes.end(), scene.notes.begin(), scene.notes.end());
        try {
            if (!choice.list.empty()) {
                add_pairs(i, listed[i], options, plan);
                continue;
            }
            const NamedPairs pairs =
                choice.all ? pairs_within_reach(scene, scene.scans.size()) : own_pairs(scene, options, plan.errors);
            if (pairs.empty()) plan.notes.push_back(scene.folder.string() + ": no pairs");
            add_pairs(i, pairs, options, plan);
        } catch (const io::FileError& error) {
            plan.errors.emplace_back(error.what());
        }
    }
    if (plan.pairs.empty()) {
        const bool listless = choice.list.empty() || plan.scenes.empty();
        std::string cause = listless ? "found no pair of scans here or in the folders below" : "lists no pair of scans";
        for (const auto* lines : {&plan.errors, &plan.notes}) {
            for (const std::string& line : *lines) cause += "\n  " + line;
        }
        throw io::FileError(listless ? root : choice.list, cause);
    }
    return plan;
}

}  // namespace gravreg::site
