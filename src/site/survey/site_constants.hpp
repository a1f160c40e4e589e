// What a site adds to the judge's tuned numbers. docs/survey.md has the model.
#pragma once

#include <cstddef>

namespace gravreg::site {

/// Log odds, for each thing that two scans agree on and a third sees through, beyond what the site's own rate of change
/// explains. Such things seldom move, and they are all that tells twin rooms apart.
constexpr double kFixedConflictCost = 10;
/// Of the range to their nearer surfaces: two scanners this close stand on one spot, as twins laid on each other do.
/// From twice as far they are neighbours, and such things are mostly the worlds that two of them saw in one mirror.
constexpr double kSameSpotShare = 0.45;
/// Log odds against a second set-up on one spot, where the scan fits a free place too.
constexpr double kSameSpotCost = 6;
/// A join may show this many times the site's usual rate of such change at no cost.
constexpr double kUsualChangeSlack = 3;
/// Square voxels: about two doors. A smaller patch may be of a person, a chair or a cart.
constexpr float kLooseArea = 2000;
/// Of a patch. If a second scan hit this much of it, it stood still for a while.
constexpr float kConfirmedShare = 0.3F;
/// Conflicts on loose things for each hit, with no one about but the operator. In a site with more, each counts so much
/// less that they come to this.
constexpr double kQuietRate = 0.02;
/// Hits, as if seen without any change: they keep the first few joins from setting the site's rates alone.
constexpr double kPriorHits = 100;

/// Log odds. Places that are only alike reach the threshold, but not this: it takes the same place, or one built as its
/// copy.
constexpr double kAmpleProof = 25;

/// Log odds for a pose that the user gave: with it, a pose needs only to be as good as its rivals.
constexpr double kGivenPoseOdds = 12;
/// Log odds for a station in sight of a recent one, once the site has shown that it was scanned so.
constexpr double kOrderOdds = 6;
/// Stations: how far back "recent" goes. A surveyor returns to a corridor after a room on either side.
constexpr std::size_t kOrderWindow = 3;
/// The share of scans that must join their neighbours in the order, for it to count.
constexpr double kOrderShare = 0.7;
/// Scans. Fewer, if shuffled, pass for a walk more often than those odds allow: each after the fourth does so half the
/// time.
constexpr std::size_t kFewestForOrder = 13;
/// Stations. A walk may come back to an older one once, and once more for each so many, without its order failing.
constexpr std::size_t kStationsPerLoop = 10;
/// Stations. Those that share most sight with one are among its nearest so many.
constexpr std::size_t kNearestStations = 12;
/// Scans. Work goes through a site place by place, so a large one needs no more at hand than a small one does.
constexpr std::size_t kScansAtHand = 20;
/// Efforts. A pair is first searched with one, and with this many if the site needs more of it than that proved.
constexpr int kCloserLook = 2;

}  // namespace gravreg::site
