// Finding scenes, pairs and truth, and the order of work. Planning opens no scan, so the scans here are empty files.
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <set>

#include "site/batch/batch.hpp"
#include "support/files.hpp"

namespace gravreg::site {
namespace {

using Lines = std::vector<std::string>;

std::string shift(int x) {
    return "1 0 0 " + std::to_string(x) + "\r\n0 1 0 0\r\n0 0 1 0\r\n0 0 0 1\r\n";
}

class Plan : public testing::Test {
protected:
    void touch(const Lines& names) const {
        for (const std::string& name : names) folder_.write(name, "");
    }

    /// "scene/stem", and "=x" with a truth that shifts by x; "scene/!" for a pair with an error.
    Lines pairs(const std::string& root, const PairChoice& choice = {}) {
        plan_ = plan_batch(folder_ / root, folder_ / "out", choice, {});
        Lines lines;
        for (const PlannedPair& pair : plan_.pairs) {
            lines.push_back(plan_.scenes[pair.scene].name + '/' + (pair.error.empty() ? pair.stem : "!"));
            if (pair.truth) lines.back() += '=' + std::to_string(std::lround(pair.truth->translation().x()));
        }
        return lines;
    }

    test::TempFolder folder_;
    BatchPlan plan_;
};

TEST_F(Plan, PairsPlainScansWithTheirNeighboursInNaturalOrder) {
    touch({"site/s10.PLY", "site/S2.pcd", "site/s1.las", "site/s1.e57", "site/._s1.las", "site/photo.jpg"});
    folder_.write("site/notes.txt", "Scanned on Monday.\n");
    folder_.write("site/control.csv", "1,2,3\n4,5,6\n");
    EXPECT_EQ(pairs("site/"), (Lines{"site/S2-s1", "site/s10-S2"}));
    EXPECT_EQ(plan_.notes.size(), 3U);  // on the two tables, and on the second file called s1
    EXPECT_EQ(pairs("site/.", {{}, true}), (Lines{"site/S2-s1", "site/s10-s1", "site/s10-S2"}));
}

TEST_F(Plan, ReadsTheEthLayoutWithTruthInEitherDirection) {
    touch({"arch/s01.ply", "arch/s02.ply", "arch/s03.ply"});
    folder_.write("arch/pairs.txt", "\xEF\xBB\xBFs1 s2\r\n# a comment\r\ns3\ts2\r\n\r\ns3 s1\r\ns1 s2\r\ns4 s1\r\n");
    folder_.write("arch/groundtruth/s2-s1.tfm", shift(5));
    folder_.write("arch/groundtruth/s3-s2.tfm", shift(7));
    EXPECT_EQ(pairs("arch"), (Lines{"arch/s01-s02=-5", "arch/s03-s02=7", "arch/s03-s01=12", "arch/!"}));
    EXPECT_TRUE(test::contains(plan_.pairs[3].error, "pairs.txt: line 7: 's4'")) << plan_.pairs[3].error;
}

TEST_F(Plan, TakesNeitherAlignedCopiesNorAMethodsResultFromWhuTls) {
    for (const std::string scan : {"1.las", "2.las", "3.las", "4.las"}) {
        touch({"whu/3-Mountain/1-RawPointCloud/" + scan, "whu/3-Mountain/2-AlignedPointCloud/" + scan});
    }
    folder_.write("whu/3-Mountain/3-GroundTruth/1-2/transformation.txt", shift(1));
    folder_.write("whu/3-Mountain/3-GroundTruth/1-2/transformation-Dong2018.txt", shift(99));
    folder_.write("whu/3-Mountain/3-GroundTruth/3-2/transformation-GT.txt", shift(2));
    folder_.write("whu/3-Mountain/3-GroundTruth/4-3/transformation-Dong2018.txt", shift(99));
    EXPECT_EQ(pairs("whu"), (Lines{"3-Mountain/1-2=1", "3-Mountain/3-2=2", "3-Mountain/4-3"}));
    for (const ScanFile& scan : plan_.scenes[0].scans) EXPECT_EQ(scan.path.parent_path().filename(), "1-RawPointCloud");
}

TEST_F(Plan, LeavesOutOutputsAndTellsScenesOfOneNameApart) {
    touch({"a/day/1.ply", "a/day/2.ply", "b/day/1.ply", "b/day/2.ply", "out/day/2-1.pcd", "out/day/3-2.pcd",
           "old/.gravreg/format", "old/day/2-1.pcd", "old/day/3-2.pcd"});
    fs::create_directory_symlink("..", folder_ / "a/loop");
    EXPECT_EQ(pairs(""), (Lines{"a_day/2-1", "b_day/2-1"}));
}

TEST_F(Plan, KeepsOutputsOfNamesWithDashesApart) {
    touch({"x/a.ply", "x/a-b.ply", "x/b-c.ply", "x/c.ply"});
    EXPECT_EQ(pairs("x", {folder_.write("list", "a-b c\na b-c\n")}), (Lines{"x/a-b-c", "x/a-b-c~2"}));
}

TEST_F(Plan, SharesAListOutAmongScenes) {
    touch({"in/a/1.ply", "in/a/2.ply", "in/a/3.ply", "in/b/1.ply", "in/b/2.ply"});
    const fs::path list = folder_.write("list", "source,target,note\n1,2,both\nb/2.ply,b/1.ply\n3,1\n8,9\n");
    EXPECT_EQ(pairs("in", {list}), (Lines{"a/1-2", "a/3-1", "b/1-2", "b/2-1"}));
    ASSERT_EQ(plan_.errors.size(), 1U);
    EXPECT_TRUE(test::contains(plan_.errors[0], "line 5"));
}

TEST_F(Plan, ReadsAListAsASpreadsheetSavesIt) {
    touch({"in/a/1.ply", "in/a/2.ply", "in/b/1.ply", "in/b/2.ply"});
    const fs::path list = folder_.write("list", "sep=;\nPairs of May\n;TARGET;Scene;Source\n;1;b;2\n;2;a;1\n");
    EXPECT_EQ(pairs("in", {list}), (Lines{"a/1-2", "b/2-1"}));
    EXPECT_EQ(plan_.errors, Lines{});
    EXPECT_EQ(pairs("in/a", {folder_.write("list", "2,,1\n")}), Lines{"a/2-1"});

    touch({"named/source.ply", "named/target.ply"});
    EXPECT_EQ(pairs("named", {folder_.write("list", "source target\n")}), Lines{"named/source-target"});
}

TEST_F(Plan, ADamagedTruthCostsOnlyItself) {
    touch({"x/1.ply", "x/2.ply"});
    folder_.write("x/groundtruth/2-1.tfm", "1 0 0\n");
    EXPECT_EQ(pairs("x"), Lines{"x/2-1"});
    EXPECT_EQ(plan_.errors.size(), 1U);
}

TEST_F(Plan, RefusesAFolderWithoutPairs) {
    touch({"x/only.ply"});
    EXPECT_THROW(pairs("x"), io::FileError);
    EXPECT_THROW(pairs("missing"), io::FileError);
}

TEST(Schedule, WalksAShuffledChainFromOneEnd) {
    std::vector<std::size_t> scans(50);
    std::iota(scans.begin(), scans.end(), 0);
    std::mt19937 random(1);
    std::shuffle(scans.begin(), scans.end(), random);
    std::vector<IndexPair> pairs;
    for (std::size_t i = 1; i < scans.size(); ++i) pairs.emplace_back(scans[i], scans[i - 1]);
    const std::vector<std::size_t> order = work_order(pairs);
    ASSERT_EQ(order.size(), pairs.size());
    EXPECT_TRUE(std::is_sorted(order.begin(), order.end()) || std::is_sorted(order.rbegin(), order.rend()));
}

TEST_F(Plan, ShardsCoverEveryPairOnceAndShareFewScans) {
    for (int i = 0; i < 40; ++i) touch({"in/a/" + std::to_string(i) + ".ply", "in/b/" + std::to_string(i) + ".ply"});
    pairs("in");
    for (const std::size_t count : {1, 2, 7, 100}) {
        std::multiset<std::size_t> done;
        std::size_t reads = 0;
        for (std::size_t index = 1; index <= count; ++index) {
            std::set<IndexPair> scans;
            for (const std::size_t i : pairs_of_shard(plan_, {index, count})) {
                done.insert(i);
                scans.emplace(plan_.pairs[i].scene, plan_.pairs[i].scans.first);
                scans.emplace(plan_.pairs[i].scene, plan_.pairs[i].scans.second);
            }
            reads += scans.size();
        }
        EXPECT_EQ(done.size(), 78U);
        EXPECT_EQ(std::set<std::size_t>(done.begin(), done.end()).size(), 78U);
        EXPECT_LT(reads, 80 + count);
    }
}

}  // namespace
}  // namespace gravreg::site
