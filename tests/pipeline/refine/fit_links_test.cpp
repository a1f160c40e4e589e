#include "pipeline/refine/fit_links.hpp"

#include <gtest/gtest.h>

#include "pipeline/prepared.hpp"
#include "simulate/simulator.hpp"

namespace gravreg::test {
namespace {

TEST(BareGround, GetsMoreSitesThanAStreet) {
    const auto sites_in = [](const char* scene) {
        const sim::Site site({scene, 66, 2, 15});
        const auto moving = prepared(site.scan(1, {300000})), fixed = prepared(site.scan(0, {300000}));
        const Pose truth =
            fixed->file_from_local().inverse() * pose_from_rows(site.relative_pose(1, 0)) * moving->file_from_local();
        return choose_sites(Pair(moving->model(), fixed->model(), Settings()), truth).size();
    };
    EXPECT_LE(sites_in("street"), 5000U);
    EXPECT_GT(sites_in("meadow"), 8000U);
}

}  // namespace
}  // namespace gravreg::test
