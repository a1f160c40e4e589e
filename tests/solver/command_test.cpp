// gravreg solve, as a user runs it.
#include <iomanip>
#include <nlohmann/json.hpp>

#include "io/text/pose_file.hpp"
#include "solver/solving.hpp"
#include "support/program.hpp"

namespace gravreg::bench {
namespace {

using nlohmann::json;
using test::contains;

class SolveCommand : public testing::Test {
protected:
    /// One row for each point of the clouds, side by side.
    std::string write(const std::string& name, const std::vector<std::vector<Point>>& clouds) const {
        std::ostringstream text;
        text << std::setprecision(17);
        for (std::size_t i = 0; i < clouds[0].size(); ++i) {
            for (const auto& cloud : clouds) text << cloud[i][0] << ' ' << cloud[i][1] << ' ' << cloud[i][2] << ' ';
            text << '\n';
        }
        return folder_.write(name, text.str());
    }

    std::string write(const Problem& problem) const { return write("matches.txt", {problem.source, problem.target}); }

    static test::ProgramResult run(std::vector<std::string> words) {
        words.insert(words.begin(), {"solve", "--threshold", "0.025"});
        return test::run_program(words);
    }

    static json run_json(std::vector<std::string> words, int status = 0) {
        words.emplace_back("--json");
        const test::ProgramResult result = run(words);
        EXPECT_EQ(result.status, status) << result.err;
        return json::parse(result.out);
    }

    static Matrix transform_of(const json& object) {
        Matrix matrix;
        for (std::size_t i = 0; i < 16; ++i) matrix[i] = object.at("transform").at(i / 4).at(i % 4);
        return matrix;
    }

    test::TempFolder folder_;
};

TEST_F(SolveCommand, PrintsThePoseItsCountAndTheBound) {
    const Problem problem = make_matches({2000, 0.99});
    const std::string pose_file = folder_ / "pose.tfm";
    const json out = run_json({write(problem), "--candidates", "3", "--matrix", pose_file});
    EXPECT_TRUE(is_near(transform_of(out), problem.truth, 1, 0.02));
    EXPECT_EQ(out["matches"], 2000);
    EXPECT_EQ(out["inliers"], count_inliers(problem, transform_of(out)));
    EXPECT_GE(out["upper_bound"], count_inliers(problem, problem.truth));
    EXPECT_EQ(out["budget_cut"], false);
    EXPECT_GT(out["seconds"]["solve"], 0);
    ASSERT_EQ(out["candidates"].size(), 3U);
    EXPECT_EQ(out["candidates"][2]["inliers"], count_inliers(problem, transform_of(out["candidates"][2])));
    EXPECT_EQ(io::read_pose(pose_file), transform_of(out));
    EXPECT_TRUE(contains(run({write(problem)}).out, "of 2000 matches"));
}

TEST_F(SolveCommand, ASinglePassHasNoBound) {
    EXPECT_TRUE(run_json({write(make_matches({200, 0.5})), "--search", "single"}).at("upper_bound").is_null());
}

TEST_F(SolveCommand, SaysWhenTheBudgetCutTheSearch) {
    const test::ProgramResult result = run({write(make_matches({5000, 0.98})), "--budget", "1000", "--json"});
    EXPECT_EQ(json::parse(result.out)["budget_cut"], true);
    EXPECT_TRUE(contains(result.err, "budget"));
}

TEST_F(SolveCommand, OneCloudsGravityWinsOverTheShared) {
    Problem problem = make_matches({300, 0.5});
    for (Point& point : problem.source) point = {point[0], -point[2], point[1]};
    for (Point& point : problem.target) point = {point[0], -point[1], -point[2]};
    const json out = run_json({write(problem), "--source-gravity", "0,2,0", "--gravity", "0,0,1"});
    EXPECT_GE(count_inliers(problem, transform_of(out)), 145U);
}

TEST_F(SolveCommand, TakesGravityAsRegisterDoes) {
    Problem problem = make_matches({300, 0.5});
    for (auto* cloud : {&problem.source, &problem.target}) {
        for (Point& point : *cloud) point = {point[0], point[2], -point[1]};
    }
    const std::string path = write(problem);
    const json with_commas = run_json({path, "--gravity", "0,-1,0"});
    EXPECT_GE(with_commas["inliers"], 145);
    for (const std::string gravity : {"0 -1 0", "[0, -1, 0]", "0;-9,81;0"}) {
        EXPECT_EQ(run_json({path, "--gravity", gravity})["transform"], with_commas["transform"]) << gravity;
    }
}

TEST_F(SolveCommand, TheEnvironmentSwitchesSimdOff) {
    const std::string path = write(make_matches({500, 0.9}));
    const json portable = json::parse(test::run_command({"env", "GRAVREG_SIMD=off", test::program_path(), "solve", path,
                                                         "--threshold=0.025", "--json"})
                                          .out);
    EXPECT_EQ(portable["simd"], false);
    EXPECT_EQ(portable["transform"], run_json({path})["transform"]);
}

TEST_F(SolveCommand, SolvesTwoPointSets) {
    const Problem problem = make_point_sets(make_matches({100, 0}).source, 100, 0.5, 0);
    const json out = run_json({write("a.xyz", {problem.source}), write("b.xyz", {problem.target})});
    EXPECT_TRUE(is_near(transform_of(out), problem.truth, 1, 0.01));
    EXPECT_GE(out["inliers"], 50);
}

TEST_F(SolveCommand, PointsToRegisterBeyondTheSizeLimit) {
    const std::string path = write("a.xyz", {make_matches({2001, 0}).source});
    const test::ProgramResult result = run({path, path});
    EXPECT_EQ(result.status, 2);
    EXPECT_TRUE(contains(result.err, "gravreg register"));
    EXPECT_TRUE(contains(result.err, "4000000"));
}

TEST_F(SolveCommand, MatchesThatFixNoPoseExitWith3) {
    const std::string pose_file = folder_ / "pose.tfm";
    const json one = run_json({folder_.write("one.txt", "0 0 0 1 1 1\n"), "--matrix", pose_file}, 3);
    EXPECT_EQ(one["status"], "too_few_matches");
    EXPECT_TRUE(one.at("transform").is_null());
    EXPECT_FALSE(std::filesystem::exists(pose_file));
    EXPECT_EQ(run_json({folder_.write("line.txt", "0 0 0 1 1 1\n0 0 2 1 1 3\n")}, 3)["status"], "degenerate");
}

TEST_F(SolveCommand, BadFilesExitWith1AndAreNamed) {
    for (const std::string path :
         {folder_ / "absent.txt", folder_.write("short.txt", "1 2 3 4 5 6\n1 2 3 4 5\n1 2 3 4 5 6\n"),
          folder_.write("nan.txt", "1 2 3 4 5 6\n1 2 nan 4 5 6\n3 2 1 4 5 6\n")}) {
        const test::ProgramResult result = run({path});
        EXPECT_EQ(result.status, 1) << path;
        EXPECT_TRUE(contains(result.err, path)) << result.err;
    }
    const std::string path = write(make_matches({20, 0}));
    const std::string before = test::read_file(path);
    EXPECT_EQ(run({path, "--matrix", path}).status, 1);
    EXPECT_EQ(test::read_file(path), before);
}

TEST_F(SolveCommand, WrongUsageExitsWith2) {
    const std::string path = write(make_matches({20, 0}));
    EXPECT_EQ(test::run_program({"solve", path}).status, 2);
    const std::vector<std::vector<std::string>> mistakes = {{},
                                                            {path, path, path},
                                                            {path, "--search", "best"},
                                                            {path, "--gravity", "0,0,0"},
                                                            {path, "--candidates", "1.5"},
                                                            {path, "--candidates", "2", "--search", "single"}};
    for (const auto& words : mistakes) EXPECT_EQ(run(words).status, 2) << testing::PrintToString(words);
}

}  // namespace
}  // namespace gravreg::bench
