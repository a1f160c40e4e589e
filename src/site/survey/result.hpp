// What a survey found: its stations, links and control. Lengths are in the scans' unit.
//
// The site's frame is the map when there is control, and otherwise the file of the reference scan.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/pose.hpp"

namespace gravreg::site {

struct Unit {
    std::string name = "m";
    double metres = 1;
};

/// Why a scan has no pose.
enum class LeftOut {
    kUnreadable,
    kNoPoints,
    kNoOverlap,              ///< no scan was found to share surface with it
    kTwins,                  ///< it fits about as well in several places
    kFreeToSlide,            ///< the surface that it shares does not hold it along some axis
    kContradicted,           ///< it fits a scan, but the rest of the site speaks against that
    kRoughPoseContradicted,  ///< the scans contradict its rough pose, and no other was found
    kSeparateGroup,          ///< it is linked to other scans, but neither links nor control tie them to the rest
};

/// A place where a scan that was left out would fit.
struct RivalPlace {
    std::size_t near = 0;          ///< the station that it would be linked to
    Pose pose = Pose::Identity();  ///< its file into that station's file
    /// Of its scanner, in the site's frame; none unless `near` is placed.
    std::optional<Eigen::Vector3d> position;
    double heading_deg = 0;
};

struct StationRow {
    std::string name;
    std::size_t number = 0;  ///< among the placed scans, as in the merged cloud
    /// Its file into the site's frame; none unless it is placed. It holds the control's scale, if that is applied.
    std::optional<Pose> pose;
    Eigen::Vector3d position = Eigen::Vector3d::Zero();    ///< in the site's frame
    Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();  ///< of `position`; zero for the reference
    bool scanner_known = true;                             ///< otherwise `position` is the middle of its points
    double heading_deg = 0;                                ///< of its x axis, anticlockwise from the site's
    double tilt_deg = 0;                                   ///< between its vertical and the site's
    std::size_t group = 0;                                 ///< 1 is the placed scans; 0 is an unreadable scan
    std::size_t links = 0;                                 ///< used ones
    bool hangs_on_one_link = false;                        ///< one link, which nothing checks, ties it to the rest
    std::optional<LeftOut> left_out;                       ///< set if and only if it has no pose
    std::vector<RivalPlace> rivals;                        ///< of a scan that is left out, likeliest first
    /// How far from its rough pose it was placed, if the scans contradicted that pose.
    std::optional<double> rough_pose_error;
    std::string note;  ///< why it is not placed, or what to know about it

    Eigen::Vector3d sigma() const { return covariance.diagonal().cwiseSqrt(); }
};

enum class LinkStatus {
    kUsed,
    kRejected,  ///< the pair fitted, but the rest of the site speaks against it
    kAmbiguous,
    kFailed,
    kForbidden,  ///< by the user
};

/// Where the pose to start from came from.
enum class LinkOrigin {
    kSearch,
    kProposal,  ///< other links
    kRoughPose,
    kUser,
};

/// A pair of scans that was tried.
struct LinkRow {
    std::size_t source = 0;  ///< indices of stations
    std::size_t target = 0;
    LinkStatus status = LinkStatus::kFailed;
    LinkOrigin origin = LinkOrigin::kSearch;
    std::string reason;    ///< why it is not used
    bool in_loop = false;  ///< other links, or control, check it
    double rms = 0;
    double overlap = 0;
    double within_6mm = 0;
    double weakest_strength = 0;
    std::optional<double> misclosure;  ///< at the centre of the overlap
    std::optional<double> misclosure_deg;
    std::optional<double> margin;  ///< log odds of its pose against the best rival
    double weight = 1;             ///< the share of its weight that the adjustment left it: less if its loops fail

    bool used() const { return status == LinkStatus::kUsed; }
    /// The scans verified its pose, so its figures mean something.
    bool measured() const { return used() || status == LinkStatus::kRejected; }
};

enum class ControlRole {
    kControl,
    kCheck,     ///< kept out of the fit by the user
    kRejected,  ///< kept out of the fit, as it disagrees with the rest
};

/// A control point that a placed scan sees.
struct ControlRow {
    std::string name;
    ControlRole role = ControlRole::kControl;
    Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< as given: easting, northing, height
    Eigen::Vector3d residual = Eigen::Vector3d::Zero();  ///< where the scans put it, less `position`
    std::vector<std::size_t> seen_from;                  ///< stations
    bool fits = true;                                    ///< the residual is no more than the errors explain
    std::string note;
};

enum class ControlStatus {
    kFits,
    kMisfit,   ///< the points disagree with the scans, or a check point does, and rejecting a few does not mend it
    kSwapped,  ///< the points fit only as a mirror image, so the site is not on the map
    kNoFit,    ///< the points are nothing like what the scans see, so the site is not on the map
    kUnseen,   ///< no placed scan sees a control point, so the site is not on the map
};

/// What the control cannot vouch for.
enum class Unchecked {
    kHeadingNotFixed,  ///< one point: the heading is the reference scan's own
    kPosition,         ///< one point: a mistake in it moves the whole site
    kHeading,          ///< two points: a mistake across the line between them turns the site
    kColumnOrder,      ///< the points lie on one line, so swapped northing and easting would not show
    kLevel,            ///< the points lie on one line, so the tilt across it is the scanners' own
    kBlunder,          ///< too few points to tell which is wrong, if they disagree
};

struct ControlResult {
    ControlStatus status = ControlStatus::kFits;
    std::vector<ControlRow> points;
    std::vector<std::string> unseen;  ///< points that no placed scan sees
    std::vector<Unchecked> unchecked;
    std::optional<double> scale;  ///< map length over scan length; none with fewer than two points
    double scale_sigma = 0;
    bool scale_applied = false;

    bool on_map() const { return status == ControlStatus::kFits || status == ControlStatus::kMisfit; }
};

struct SiteResult {
    std::string title;
    Unit unit;
    std::optional<std::size_t> reference;  ///< none if no scan could serve
    std::vector<StationRow> stations;
    std::vector<LinkRow> links;
    std::optional<ControlResult> control;  ///< none unless control was given
    std::vector<std::string> warnings;
    /// The loops' misclosures over what the links' own fits lead one to expect; none without a loop.
    std::optional<double> loop_ratio = std::nullopt;

    bool on_map() const { return control && control->on_map(); }
    std::size_t placed() const {
        std::size_t count = 0;
        for (const StationRow& station : stations) count += station.pose.has_value();
        return count;
    }
};

/// A placed station's points, in a frame whose z is up.
struct PlanLayer {
    std::vector<Eigen::Vector3f> points;
    double spacing = 0;                                  ///< between neighbouring points, or less
    Pose pose = Pose::Identity();                        ///< into a frame that all layers share
    Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< of the station, in that frame
    /// That frame into the site's; the same for all layers. On the map it is a shift, so north is up.
    Pose site_from_plan = Pose::Identity();
};

/// Asked for one station at a time, more than once, so that a site of any size fits in memory.
using LayerSource = std::function<PlanLayer(std::size_t station)>;

// The words of the CSV files and of JSON.

inline const char* name_of(LeftOut cause) {
    constexpr const char* kNames[] = {
        "unreadable",    "no_points", "no_overlap", "twins", "free_to_slide", "contradicted", "rough_pose_contradicted",
        "separate_group"};
    return kNames[static_cast<int>(cause)];
}

inline const char* name_of(LinkStatus status) {
    constexpr const char* kNames[] = {"used", "rejected", "ambiguous", "failed", "forbidden"};
    return kNames[static_cast<int>(status)];
}

inline const char* name_of(LinkOrigin origin) {
    constexpr const char* kNames[] = {"search", "proposal", "rough_pose", "user"};
    return kNames[static_cast<int>(origin)];
}

inline const char* name_of(ControlRole role) {
    constexpr const char* kNames[] = {"control", "check", "rejected"};
    return kNames[static_cast<int>(role)];
}

inline const char* name_of(ControlStatus status) {
    constexpr const char* kNames[] = {"fits", "misfit", "swapped", "no_fit", "unseen"};
    return kNames[static_cast<int>(status)];
}

inline const char* name_of(Unchecked what) {
    constexpr const char* kNames[] = {"heading_not_fixed", "position", "heading", "column_order", "level", "blunder"};
    return kNames[static_cast<int>(what)];
}

/// A sentence for the surveyor, without its full stop.
inline const char* describe(Unchecked what) {
    constexpr const char* kSentences[] = {
        "one control point fixes no heading: the site keeps that of its reference scan, and is not turned to north",
        "nothing checks the only control point: a mistake in it moves the whole site",
        "nothing checks the heading: a mistake across the line between the two control points turns the site",
        "the points span no area, so northing and easting in the wrong order would not show",
        "the points span no area, so the site's tilt rests on the scanners' levelling",
        "there are too few points to tell which one is wrong, should they disagree"};
    return kSentences[static_cast<int>(what)];
}

}  // namespace gravreg::site
