#include <gravreg/scans.h>

#include <array>
#include <cmath>
#include <future>
#include <memory>
#include <nlohmann/json.hpp>
#include <thread>

#include "support/program.hpp"

namespace gravreg::test {
namespace {

using nlohmann::json;
using Alignment = std::unique_ptr<gravreg_alignment, decltype(&gravreg_alignment_free)>;
using Site = std::unique_ptr<gravreg_site, decltype(&gravreg_site_free)>;

gravreg_scan file_scan(const std::string& path) {
    gravreg_scan scan;
    gravreg_scan_init(&scan, sizeof scan);
    scan.path = path.c_str();
    return scan;
}

template <class Scalar>
gravreg_scan array_scan(const std::vector<Scalar>& numbers, std::size_t width = 3) {
    gravreg_scan scan;
    gravreg_scan_init(&scan, sizeof scan);
    scan.points = {numbers.data(), numbers.size() / width, width * sizeof(Scalar),
                   sizeof(Scalar) == sizeof(double) ? GRAVREG_DOUBLE : GRAVREG_FLOAT};
    return scan;
}

std::vector<double> points_of(const gravreg_scan& scan) {
    gravreg_cloud* cloud = nullptr;
    if (gravreg_read(&scan, nullptr, &cloud) != GRAVREG_OK) throw std::runtime_error(gravreg_last_error());
    std::vector<double> xyz(cloud->xyz, cloud->xyz + 3 * cloud->count);
    gravreg_cloud_free(cloud);
    return xyz;
}

json rows_of(const double* pose) {
    json rows;
    for (const double* row = pose; row != pose + 16; row += 4) rows.push_back(std::vector<double>(row, row + 4));
    return rows;
}

class CApi : public testing::Test {
protected:
    CApi() { gravreg_settings_init(&settings_, sizeof settings_); }

    Alignment align(const gravreg_scan& source, const gravreg_scan& target) const {
        gravreg_alignment* alignment = nullptr;
        if (gravreg_register(&source, &target, &settings_, &alignment) != GRAVREG_OK) {
            throw std::runtime_error(gravreg_last_error());
        }
        return {alignment, gravreg_alignment_free};
    }

    Site survey(const std::vector<gravreg_scan>& scans) const {
        gravreg_site* site = nullptr;
        if (gravreg_survey(scans.data(), scans.size(), &settings_, &site) != GRAVREG_OK) {
            throw std::runtime_error(gravreg_last_error());
        }
        return {site, gravreg_site_free};
    }

    void expect_refusal(const gravreg_scan& source, gravreg_status status, const std::string& words) const {
        gravreg_alignment unset{};
        gravreg_alignment* alignment = &unset;
        EXPECT_EQ(gravreg_register(&source, &target_, &settings_, &alignment), status) << words;
        EXPECT_EQ(alignment, nullptr);
        EXPECT_TRUE(contains(gravreg_last_error(), words)) << gravreg_last_error();
    }

    const std::string source_path_ = test::source_path("data/street/s2.ply");
    const std::string target_path_ = test::source_path("data/street/s1.ply");
    const gravreg_scan source_ = file_scan(source_path_);
    const gravreg_scan target_ = file_scan(target_path_);
    gravreg_settings settings_{};
    TempFolder folder_;
};

TEST_F(CApi, ReadsTheFinitePointsInOrder) {
    const std::string path = folder_.write("a.xyz", "500000.001 2 3\nnan 0 0\n4 5 6\n");
    EXPECT_EQ(points_of(file_scan(path)), (std::vector<double>{500000.001, 2, 3, 4, 5, 6}));
}

TEST_F(CApi, GivesWhatTheProgramPrintsAndPrintsNothing) {
    const char* const keys[] = {"refine", "no", nullptr};
    settings_.keys = keys;
    settings_.voxel = 0.2;
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    const Alignment alignment = align(source_, target_);
    EXPECT_EQ(testing::internal::GetCapturedStderr() + testing::internal::GetCapturedStdout(), "");

    json ours = json::parse(alignment->json);
    json programs =
        json::parse(run_program({"register", source_path_, target_path_, "--no-refine", "--voxel=0.2", "--json"}).out);
    ours["seconds"] = programs["seconds"];
    EXPECT_EQ(ours, programs);
    ASSERT_EQ(alignment->verdict, GRAVREG_ALIGNED);
    EXPECT_EQ(rows_of(alignment->T_target_source), programs["transform"]);
    EXPECT_EQ(alignment->reason, programs["reason"]);
    EXPECT_EQ(alignment->overlap, programs["overlap"]);
}

TEST_F(CApi, ArraysOfAnyLayoutOnTwoThreadsGiveTheFilesPose) {
    const std::vector<double> source = points_of(source_), target = points_of(target_);
    const std::size_t count = source.size() / 3;
    std::vector<float> padded(4 * count);  // the file holds floats
    std::vector<double> columns(3 * count);
    for (std::size_t i = 0; i < source.size(); ++i) {
        padded[i / 3 * 4 + i % 3] = static_cast<float>(source[i]);
        columns[i % 3 * count + i / 3] = source[i];
    }
    gravreg_scan by_columns = array_scan(columns);
    by_columns.points.stride_bytes = sizeof(double);
    by_columns.axis_stride_bytes = static_cast<std::ptrdiff_t>(count * sizeof(double));

    auto other = std::async(std::launch::async, [&] { return align(by_columns, array_scan(target)); });
    const json expected = rows_of(align(source_, target_)->T_target_source);
    EXPECT_EQ(rows_of(align(array_scan(padded, 4), target_)->T_target_source), expected);
    EXPECT_EQ(rows_of(other.get()->T_target_source), expected);
}

TEST_F(CApi, ADeclinedPairIsAResult) {
    const std::vector<double> nothing(30, NAN);
    const Alignment alignment = align(array_scan(nothing), target_);
    EXPECT_EQ(alignment->verdict, GRAVREG_FAILED);
    EXPECT_EQ(alignment->T_target_source, nullptr);
    EXPECT_STRNE(alignment->reason, "");
    EXPECT_STREQ(gravreg_last_error(), "");
}

TEST_F(CApi, ErrorsNameTheirCause) {
    const std::string missing = folder_ / "missing.ply";
    expect_refusal(file_scan(missing), GRAVREG_FILE_ERROR, missing);
    expect_refusal(array_scan(std::vector<float>()), GRAVREG_BAD_ARGUMENT, "the source is empty");
    expect_refusal(array_scan(std::vector<float>(12), 2), GRAVREG_BAD_ARGUMENT, "stride");
    expect_refusal(gravreg_scan{}, GRAVREG_BAD_ARGUMENT, "gravreg_scan_init");

    const std::array<double, 16> zeros{};
    settings_.initial = zeros.data();
    expect_refusal(source_, GRAVREG_BAD_ARGUMENT, "initial");
    settings_.gravity = zeros.data();
    expect_refusal(source_, GRAVREG_BAD_ARGUMENT, "gravity");
    settings_.voxel = NAN;
    expect_refusal(source_, GRAVREG_BAD_ARGUMENT, "voxel");
    const char* const keys[] = {"voxels", "1", nullptr};
    settings_.keys = keys;
    expect_refusal(source_, GRAVREG_BAD_ARGUMENT, "'voxels'");

    EXPECT_EQ(gravreg_register(&source_, &target_, nullptr, nullptr), GRAVREG_BAD_ARGUMENT);
    std::thread([] { EXPECT_STREQ(gravreg_last_error(), ""); }).join();
}

/// Cancels at its call number `last`.
struct Listener {
    static int hear(void* context, const char* message) {
        Listener& self = *static_cast<Listener*>(context);
        EXPECT_EQ(std::this_thread::get_id(), self.thread);
        if (message != nullptr) self.messages += message;
        return ++self.calls == self.last;
    }

    int last = 0;
    int calls = 0;
    std::string messages;
    std::thread::id thread = std::this_thread::get_id();
};

TEST_F(CApi, TheCallbackHearsTheStagesAndCancelsAtAnyPoint) {
    Listener listener;
    settings_.threads = 3;
    settings_.progress = Listener::hear;
    settings_.progress_context = &listener;
    align(source_, target_);
    EXPECT_TRUE(contains(listener.messages, "read"));

    // How often it is called depends on the share of the work that its thread gets, but never falls this low.
    for (const int last : {1, 2, 5, 8}) {
        listener = {last, 0, "", listener.thread};
        expect_refusal(source_, GRAVREG_CANCELLED, "cancelled");
        EXPECT_EQ(listener.calls, last);
    }
    listener = {3, 0, "", listener.thread};
    const gravreg_scan scans[] = {source_, target_};
    gravreg_site* site = nullptr;
    EXPECT_EQ(gravreg_survey(scans, 2, &settings_, &site), GRAVREG_CANCELLED);
}

TEST_F(CApi, ASurveyOfArraysIsTheProgramsSurveyOfTheirFiles) {
    const std::vector<double> first = points_of(target_), second = points_of(source_);
    std::vector<gravreg_scan> scans{array_scan(first), array_scan(second)};
    scans[0].name = "../a";
    settings_.reference = "2";
    const Site site = survey(scans);
    ASSERT_EQ(site->placed, 2U);
    EXPECT_STREQ(site->stations[0]->name, "../a");

    const json programs = json::parse(run_program({"survey", test::source_path("data/street"), "-o", folder_ / "out",
                                                   "--no-clouds", "--reference", "s2", "--json"})
                                          .out);
    EXPECT_EQ(rows_of(site->stations[0]->T_site_scan), programs["placed"][0]["transform"]);
    EXPECT_EQ(json::parse(site->json).size(), programs.size());
}

TEST_F(CApi, ASurveyCarriesOnInItsFolderUntilAnArrayChanges) {
    std::vector<double> second = points_of(source_);
    const std::string output = folder_ / "out", missing = folder_ / "missing.ply";
    settings_.output = output.c_str();
    const std::vector<gravreg_scan> scans{target_, array_scan(second), file_scan(missing)};
    const Site site = survey(scans);
    EXPECT_EQ(site->placed, 2U);
    EXPECT_EQ(site->stations[2]->T_site_scan, nullptr);
    EXPECT_TRUE(contains(site->stations[2]->note, "missing.ply"));
    EXPECT_TRUE(std::filesystem::exists(folder_ / "out/poses/2.tfm"));
    EXPECT_TRUE(std::filesystem::exists(folder_ / "out/report.html"));

    EXPECT_EQ(json::parse(survey(scans)->json)["alignments_run"], 0);
    second[1001] += 0.001;
    EXPECT_GT(json::parse(survey(scans)->json)["alignments_run"], 0);
}

TEST_F(CApi, StructsOfALaterReleaseAreAccepted) {
    struct Later {
        gravreg_scan known;
        double added;
    } scans[2];
    for (Later& scan : scans) gravreg_scan_init(&scan.known, sizeof scan);
    EXPECT_EQ(scans[1].added, 0);
    scans[0].known.path = target_.path;
    scans[1].known.path = source_.path;
    gravreg_site* site = nullptr;
    ASSERT_EQ(gravreg_survey(&scans[0].known, 2, nullptr, &site), GRAVREG_OK) << gravreg_last_error();
    EXPECT_STREQ(site->stations[1]->name, "s2");
    EXPECT_EQ(site->placed, 2U);
    gravreg_site_free(site);
}

}  // namespace
}  // namespace gravreg::test
