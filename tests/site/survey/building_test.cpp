// Whole sites against their exact poses: none misplaced, whatever the order, the hints or the stored links say.
#include <gtest/gtest.h>

#include <numeric>

#include "io/text/pose_file.hpp"
#include "site/record.hpp"
#include "site/runs.hpp"

namespace gravreg::test {
namespace {

Pose upright(double x, double y, double degrees) {
    return Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(degrees * kDegree, Eigen::Vector3d::UnitZ());
}

class WholeSite : public testing::Test {
protected:
    /// The scan named sN is that of the Nth station in `order`.
    void simulate(const sim::SiteOptions& options, std::uint64_t points, std::vector<int> order = {}) {
        const sim::Site site(options);
        sim::write_site(site, {points}, folder_ / "simulated");
        if (order.empty()) {
            order.resize(options.stations);
            std::iota(order.begin(), order.end(), 0);
        }
        fs::create_directories(in_);
        for (std::size_t i = 0; i < order.size(); ++i) {
            const std::string name = 's' + std::to_string(i + 1);
            fs::rename(folder_ / "simulated" / ('s' + std::to_string(order[i] + 1) + ".ply"), in_ / (name + ".ply"));
            truth_[name] = pose_from_rows(site.pose(order[i]));
        }
    }

    /// Checks that no scan is misplaced.
    FolderRun survey(std::vector<std::string> flags = {}, const std::string& output = "out") const {
        flags.emplace_back("--no-clouds");
        FolderRun run = run_on_folder("survey", in_, folder_ / output, flags);
        for (const nlohmann::json& station : run.json.at("placed")) {
            const std::string name = station.at("scan");
            const Pose pose = pose_from_rows(io::read_pose(folder_ / output / "poses" / (name + ".tfm")));
            const Pose truth = truth_.at(run.json.at("reference")).inverse() * truth_.at(name);
            EXPECT_LT(translation_error(pose, truth), 0.02) << name;
            EXPECT_LT(rotation_error_deg(pose, truth), 0.1) << name;
        }
        EXPECT_EQ(run.status, run.json.at("unplaced").empty() ? 0 : 3) << run.err;
        return run;
    }

    /// Each is 1.5 degrees and 0.18 off.
    fs::path write_rough_poses() const {
        double sign = 1;
        for (const auto& [name, pose] : truth_) {
            sign = -sign;
            write_pose("rough/" + name + ".tfm", pose * upright(0.15 * sign, 0.1, 1.5 * sign));
        }
        return folder_ / "rough";
    }

    void write_pose(const std::string& name, const Pose& pose) const {
        folder_.write(name, io::format_pose(pose_rows(pose)));
    }

    /// Null if the pair was not tried. `source` has the later name.
    static nlohmann::json link_of(const FolderRun& run, const std::string& source, const std::string& target) {
        for (const nlohmann::json& link : run.json.at("links")) {
            if (link.at("source") == source && link.at("target") == target) return link;
        }
        return nullptr;
    }

    TempFolder folder_;
    fs::path in_ = folder_ / "in";
    std::map<std::string, Pose> truth_;
};

constexpr std::uint64_t kIndoorPoints = 400000;
constexpr std::uint64_t kStreetPoints = 60000;

TEST_F(WholeSite, OfficesInOrderAreAllPlacedAndOnlyWhatIsNewIsDoneAgain) {
    simulate({"offices", 71, 9}, kIndoorPoints);
    fs::rename(in_ / "s9.ply", folder_ / "s9.ply");
    const FolderRun first = survey();
    EXPECT_EQ(first.json["placed"].size(), 8U) << first.err;
    EXPECT_EQ(first.json["scans_read"], 8);

    const auto poses = contents_of(folder_ / "out/poses");
    const FolderRun again = survey();
    EXPECT_EQ(again.json["scans_read"], 0);
    EXPECT_EQ(again.json["alignments_run"], 0);
    EXPECT_EQ(contents_of(folder_ / "out/poses"), poses);

    fs::rename(folder_ / "s9.ply", in_ / "s9.ply");
    const FolderRun added = survey();
    EXPECT_EQ(added.json["placed"].size(), 9U) << added.err;
    EXPECT_EQ(added.json["scans_read"], 1);
    EXPECT_LT(2 * added.json["alignments_run"].get<int>(), first.json["alignments_run"]);
}

// The stairs of each storey are set up in sight of a station long before, and look like those of the other storeys.
TEST_F(WholeSite, ThreeStoreysFindTheirStairsWithAFewPairsForEachStation) {
    simulate({"offices", 78, 26}, 300000);
    const FolderRun run = survey();
    EXPECT_EQ(run.json["placed"].size(), 26U) << run.err;
    EXPECT_LT(run.json["pairs_tried"], 4 * 26);
    EXPECT_EQ(run.json["scans_read"], 26);
}

// So each room comes before the corridor that it opens on.
TEST_F(WholeSite, AWalkThatIsNumberedBackwardsIsFollowedAllTheSame) {
    std::vector<int> order(20);
    std::iota(order.rbegin(), order.rend(), 0);
    simulate({"hotel", 1002, 20}, 300000, order);
    const FolderRun run = survey();
    EXPECT_EQ(run.json["placed"].size(), 20U) << run.err;
    EXPECT_LT(run.json["pairs_tried"], 4 * 20);
}

// Between any two scans, so many crates are moved that few pairs prove their pose.
TEST_F(WholeSite, ABusySiteLearnsHowMuchComesAndGoes) {
    simulate({"depot", 4, 8, 6}, 200000);
    const FolderRun run = survey();
    EXPECT_GE(run.json["placed"].size(), 6U) << run.err;
    const auto is_used = [](const nlohmann::json& link) { return link.at("status") == "used"; };
    EXPECT_GT(std::count_if(run.json["links"].begin(), run.json["links"].end(), is_used), 5) << "loops too";
}

// The half landing s21 fits a storey lower too, on the spot of s11.
TEST_F(WholeSite, AHotelIsPlacedWholeEvenIfNoSearchFindsTheTrueHeightOfItsStairs) {
    simulate({"hotel", 82, 30}, 300000);
    const FolderRun first = survey();
    EXPECT_EQ(first.json["placed"].size(), 30U) << first.err;

    const auto leads_to_top_storey = [&](const Candidate& candidate) {
        bool leads = false;
        for (int later = 21; later <= 23; ++later) {
            for (int earlier = 1; earlier <= 20; ++earlier) {
                const Pose truth =
                    truth_['s' + std::to_string(earlier)].inverse() * truth_['s' + std::to_string(later)];
                leads = leads || (translation_error(candidate.pose, truth) < 0.3 &&
                                  rotation_error_deg(candidate.pose, truth) < 2);
            }
        }
        return leads;
    };
    const auto hide_them = [&] {
        bool any = false;
        for (const auto& entry : contents_of(folder_ / "out/.gravreg/survey/pairs")) {
            const fs::path path = folder_ / "out/.gravreg/survey/pairs" / entry.first;
            site::PairRecord record = site::read_record(path).value_or(site::PairRecord());
            std::vector<Candidate>& candidates = record.alignment.candidates;
            const auto kept = std::remove_if(candidates.begin(), candidates.end(), leads_to_top_storey);
            if (record.initial || kept == candidates.end()) continue;
            candidates.erase(kept, candidates.end());
            site::write_record(path, record);
            any = true;
        }
        return any;
    };
    ASSERT_TRUE(hide_them());
    do {  // further searches may find them again
        const FolderRun run = survey();
        ASSERT_EQ(run.json["placed"].size(), 30U) << run.err;
    } while (hide_them());
}

TEST_F(WholeSite, ThePosesAreTheSameOnOneThreadAndOnThree) {
    simulate({"offices", 72, 4}, kIndoorPoints);
    EXPECT_GT(survey({"--threads", "1"}, "one").json["placed"].size(), 1U);
    survey({"--threads", "3"}, "three");
    EXPECT_EQ(contents_of(folder_ / "one/poses"), contents_of(folder_ / "three/poses"));
    EXPECT_EQ(read_file(folder_ / "one/links.csv"), read_file(folder_ / "three/links.csv"));
}

TEST_F(WholeSite, NoRoomOfAHotelIsTakenForItsTwin) {
    simulate({"hotel", 73, 8}, kIndoorPoints);
    const FolderRun run = survey();
    EXPECT_GE(run.json["placed"].size(), 4U);
    EXPECT_FALSE(contains(run.err, "mirrored")) << run.err;  // though facing rooms are mirror images
}

TEST_F(WholeSite, NoRoomOfAShuffledHotelIsTakenForItsTwin) {
    simulate({"hotel", 74, 7}, kIndoorPoints, {4, 1, 6, 2, 5, 0, 3});
    const FolderRun run = survey();
    EXPECT_GE(run.json["placed"].size(), 2U);
    // Every scan overlaps another, so one that is left out must be told where it would fit.
    for (const nlohmann::json& station : run.json["unplaced"]) EXPECT_NE(station["cause"], "no_overlap") << station;
}

// The stations are so close that each joins the one named before it, whatever the order.
TEST_F(WholeSite, AnOrderThatJumpsToAndFroIsNotFollowed) {
    simulate({"street", 3, 7, 4}, kStreetPoints, {0, 6, 3, 4, 1, 5, 2});
    const FolderRun run = survey();
    EXPECT_EQ(run.json["placed"].size(), 7U) << run.err;
    EXPECT_EQ(run.json["pairs_tried"], 7 * 6 / 2) << run.err;
}

TEST_F(WholeSite, RoughPosesPlaceAShuffledHotel) {
    simulate({"hotel", 74, 7}, kIndoorPoints, {4, 1, 6, 2, 5, 0, 3});
    const FolderRun run = survey({"--start", write_rough_poses()});
    EXPECT_EQ(run.json["placed"].size(), 7U) << run.err;
    for (const nlohmann::json& station : run.json["placed"]) EXPECT_TRUE(station["rough_pose_error"].is_null());
}

TEST_F(WholeSite, ARoughPoseInTheNeighbouringRoomIsPutRightOrLeftOutAndNamed) {
    simulate({"offices", 75, 6}, kIndoorPoints);
    const fs::path rough = write_rough_poses();
    const Eigen::Vector3d to_next_door = truth_["s4"].translation() - truth_["s1"].translation();
    write_pose("rough/s2.tfm", Eigen::Translation3d(to_next_door) * truth_["s2"]);
    const FolderRun run = survey({"--start", rough});
    EXPECT_TRUE(contains(run.err, "s2: ") && contains(run.err, "contradict its rough pose")) << run.err;
    for (const nlohmann::json& station : run.json["unplaced"]) EXPECT_EQ(station["scan"], "s2");
    for (const nlohmann::json& station : run.json["placed"]) {
        EXPECT_EQ(station["rough_pose_error"].is_null(), station["scan"] != "s2") << station;
    }
}

TEST_F(WholeSite, ALinkIsForbiddenOrTriedAsTheUserAsks) {
    simulate({"street", 2, 4, 6}, kStreetPoints);
    EXPECT_EQ(link_of(survey(), "s2", "s1")["status"], "used");
    const FolderRun run = survey({"--links", folder_.write("links.csv", "s1,s2,forbid\ns1,s4,try\n")});
    EXPECT_EQ(run.json["placed"].size(), 4U);
    EXPECT_EQ(run.json["scans_read"], 0);
    EXPECT_EQ(link_of(run, "s2", "s1")["status"], "forbidden");
    EXPECT_EQ(link_of(run, "s4", "s1")["status"], "used");
    EXPECT_EQ(link_of(run, "s4", "s1")["origin"], "user");

    const FolderRun cut = survey({"--links", folder_.write("links.csv", "s4,s1,forbid\ns4,s2,forbid\ns4,s3,forbid\n")});
    ASSERT_EQ(cut.json["unplaced"].size(), 1U);
    EXPECT_EQ(cut.json["unplaced"][0]["scan"], "s4");
}

TEST_F(WholeSite, AScanThatFitsTwoWaysStaysOutUntilTheUserGivesItsPose) {
    simulate({"room", 76, 2, 5, 0, {}, {12, 7, 3}}, 150000);
    const FolderRun alone = survey();
    ASSERT_EQ(alone.json["unplaced"].size(), 1U);
    EXPECT_EQ(alone.json["unplaced"][0]["cause"], "twins") << alone.err;

    write_pose("given.tfm", truth_["s1"].inverse() * truth_["s2"] * upright(0.1, 0.1, 1));
    const FolderRun given = survey({"--links", folder_.write("links.csv", "s2,s1,try,given.tfm\n")});
    EXPECT_EQ(given.json["placed"].size(), 2U) << given.err;
}

// The pair's own search is sure of the wrong pose, so it is the first to be weighed.
TEST_F(WholeSite, AWrongLinkAnywhereInARowPlacesNothingWrongly) {
    simulate({"street", 2, 4, 6}, kStreetPoints);
    survey();
    const std::array errors{upright(3, 0, 0), upright(0, 0, 180), upright(0, 0, 5)};
    std::size_t planted = 0;
    for (const auto& entry : contents_of(folder_ / "out/.gravreg/survey/pairs")) {
        const fs::path path = folder_ / "out/.gravreg/survey/pairs" / entry.first;
        const site::PairRecord honest = site::read_record(path).value_or(site::PairRecord());
        if (honest.initial || honest.alignment.verdict != Verdict::kAligned) continue;
        site::PairRecord forged = honest;
        const Pose wrong = honest.alignment.candidates.at(0).pose * errors[planted++ % errors.size()];
        forged.alignment.pose = wrong;
        forged.alignment.candidates = {{wrong, 100, 0.9, 0, true, "solver"}};
        site::write_record(path, forged);
        const FolderRun run = survey();
        EXPECT_EQ(run.json["placed"].size(), 4U) << "error " << planted << "\n" << run.err;
        site::write_record(path, honest);
    }
    EXPECT_GE(planted, errors.size());
}

TEST_F(WholeSite, AJoinThatItsPairCouldNotProveIsSearchedMoreClosely) {
    simulate({"street", 2, 6, 6}, kStreetPoints);
    EXPECT_FALSE(contains(survey().err, "looking for rivals"));
    std::size_t unsure = 0;
    for (const auto& entry : contents_of(folder_ / "out/.gravreg/survey/pairs")) {
        const fs::path path = folder_ / "out/.gravreg/survey/pairs" / entry.first;
        site::PairRecord record = site::read_record(path).value_or(site::PairRecord());
        if (record.initial || record.alignment.verdict != Verdict::kAligned) continue;
        record.alignment.verdict = Verdict::kAmbiguous;
        site::write_record(path, record);
        ++unsure;
    }
    ASSERT_GE(unsure, 5U);
    const FolderRun run = survey();
    EXPECT_EQ(run.json["placed"].size(), 6U) << run.err;
    EXPECT_TRUE(contains(run.err, "looking for rivals")) << run.err;
}

// As in a tunnel, where the broadest fit can be decimetres out along it.
TEST_F(WholeSite, APairThatCanSlideLeavesTheJoinToOneThatProvesIt) {
    simulate({"street", 2, 6, 6}, kStreetPoints);
    EXPECT_EQ(link_of(survey(), "s3", "s2")["origin"], "search");
    const Pose truth = truth_["s2"].inverse() * truth_["s3"];
    for (const auto& entry : contents_of(folder_ / "out/.gravreg/survey/pairs")) {
        const fs::path path = folder_ / "out/.gravreg/survey/pairs" / entry.first;
        site::PairRecord record = site::read_record(path).value_or(site::PairRecord());
        Alignment& alignment = record.alignment;
        if (record.initial || translation_error(alignment.candidates.at(0).pose, truth) > 0.1) continue;
        const Pose slid = Eigen::Translation3d(2 * alignment.voxel * truth.translation().normalized()) * truth;
        alignment.pose = slid;
        alignment.candidates = {{slid, 100, 0.9, 0, true, "slide"}};
        alignment.verdict = Verdict::kAmbiguous;
        alignment.cause = Cause::kLooseAxis;
        site::write_record(path, record);
    }
    const FolderRun run = survey();
    EXPECT_EQ(run.json["placed"].size(), 6U) << run.err;
    EXPECT_EQ(link_of(run, "s3", "s1")["origin"], "search");
    EXPECT_EQ(link_of(run, "s3", "s2")["origin"], "proposal");
}

TEST_F(WholeSite, TwoRowsScannedTowardsEachOtherAreJoinedWithoutTryingEveryPair) {
    simulate({"street", 77, 12, 10}, kStreetPoints, {0, 1, 2, 3, 4, 5, 11, 10, 9, 8, 7, 6});
    const FolderRun run = survey();
    EXPECT_EQ(run.json["placed"].size(), 12U) << run.err;
    EXPECT_LT(run.json["pairs_tried"], 3 * 12);
}

}  // namespace
}  // namespace gravreg::test
