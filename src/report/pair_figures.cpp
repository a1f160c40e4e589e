#include "report/pair_figures.hpp"

#include <algorithm>
#include <cmath>

#include "report/html.hpp"
#include "report/view.hpp"

namespace gravreg::report {
namespace {

constexpr int kWidth = 520;
constexpr int kPlanHeight = 380;
constexpr int kSectionHeight = 200;
constexpr std::size_t kPointsDrawn = 120000;
constexpr double kTrim = 0.02;
constexpr double kSlabShare = 0.02;  // of the plan's width
constexpr std::size_t kRivalsShown = 5;
constexpr int kShades = 4;

constexpr Colour kSourceColour = {232, 113, 10};
constexpr Colour kTargetColour = {31, 119, 200};

/// Two inks printed over each other, so what both scans hold comes out dark.
std::vector<Colour> two_ink_palette() {
    constexpr std::array<double, kShades> kStrengths = {0, 0.16, 0.55, 1};
    std::vector<Colour> palette;
    for (const double source : kStrengths) {
        for (const double target : kStrengths) {
            const Colour first = blend(kWhite, kSourceColour, source), second = blend(kWhite, kTargetColour, target);
            Colour& both = palette.emplace_back();
            for (std::size_t i = 0; i < 3; ++i) both[i] = first[i] * second[i] / 255;
        }
    }
    return palette;
}

int plan_shade(int slices) {
    return (slices >= 1) + (slices >= 3) + (slices >= 5);
}

/// Draws the pair in a frame that is the target's local one, turned so that the target's long axis lies along x.
/// Sections cut across that axis: along a street or a corridor they would show nothing but the floor.
class PairPainter {
public:
    PairPainter(const Scan& source, const Scan& target, const Fit& fit)
        : source_(source),
          target_(target),
          source_points_(source.thinned(kPointsDrawn)),
          target_points_(target.thinned(kPointsDrawn)) {
        std::vector<Eigen::Vector2d> sample;
        for (std::size_t i = 0; i < target_points_.size(); i += 16) {
            sample.emplace_back(target_points_[i].head<2>().cast<double>());
        }
        target_pose_ = yaw_pose(-long_axis(sample));
        target_box_ = core_bounds(target_points_, target_pose_, kTrim);
        if (fit.weight > 0) cut_ = (target_pose_ * (target.file_from_local().inverse() * fit.centre)).x();
    }

    /// The scans as stored. Those too far apart to share a picture, as when one is georeferenced, are brought together.
    std::string before() const {
        Pose pose = in_picture(Pose::Identity());
        const Box box = core_bounds(source_points_, pose, kTrim);
        std::string caption = "Before: as stored.";
        if (!box.isEmpty() && !target_box_.isEmpty()) {
            const Eigen::Vector3d gap = target_box_.center() - box.center();
            if (gap.norm() > box.sizes().norm() + target_box_.sizes().norm()) {
                pose.pretranslate(gap);
                caption = "Before: as stored, but moved together from " + rounded(gap.norm()) + " apart.";
            }
        }
        return figure(pose, caption);
    }

    std::string under(const Pose& pose, const std::string& caption) const { return figure(in_picture(pose), caption); }

private:
    Pose in_picture(const Pose& target_from_source) const {
        return target_pose_ * (target_.file_from_local().inverse() * target_from_source * source_.file_from_local());
    }

    Picture paint(const View& view, const Pose& source_pose, bool section) const {
        // A section looks along x: (x, y, z) -> (y, z, x).
        const Pose look(Eigen::AngleAxisd(section ? -120 * kDegree : 0, Eigen::Vector3d::Ones().normalized()));
        const auto source = view.shades(source_points_, look * source_pose, source_.voxel(), section);
        const auto target = view.shades(target_points_, look * target_pose_, target_.voxel(), section);
        const auto shade = [section](int slices) { return section && slices > 0 ? kShades - 1 : plan_shade(slices); };
        Picture picture{view.width(), view.height(), two_ink_palette(), std::vector<std::uint8_t>(source.size())};
        for (std::size_t i = 0; i < source.size(); ++i) {
            picture.pixels[i] = kShades * shade(source[i]) + shade(target[i]);
        }
        return picture;
    }

    std::string figure(const Pose& source_pose, const std::string& caption) const {
        Box box = target_box_.merged(core_bounds(source_points_, source_pose, kTrim));
        if (box.isEmpty()) box.extend(Eigen::Vector3d::Zero());
        const double x = cut_.value_or(box.center().x());
        const View plan(box, kWidth, kPlanHeight);
        const double half_slab = std::max(kSlabShare * plan.pixel() * kWidth / 2, target_.voxel());
        const View section(Box(Eigen::Vector3d(box.min().y(), box.min().z(), x - half_slab),
                               Eigen::Vector3d(box.max().y(), box.max().z(), x + half_slab)),
                           kWidth, kSectionHeight);
        const double column = plan.project({x, 0, 0}).x();
        const std::string cut_line =
            svg_line({column, 0}, {column, kPlanHeight}, "stroke='#8994a2' stroke-dasharray='7 5'");
        const Eigen::Vector2d corner(10, 22);
        return "<figure>" +
               plan.html(paint(plan, source_pose, false), "Plan. " + caption,
                         cut_line + plan.scale_bar("") + svg_text(corner, "Plan")) +
               section.html(paint(section, source_pose, true), "Section. " + caption,
                            section.scale_bar("") + svg_text(corner, "Section")) +
               "<figcaption>" + escape(caption) + "</figcaption></figure>\n";
    }

    const Scan& source_;
    const Scan& target_;
    const Points& source_points_;
    const Points& target_points_;
    Pose target_pose_;
    Box target_box_;
    std::optional<double> cut_;  ///< x of the sections: the centre of the overlap
};

std::string histogram(std::vector<float> residuals) {
    if (residuals.empty()) return "";
    constexpr int kBins = 30;
    constexpr double kLeft = 24, kBarWidth = 15.5, kBase = 330, kTallest = 270;
    std::sort(residuals.begin(), residuals.end());
    const double median = residuals[residuals.size() / 2], high = residuals[residuals.size() * 95 / 100];
    // Five bins to a labelled tick, and room for at least 95 % of the points.
    const double wanted = std::max(high, 1e-9) * 5 / kBins;
    double tick = round_down_nicely(wanted);
    if (tick < wanted) tick = round_down_nicely(2.6 * tick);
    std::array<int, kBins> counts{};
    for (const float residual : residuals) ++counts[static_cast<int>(std::min(residual / tick * 5, kBins - 1.0))];
    const double most = *std::max_element(counts.begin(), counts.end());

    std::string svg = svg_text({10, 22}, "Residuals");
    svg += svg_text({kLeft, kBase - kTallest - 6}, percent(most / residuals.size()) + " of points");
    svg += svg_line({kLeft, kBase - kTallest}, {kLeft + kBins * kBarWidth, kBase - kTallest}, "stroke='#d9dee5'");
    const int decimals = std::max(0, static_cast<int>(-std::floor(std::log10(tick))));
    for (int bin = 0; bin < kBins; ++bin) {
        const double left = kLeft + bin * kBarWidth, middle = left + kBarWidth / 2;
        if (counts[bin] > 0) {
            svg += svg_line({middle, kBase}, {middle, kBase - kTallest * counts[bin] / most},
                            "stroke='#56708c' stroke-width='14'");
        }
        if (bin % 5 != 0) continue;
        svg += svg_line({left, kBase}, {left, kBase + 6}, "stroke='#1c2530'");
        svg += svg_text({left, kBase + 26}, fixed(tick * bin / 5, bin == 0 ? 0 : decimals), "text-anchor='middle'");
    }
    svg += svg_line({kLeft, kBase}, {kLeft + kBins * kBarWidth, kBase}, "stroke='#1c2530'");
    return "<figure><div class='view'><svg role='img' aria-label='Residual histogram' font-size='17' "
           "viewBox='0 0 520 380'>" +
           svg + "</svg></div><figcaption>Distances between the two surfaces where they overlap. Half are within " +
           rounded(median) + ", and 95 % within " + rounded(high) +
           ". The last bar holds all that lie further out.</figcaption></figure>\n";
}

std::string evidence(const Candidate& candidate) {
    return "Score " + rounded(candidate.score) + ": " + percent(candidate.support) + " of the structure agrees, " +
           percent(candidate.conflict) + " conflicts.";
}

}  // namespace

std::string pair_figures(const Scan& source, const Scan& target, const Alignment& alignment) {
    const PairPainter painter(source, target, alignment.fit);
    std::string html = "<div class='figures'>" + painter.before();
    if (alignment.pose) {
        std::string caption = alignment.verdict == Verdict::kAligned ? "After." : "After: the best pose, not trusted.";
        if (!alignment.candidates.empty()) caption += ' ' + evidence(alignment.candidates.front());
        html += painter.under(*alignment.pose, caption) + histogram(alignment.fit.residuals);
    }
    if (alignment.verdict == Verdict::kAmbiguous) {
        std::size_t shown = 0;
        for (std::size_t i = 1; i < alignment.candidates.size() && shown < kRivalsShown; ++i) {
            const Candidate& rival = alignment.candidates[i];
            if (!rival.plausible && i > 1) continue;
            html += painter.under(rival.pose, "Rival " + std::to_string(++shown) + ". " + evidence(rival));
        }
    }
    return html + "</div>\n";
}

}  // namespace gravreg::report
