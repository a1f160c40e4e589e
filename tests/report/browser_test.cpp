// Opens the reports on a pair and on a batch in Chromium.
#include <gtest/gtest.h>

#include "report/batch_report.hpp"
#include "report/chromium.hpp"
#include "report/pair_figures.hpp"

namespace gravreg::report {
namespace {

constexpr const char* kOddName = "</td><img src=x onerror=\"document.title='ran'\"> & 'b'";

class Browser : public testing::Test {
protected:
    void SetUp() override {
        if (!test::Chromium::is_installed()) GTEST_SKIP() << "needs chromium";
    }

    /// The value of `expression` once the page has loaded, as JSON.
    std::string evaluate(const std::string& expression) const {
        return test::Chromium(page_).evaluate(expression).dump();
    }

    static std::string is_odd_name(const std::string& expression) { return expression + " === `" + kOddName + '`'; }

    test::TempFolder folder_;
    std::filesystem::path page_ = folder_ / "report.html";
    Timings timings_;
    Scan source_{test::source_path("data/street/s2.ply"), Settings(), timings_};
    Scan target_{test::source_path("data/street/s1.ply"), Settings(), timings_};
};

Alignment ambiguous_alignment() {
    Alignment alignment;
    alignment.verdict = Verdict::kAmbiguous;
    alignment.reason = "Two poses fit.";
    alignment.pose = Pose::Identity();
    for (const double shift : {0, 5, 10, 15}) {
        alignment.candidates.push_back({Pose(Eigen::Translation3d(shift, 0, 0)), 1, 0.5, 0, shift < 15, "plan"});
    }
    alignment.fit.residuals = {0.001F, 0.002F, 0.004F, 0.5F};
    return alignment;
}

TEST_F(Browser, PairReportShowsBeforeAfterRivalsAndHistogram) {
    write_pair_report(page_, kOddName, "s1", source_, target_, ambiguous_alignment());
    EXPECT_EQ(evaluate("[pictures(), all('figcaption').map(c => c.textContent.split(/[:.]/)[0].slice(0, 9)), " +
                       is_odd_name("all('h3 .source')[0].textContent") + ", all('.pair p')[0].textContent]"),
              R"(["PPPPPPPP",["Before","After","Distances","Rival 1","Rival 2"],true,"Two poses fit."])");
}

TEST_F(Browser, BatchReportPutsDoubtfulPairsFirstAndSorts) {
    std::vector<PairRow> rows(4);
    const std::array<const char*, 4> names = {"s10", "s9", "s100", "s2"};
    const std::array<double, 4> seconds = {9, 10, 0.5, 0};
    for (std::size_t i = 0; i < rows.size(); ++i) {
        rows[i].scene = kOddName;
        rows[i].source = names[i];
        rows[i].alignment = ambiguous_alignment();
        rows[i].seconds = seconds[i];
    }
    rows[0].alignment.verdict = rows[1].alignment.verdict = Verdict::kAligned;
    rows[3].error = kOddName;
    rows[3].seconds.reset();
    write_batch_report(page_, kOddName, rows, {kOddName}, [&](std::size_t row) {
        return row == 0 ? pair_figures(source_, target_, rows[0].alignment) : "";
    });
    EXPECT_EQ(evaluate("[pictures(), column('pairs', 0), sorted('pairs', 2, 2), sorted('pairs', 7, 2), "
                       "sorted('pairs', 7, 2), all('#pairs a').every(a => document.querySelector(a.hash)), " +
                       is_odd_name("column('scenes', 0)") + ']'),
              R"(["PPPP","error,ambiguous,aligned,aligned","s2,s9,s10,s100","s100,s10,s9,s2","s9,s10,s100,s2",)"
              "true,true]");
}

}  // namespace
}  // namespace gravreg::report
