// Lists of pairs of any size, gravreg's own tables among them, and folders that hold no scenes.
#include "io/file/part_file.hpp"
#include "io/text/text.hpp"
#include "site/batch/pairing.hpp"
#include "site/csv.hpp"
#include "site/state.hpp"
#include "support/files.hpp"

namespace gravreg::test {
namespace {

class PairList : public testing::Test {
protected:
    site::BatchPlan plan(const std::string& list) const {
        return site::plan_batch(folder / "in", {}, {folder.write("list.csv", list), false}, {});
    }
    std::string refusal(const std::string& list) const {
        try {
            plan(list);
        } catch (const io::FileError& error) {
            return error.what();
        }
        return "";
    }
    void add_scans(const std::string& scene, const std::vector<std::string>& names) const {
        for (const std::string& name : names) folder.write(std::filesystem::path("in") / scene / (name + ".ply"), "");
    }

    TempFolder folder;
};

TEST_F(PairList, OurOwnTableNamesTheSamePairs) {
    const std::vector<std::string> names{"-1",  "-2",  "'-1",  "=a", "+b",  "@c", "#d",
                                         "e,f", "g;h", "i\"j", "'k", " l ", "007"};
    site::Csv csv("scene,source,target,reason");
    for (const std::string scene : {"#2", "-s"}) {
        add_scans(scene, names);
        for (std::size_t i = 1; i < names.size(); ++i)
            csv.row().text(scene).text(names[i]).text(names[i - 1]).text("a; \"b\",\nc");
    }
    const site::BatchPlan found = plan(csv.content());
    EXPECT_EQ(found.errors, std::vector<std::string>{});
    ASSERT_EQ(found.pairs.size(), 2 * (names.size() - 1));
    for (std::size_t i = 0; i < found.pairs.size(); ++i) {
        EXPECT_EQ(found.pairs[i].source, names[i % (names.size() - 1) + 1]);
        EXPECT_EQ(found.pairs[i].target, names[i % (names.size() - 1)]);
    }
    EXPECT_TRUE(contains(plan(csv.content() + "-s,x,y\n").errors.at(0), "line 50"));
}

TEST_F(PairList, KeepsOnlyDistinctPairsAndRefusesAListOfOtherThings) {
    add_scans("d", {"a", "b"});
    std::string repeated, unknown;
    for (int i = 0; i < 10001; ++i) {
        repeated += "a b\n";
        unknown += "a " + std::to_string(i) + "\n";
    }
    EXPECT_EQ(plan(repeated).pairs.size(), 1U);
    EXPECT_TRUE(contains(plan("# b a\n#REF! b\n").pairs.at(0).error, "#REF!"));
    EXPECT_TRUE(contains(refusal(repeated + unknown), "limit of 10000 name no pair of these scans, from line 10002"));
}

TEST_F(PairList, FilesPastTheirLimitsAreRefusedUnread) {
    const std::filesystem::path path = folder.write("large.txt", "a b\n");
    add_scans("d", {"a", "b"});
    std::filesystem::resize_file(path, (4 << 20) + 1);
    try {
        io::read_lines(path);
        ADD_FAILURE();
    } catch (const io::FileError& error) {
        EXPECT_TRUE(contains(error.what(), "limit of 4 MiB"));
    }
}

TEST_F(PairList, TheSystemsOwnFoldersAreNoScenes) {
    for (const char* name : {"d", "$RECYCLE.BIN/S-1-5", "d/$Recycle.Bin", "RECYCLER", "System Volume Information",
                             "__MACOSX/d", "@eaDir", "#recycle", "lost+found"}) {
        add_scans(name, {"a", "b"});
    }
    EXPECT_EQ(site::plan_batch(folder / "in", {}, {}, {}).scenes.size(), 1U);
}

TEST_F(PairList, ARunClearsTheOutputFolderOfKilledOnes) {
    std::vector<std::filesystem::path> parts;
    for (const char* place : {"out", "out/scene", "out/.gravreg", "out/.gravreg/batch/scene"}) {
        parts.push_back(folder.write(io::new_part_name(place), "half"));
    }
    site::open_state(folder / "out");
    for (const std::filesystem::path& part : parts) EXPECT_FALSE(std::filesystem::exists(part)) << part;
}

}  // namespace
}  // namespace gravreg::test
