#include "pipeline/verdict.hpp"

#include "pipeline/half_turns.hpp"

namespace gravreg {
namespace {

constexpr double kLeastStructure = 30;  // samples in each scan
constexpr double kLeastSupport = 0.06;
constexpr double kLeastLanded = 40;
constexpr double kMostConflict = 0.12;
constexpr double kMostTiltDeg = 15;

constexpr double kLeastStrength = 0.004;
constexpr double kLeastHoldingSites = 6;
constexpr double kLeastHoldingShare = 0.002;  // strength times support

/// The margin grows with the pose's own flaws: conflict, and a lack of support.
constexpr double kLeastMargin = 2;
constexpr double kMarginForConflict = 80;
constexpr double kAmpleSupport = 0.35;
constexpr double kMarginForLackOfSupport = 12;

/// A pose this far from the best one that still lands this much shows that the site repeats itself.
constexpr float kDistantVoxels = 16;
constexpr double kRepeatSupport = 0.25;
constexpr double kMostAgainstForEach = 1.25;  // witnesses

/// What it takes for witnesses to single a pose out, whatever the scores.
constexpr double kAttestedSupport = 0.2;
constexpr int kLeastInFavour = 4;
constexpr int kInFavourForEachAgainst = 3;

constexpr double kSpotlessSupport = 0.12;
constexpr double kSpotlessConflict = 0.005;
constexpr double kSameConflict = 0.002;

constexpr double kSureMargin = 2;  // times the needed one
constexpr double kSureSupport = 0.25;
constexpr double kSureConflict = 0.05;
constexpr double kSureAgainstForEach = 0.75;  // witnesses

bool is_distant(const Pair& pair, const Pose& a, const Pose& b) {
    return separation(pair, a, b) > kDistantVoxels * pair.voxel;
}

bool is_spotless(double support, double conflict, const Evidence& best) {
    return support >= kSpotlessSupport && conflict <= std::min(kSpotlessConflict, best.conflict() + kSameConflict);
}

/// The first contender's, if the site repeats itself; else none.
Witnesses witnesses_among_repeats(const Pair& pair, const std::vector<Contender>& contenders) {
    const auto repeats = [&](const Contender& other) {
        return other.evidence.support() >= kRepeatSupport && is_distant(pair, contenders.front().pose, other.pose);
    };
    if (std::none_of(contenders.begin(), contenders.end(), repeats)) return {};
    return count_witnesses(pair, contenders, 0);
}

/// Whether the first contender may join two parts of a repeating site that differ only in their contents.
bool is_look_alike(const Pair& pair, const std::vector<Contender>& contenders) {
    const Witnesses witnesses = witnesses_among_repeats(pair, contenders);
    return witnesses.against > 1 + kMostAgainstForEach * witnesses.in_favour;
}

/// The contender that the witnesses attest, if there is just one.
std::optional<std::size_t> find_attested(const Pair& pair, const std::vector<Contender>& contenders) {
    std::optional<std::size_t> found;
    for (std::size_t k = 0; k < contenders.size(); ++k) {
        const Contender& contender = contenders[k];
        if (contender.evidence.support() < kAttestedSupport ||
            doubt_alone(contender.evidence, contender.pose) != Doubt::kNone) {
            continue;
        }
        const Witnesses witnesses = count_witnesses(pair, contenders, k);
        if (witnesses.in_favour < kLeastInFavour + kInFavourForEachAgainst * witnesses.against) continue;
        if (found) return std::nullopt;
        found = k;
    }
    return found;
}

}  // namespace

double tilt_deg(const Pose& pose) {
    return std::atan2(pose.linear().col(2).head<2>().norm(), pose(2, 2)) / kDegree;
}

Doubt doubt_alone(const Evidence& evidence, const Pose& pose) {
    const Tally* structure = evidence.structure;
    if (std::min(structure[0].samples, structure[1].samples) < kLeastStructure) return Doubt::kNoStructure;
    if (evidence.support() < kLeastSupport || structure[0].landed + structure[1].landed < kLeastLanded) {
        return Doubt::kLittleSupport;
    }
    if (evidence.conflict() > kMostConflict) return Doubt::kConflict;
    return tilt_deg(pose) > kMostTiltDeg ? Doubt::kTilt : Doubt::kNone;
}

Doubt doubt_among(const Pair& pair, const std::vector<Contender>& contenders, const Fit& fit) {
    const Evidence& best = contenders.front().evidence;
    if (fit.weakest_strength < kLeastStrength || fit.weakest_strength * fit.weight < kLeastHoldingSites) {
        return Doubt::kLooseAxis;
    }
    const bool spotless_rival = find_spotless_rival(pair, contenders).has_value();
    if (!spotless_rival && find_attested(pair, contenders) == 0) return Doubt::kNone;
    if (fit.weakest_strength * best.support() < kLeastHoldingShare) return Doubt::kLooseAxis;
    if (contenders.size() > 1 && !clearly_beats(best, contenders[1].evidence)) return Doubt::kRival;
    if (spotless_rival) return Doubt::kSpotlessRival;
    return is_look_alike(pair, contenders) ? Doubt::kLookAlike : Doubt::kNone;
}

std::size_t choose_leader(const Pair& pair, const std::vector<Contender>& ranking) {
    return !ranking.empty() && is_look_alike(pair, ranking) ? find_attested(pair, ranking).value_or(0) : 0;
}

std::optional<std::size_t> find_spotless_rival(const Pair& pair, const std::vector<Contender>& contenders) {
    // Without both scanners, too little space is known to be empty for a lack of conflicts to mean anything.
    if (!both_scanners_known(pair)) return std::nullopt;
    for (std::size_t k = 1; k < contenders.size(); ++k) {
        const Evidence& rival = contenders[k].evidence;
        if (is_spotless(rival.support(), rival.conflict(), contenders.front().evidence) &&
            is_distant(pair, contenders.front().pose, contenders[k].pose)) {
            return k;
        }
    }
    return std::nullopt;
}

std::optional<Pose> find_spotless_half_turn(const Pair& pair, const Contender& best) {
    for (const Pose& turned : half_turns(pair, best.pose)) {
        const Sighting sighting = sight_only(pair, turned);
        if (is_spotless(sighting.in_view, sighting.conflict, best.evidence) && is_distant(pair, best.pose, turned)) {
            return turned;
        }
    }
    return std::nullopt;
}

double needed_margin(double support, double conflict) {
    return kLeastMargin + kMarginForConflict * conflict +
           kMarginForLackOfSupport * std::max(kAmpleSupport - support, 0.0);
}

bool clearly_beats(const Evidence& best, const Evidence& rival) {
    return best.score() >= needed_margin(best.support(), best.conflict()) * rival.score();
}

bool far_beats(const Evidence& best, const Evidence& rival) {
    return best.score() >= kSureMargin * needed_margin(best.support(), best.conflict()) * rival.score();
}

bool is_strong(const Evidence& evidence) {
    return evidence.support() >= kSureSupport && evidence.conflict() <= kSureConflict;
}

bool may_be_look_alike(const Pair& pair, const std::vector<Contender>& contenders) {
    const Witnesses witnesses = witnesses_among_repeats(pair, contenders);
    return witnesses.against > kSureAgainstForEach * witnesses.in_favour;
}

}  // namespace gravreg
