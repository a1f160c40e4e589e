// Blunders hide each other, since each raises the variance that the others are judged by. So the worst suspect is
// taken out again and again, whatever its size, and the last one that is significant decides how many stay out.
#include "site/control/blunders.hpp"

#include <map>
#include <set>

namespace gravreg::site {
namespace {

constexpr double kTie = 6;                // between two surprises, is odds of 20 to 1
constexpr std::size_t kMostInnocent = 5;  // suspects in a row, before the search ends
constexpr std::size_t kLeastToLevel = 4;  // points: three fit any tilt

struct Suspect {
    enum Kind { kPoint, kPick, kLean };
    Kind kind;
    std::size_t index;
    double surprise;
};

/// For each group, the points in the fit that it sees.
std::map<std::size_t, std::set<std::size_t>> points_seen(const PoseNetwork& network,
                                                         const std::vector<std::size_t>& groups) {
    std::map<std::size_t, std::set<std::size_t>> seen;
    for (const PoseNetwork::Pick& pick : network.picks) {
        if (pick.active && network.points[pick.point].active) seen[groups[pick.scan]].insert(pick.point);
    }
    return seen;
}

/// Worst first. A point's only pick is no suspect of its own.
std::vector<Suspect> suspects_in(const PoseNetwork& network, const NetworkSolution& solution) {
    std::vector<Suspect> suspects;
    std::vector<std::size_t> picks(network.points.size());
    for (const PoseNetwork::Pick& pick : network.picks) picks[pick.point] += pick.active;
    for (std::size_t i = 0; i < network.points.size(); ++i) {
        if (network.points[i].active) suspects.push_back({Suspect::kPoint, i, solution.point(i).surprise});
    }
    if (suspects.size() >= kLeastToLevel && network.map && network.map->lean_active) {
        suspects.push_back({Suspect::kLean, 0, solution.lean().surprise});
    }
    for (std::size_t i = 0; i < network.picks.size(); ++i) {
        const PoseNetwork::Pick& pick = network.picks[i];
        if (pick.active && picks[pick.point] > 1) suspects.push_back({Suspect::kPick, i, solution.pick(i).surprise});
    }
    std::stable_sort(suspects.begin(), suspects.end(),
                     [](const auto& a, const auto& b) { return a.surprise > b.surprise; });
    return suspects;
}

void take_out(PoseNetwork& network, const Suspect& suspect) {
    if (suspect.kind == Suspect::kPoint) leave_out(network, suspect.index);
    if (suspect.kind == Suspect::kPick) network.picks[suspect.index].active = false;
    if (suspect.kind == Suspect::kLean && network.map) network.map->lean_active = false;
}

PoseNetwork without(PoseNetwork network, const std::vector<Suspect>& suspects) {
    for (const Suspect& suspect : suspects) take_out(network, suspect);
    return network;
}

bool keeps_majorities(const PoseNetwork& before, const PoseNetwork& after, const std::vector<std::size_t>& groups) {
    auto left = points_seen(after, groups);
    const auto all = points_seen(before, groups);
    return std::all_of(all.begin(), all.end(),
                       [&](const auto& group) { return 2 * left[group.first].size() > group.second.size(); });
}

/// The surprise of a suspect that has been taken out, against those that are left.
double significance_of(const Suspect& suspect, const NetworkSolution& with, const PoseNetwork& network) {
    const Residual residual = suspect.kind == Suspect::kPoint  ? with.point(suspect.index)
                              : suspect.kind == Suspect::kPick ? with.pick(suspect.index)
                                                               : with.lean();
    return significance(residual.surprise, ControlSums(network, NetworkSolution(network)).all());
}

/// Whether another point would explain the misfit as well, and taking the worst out clears it: then either may be
/// the wrong one.
bool is_tied(const std::vector<Suspect>& suspects, const NetworkSolution& without_worst, const VarianceSum& rest) {
    if (suspects[0].kind != Suspect::kPoint) return false;
    const double usual = std::max(rest.squares / std::max(rest.freedom, 1.0), 1.0);
    return std::any_of(suspects.begin() + 1, suspects.end(), [&](const Suspect& rival) {
        return rival.kind == Suspect::kPoint && rival.surprise > suspects[0].surprise - kTie * usual &&
               without_worst.point(rival.index).surprise < rival.surprise / 2;
    });
}

}  // namespace

ControlSums::ControlSums(const PoseNetwork& network, const NetworkSolution& solution) {
    const auto add = [&](const Residual& residual) {
        plan.add(residual, 0, 2);
        height.add(residual, 2, 1);
    };
    for (std::size_t i = 0; i < network.points.size(); ++i) {
        if (network.points[i].active) add(solution.point(i));
    }
    for (std::size_t i = 0; i < network.picks.size(); ++i) {
        if (network.picks[i].active) add(solution.pick(i));
    }
}

void leave_out(PoseNetwork& network, std::size_t point) {
    network.points[point].active = false;
    bool kept = false;
    for (PoseNetwork::Pick& pick : network.picks) {
        if (pick.point != point || !pick.active) continue;
        pick.active = !kept;
        kept = true;
    }
}

void reject_blunders(PoseNetwork& network, const std::vector<std::size_t>& groups) {
    std::vector<Suspect> taken;
    std::size_t guilty = 0;
    PoseNetwork rest = network;
    for (NetworkSolution solution(rest); taken.size() < guilty + kMostInnocent;) {
        const std::vector<Suspect> suspects = suspects_in(rest, solution);
        if (suspects.empty()) break;
        take_out(rest, suspects[0]);
        if (!keeps_majorities(network, rest, groups)) break;
        solution = NetworkSolution(rest);
        const VarianceSum others = ControlSums(rest, solution).all();
        taken.push_back(suspects[0]);
        if (significance(suspects[0].surprise, others) < kControlBlunder) continue;
        if (is_tied(suspects, solution, others)) break;
        guilty = taken.size();
    }
    // While several blunders pull together, a right point may look the worst; so each is tried again alone.
    taken.resize(guilty, {});
    for (std::size_t i = 0; i < taken.size();) {
        std::vector<Suspect> others = taken;
        others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
        if (significance_of(taken[i], NetworkSolution(without(network, others)), without(network, taken)) <
            kControlBlunder) {
            taken = std::move(others);
        } else {
            ++i;
        }
    }
    network = without(network, taken);
}

}  // namespace gravreg::site
