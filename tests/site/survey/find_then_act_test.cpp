#include "site/survey/find_then_act.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <numeric>

namespace gravreg::site {
namespace {

TEST(FindThenAct, DoesWhatAPlainLoopWouldOnAnyNumberOfThreads) {
    std::vector<int> items(100);
    std::iota(items.begin(), items.end(), 0);
    int state = 0;
    std::vector<int> acts;
    const auto find = [&](int item) { return item * 7 + state; };
    const auto act = [&](int item, int found) {
        acts.push_back(found);
        if (found % 11 == 0) state += item;
        return found % 11 == 0;
    };
    for (const int item : items) act(item, find(item));
    const std::vector<int> expected = acts;
    ASSERT_GT(state, 0);
    for (const int threads : {1, 2, 5}) {
        state = 0;
        acts.clear();
        find_then_act(items, threads, find, act);
        EXPECT_EQ(acts, expected) << threads;
    }
}

TEST(FindThenAct, FindsEachOnceWhileNothingChanges) {
    std::atomic<int> finds = 0;
    int sum = 0;
    const auto act = [&](int item, int /*found*/) {
        sum += item;
        return false;
    };
    find_then_act(
        std::vector(60, 2), 3, [&](int /*item*/) { return ++finds; }, act);
    EXPECT_EQ(finds, 60);
    EXPECT_EQ(sum, 120);
}

}  // namespace
}  // namespace gravreg::site
