// What the report on one pair says of its truth.
#include "report/pair_report.hpp"

#include <gtest/gtest.h>

#include "support/program.hpp"

namespace gravreg::report {
namespace {

TEST(PairReport, GivesAGoodBadgeOnlyNearTheTruth) {
    const test::TempFolder folder;
    Timings timings;
    const Scan scan(test::source_path("data/street/s1.ply"), Settings(), timings);
    Alignment alignment;
    alignment.verdict = Verdict::kAligned;
    alignment.pose = Pose::Identity();
    alignment.voxel = 0.1;
    const auto badge_with = [&](const std::optional<Pose>& truth) {
        write_pair_report(folder / "report.html", "a", "b", scan, scan, alignment, truth);
        const std::string html = test::read_file(folder / "report.html");
        const std::size_t start = html.find("<span class='badge");
        return html.substr(start, html.find("</h3>", start) - start);
    };
    const std::string good = badge("aligned", Tone::kGood), bad = badge("aligned, but far from the truth", Tone::kBad);
    EXPECT_EQ(badge_with(std::nullopt), good);
    EXPECT_EQ(badge_with(Pose(Eigen::Translation3d(0.2, 0, 0))), good);
    EXPECT_EQ(badge_with(Pose(Eigen::Translation3d(0.4, 0, 0))), bad);
    EXPECT_EQ(badge_with(Pose(Eigen::AngleAxisd(52 * kDegree, Eigen::Vector3d::UnitZ()))), bad);
}

}  // namespace
}  // namespace gravreg::report
