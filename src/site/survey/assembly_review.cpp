// Undoes the steps that the grown site no longer bears out.
#include "pipeline/judge/constants.hpp"
#include "site/survey/assembly.hpp"
#include "site/survey/find_then_act.hpp"

namespace gravreg::site {

using judge::kThreshold;

double Assembly::margin_to_stand() const {
    return has_twins() ? 0.75 * kThreshold : 0.25 * kThreshold;
}

void Assembly::undo(const IndexPair& scans) {
    const Join join = taken_.at(scans).join;
    take_out(scans);
    // A join that comes back and fails again would go round in circles. It may still be true, so it stays a rival.
    if (!undone_.insert(join.name()).second) barred_[join.name()] = forest_.pairs_across(scans);
}

bool Assembly::stands_alone(std::size_t scan) const {
    if (forest_.joins_at(scan).size() < 2) return true;
    const Join& join = forest_.joins()[forest_.joins_at(scan)[0]];
    const Forest rest = forest_.without(scan);
    StepJudge judge = judge_;
    const Step now = judge.best_step(rest, join.scans);
    // Each of its joins has stood, so it is enough that it leads and that the walk agrees.
    const bool leads = now.margin >= margin_to_stand() || (priors_.order_holds() && now.is_favoured());
    return leads && judge.is_same_way(rest, now.join, join);
}

bool Assembly::undo_doubtful_scans(std::size_t stretch) {
    std::vector<std::size_t> scans;
    for (const std::size_t scan : priors_.order()) {
        if (stretch_of({scan, scan}) == stretch) scans.push_back(scan);
    }
    bool any = false;
    const auto stands = [&](std::size_t scan) { return stands_alone(scan); };
    find_then_act(scans, bench_.options().settings.threads, stands, [&](std::size_t scan, bool it_stands) {
        if (it_stands) return false;
        while (!forest_.joins_at(scan).empty()) undo(IndexPair(forest_.joins()[forest_.joins_at(scan)[0]].scans));
        return any = true;
    });
    return any;
}

bool Assembly::refutes_a_pair() const {
    const std::vector<Station>& stations = bench_.stations();
    return std::any_of(judge_.options().begin(), judge_.options().end(), [&](const Option& option) {
        const Join& join = option.join;
        if (option.pair_score < kThreshold || !forest_.contradicts(stations, join.scans, join.pose)) return false;
        return (join.candidate == 0 && bench_.attempts()[join.attempt].alignment.verdict == Verdict::kAligned) ||
               same_spot(stations[join.scans.first], stations[join.scans.second], join.pose) >= kStacked;
    });
}

bool Assembly::shows_twins() const {
    // Once most loose things are excused, places that differ only in those are twins.
    return !has_twins() && (judge_.excused() > 0.5 || refutes_a_pair());
}

void Assembly::start_again_among_twins() {
    judge_.expect_twins();
    order_was_shown_ = priors_.is_order_shown(forest_, priors_.order().size());
    clear();
}

Assembly::Review Assembly::review(const IndexPair& scans) const {
    if (taken_.count(scans) == 0) return {};
    const Join& join = taken_.at(scans).join;
    Forest rest = forest_;
    rest.remove(scans);
    StepJudge judge = judge_;
    judge.learn_from(taken_, scans);
    // It stands unless another way has come about as good, or the site now speaks plainly against it.
    Step now = judge.best_step(rest, scans);
    const bool same = judge.is_same_way(rest, now.join, join);
    // A prior gets no such slack: it must still carry a join that the scans speak against.
    const bool borne_out = now.score >= kThreshold || judge.score_of(now.evidence) > -kThreshold / 4;
    const bool stands = same && now.margin >= margin_to_stand() && borne_out;
    const bool has_twin = stands && judge.meet_twin_elsewhere(rest, now);
    if (!stands || has_twin) {
        const IndexPair rival = same && !now.rivals.empty() ? now.rivals[0].scans : now.join.scans;
        return {false, std::nullopt, rival, has_twin || (!same && now.score >= kThreshold)};
    }
    // A later search may have found the same way more exactly.
    const IndexPair& found = now.join.scans;
    const bool moves = voxels_apart(bench_.stations(), found, now.join.pose, rest.under(join, found)) > 1;
    Review review;
    if (moves && now.margin >= kThreshold && !is_only_a_rival(rest, now.join)) review.more_exact = now;
    return review;
}

std::optional<IndexPair> Assembly::weakest_join(const IndexPair& ends, std::optional<IndexPair> weakest) const {
    if (forest_.apart(ends)) return weakest;
    const std::vector<std::size_t> path = forest_.path(ends.first, ends.second);
    for (std::size_t i = 1; i < path.size(); ++i) {
        const IndexPair scans = ordered(path[i - 1], path[i]);
        if (!weakest || taken_.at(scans).score < taken_.at(*weakest).score) weakest = scans;
    }
    return weakest;
}

bool Assembly::undo_blocking_joins() {
    std::set<IndexPair> blocking;
    for (const auto& [groups, step] : refused_) {
        if (step.rivals.empty() || forest_.groups(step.rivals[0].scans) != groups) continue;
        const Join& rival = step.rivals[0];
        std::optional<IndexPair> weakest;
        for (const std::size_t from : {step.join.scans.first, step.join.scans.second}) {
            for (const std::size_t to : {rival.scans.first, rival.scans.second}) {
                weakest = weakest_join({from, to}, weakest);
            }
        }
        if (!weakest) continue;
        const double beaten = taken_.at(*weakest).score - margin_to_stand();
        Forest rest = forest_;
        rest.remove(*weakest);
        if (judge_.both_reach(rest, step.join, rival, std::max<double>(beaten, kThreshold))) blocking.insert(*weakest);
    }
    for (const IndexPair& scans : blocking) undo(scans);
    return !blocking.empty();
}

bool Assembly::undo_doubtful_joins(std::size_t stretch) {
    std::vector<IndexPair> joins;
    for (const Join& join : forest_.joins()) {
        if (stretch_of(join.scans) == stretch) joins.push_back(join.scans);
    }
    bool any = false;
    const auto review_of = [&](const IndexPair& scans) { return review(scans); };
    const auto act = [&](const IndexPair& scans, const Review& found) {
        if (found.more_exact) {
            take_out(scans);
            take(*found.more_exact);
        }
        if (found.stands) return found.more_exact.has_value();
        if (!has_twins() && found.shows_twins) {
            start_again_among_twins();
        } else {
            // The rival closes a loop, and speaks against every join along it alike.
            const IndexPair weakest = weakest_join(found.rival, scans).value_or(scans);
            undo(weakest != scans && !review(weakest).stands ? weakest : scans);
        }
        return any = true;
    };
    find_then_act(joins, bench_.options().settings.threads, review_of, act);
    return any;
}

bool Assembly::undo_doubtful_steps() {
    if (shows_twins()) {
        start_again_among_twins();
        return true;
    }
    bool any = undo_blocking_joins();
    std::set<std::size_t> stretches;
    for (const Join& join : forest_.joins()) stretches.insert(stretch_of(join.scans));
    for (const std::size_t stretch : stretches) {
        any = undo_doubtful_joins(stretch) || any;
        any = any || (has_twins() && undo_doubtful_scans(stretch));
    }
    return any;
}

}  // namespace gravreg::site
