// The contract of the C API: statuses, layouts, and the same bits on every path.
#include <cmath>
#include <cstring>
#include <functional>
#include <limits>

#include "solver/solving.hpp"

namespace {
thread_local long allocations_left = -1;  // the one that finds 0 fails
}

static bool next_allocation_fails() {
    const bool fails = allocations_left == 0;
    if (allocations_left >= 0) --allocations_left;
    return fails;
}

// The linker's --wrap sets these names.
// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" void* __real_malloc(std::size_t size);
extern "C" void* __wrap_malloc(std::size_t size) {
    return next_allocation_fails() ? nullptr : __real_malloc(size);
}
extern "C" void* __real_aligned_alloc(std::size_t alignment, std::size_t size);
extern "C" void* __wrap_aligned_alloc(std::size_t alignment, std::size_t size) {
    return next_allocation_fails() ? nullptr : __real_aligned_alloc(alignment, size);
}
// NOLINTEND(bugprone-reserved-identifier)

namespace gravreg::bench {
namespace {

void expect_same(const Answer& a, const Answer& b) {
    EXPECT_EQ(a.status, b.status);
    EXPECT_EQ(a.result.upper_bound, b.result.upper_bound);
    EXPECT_EQ(a.result.work, b.result.work);
    EXPECT_EQ(a.result.budget_cut, b.result.budget_cut);
    ASSERT_EQ(a.poses.size(), b.poses.size());
    for (std::size_t i = 0; i < a.poses.size(); ++i) {
        EXPECT_EQ(matrix_of(a.poses[i]), matrix_of(b.poses[i])) << i;
        EXPECT_EQ(a.poses[i].inliers, b.poses[i].inliers) << i;
    }
}

TEST(SameAnswer, WithAndWithoutSimd) {
    for (std::uint64_t seed = 0; seed < 120; ++seed) {
        sim::Random random(seed);
        const auto matches = static_cast<std::size_t>(random.whole(2, seed % 10 == 0 ? 3000 : 200));
        const double threshold = random.between(0.01, 0.1);
        Problem problem = make_matches({matches, random.between(0.3, 1), seed, threshold / 4, threshold});
        if (seed % 4 == 1) append(problem, Problem(problem));
        if (seed % 4 == 2) append(problem, {{{1e60, 0, 0}, {1e20, 1e20, 0}}, {{0, 1e60, 0}, {0, 0, 0}}});
        for (const gravreg_search search : {GRAVREG_SEARCH_FULL, GRAVREG_SEARCH_SINGLE}) {
            SCOPED_TRACE(seed);
            gravreg_options options = options_for(problem, search);
            const Answer chosen = solve(problem, options, seed % 3 * 5);
            options.portable = 1;
            const Answer portable = solve(problem, options, seed % 3 * 5);
            EXPECT_EQ(portable.result.used_simd, 0);
            expect_same(chosen, portable);
        }
    }
}

TEST(SameAnswer, SimdRunsWhereTheProcessorHasIt) {
    bool expected = false;
#if defined(__x86_64__) && !defined(GRAVREG_PORTABLE)
    expected = __builtin_cpu_supports("avx2");
#endif
    EXPECT_EQ(solve(make_matches({100, 0.5})).result.used_simd != 0, expected);
}

TEST(SameAnswer, OnAnyNumberOfThreadsEvenWhenCut) {
    for (const std::size_t matches : {70000, 140000}) {
        const Problem problem = make_matches({matches, 0.99});
        gravreg_options options = options_for(problem);
        options.work_budget = 300000000;  // enough for rounds that are shared among threads
        options.threads = 1;
        const Answer serial = solve(problem, options, 10);
        EXPECT_EQ(serial.result.budget_cut != 0, matches > 70000);
        for (const int threads : {2, 5}) {
            options.threads = threads;
            expect_same(serial, solve(problem, options, 10));
        }
    }
}

TEST(Points, PaddedFloatsGiveWhatTheirDoublesGive) {
    Problem problem = make_matches({500, 0.9});
    // Rows of 7 floats and a byte, so that nothing is aligned.
    constexpr std::size_t kStride = 7 * sizeof(float) + 1;
    std::vector<char> bytes(500 * kStride);
    for (std::size_t i = 0; i < 500; ++i) {
        std::array<float, 6> row{};
        for (std::size_t k = 0; k < 6; ++k) {
            double& value = (k < 3 ? problem.source : problem.target)[i][k % 3];
            value = row[k] = static_cast<float>(value);
        }
        std::memcpy(&bytes[i * kStride], row.data(), sizeof row);
    }
    const gravreg_points source = {bytes.data(), 500, kStride, GRAVREG_FLOAT};
    const gravreg_points target = {bytes.data() + 3 * sizeof(float), 500, kStride, GRAVREG_FLOAT};
    const gravreg_options options = options_for(problem);
    gravreg_result result;
    gravreg_result_init(&result, sizeof result);
    ASSERT_EQ(gravreg_solve(&source, &target, &options, &result), GRAVREG_OK);
    EXPECT_EQ(matrix_of(result.best), solve(problem).pose());
}

struct Call {
    Problem problem = make_matches({20, 0});
    gravreg_points source = points_of(problem.source), target = points_of(problem.target);
    gravreg_options options = options_for(problem);
    gravreg_result result{};

    Call() { gravreg_result_init(&result, sizeof result); }
    gravreg_status run() { return gravreg_solve(&source, &target, &options, &result); }
};

gravreg_status status_after(const std::function<void(Call&)>& change) {
    Call call;
    change(call);
    return call.run();
}

TEST(Status, BadArguments) {
    const std::vector<std::function<void(Call&)>> mistakes = {
        [](Call& c) { c.source.xyz = nullptr; },
        [](Call& c) { c.source.count = 19; },
        [](Call& c) { c.target.stride_bytes = 12; },
        [](Call& c) { c.options.threshold = 0; },
        [](Call& c) { c.options.threshold = -1; },
        [](Call& c) { c.options.threshold = NAN; },
        [](Call& c) { c.options.threshold = INFINITY; },
        [](Call& c) { c.options.source_gravity[2] = 0; },
        [](Call& c) { c.options.target_gravity[0] = NAN; },
        [](Call& c) { c.options.distinct_distance = NAN; },
        [](Call& c) { c.options.threads = -1; },
        [](Call& c) { c.options.struct_size = 8; },
        [](Call& c) { c.result.struct_size = 0; },
        [](Call& c) { c.result.runner_up_capacity = 3; },
    };
    for (std::size_t i = 0; i < mistakes.size(); ++i) EXPECT_EQ(status_after(mistakes[i]), GRAVREG_BAD_ARGUMENT) << i;
    Call c;
    EXPECT_EQ(gravreg_solve(nullptr, &c.target, &c.options, &c.result), GRAVREG_BAD_ARGUMENT);
    EXPECT_EQ(gravreg_solve(&c.source, nullptr, &c.options, &c.result), GRAVREG_BAD_ARGUMENT);
    EXPECT_EQ(gravreg_solve(&c.source, &c.target, nullptr, &c.result), GRAVREG_BAD_ARGUMENT);
    EXPECT_EQ(gravreg_solve(&c.source, &c.target, &c.options, nullptr), GRAVREG_BAD_ARGUMENT);
    EXPECT_EQ(c.run(), GRAVREG_OK);
}

TEST(Status, BadPoints) {
    EXPECT_EQ(status_after([](Call& c) { c.problem.source[7][0] = NAN; }), GRAVREG_NOT_FINITE);
    EXPECT_EQ(status_after([](Call& c) { c.problem.target[19][2] = -INFINITY; }), GRAVREG_NOT_FINITE);
    EXPECT_EQ(status_after([](Call& c) { c.problem.target[0][1] = 1e308; }), GRAVREG_TOO_LARGE);
    EXPECT_EQ(status_after([](Call& c) { c.source.count = c.target.count = 1; }), GRAVREG_TOO_FEW_MATCHES);
    EXPECT_EQ(status_after([](Call& c) { c.source = c.target = {}; }), GRAVREG_TOO_FEW_MATCHES);
    const Problem large = make_matches({2001, 0});
    EXPECT_EQ(solve(large, options_for(large), 0, gravreg_solve_unmatched).status, GRAVREG_TOO_LARGE);
}

TEST(Status, AFailureClearsAResultThatIsUsedAgain) {
    Call call;
    ASSERT_EQ(call.run(), GRAVREG_OK);
    call.problem.source[0][0] = NAN;
    ASSERT_EQ(call.run(), GRAVREG_NOT_FINITE);
    EXPECT_EQ(matrix_of(call.result.best), yaw_pose(0, {}));
    EXPECT_EQ(call.result.best.inliers, 0U);
}

/// Under AddressSanitizer this also shows that no failure leaks.
TEST(Status, EveryAllocationMayFail) {
    const Problem problem = make_matches({40, 0.5});
    for (const auto solver : {gravreg_solve, gravreg_solve_unmatched}) {
        for (const gravreg_search search : {GRAVREG_SEARCH_FULL, GRAVREG_SEARCH_SINGLE}) {
            long failures = 0;
            for (;; ++failures) {
                allocations_left = failures;
                const Answer answer = solve(problem, options_for(problem, search), 3, solver);
                const bool one_failed = allocations_left < 0;
                allocations_left = -1;
                if (!one_failed) break;
                ASSERT_EQ(answer.status, GRAVREG_NO_MEMORY) << failures;
                ASSERT_EQ(answer.result.best.inliers, 0U);
            }
            EXPECT_GT(failures, 10);
        }
    }
}

TEST(Status, ALargeProblemsPoolMayFail) {
    const Problem problem = make_matches({70000, 0});
    for (const long allocation : {0, 1}) {
        allocations_left = allocation;
        const Answer answer = solve(problem, options_for(problem), 100000);
        allocations_left = -1;
        EXPECT_EQ(answer.status, GRAVREG_NO_MEMORY) << allocation;
    }
}

int always_cancel(void* calls, const char*) {
    return ++*static_cast<int*>(calls);
}

TEST(Status, TheCallbackCancelsTheFullSearch) {
    const Problem problem = make_matches({});
    gravreg_options options = options_for(problem);
    int calls = 0;
    options.progress = always_cancel;
    options.progress_context = &calls;
    const Answer answer = solve(problem, options);
    EXPECT_EQ(answer.status, GRAVREG_CANCELLED);
    EXPECT_EQ(answer.result.best.inliers, 0U);
    EXPECT_EQ(calls, 1);

    // What lies after the first release's options is not theirs.
    options.struct_size = offsetof(gravreg_options, progress);
    EXPECT_EQ(solve(problem, options).status, GRAVREG_OK);
}

TEST(Layout, StructsOfALaterReleaseAreAccepted) {
    struct {
        gravreg_options known;
        double added;
    } options = {{}, 1};
    gravreg_options_init(&options.known, sizeof options);
    EXPECT_EQ(options.added, 0);
    Call call;
    options.known.threshold = call.problem.threshold;
    EXPECT_EQ(gravreg_solve(&call.source, &call.target, &options.known, &call.result), GRAVREG_OK);
}

TEST(Layout, TheFirstReleasesFieldsStayWhereTheyAre) {
    if (sizeof(void*) != 8) GTEST_SKIP() << "the offsets are those of 64-bit programs";
    EXPECT_EQ(sizeof(gravreg_points), 32U);
    EXPECT_EQ(sizeof(gravreg_pose), 136U);
    EXPECT_EQ(offsetof(gravreg_options, work_budget), 72U);
    EXPECT_EQ(offsetof(gravreg_options, reserved), 92U);
    EXPECT_EQ(offsetof(gravreg_result, best), 32U);
    EXPECT_EQ(offsetof(gravreg_result, used_simd), 188U);
}

}  // namespace
}  // namespace gravreg::bench
