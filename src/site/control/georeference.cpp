#include "site/control/georeference.hpp"

#include <map>
#include <set>

#include "base/statistics.hpp"
#include "site/control/control_fit.hpp"
#include "site/control/plan_fit.hpp"
#include "site/wording.hpp"

namespace gravreg::site {
namespace {

constexpr double kUsualSigmaMetres = 0.002;  // a total station's
constexpr double kUsualPickMetres = 0.001;
constexpr double kLeastSigmaMetres = 1e-5;
constexpr double kNoiseSigmas = 10;
constexpr double kLeastBaseline = 100;        // sigmas, for two points to give a heading
constexpr double kGross = 0.02;               // of the points' extent, or of the scale: more cannot be called a fit
constexpr double kMostGridScale = 2e-3;       // map projections and the height above the ellipsoid stay within it
constexpr double kWorstControlMetres = 0.03;  // a poor satellite fix
constexpr double kWorstStated = 3;            // times the stated sigma

/// A group of scans, and the points that it sees in its levelled frame.
struct Group {
    std::size_t anchor = 0;
    Pose level = Pose::Identity();  ///< from the frame of its poses
    std::vector<PointPair> held;    ///< those in the fit
    std::vector<PointPair> all;     ///< with the check points
};

Eigen::Vector3d median_of(const std::vector<Eigen::Vector3d>& points) {
    Eigen::Vector3d median;
    for (Eigen::Index axis = 0; axis < 3; ++axis) {
        std::vector<double> values;
        values.reserve(points.size());
        for (const Eigen::Vector3d& point : points) values.push_back(point[axis]);
        median[axis] = quantile(values, 0.5);
    }
    return median;
}

class Georeferencer {
public:
    Georeferencer(const PoseNetwork& network, const Control& control, const std::vector<StationRow>& stations,
                  const Unit& unit)
        : control_(control),
          stations_(stations),
          unit_(unit),
          sigma_(control.sigma.value_or(kUsualSigmaMetres / unit.metres)),
          network_(network) {
        for (const PoseNetwork::Scan& scan : network.scans) frames_.push_back(scan.frame);
        on_map_.resize(frames_.size());
    }

    Georeference run(const std::vector<std::size_t>& anchors) {
        choose_groups(anchors);
        result_.status = groups_.empty() ? ControlStatus::kUnseen : fit();
        if (groups_.empty()) warnings_.emplace_back("no scan that can be placed sees a control point to fit to");
        list_points();
        if (result_.on_map()) {
            list_unchecked();
            doubt_stations();
        } else {
            warnings_.emplace_back("the site is not on the map: its poses are in the frame of the reference scan");
        }
        return {result_, warnings_, network_, on_map_, Eigen::Translation3d(origin_) * Eigen::Scaling(scale())};
    }

private:
    double scale() const { return result_.scale_applied ? 1 / network_.shrink : 1; }
    double noise() const { return kNoiseSigmas * sigma_; }
    std::string length(double value) const { return millimetres(value * unit_.metres); }

    Group group_of(std::size_t anchor) const {
        const Eigen::Vector2d& lean = network_.verticals[frames_[anchor]];
        const Eigen::Vector3d up(lean.x(), lean.y(), std::sqrt(std::max(1 - lean.squaredNorm(), 0.0)));
        const Eigen::Vector3d axis = up.cross(Eigen::Vector3d::UnitZ());
        Group group{anchor, Pose(Eigen::AngleAxisd(std::atan2(axis.norm(), up.z()), axis.normalized())), {}, {}};
        std::map<std::size_t, std::vector<Eigen::Vector3d>> sightings;
        for (const Pick& pick : control_.picks) {
            if (frames_[pick.scan] != frames_[anchor]) continue;
            sightings[pick.point].push_back(group.level * network_.scans[pick.scan].pose * pick.position);
        }
        for (const auto& [point, seen] : sightings) {
            group.all.push_back({median_of(seen), control_.points[point].position});
            if (!control_.points[point].check) group.held.push_back(group.all.back());
        }
        return group;
    }

    void choose_groups(const std::vector<std::size_t>& anchors) {
        std::vector<Group> headless;
        for (const std::size_t anchor : anchors) {
            Group group = group_of(anchor);
            if (group.held.empty()) continue;
            (plan_extent(group.held) > kLeastBaseline * sigma_ ? groups_ : headless).push_back(std::move(group));
        }
        has_heading_ = !groups_.empty();
        if (!has_heading_ && !headless.empty()) groups_.push_back(headless.front());
        std::vector<Eigen::Vector3d> given;
        for (const Group& group : groups_) {
            for (const PointPair& pair : group.held) given.push_back(pair.given);
            for (std::size_t scan = 0; scan < frames_.size(); ++scan) {
                if (frames_[scan] == frames_[group.anchor]) on_map_[scan] = true;
            }
        }
        origin_ = median_of(given);
    }

    /// Moves each group roughly on to the map. Returns a status if there is no use in going on.
    std::optional<ControlStatus> start() {
        const auto fewer = [](const Group& a, const Group& b) { return a.held.size() < b.held.size(); };
        const double gross =
            has_heading_ ? gross_scale(std::max_element(groups_.begin(), groups_.end(), fewer)->held, noise()) : 1;
        const bool scaled = control_.apply_scale || std::abs(gross - 1) > kGross;
        network_.shrink = scaled ? 1 / gross : 1;
        bool swapped = false, fits = true;
        for (Group& group : groups_) {
            for (auto* pairs : {&group.held, &group.all}) {
                for (PointPair& pair : *pairs) pair.given = network_.shrink * (pair.given - origin_);
            }
            const Handedness handedness = handedness_of(group.all, noise());
            swapped = swapped || handedness == Handedness::kMirrored;
            spans_area_ = spans_area_ || handedness == Handedness::kRight;
            const PlanFit plan = fit_plan(has_heading_ ? group.held : std::vector<PointPair>{group.held.front()});
            fits = fits && plan.error <= kGross * plan_extent(group.held) + noise();
            for (PoseNetwork::Scan& scan : network_.scans) {
                if (scan.frame == frames_[group.anchor]) scan.pose = plan.pose * group.level * scan.pose;
            }
        }
        if (swapped) {
            warnings_.emplace_back("the control fits only as a mirror image: its northing and easting seem swapped");
            return ControlStatus::kSwapped;
        }
        if (scaled && !control_.apply_scale) {
            result_.scale = gross;
            warnings_.push_back("lengths in the control are " + fixed(gross, 4) +
                                " times those in the scans: it is in another unit, or a point is wrong");
            return ControlStatus::kNoFit;
        }
        return fits ? std::nullopt : std::optional(no_fit());
    }

    ControlStatus no_fit() {
        warnings_.emplace_back(
            "the control does not fit the scans at all: check its columns, the picks' names and the links");
        return ControlStatus::kNoFit;
    }

    /// Frees the groups on the map, and ties them to their points.
    void tie() {
        const std::size_t frame = network_.verticals.size();
        network_.verticals.emplace_back(0, 0);
        for (std::size_t scan = 0; scan < frames_.size(); ++scan) {
            if (on_map_[scan]) network_.scans[scan] = {network_.scans[scan].pose, frame, false};
        }
        PoseNetwork::Map& map = network_.map.emplace();
        map.frame = frame;
        if (!has_heading_) map.keeps_heading = groups_.front().anchor;
        const double least = kLeastSigmaMetres / unit_.metres;
        const double pick_sigma = std::max(control_.pick_sigma.value_or(kUsualPickMetres / unit_.metres), least);
        for (const Pick& pick : control_.picks) {
            if (!on_map_[pick.scan]) continue;
            const auto [entry, fresh] = indices_.emplace(pick.point, indices_.size());
            network_.picks.push_back({pick.scan, entry->second, pick.position, pick_sigma});
            if (!fresh) continue;
            const ControlPoint& point = control_.points[pick.point];
            const double plan = point.plan_sigma.value_or(sigma_), height = point.height_sigma.value_or(sigma_);
            network_.points.push_back({point.position - origin_, Eigen::Vector3d(plan, plan, height).cwiseMax(least),
                                       network_.scans[pick.scan].pose * pick.position});
            is_stated_ = is_stated_ || control_.sigma || point.plan_sigma;
        }
        for (const auto& [point, index] : indices_) {
            if (control_.points[point].check) leave_out(network_, index);
        }
    }

    ControlStatus fit() {
        const std::optional<ControlStatus> hopeless = start();
        tie();
        if (hopeless) return *hopeless;
        double extent = 0;
        for (const Group& group : groups_) extent = std::max(extent, plan_extent(group.held));
        fit_ = fit_control(network_, frames_,
                           {control_.apply_scale, is_stated_, kGross * extent + kLeastBaseline * sigma_});
        if (!fit_) return no_fit();
        result_.scale_applied = control_.apply_scale && has_heading_;
        if (has_heading_) {
            result_.scale = fit_->scale;
            result_.scale_sigma = fit_->scale_sigma;
        }
        const bool precise = judge_precision(*fit_), to_scale = judge_scale();
        return precise && to_scale ? ControlStatus::kFits : ControlStatus::kMisfit;
    }

    bool judge_precision(const ControlFit& fit) {
        if (network_.map && !network_.map->lean_active) {
            warnings_.push_back("the scanners all lean by " +
                                fixed(network_.verticals[network_.map->frame].norm() / kDegree, 3) +
                                " degrees from the vertical of the control, which is followed");
        }
        if (fit.link_loosening > 1) {
            warnings_.push_back("the control shows the links to be about " + fixed(std::sqrt(fit.link_loosening), 0) +
                                " times less precise than they seemed, so they gave way");
        }
        if (fit.sigma_ratio <= kWorstStated) return true;
        warnings_.push_back("the control agrees with the scans only to " + length(fit.sigma) + ", where " +
                            length(fit.sigma / fit.sigma_ratio) + (is_stated_ ? " is stated" : " is usual"));
        return !is_stated_ && fit.sigma * unit_.metres <= kWorstControlMetres;
    }

    bool judge_scale() {
        if (!has_heading_ && control_.apply_scale) warnings_.emplace_back("one control point gives no scale to apply");
        const double off = std::abs(result_.scale.value_or(1) - 1), doubt = 4 * result_.scale_sigma;
        if (off <= doubt) return true;
        const std::string scale = "the control has a scale of " + fixed(result_.scale.value_or(1), 6);
        if (off > kMostGridScale + doubt) {
            warnings_.push_back(scale + ", which no map projection explains");
            return control_.apply_scale;
        }
        if (!control_.apply_scale)
            warnings_.push_back(scale + ", or " + millimetres(100 * off) + " in 100 m, which is not applied");
        return true;
    }

    ControlRow row_of(std::size_t point, std::size_t index) {
        const ControlPoint& given = control_.points[point];
        const bool active = network_.points[index].active;
        ControlRow row{given.name, ControlRole::kControl, given.position, Eigen::Vector3d::Zero(), {}, true, ""};
        if (given.check || !active || !fit_) row.role = given.check ? ControlRole::kCheck : ControlRole::kRejected;
        std::vector<Eigen::Vector3d> residuals;
        for (const PoseNetwork::Pick& pick : network_.picks) {
            if (pick.point != index) continue;
            const Eigen::Vector3d residual =
                scale() * (network_.scans[pick.scan].pose * pick.position) - network_.points[index].given;
            if (active && !pick.active) {
                row.note = "its pick in " + stations_[pick.scan].name + " is " + length(residual.norm()) +
                           " out, and is rejected";
                warnings_.push_back("control point " + row.name + ": " + row.note);
                continue;
            }
            residuals.push_back(residual);
            if (std::count(row.seen_from.begin(), row.seen_from.end(), pick.scan) == 0)
                row.seen_from.push_back(pick.scan);
        }
        for (const Eigen::Vector3d& residual : residuals) row.residual += residual / residuals.size();
        row.fits = fit_ && row.role != ControlRole::kRejected && (active || fit_->agrees[index]);
        return row;
    }

    void list_points() {
        for (std::size_t point = 0; point < control_.points.size(); ++point) {
            const auto entry = indices_.find(point);
            if (entry == indices_.end()) {
                result_.unseen.push_back(control_.points[point].name);
                if (!control_.points[point].check) continue;
                warnings_.push_back("no placed scan sees the check point " + control_.points[point].name);
                continue;
            }
            ControlRow& row = result_.points.emplace_back(row_of(point, entry->second));
            if (row.fits || !fit_) continue;
            const bool check = row.role == ControlRole::kCheck;
            row.note = length(row.residual.norm()) + " from where the scans put it";
            warnings_.push_back(
                (check ? "check point " + row.name + " is " : "control point " + row.name + " is rejected: it is ") +
                row.note);
            if (check) result_.status = ControlStatus::kMisfit;
        }
    }

    /// A station in the wrong place gets its points rejected, just as if they were wrong.
    void doubt_stations() {
        std::map<std::size_t, bool> upheld;
        for (const ControlRow& row : result_.points) {
            for (const std::size_t scan : row.seen_from) upheld[scan] = upheld[scan] || row.fits;
        }
        for (const auto& [scan, fits] : upheld) {
            if (fits) continue;
            warnings_.push_back("no point that " + stations_[scan].name +
                                " sees fits: if the control is right, that scan is in the wrong place");
        }
    }

    /// What holds for any one group holds for the site, but one group that spans an area shows the columns' order.
    void list_unchecked() {
        std::set<Unchecked> unchecked;
        if (!has_heading_) unchecked.insert(Unchecked::kHeadingNotFixed);
        if (!spans_area_) unchecked.insert({Unchecked::kColumnOrder, Unchecked::kLevel});
        for (const Group& group : groups_) {
            std::size_t held = 0, checked = 0;
            for (const ControlRow& row : result_.points) {
                const auto in_group = [&](std::size_t scan) { return frames_[scan] == frames_[group.anchor]; };
                if (std::none_of(row.seen_from.begin(), row.seen_from.end(), in_group)) continue;
                held += row.role == ControlRole::kControl;
                checked += row.role == ControlRole::kCheck;
            }
            if (held + checked == 1) unchecked.insert(Unchecked::kPosition);
            if (held == 2 && checked == 0) unchecked.insert(Unchecked::kHeading);
            if (held == 2) unchecked.insert(Unchecked::kBlunder);
        }
        result_.unchecked.assign(unchecked.begin(), unchecked.end());
    }

    const Control& control_;
    const std::vector<StationRow>& stations_;
    const Unit& unit_;
    double sigma_;
    PoseNetwork network_;
    std::vector<std::size_t> frames_;  ///< each scan's before any is on the map, which labels its group
    std::vector<bool> on_map_;
    std::vector<Group> groups_;                   ///< those on the map
    std::map<std::size_t, std::size_t> indices_;  ///< of the control's points among the network's
    Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
    bool has_heading_ = false;
    bool spans_area_ = false;
    bool is_stated_ = false;  ///< how precise the points are
    std::optional<ControlFit> fit_;
    ControlResult result_;
    std::vector<std::string> warnings_;
};

}  // namespace

Georeference georeference(const PoseNetwork& network, const std::vector<std::size_t>& anchors, const Control& control,
                          const std::vector<StationRow>& stations, const Unit& unit) {
    return Georeferencer(network, control, stations, unit).run(anchors);
}

}  // namespace gravreg::site
