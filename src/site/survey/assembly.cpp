#include "site/survey/assembly.hpp"

#include "pipeline/judge/constants.hpp"

namespace gravreg::site {
namespace {

using judge::kThreshold;

constexpr int kMostAudits = 6;

}  // namespace

Assembly::Assembly(Workbench& bench)
    : bench_(bench),
      priors_(bench.stations(), bench.options().steering),
      judge_(bench, priors_),
      forest_(bench.stations().size()) {}

void Assembly::clear() {
    is_settled_ = false;
    judge_.remember_change();
    forest_ = Forest(bench_.stations().size());
    taken_.clear();
    judge_.learn_from(taken_);
    undone_.clear();
    barred_.clear();
}

void Assembly::reverse_order() {
    priors_.reverse_order();
    is_settled_ = false;
}

void Assembly::trust_order() {
    if (priors_.order_holds()) return;
    is_settled_ = false;
    priors_.trust_order(true);
    undone_.clear();
    barred_.clear();
}

void Assembly::abandon_order() {
    order_abandoned_ = true;
    priors_.trust_order(false);
    clear();
}

std::size_t Assembly::stretch_of(const IndexPair& scans) const {
    return order_abandoned_ ? 0 : priors_.stretch_of(scans);
}

const Option* Assembly::surest_option(const std::vector<bool>& waiting, std::size_t last_stretch) const {
    const Option* surest = nullptr;
    std::pair<std::size_t, double> least;
    for (std::size_t i = 0; i < waiting.size(); ++i) {
        const Option& option = judge_.options()[i];
        const IndexPair& scans = option.join.scans;
        if (!forest_.apart(scans) || option.pair_score <= 0 || waiting[i]) continue;
        if (stretch_of(scans) > (surest != nullptr ? least.first : last_stretch)) continue;
        const std::pair rank(stretch_of(scans), -option.sureness - priors_.odds(option.join));
        if ((surest != nullptr && rank >= least) || refused_.count(forest_.groups(scans)) != 0) continue;
        least = rank;
        surest = &option;
    }
    return surest;
}

void Assembly::take(const Step& step) {
    forest_.add(step.join);
    taken_[step.join.scans] = step;
    judge_.learn_from(taken_);
}

void Assembly::take_out(const IndexPair& scans) {
    forest_.remove(scans);
    taken_.erase(scans);
    judge_.learn_from(taken_);
}

void Assembly::take_steps(bool on_trial, std::size_t last_stretch) {
    refused_.clear();
    const std::vector<Option>& options = judge_.options();
    // A step that was refused waits until nothing else is left: by then its groups may have grown enough to settle it.
    for (bool grown = true; grown;) {
        grown = false;
        std::vector<bool> waiting(options.size());
        while (const Option* surest = surest_option(waiting, last_stretch)) {
            const IndexPair groups = forest_.groups(surest->join.scans);
            Step step = judge_.best_step(forest_, surest->join.scans);
            const auto will_do = [&] { return step.margin >= kThreshold || (on_trial && step.is_favoured()); };
            if (is_only_a_rival(forest_, step.join)) step.margin = std::min(step.margin, 0.0);
            if (has_twins() && will_do()) judge_.meet_twin_elsewhere(forest_, step);
            if (!will_do()) {
                refused_[groups] = step;
                for (std::size_t i = 0; i < options.size(); ++i) {
                    if (forest_.groups(options[i].join.scans) == groups) waiting[i] = true;
                }
                continue;
            }
            take(step);
            grown = true;
            const auto has_grown = [&](std::size_t group) { return group == groups.first || group == groups.second; };
            for (auto entry = refused_.begin(); entry != refused_.end();) {
                const bool stale = has_grown(entry->first.first) || has_grown(entry->first.second);
                entry = stale ? refused_.erase(entry) : std::next(entry);
            }
        }
    }
}

void Assembly::take_steps_together() {
    const auto is_hopeful = [](const auto& entry) { return entry.second.is_favoured(); };
    if (!priors_.order_holds() || std::none_of(refused_.begin(), refused_.end(), is_hopeful)) return;
    const std::map<IndexPair, Step> sure = taken_;
    take_steps(true);
    for (bool any_failed = true; any_failed;) {
        any_failed = false;
        for (const Join& join : std::vector(forest_.joins())) {
            if (sure.count(join.scans) != 0) continue;
            take_out(join.scans);
            Step now = judge_.best_step(forest_, join.scans);
            if (now.margin >= kThreshold && judge_.is_same_way(forest_, now.join, join) &&
                !is_only_a_rival(forest_, now.join) && !judge_.meet_twin_elsewhere(forest_, now)) {
                take(now);
            } else {
                any_failed = true;
            }
        }
    }
    take_steps(false);
}

bool Assembly::is_only_a_rival(const Forest& forest, const Join& join) const {
    if (bench_.is_guess(join.attempt)) return true;
    // Without a line of sight, further scans add only more of what lands by chance: images in windows, or the walls
    // above a floor on those below it.
    const double pair_score = bench_.attempts()[join.attempt].alignment.candidates[join.candidate].score;
    if (pair_score < kThreshold && priors_.is_blind(forest, join)) return true;
    // Nothing but the order tells a second set-up on one spot from the same corridor on another storey.
    if (order_abandoned_ && has_twins() && !priors_.is_given(join) && forest.lays_on_others(bench_.stations(), join)) {
        return true;
    }
    // A join that failed twice has another try once the pairs across it have doubled: its fault may be settled.
    const auto bar = barred_.find(join.name());
    return bar != barred_.end() && forest.pairs_across(join.scans) < 2 * bar->second;
}

void Assembly::follow_walk() {
    judge_.collect_options();
    is_settled_ = false;
    for (std::size_t stretch = 0, end = kScansAtHand; end < priors_.order().size(); ++stretch, end += kScansAtHand) {
        take_steps(false, stretch);
        if (!priors_.order_holds() && priors_.is_order_shown(forest_, end)) trust_order();
        // Among twins, little may be proven without the order, and then that could not be shown.
        if (priors_.order_holds() && shows_twins()) start_again_among_twins();
    }
}

void Assembly::grow() {
    if (!judge_.collect_options() && is_settled_) return;
    is_settled_ = false;
    for (int audit = 0; audit < kMostAudits && !is_settled_; ++audit) {
        const bool had_twins = has_twins();
        take_steps(false);
        take_steps_together();
        is_settled_ = !undo_doubtful_steps();
        if (has_twins() && !had_twins) audit = -1;
    }
    judge_.save();
}

bool Assembly::excuses(const IndexPair& scans, double score) {
    return judge_.excused() > 0 && judge_.score_alone({scans, forest_.between(scans)}) > score;
}

std::vector<Step> Assembly::refused_steps() const {
    std::vector<Step> steps;
    steps.reserve(refused_.size());
    for (const auto& entry : refused_) steps.push_back(entry.second);
    return steps;
}

std::vector<Step> Assembly::steps_on_stairs() const {
    std::vector<Step> steps;
    for (const auto& [groups, step] : refused_) {
        const auto is_above_or_below = [&, &groups = groups, &join = step.join](const Join& rival) {
            return forest_.groups(rival.scans) == groups &&
                   rise_between(bench_.stations(), join.scans, join.pose, forest_.under(rival, join.scans));
        };
        if (step.score >= kAmpleProof && std::any_of(step.rivals.begin(), step.rivals.end(), is_above_or_below)) {
            steps.push_back(step);
        }
    }
    return steps;
}

}  // namespace gravreg::site
