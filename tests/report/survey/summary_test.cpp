// What the report says of a site's control, and the rows that it offers for steering.
#include "report/survey/summary.hpp"

#include <gtest/gtest.h>

#include "report/html.hpp"
#include "report/survey/tables.hpp"
#include "site/survey/steering.hpp"
#include "support/files.hpp"

namespace gravreg::report {
namespace {

using site::ControlRole;
using test::contains;

class ControlReport : public testing::Test {
protected:
    ControlReport() {
        site_.unit = {"cm", 0.01};
        site_.reference = 0;
        site_.stations.emplace_back().name = "s1";
        site_.stations[0].pose = Pose::Identity();
        add("A", ControlRole::kControl, {0.3, 0, 0});
        add("B", ControlRole::kControl, {0, -0.3, 0.4});
        add("C", ControlRole::kCheck, {0, 0, 0.2});
        add("D", ControlRole::kRejected, {40, 0, 0});
    }

    void add(const char* name, ControlRole role, const Eigen::Vector3d& residual) {
        control_.points.push_back({name, role, {100, 200, 30}, residual, {0}, role != ControlRole::kRejected, ""});
    }

    std::string html() const { return site_summary(site_, {}) + control_summary(site_) + control_table(site_); }

    site::SiteResult site_;
    site::ControlResult& control_ = site_.control.emplace();
};

TEST_F(ControlReport, GivesResidualsByRoleInMillimetres) {
    EXPECT_TRUE(contains(html(), "<b>4.1 mm</b> RMS at 2 control points"));
    EXPECT_TRUE(contains(html(), "<b>2.0 mm</b> RMS at 1 check point"));
    EXPECT_TRUE(contains(html(), "RMS 3.0 mm in plan and 2.8 mm in height; the largest residual is 5.0 mm."));
    EXPECT_TRUE(contains(html(), badge("rejected", Tone::kBad)));
    EXPECT_TRUE(contains(html(), ">400.0</td>"));
}

TEST_F(ControlReport, GivesTheScaleAndWhatIsUnchecked) {
    control_.scale = 0.9996;
    control_.scale_sigma = 2e-5;
    control_.unchecked = {site::Unchecked::kHeading};
    EXPECT_TRUE(contains(html(), "0.999600 from the scans to the map (-400 ± 20 ppm). It is not applied."));
    EXPECT_TRUE(contains(html(), "Nothing checks the heading"));
    control_.scale_applied = true;
    EXPECT_TRUE(contains(html(), "It is applied."));
}

TEST_F(ControlReport, GivesWarningsAsSentencesAndLeavesNamesAlone) {
    site_.warnings = {"control point D is rejected", "lobby: it is far from its rough pose"};
    EXPECT_TRUE(
        contains(html(), "<li>Control point D is rejected.</li><li>lobby: it is far from its rough pose.</li>"));
}

TEST_F(ControlReport, ClaimsNoMapWhenTheColumnsAreSwapped) {
    EXPECT_TRUE(contains(html(), "map coordinates"));
    control_.status = site::ControlStatus::kSwapped;
    EXPECT_TRUE(contains(html(), "swapped"));
    EXPECT_TRUE(contains(html(), "in the frame of s1"));
    EXPECT_FALSE(contains(html(), "RMS at"));
}

TEST(LinksRow, IsReadBackWhateverTheScanIsCalled) {
    const test::TempFolder folder;
    for (const char* name : {"s2", "hall, east", "a \"b\"", "x;y", "=1+1", "-1", "#7", "% 3", "Büro 2"}) {
        site::Scene scene;
        scene.scans.resize(2);
        scene.scans[0].name = "other";
        scene.scans[1].name = name;
        site::Steering steering;
        read_link_requests(folder.write("links.csv", links_row(name, "other", "forbid") + '\n'), scene, {}, steering);
        EXPECT_TRUE(steering.forbids(1, 0)) << name;
    }
}

}  // namespace
}  // namespace gravreg::report
