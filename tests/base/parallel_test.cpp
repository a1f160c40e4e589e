#include "base/parallel.hpp"

#include <dlfcn.h>
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <filesystem>
#include <future>
#include <numeric>
#include <thread>
#include <vector>

namespace gravreg {
namespace {

using namespace std::chrono_literals;

template <class Condition>
bool comes_true(const Condition& condition) {
    const auto deadline = std::chrono::steady_clock::now() + 30s;
    while (!condition() && std::chrono::steady_clock::now() < deadline) std::this_thread::sleep_for(100us);
    return condition();
}

/// True only if that many threads are in the loop at one time.
bool threads_meet(int threads) {
    std::atomic<int> arrived = 0;
    std::atomic<int> met = 0;
    parallel_for(threads, threads, 1, [&](std::size_t) {
        ++arrived;
        met += comes_true([&] { return arrived == threads; });
    });
    return met == threads;
}

std::size_t sum_below(std::size_t count, int threads) {
    std::vector<std::size_t> sums(threads);
    parallel_for(count, threads, 3, [&](std::size_t i, int worker) { sums.at(worker) += i; });
    return std::accumulate(sums.begin(), sums.end(), std::size_t{0});
}

std::ptrdiff_t live_threads() {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

TEST(ParallelFor, VisitsEachIndexOnce) {
    for (const std::size_t count : {0, 1, 2, 63, 64, 65, 1000}) {
        for (const std::size_t grain : {std::size_t{0}, std::size_t{1}, std::size_t{64}, SIZE_MAX}) {
            for (const int threads : {1, 2, 9}) {
                std::vector<int> visits(count);
                parallel_for(count, threads, grain, [&](std::size_t i) { ++visits.at(i); });
                EXPECT_EQ(visits, std::vector<int>(count, 1));
            }
        }
    }
}

TEST(ParallelFor, UsesAllTheThreadsAskedFor) {
    for (const int threads : {2, 11, 3}) EXPECT_TRUE(threads_meet(threads)) << threads;
}

TEST(ParallelFor, GivesEachWorkerNumberToOneThreadAndZeroToTheCaller) {
    std::vector<std::thread::id> owners(5);
    owners[0] = std::this_thread::get_id();
    parallel_for(200, 5, 1, [&](std::size_t, int worker) {
        if (owners.at(worker) == std::thread::id()) owners[worker] = std::this_thread::get_id();
        EXPECT_EQ(owners[worker], std::this_thread::get_id());
        std::this_thread::sleep_for(50us);
    });
}

TEST(ParallelFor, RethrowsTheFailureWithTheLowestIndex) {
    for (int round = 0; round < 200; ++round) {
        try {
            parallel_for(1000, 4, 7, [](std::size_t i) {
                if (i >= 123) throw std::runtime_error(std::to_string(i));
            });
            FAIL();
        } catch (const std::runtime_error& error) {
            ASSERT_STREQ(error.what(), "123");
        }
    }
}

TEST(ParallelFor, DoesNotWaitForHelpersThatAreBusyElsewhere) {
    std::atomic<int> held = 0;
    std::atomic<bool> released = false;
    auto other = std::async(std::launch::async, [&] {
        parallel_for(16, 16, 1, [&](std::size_t) {
            ++held;
            EXPECT_TRUE(comes_true([&] { return released.load(); }));
        });
    });
    ASSERT_TRUE(comes_true([&] { return held == 16; }));
    EXPECT_EQ(sum_below(1000, 4), 499500U);
    released = true;
    other.get();
}

TEST(ParallelFor, NestedLoopsShareTheirThreads) {
    ASSERT_TRUE(threads_meet(12));  // so that more helpers exist than are allowed below
    std::atomic<int> at_work = 0;
    std::atomic<int> done = 0;
    parallel_for(6, 3, 1, [&](std::size_t) {
        parallel_for(40, 3, 1, [&](std::size_t) {
            EXPECT_LE(++at_work, 3);
            std::this_thread::sleep_for(50us);
            --at_work;
            ++done;
        });
    });
    EXPECT_EQ(done, 240);
}

TEST(ParallelFor, ACallerThatHasFinishedJoinsItsHelpersInnerLoop) {
    std::atomic<bool> helper_came = false;
    parallel_for(2, 2, 1, [&](std::size_t, int worker) {
        if (worker == 0) {
            EXPECT_TRUE(comes_true([&] { return helper_came.load(); }));
        } else {
            helper_came = true;
            EXPECT_TRUE(threads_meet(2));
        }
    });
}

TEST(ParallelFor, ServesSeveralCallersAtOnce) {
    const auto call = [] {
        for (int round = 0; round < 300; ++round) {
            parallel_for(3, 3, 1, [](std::size_t) { EXPECT_EQ(sum_below(100, 4), 4950U); });
        }
    };
    std::vector<std::future<void>> callers(4);
    for (auto& caller : callers) caller = std::async(std::launch::async, call);
}

TEST(ParallelFor, AWatcherSeesInnerLoopsOnEveryThreadAndCanStopThem) {
    struct Countdown final : Watcher {
        void check() override {
            if (--left < 0) throw std::runtime_error("stop");
        }
        std::atomic<int> left = 100;
    } countdown;
    const auto nested = [] {
        parallel_for(4, 4, 1, [](std::size_t) {
            parallel_for(10, 4, 1, [](std::size_t) { std::this_thread::sleep_for(100us); });
        });
    };
    {
        const Watch watch(&countdown);
        nested();
        EXPECT_EQ(countdown.left, 100 - 4 - 40);
        countdown.left = 10;
        EXPECT_THROW(nested(), std::runtime_error);
    }
    EXPECT_NO_THROW(nested());
}

TEST(ParallelFor, WorksOnBothSidesOfAFork) {
    ASSERT_TRUE(threads_meet(3));
    const pid_t child = fork();
    if (child == 0) _exit(threads_meet(3) ? 0 : 1);
    int status = -1;
    ASSERT_EQ(waitpid(child, &status, 0), child);
    EXPECT_EQ(status, 0);
    EXPECT_TRUE(threads_meet(3));
}

TEST(ParallelFor, AProcessMayExitFromInsideALoop) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    const auto exit_on_helper = [](std::size_t, int worker) {
        if (worker != 0) std::exit(7);
        std::this_thread::sleep_for(60s);
    };
    EXPECT_EXIT(parallel_for(2, 2, 1, exit_on_helper), testing::ExitedWithCode(7), "");
}

TEST(ParallelFor, AnUnloadedLibraryLeavesNoThreads) {
    const std::ptrdiff_t before = live_threads();
    void* module = dlopen(GRAVREG_POOL_MODULE, RTLD_NOW);
    ASSERT_NE(module, nullptr) << dlerror();
    std::string marks(100, 0);
    reinterpret_cast<void (*)(char*, std::size_t)>(dlsym(module, "mark_all"))(marks.data(), marks.size());
    EXPECT_EQ(marks, std::string(100, 1));
    EXPECT_GT(live_threads(), before);
    dlclose(module);
    EXPECT_TRUE(comes_true([&] { return live_threads() <= before; }));
}

}  // namespace
}  // namespace gravreg
