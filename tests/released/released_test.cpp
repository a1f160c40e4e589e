// What each release offered still works, and what it stored still opens. .ci/check-package builds its programs.
#include <fcntl.h>
#include <sys/stat.h>

#include <nlohmann/json.hpp>
#include <set>

#include "support/program.hpp"

namespace gravreg::test {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

/// Every key of `old`, at any depth, is still there with a value of its kind. Null stands for any kind. The stages
/// under "seconds" come and go with the method, apart from the two that are documented.
void expect_keys_of(const json& old, const json& now, const std::string& where) {
    if (old.is_null() || now.is_null()) return;
    ASSERT_STREQ(now.type_name(), old.type_name()) << where;
    if (old.is_array() && !old.empty() && !now.empty()) expect_keys_of(old[0], now[0], where + "[0]");
    if (!old.is_object()) return;
    for (const auto& [key, value] : old.items()) {
        if (contains(where, ".seconds") && key != "total" && key != "solve") continue;
        const std::string place = std::string(where).append(".").append(key);
        EXPECT_TRUE(now.contains(key)) << place << " is gone";
        if (now.contains(key)) expect_keys_of(value, now[key], place);
    }
}

std::set<std::string> columns_of(const fs::path& table) {
    const std::string text = read_file(table);
    std::istringstream header(text.substr(0, text.find_first_of("\r\n")));
    std::set<std::string> names;
    for (std::string name; std::getline(header, name, ',');) names.insert(name);
    return names;
}

void expect_near_pose(const fs::path& file, const fs::path& expected) {
    std::istringstream found(read_file(file)), wanted(read_file(expected));
    for (int i = 0; i < 16; ++i) {
        double a = 0, b = 0;
        ASSERT_TRUE(found >> a && wanted >> b) << file;
        EXPECT_NEAR(a, b, i % 4 == 3 ? 0.02 : 0.002) << file << ", number " << i;
    }
}

class Released : public testing::TestWithParam<const char*> {
protected:
    /// The scans are where, and as old as, they were when the release stored its results.
    void SetUp() override {
        SKIP_WITHOUT_SHARED(release_name_);
        SKIP_WITHOUT_SHARED("scans/eth-facade");
        fs::create_directory(site_);
        for (const char* name : {"s4.pcd", "s5.pcd", "s6.pcd"}) {
            fs::copy_file(shared_path("scans/eth-facade") / name, site_ / name);
            const timespec times[2] = {{1700000000, 0}, {1700000000, 0}};
            ASSERT_EQ(utimensat(AT_FDCWD, (site_ / name).c_str(), times, 0), 0);
        }
    }

    /// Runs a command that must succeed, with every key that it had in the release.
    json run(std::vector<std::string> words) const {
        words.emplace_back("--json");
        const ProgramResult result = run_program(words);
        EXPECT_EQ(result.status, 0) << result.err;
        json now = json::parse(result.out);
        expect_keys_of(json::parse(read_file(release_ / (words[0] + ".json"))), now, words[0]);
        return now;
    }

    /// Carries on in a copy of the stored folder. Its `results` are judged again, once; its tables keep their
    /// columns, and its poses stay about the same.
    json carry_on(const std::string& command, int results) const {
        const fs::path stored = release_ / command, out = folder_ / command;
        fs::create_directories(out);
        for (const fs::directory_entry& entry : fs::recursive_directory_iterator(stored)) {
            if (entry.is_regular_file()) write_file(out / entry.path().lexically_relative(stored), read_file(entry));
        }
        const std::vector<std::string> words{
            command, site_, "-o", out, "--no-clouds", "--config", release_ / "all-keys.conf"};
        json result = run(words);
        EXPECT_EQ(result["rejudged"], results);
        EXPECT_EQ(run(words)["rejudged"], 0);
        for (const fs::directory_entry& entry : fs::recursive_directory_iterator(stored)) {
            const fs::path now = out / entry.path().lexically_relative(stored);
            if (now.extension() == ".tfm") expect_near_pose(now, entry);
            if (now.extension() != ".csv") continue;
            for (const std::string& name : columns_of(entry)) EXPECT_EQ(columns_of(now).count(name), 1U) << now << name;
        }
        EXPECT_TRUE(fs::exists(out / "report.html"));
        EXPECT_TRUE(result["errors"].empty());
        return result;
    }

    fs::path release_name_ = fs::path("released") / GetParam();
    fs::path release_ = shared_path(release_name_);
    TempFolder folder_;
    fs::path site_ = folder_ / "site";
};

TEST_P(Released, EveryFlagIsStillTaken) {
    std::istringstream flags(read_file(release_ / "flags.txt"));
    int count = 0;
    for (std::string command, flag; flags >> command >> flag; ++count) {
        // The word after it is its value, or else an operand. An unknown flag is refused before the help is shown.
        EXPECT_EQ(run_program({command, flag, "1", "--help"}).status, 0) << command << ' ' << flag;
    }
    EXPECT_GT(count, 0);
    EXPECT_EQ(run_program({"register", "--no-such-flag", "1", "--help"}).status, 2);
}

TEST_P(Released, RegisterTakesTheConfigAndKeepsItsKeys) {
    const json result = run({"register", site_ / "s5.pcd", site_ / "s4.pcd", "--config", release_ / "all-keys.conf",
                             "--matrix", folder_ / "pose.tfm", "--truth", release_ / "batch/site/s5-s4.tfm"});
    EXPECT_EQ(result["verdict"], "aligned");
    expect_near_pose(folder_ / "pose.tfm", release_ / "batch/site/s5-s4.tfm");
}

TEST_P(Released, InfoAndSolveKeepTheirKeys) {
    EXPECT_EQ(run({"info", site_ / "s4.pcd"})["points"], json::parse(read_file(release_ / "info.json"))["points"]);
    const fs::path matches = folder_.write("matches.txt", "0 0 0 1 0 0\n4 0 1 5 0 1\n0 3 2 1 3 2\n");
    EXPECT_EQ(run({"solve", matches, "--threshold", "0.1"})["inliers"], 3);
}

TEST_P(Released, ABatchCarriesOnInItsFolder) {
    EXPECT_EQ(carry_on("batch", 2)["scenes"][0]["aligned"], 2);
}

TEST_P(Released, ASurveyCarriesOnInItsFolder) {
    EXPECT_EQ(carry_on("survey", 3)["placed"].size(), 3U);
}

INSTANTIATE_TEST_SUITE_P(Commit, Released, testing::Values("1b058f3"), [](const auto& each) { return each.param; });

}  // namespace
}  // namespace gravreg::test
