#include "report/html.hpp"

#include <gtest/gtest.h>

#include "report/batch_report.hpp"

namespace gravreg::report {
namespace {

TEST(Html, EscapesMarkupAndKeepsUnicode) {
    EXPECT_EQ(escape("<a href='x' b=\"y\">&"), "&lt;a href=&#39;x&#39; b=&quot;y&quot;&gt;&amp;");
    EXPECT_EQ(escape("Zürich 東京 🙂"), "Zürich 東京 🙂");
}

TEST(Html, ReplacesWhatIsNotUtf8) {
    EXPECT_EQ(escape("Z\xFCrich"), "Z&#xFFFD;rich");
    EXPECT_EQ(escape("\xC3<"), "&#xFFFD;&lt;");
    EXPECT_EQ(escape("\xE0\x80\xBC"), "&#xFFFD;&#xFFFD;&#xFFFD;");  // an overlong '<'
    EXPECT_EQ(escape("\x01\xE6\x9D"), "&#xFFFD;&#xFFFD;&#xFFFD;");
}

TEST(Html, FormatsNumbers) {
    EXPECT_EQ(rounded(0.00123456), "0.00123");
    EXPECT_EQ(rounded(12345.6), "12346");
    EXPECT_EQ(rounded(0), "0");
    EXPECT_EQ(fixed(-0.0001, 3), "0.000");
    EXPECT_EQ(percent(0.456), "46 %");
    EXPECT_EQ(percent(0.0456), "4.6 %");
}

TEST(SceneSummary, CountsDeclinedAndWrongPairsAsFailures) {
    const auto row = [](const char* scene, Verdict verdict, site::TruthError error) {
        PairRow made;
        made.scene = scene;
        made.alignment.verdict = verdict;
        made.has_truth = true;
        made.truth_error = error;
        made.seconds = error.rotation_deg;
        return made;
    };
    const auto scenes =
        summarise_scenes({row("a", Verdict::kAligned, {1, 0.1, true}), row("a", Verdict::kAligned, {3, 0.3, false}),
                          row("a", Verdict::kAmbiguous, {2, 0.1, true}), row("b", Verdict::kFailed, {90, 9, false})});
    ASSERT_EQ(scenes.size(), 2U);
    EXPECT_EQ(scenes[0].aligned, 2U);
    EXPECT_EQ(scenes[0].wrong, 1U);
    EXPECT_EQ(scenes[0].success_rate(), 1.0 / 3);
    EXPECT_EQ(scenes[0].mean_rotation_error_deg, 2);
    EXPECT_EQ(scenes[0].mean_translation_error, 0.2);
    EXPECT_EQ(scenes[0].mean_seconds, 2);
    EXPECT_EQ(scenes[1].success_rate(), 0);
    EXPECT_FALSE(scenes[1].mean_translation_error);
}

}  // namespace
}  // namespace gravreg::report
