// Storeys, the turn of the sheets, and what is drawn on them.
#include <gtest/gtest.h>

#include "report/site_report.hpp"
#include "report/survey/drawn_site.hpp"
#include "report/survey/paint.hpp"
#include "report/survey/raster.hpp"
#include "support/files.hpp"

namespace gravreg::report {
namespace {

using test::DrawnSite;

Standpoint stand(double x, double floor, std::optional<double> headroom) {
    Standpoint here;
    here.position = {x, 0, floor + 1.5};
    here.floor = floor;
    if (headroom) here.ceiling = floor + *headroom;
    return here;
}

std::vector<std::vector<std::size_t>> members(const std::vector<Standpoint>& standpoints) {
    std::vector<std::vector<std::size_t>> lists;
    for (const Storey& storey : find_storeys(standpoints, 1)) lists.push_back(storey.standpoints);
    return lists;
}

TEST(Storeys, AHillsideAndASlopingTunnelAreOne) {
    std::vector<Standpoint> hill, tunnel;
    for (int i = 0; i < 12; ++i) {
        hill.push_back(stand(8.0 * i, 5.0 * i, std::nullopt));
        tunnel.push_back(stand(15.0 * i, 2.5 * i, 2.6));
    }
    EXPECT_EQ(members(hill).size(), 1U);
    EXPECT_EQ(members(tunnel).size(), 1U);
}

TEST(Storeys, TheSlopeAroundAHouseStaysOnOnePlan) {
    std::vector<Standpoint> site = {stand(0, -2.8, 2.4), stand(0, 0, 2.7), stand(3, 0.05, 2.7), stand(1, 3, 2.7)};
    for (const double height : {-3.0, -1.5, 0.1, 1.5, 3.0})
        site.push_back(stand(60 + 10 * height, height, std::nullopt));
    EXPECT_EQ(members(site), (std::vector<std::vector<std::size_t>>{{0}, {1, 2, 4, 5, 6, 7, 8}, {3}}));
}

TEST(Storeys, TheMiddleOfAScanInTheOpenMakesNone) {
    std::vector<Standpoint> site = {stand(0, 0, {}), stand(1, 7, {})};
    site[1].scanner_known = false;
    EXPECT_EQ(members(site).size(), 1U);
}

TEST(Storeys, DecksPartEvenIfNoScannerSawACeiling) {
    EXPECT_EQ(members({stand(0, 0, {}), stand(0.5, 1.5, {}), stand(1, 3, {})}),
              (std::vector<std::vector<std::size_t>>{{0, 1}, {2}}));
}

TEST(Sheets, ABuildingGetsAPlanForEachStoreySquareToItsWalls) {
    for (const char* scene : {"offices", "hotel"}) {
        const DrawnSite drawn({scene, 11, 17});
        const SiteLayout layout = lay_out(drawn.result, drawn.source(), 2);
        ASSERT_EQ(layout.plans.size(), 2U);
        for (int i = 0; i < 17; ++i) EXPECT_EQ(layout.plan_of[i], drawn.simulated.storey(i)) << scene << i;
        EXPECT_NEAR(layout.plans[0].cut, drawn.plan_from_world.translation().z(), 0.02);
        const Eigen::Vector2d corridor = layout.plans[0].project(drawn.plan_from_world.linear().col(0));
        EXPECT_LT(corridor.cwiseAbs().minCoeff(), std::sin(0.3 * kDegree));
        for (const Standpoint& here : layout.standpoints) {
            const Sheet& plan = layout.plans[layout.plan_of[here.station].value_or(9)];
            EXPECT_TRUE(plan.box.contains(plan.project(here.position)));
        }
        // One section runs along the corridor and through the stairs.
        EXPECT_EQ(std::max(layout.sections[0].standpoints.size(), layout.sections[1].standpoints.size()), 9U);
    }
}

TEST(Sheets, OpenAirHasNoCeilingAndOnePlan) {
    for (const char* scene : {"street", "meadow"}) {
        const DrawnSite drawn({scene, 2, 4}, 20000, 0.15);
        const SiteLayout layout = lay_out(drawn.result, drawn.source(), 1);
        EXPECT_EQ(layout.plans.size(), 1U);
        for (const Standpoint& here : layout.standpoints) EXPECT_FALSE(here.ceiling) << scene;
    }
}

TEST(Sheets, LengthsFollowTheUnitAndAnObjectIsNotCut) {
    DrawnSite drawn({"room", 1, 1, 15, 0, {}, {6, 4, 3}});
    for (Eigen::Vector3f& point : drawn.layers[0].points) point *= 1000;
    EXPECT_FALSE(lay_out(drawn.result, drawn.source(), 1).cut_at_walls);
    drawn.result.unit = {"mm", 0.001};
    const SiteLayout layout = lay_out(drawn.result, drawn.source(), 1);
    EXPECT_TRUE(layout.cut_at_walls);
    EXPECT_NEAR(layout.standpoints[0].ceiling.value_or(0) - layout.standpoints[0].floor, 3000, 20);
    for (Eigen::Vector3f& point : drawn.layers[0].points) point /= 1e5;
    drawn.result.unit = {};
    EXPECT_FALSE(lay_out(drawn.result, drawn.source(), 1).cut_at_walls);
}

TEST(Raster, ShowsTheStrongestInkThenTheNearestStationInAnyOrder) {
    using Ink = Raster::Ink;
    const auto colour_after = [](const std::vector<std::tuple<int, float, Ink, unsigned>>& dots) {
        Raster raster({Eigen::Vector2d(0, 0), Eigen::Vector2d(10, 10)}, 1, 1000);
        for (const auto& [station, range, ink, slices] : dots)
            Raster::Pen(raster, station, {2, 2}, 1).dot(0.5, 6.5, range, ink, slices);
        const Picture picture = raster.picture();
        EXPECT_EQ(picture.pixels.back(), 0);
        return picture.palette[picture.pixels[2 * picture.width + 2]];
    };
    const Colour floor = colour_after({{1, 4, Ink::kBackground, 0}}), thin = colour_after({{1, 4, Ink::kCut, 1}});
    EXPECT_EQ(colour_after({{0, 9, Ink::kBackground, 0}, {1, 4, Ink::kBackground, 0}}), floor);
    EXPECT_EQ(colour_after({{1, 4, Ink::kBackground, 0}, {0, 9, Ink::kBackground, 0}}), floor);
    EXPECT_EQ(colour_after({{1, 9, Ink::kCut, 1}, {0, 4, Ink::kBackground, 0}}), thin);
    const Colour wall = colour_after({{1, 4, Ink::kCut, 1}, {0, 9, Ink::kCut, 6}});
    EXPECT_TRUE(kWhite[1] > floor[1] && floor[1] > thin[1] && thin[1] > wall[1]);
}

TEST(SiteReport, IsTheSameOnAnyThreadsAndReadsEachLayerTwice) {
    const test::TempFolder folder;
    const DrawnSite drawn({"hotel", 3, 7});
    std::atomic<int> reads = 0;
    const auto counting = [&](std::size_t station) { return ++reads, drawn.layers[station]; };
    write_site_report(folder / "1.html", drawn.result, counting, 1);
    EXPECT_EQ(reads, 14);
    write_site_report(folder / "3.html", drawn.result, counting, 3);
    EXPECT_TRUE(test::read_file(folder / "1.html") == test::read_file(folder / "3.html"));
}

TEST(SiteReport, SurvivesLayersWithoutPointsOrWithWildOnes) {
    const test::TempFolder folder;
    DrawnSite drawn({"room", 1, 3}, 2000);
    drawn.layers[0].points.clear();
    drawn.layers[1].points = {{NAN, 0, 0}, {1, 1, 1}};
    drawn.layers[2].points.emplace_back(1e30F, -1e30F, 1e30F);
    for (int placed = 3; placed >= 0; --placed) {
        write_site_report(folder / "report.html", drawn.result, drawn.source());
        const std::string html = test::read_file(folder / "report.html");
        EXPECT_EQ(html.find("<section id='viewer'") != std::string::npos, placed > 0);
        for (const char* bad : {"nan ", "nan'", "inf ", "inf'"}) EXPECT_EQ(html.find(bad), std::string::npos) << placed;
        if (placed > 0) drawn.result.stations[placed - 1].pose.reset();
    }
}

}  // namespace
}  // namespace gravreg::report
