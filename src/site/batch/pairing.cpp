#include "site/batch/pairing.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "io/file/output_file.hpp"
#include "io/text/cells.hpp"
#include "site/batch/pair_list.hpp"
#include "site/batch/truth.hpp"

namespace gravreg::site {
namespace {

// Of one list. All pairs of 1,400 scans fit, and a file that is no list of this folder is refused early.
constexpr std::size_t kMostPairs = 1000000;
constexpr std::size_t kMostBadLines = 10000;

/// The distinct pairs of one scene, in the order in which they are named.
class ScenePairs {
public:
    ScenePairs(const Scene& scene, std::size_t index) : scene_(scene), index_(index) {}

    bool has_both(const NamedPair& names) { return find(names.source) && find(names.target); }

    /// Returns whether the pair is new.
    bool add(std::size_t source, std::size_t target) {
        if (!seen_.emplace(source, target).second) return false;
        order_.push_back({{source, target}, false});
        return true;
    }
    bool add(const NamedPair& names) { return add(find(names.source).value_or(0), find(names.target).value_or(0)); }

    /// A pair that lacks a scan, which becomes a row with that error.
    bool add_unknown(const NamedPair& names, const std::string& place) {
        const auto source = find(names.source), target = find(names.target);
        PlannedPair pair;
        pair.scene = index_;
        pair.source = source ? scene_.scans[*source].name : names.source;
        pair.target = target ? scene_.scans[*target].name : names.target;
        if (!seen_unknown_.emplace(pair.source, pair.target).second) return false;
        pair.error = place + ": '" + (source ? names.target : names.source) + "' is not the name of one scan in " +
                     scene_.folder.string();
        order_.push_back({{unknown_.size(), 0}, true});
        unknown_.push_back(std::move(pair));
        return true;
    }

    bool empty() const { return order_.empty(); }

    void append_to(BatchPlan& plan, const io::ReadOptions& options) const {
        const Truth truth(scene_, options, plan.errors);
        std::set<std::string> stems;
        for (const auto& [scans, unknown] : order_) {
            PlannedPair& pair = plan.pairs.emplace_back(unknown ? unknown_[scans.first] : PlannedPair());
            if (unknown) continue;
            pair.scene = index_;
            pair.scans = scans;
            pair.source = scene_.scans[scans.first].name;
            pair.target = scene_.scans[scans.second].name;
            pair.truth = truth.between(scans.first, scans.second);
            const std::string stem = pair.source + '-' + pair.target;
            pair.stem = stem;
            for (int copy = 2; !stems.insert(pair.stem).second; ++copy) pair.stem = stem + '~' + std::to_string(copy);
        }
    }

private:
    std::optional<std::size_t> find(const std::string& name) {
        if (const auto known = found_.find(name); known != found_.end()) return known->second;
        if (found_.size() > 4 * scene_.scans.size() + 1000) found_.clear();
        return found_[name] = look_up(name);
    }

    /// A listed name may start with folders, which must then name the scene or lead from it to its scans.
    std::optional<std::size_t> look_up(const std::string& name) const {
        const fs::path path(name), folders = path.parent_path();
        const auto is_ours = [&](const fs::path& part) {
            return part == io::trim(scene_.name) || part == folder_name(scene_.folder);
        };
        std::optional<std::size_t> scan = scene_.find_scan(path.filename().string());
        // Cells lose the blanks at their ends.
        for (std::size_t i = 0; !scan && i < scene_.scans.size(); ++i) {
            const std::string_view bare = io::trim(scene_.scans[i].name);
            if (bare.size() < scene_.scans[i].name.size() && bare == path.filename().string()) scan = i;
        }
        if (!scan || folders.empty() || std::any_of(folders.begin(), folders.end(), is_ours)) return scan;
        return io::is_same_file(scene_.folder / folders, scene_.scans_folder) ? scan : std::nullopt;
    }

    struct Entry {
        IndexPair scans;  ///< or, first, the place in unknown_
        bool unknown;
    };

    const Scene& scene_;
    std::size_t index_;
    std::vector<Entry> order_;
    std::vector<PlannedPair> unknown_;
    std::set<IndexPair> seen_;
    std::set<std::pair<std::string, std::string>> seen_unknown_;
    std::unordered_map<std::string, std::optional<std::size_t>> found_;
};

/// Gives each line of one list to those of `scenes` that have both its scans.
void share_out(const fs::path& list, const io::ReadOptions& options, std::vector<ScenePairs>& scenes,
               std::vector<std::string>& errors) {
    std::size_t pairs = 0;
    std::size_t bad_lines = 0;
    std::string first_bad;
    std::vector<std::string> own_errors;
    read_pair_list(list, options, [&](const NamedPair& names) {
        const bool complete = !names.source.empty() && !names.target.empty();
        bool taken = false;
        for (ScenePairs& scene : scenes) {
            if (!complete || !scene.has_both(names)) continue;
            pairs += scene.add(names);
            taken = true;
        }
        if (pairs > kMostPairs)
            throw io::FileError(list, "lists more pairs than the limit of " + std::to_string(kMostPairs));
        if (taken || names.heading) return;
        const std::string line = "line " + std::to_string(names.line);
        const std::string place = list.string() + ": " + line;
        if (!complete) {
            own_errors.push_back(place + ": expected two scan names");
        } else if (scenes.size() == 1) {
            scenes[0].add_unknown(names, place);
        } else {
            own_errors.push_back(place + ": no scene has both '" + names.source + "' and '" + names.target + "'");
        }
        if (bad_lines++ == 0) first_bad = line;
        if (bad_lines > kMostBadLines) {
            throw io::FileError(list, "more lines than the limit of " + std::to_string(kMostBadLines) +
                                          " name no pair of these scans, from " + first_bad + " on");
        }
    });
    errors.insert(errors.end(), own_errors.begin(), own_errors.end());
}

/// The later scan is the source, as in the benchmarks' ground truth.
void add_pairs_within_reach(const Scene& scene, std::size_t reach, ScenePairs& pairs) {
    for (std::size_t target = 0; target < scene.scans.size(); ++target) {
        for (std::size_t source = target + 1; source < scene.scans.size() && source - target <= reach; ++source) {
            pairs.add(source, target);
        }
    }
}

/// One direction of each pair that the ground truth names.
void add_pairs_with_truth(const Scene& scene, ScenePairs& pairs) {
    const std::vector<TruthEntry> entries = list_truth(scene);
    std::set<std::pair<std::string, std::string>> named;
    for (const TruthEntry& entry : entries) named.emplace(entry.source, entry.target);
    for (const TruthEntry& entry : entries) {
        if (named.count({entry.target, entry.source}) != 0 && !natural_less(entry.target, entry.source)) continue;
        const NamedPair names{entry.source, entry.target};
        pairs.has_both(names) ? pairs.add(names) : pairs.add_unknown(names, scene.truth_folder.string());
    }
}

ScenePairs own_pairs(std::size_t index, bool all, const io::ReadOptions& options, BatchPlan& plan) {
    const Scene& scene = plan.scenes[index];
    std::vector<ScenePairs> one{{scene, index}};
    ScenePairs& pairs = one[0];
    if (!all && !scene.pair_list.empty()) {
        share_out(scene.pair_list, options, one, plan.errors);
    } else {
        if (!all) add_pairs_with_truth(scene, pairs);
        if (pairs.empty()) add_pairs_within_reach(scene, all ? scene.scans.size() : 1, pairs);
    }
    if (pairs.empty()) plan.notes.push_back(scene.folder.string() + ": no pairs");
    return std::move(pairs);
}

}  // namespace

BatchPlan plan_batch(const fs::path& root, const fs::path& output, const PairChoice& choice,
                     const io::ReadOptions& options) {
    SceneSearch found = find_scenes(root, output, options);
    BatchPlan plan{std::move(found.scenes), {}, std::move(found.notes), std::move(found.errors)};
    std::vector<ScenePairs> listed;
    if (!choice.list.empty()) {
        listed.reserve(plan.scenes.size());
        for (std::size_t i = 0; i < plan.scenes.size(); ++i) listed.emplace_back(plan.scenes[i], i);
        share_out(choice.list, options, listed, plan.errors);
    }
    for (std::size_t i = 0; i < plan.scenes.size(); ++i) {
        const Scene& scene = plan.scenes[i];
        plan.notes.insert(plan.notes.end(), scene.notes.begin(), scene.notes.end());
        try {
            if (choice.list.empty()) {
                own_pairs(i, choice.all, options, plan).append_to(plan, options);
            } else {
                listed[i].append_to(plan, options);
            }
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
