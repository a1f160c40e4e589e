// What is likely before the points are looked at: from the order of capture, and from poses that the user gave.
#pragma once

#include "site/survey/forest.hpp"
#include "site/survey/steering.hpp"

namespace gravreg::site {

class Priors {
public:
    Priors(const std::vector<Station>& stations, const Steering& steering);

    /// The usable scans: by their stored times if each has its own, and else as they are named; or the reverse.
    const std::vector<std::size_t>& order() const { return order_; }
    void reverse_order();
    std::size_t place_of(std::size_t scan) const { return places_[scan]; }
    std::size_t steps_apart(const IndexPair& scans) const;
    /// The order falls into stretches whose scans fit in memory together. This is the number of a pair's later one.
    std::size_t stretch_of(const IndexPair& scans) const;
    /// The place in the order at which the later of a join's groups begins.
    std::size_t opening(const Forest& forest, const Join& join) const;
    /// While it holds, a station is expected in sight of one that was set up shortly before it.
    void trust_order(bool holds) { order_holds_ = holds; }
    bool order_holds() const { return order_holds_; }
    /// Whether the joins so far show that the first `count` scans were taken in their order.
    bool is_order_shown(const Forest& forest, std::size_t count) const;
    /// Whether the stations, as far as they are joined, go from place to place in their order, and not to and fro.
    bool is_a_walk(const Forest& forest) const;

    /// Between local frames, if both scans have a rough pose.
    std::optional<Pose> rough_pose(const IndexPair& scans) const;
    /// Whether a pose is as near to the rough one as a few degrees and decimetres allow.
    bool agrees(const IndexPair& scans, const Pose& pose, const Pose& rough) const;
    /// By its rough poses, or as a link that was asked for.
    bool is_given(const Join& join) const;
    /// They put all scanners in one place, as the poses of unregistered scans do, and so were dropped.
    bool rough_poses_are_idle() const { return idle_; }

    /// In log odds, by the two scans alone. It serves to choose what to weigh.
    double odds(const Join& join) const;
    /// By their whole groups.
    double odds(const Forest& forest, const Join& join) const;
    /// For a join against a twin that excludes it and has another two groups, beyond their own odds. After a dead end,
    /// a walk goes on from a station that it has passed, so each group is expected to hang on that of the scans just
    /// before its first. That says nothing of where, and so nothing of two ways to join the same groups.
    double odds_against(const Forest& forest, const Join& join, const Join& twin) const;
    /// What a join loses against its rivals, if it makes an unlikely walk. It loses nothing against no join at all.
    double doubt(const Forest& forest, const Join& join) const;
    /// Whether neither of its scanners would see a neighbour in the other group, and the user did not ask for it.
    bool is_blind(const Forest& forest, const Join& join) const;
    /// Whether the join is where the walk went on, and the twin only places what was scanned after that.
    bool comes_first(const Forest& forest, const Join& join, const Join& twin) const;
    /// Whether the scan's group has earlier stations, and yet none of them is joined to it or in sight of it.
    bool breaks_walk(const Forest& forest, std::size_t scan) const;
    /// Whether the walk goes on after the group that this scan opens, from a station just before it.
    bool passes_by(const Forest& forest, std::size_t scan) const;

private:
    std::vector<std::size_t> earlier_than(std::size_t scan, const std::vector<std::size_t>& others) const;
    /// Whether the join leaves a station of its groups with no earlier one for a neighbour.
    bool is_stranded(const Forest& forest, const Join& join, std::size_t scan) const;
    /// Whether it does so where the walk enters the later group, or where it comes back to the other.
    bool strays(const Forest& forest, const Join& join) const;
    /// Whether the walk would leave for a far place, for a scan or two, and come straight back. That breaks it twice.
    bool is_detour(const Forest& forest, const Join& join) const;
    /// Whether one of the scans just before its opening is in the other group.
    bool is_sequel(const Forest& forest, const Join& join) const;
    /// Whether the join puts the first scan much nearer to an older station than to the second, and it shares more with
    /// that too. The two may then be in sight down a corridor or a stairwell, but neither was set up from the other.
    bool has_closer_elder(const Forest& forest, const Join& join, const IndexPair& scans) const;
    /// Whether the join brings some station in sight of a recent one, which it was not before.
    bool continues_walk(const Forest& forest, const Join& join) const;

    const std::vector<Station>& stations_;
    const Steering& steering_;
    std::vector<std::size_t> order_;
    std::vector<std::size_t> places_;         ///< of each scan in the order
    std::vector<std::optional<Pose>> rough_;  ///< local frames into the shared one
    bool order_holds_ = false;
    bool idle_ = false;
};

}  // namespace gravreg::site
