#include "site/survey/recent.hpp"

#include <gtest/gtest.h>

#include "base/parallel.hpp"

namespace gravreg::site {
namespace {

class RecentOfFour : public testing::Test {
protected:
    /// Whether the value had to be made.
    bool makes(std::uint64_t name) {
        bool made = false;
        const auto make = [&] {
            made = true;
            return name * name;
        };
        EXPECT_EQ(recent_.get(name, make), name * name);
        return made;
    }

    Recent<std::uint64_t> recent_{4};
};

TEST_F(RecentOfFour, AValueStaysWhileItIsAskedForAndTheOthersGo) {
    EXPECT_TRUE(makes(0));
    for (std::uint64_t name = 1; name < 30; ++name) {
        EXPECT_TRUE(makes(name));
        EXPECT_FALSE(makes(0));
    }
    EXPECT_FALSE(makes(29));
    EXPECT_TRUE(makes(1));
}

TEST_F(RecentOfFour, ThreadsEachGetTheValueOfTheirName) {
    parallel_for(3000, 3, 1, [&](std::size_t i) { makes(i * i % 23); });
}

}  // namespace
}  // namespace gravreg::site
