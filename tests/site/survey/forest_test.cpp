#include "site/survey/forest.hpp"

#include <gtest/gtest.h>

namespace gravreg::site {
namespace {

TEST(Forest, WithoutAScanTheOthersStayTogetherAndWhereTheyWere) {
    Forest whole(6);
    double step = 0;
    for (const IndexPair& scans : {IndexPair{1, 0}, {2, 1}, {3, 2}, {4, 2}, {5, 4}}) {
        ++step;
        whole.add({scans, Eigen::Translation3d(step, 1, 0) * Eigen::AngleAxisd(step, Eigen::Vector3d::UnitZ())});
    }
    for (std::size_t scan = 0; scan < 6; ++scan) {
        const Forest rest = whole.without(scan);
        const std::size_t next = (scan + 1) % 6;
        EXPECT_EQ(rest.members(scan).size(), 1U);
        ASSERT_EQ(rest.members(next).size(), 5U);
        for (const std::size_t other : rest.members(next)) {
            EXPECT_TRUE(rest.between({other, next}).isApprox(whole.between({other, next}))) << scan << ' ' << other;
        }
    }
}

}  // namespace
}  // namespace gravreg::site
