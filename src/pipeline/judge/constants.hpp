// Every tuned number of the judge, but for two in scan/surface.hpp. docs/verdict.md has the model, and how they were
// set. Lengths are in voxels of the pair, so that no unit is assumed.
#pragma once

namespace gravreg::judge {

// What one scan says of one sample.

/// Voxels. A sample this near the other scan's plane lies in it: what ICP on centroids leaves of a true pose.
constexpr float kHitVoxels = 0.15F;
/// Standard deviations of a sample's neighbours about its plane, added to either tolerance: noise and roughness.
constexpr float kThicknesses = 1.5F;
/// Radians. The tolerance for a hit grows by this share of the range: the beam's footprint, and the pose's turn.
constexpr float kAngleError = 0.001F;
/// Voxels. Rays must end this far behind a sample's plane to see through it; less may be one surface, slightly warped.
constexpr float kThroughVoxels = 1.5F;
/// Share of the range, added to that: scale errors, and a sensor that moved while it scanned.
constexpr float kRangeError = 0.01F;

// From samples to pieces of evidence.

/// Samples. A leaf, a wire or a false point at an edge counts this much; and its hit on other clutter, the square.
constexpr float kClutterWeight = 0.2F;
/// Samples. A plane with this many hits counts half.
constexpr float kSamplesPerPlane = 1.5F;
/// Samples. A thing with this many seen through counts half. It is more, as stray points conflict and do not hit.
constexpr float kSamplesPerObject = 6;
/// Things like a person. In a scan that has n times as many, each counts 1 / n^2 as a conflict.
constexpr float kLeastCrowd = 4;
/// A level plane, which lands under any yaw, counts this much. That rises to 1 at a slope of kSteepSine.
constexpr float kLevelWeight = 0.15F;
constexpr float kSteepSine = 0.35F;
/// Hits on a scan without a scanner count this much, as little there could have contradicted them.
constexpr float kBlindWeight = 0.75F;

// From evidence to log odds.

/// Hits give kHitGain log(1 + hits / kHitScale). Buildings repeat, so the hundredth plane says less than the tenth.
constexpr float kHitGain = 22.5F;
constexpr float kHitScale = 7.5F;
/// Log odds for each thing seen through: how much rarer change is than difference between two places.
constexpr float kConflictCost = 4;
/// Hits. Past this many, conflicts count by their rate and not their number: a larger overlap holds more that moves.
constexpr float kAmpleHits = 120;
/// Things. About this many cost nothing, as someone stands beside nearly every scanner.
constexpr float kUsualConflicts = 0.7F;
/// Log odds that "these scans share nothing" starts with: the search tries very many poses, and any two rooms agree.
constexpr float kNothingShared = 23;
/// Log odds where all of both scans lands: two places agree in part by chance, but not in whole. They fall off as this
/// power of the share that lands, so that an ordinary overlap gains nothing.
constexpr float kWholeOdds = 5;
constexpr float kWholePower = 8;
/// Log odds for each thing that lands under one pose and is seen through under its rival.
constexpr float kContestGain = 8;

// The verdict.

/// Voxels. Poses nearer than this are one. Up to kBasinVoxels they are too, unless the score dips between them.
constexpr float kDistinctVoxels = 4;
constexpr float kBasinVoxels = 10;
/// How far a given pose is drawn. One that is further off is another pose altogether.
constexpr float kGivenReachVoxels = 24;
/// Of the samples that land. A pose may have slipped if, in some direction, this many more lie just off than land.
constexpr float kSlippedShare = 0.02F;
/// Log odds by which a pose must beat every rival to be trusted.
constexpr float kThreshold = 10;

}  // namespace gravreg::judge
