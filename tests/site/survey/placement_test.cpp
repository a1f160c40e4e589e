// From links to the result, on made-up sites.
#include <set>

#include "site/made_up_survey.hpp"
#include "site/survey/link_fit.hpp"
#include "site/survey/thinning.hpp"

namespace gravreg::site {
namespace {

TEST(Placement, FlagsTheStationThatHangsOnOneLinkAndTakesTheLargestGroup) {
    MadeUpSurvey survey;
    survey.add_station(900, 0, 0, 1);
    survey.add_row(3, 2);
    survey.add_station(45, 0);
    survey.add_link(4, 3);
    const SiteResult site = survey.place();
    EXPECT_EQ(site.reference, 1U);
    for (std::size_t scan = 0; scan < 5; ++scan) EXPECT_EQ(site.stations[scan].hangs_on_one_link, scan == 4);
    survey.options.reference = 0;
    const SiteResult alone = survey.place();
    EXPECT_EQ(alone.placed(), 1U);
    EXPECT_EQ(alone.stations[4].group, 2U);
    EXPECT_NE(alone.stations[4].note.find("separate group of 4"), std::string::npos) << alone.stations[4].note;
}

TEST(LinkFit, CountsPointsWithinSixMillimetresInTheScansUnit) {
    Fit fit;
    fit.residuals = {0.005F, 0.007F, 5, 7};
    EXPECT_EQ(row_from_fit({1, 0}, fit, 0.5, {}).within_6mm, 0.25);
    EXPECT_EQ(row_from_fit({1, 0}, fit, 0.5, {"mm", 0.001}).within_6mm, 0.75);
}

TEST(Thinner, KeepsTheFirstPointOfEachVoxelInBoundedMemory) {
    std::mt19937 random(1);
    Thinner roomy(0.5, 1 << 20), cramped(0.5, 1 << 14);
    std::set<std::array<double, 3>> seen;
    for (int i = 0; i < 50000; ++i) {
        std::array<double, 3> point{}, voxel{};
        for (std::size_t axis = 0; axis < 3; ++axis) {
            point[axis] = (axis == 0 ? 5e6 : -15) + static_cast<double>(random() % 3000) / 100;
            voxel[axis] = std::floor(point[axis] / 0.5);
        }
        const bool first = seen.insert(voxel).second;
        ASSERT_EQ(roomy.keep(point.data()), first);
        ASSERT_GE(cramped.keep(point.data()), first);
    }
    EXPECT_FALSE(roomy.has_forgotten());
    EXPECT_TRUE(cramped.has_forgotten());
}

}  // namespace
}  // namespace gravreg::site
