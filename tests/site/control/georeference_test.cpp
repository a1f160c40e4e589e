#include "site/made_up_survey.hpp"

namespace gravreg::site {
namespace {

using Names = std::vector<std::string>;

ControlResult control_of(const SiteResult& site) {
    return site.control.value_or(ControlResult{ControlStatus::kUnseen, {}, {}, {}, {}});
}

Names rejected(const SiteResult& site) {
    Names names;
    for (const ControlRow& point : control_of(site).points) {
        if (point.role == ControlRole::kRejected) names.push_back(point.name);
    }
    return names;
}

MadeUpSurvey street(unsigned seed = 1, double sigma = 0.002, double tilt = 0, double scale = 1) {
    MadeUpSurvey survey(seed);
    survey.scale = scale;
    survey.add_row(6, 3, tilt);
    survey.add_points(sigma);
    return survey;
}

void swap_columns(Control& control) {
    for (ControlPoint& point : control.points) std::swap(point.position.x(), point.position.y());
}

TEST(Georeference, RejectsOneBlunderOfAnySizeAndKeepsChecksOutOfTheFit) {
    unsigned seed = 0;
    for (const double size : {0.04, 0.4, 30.0, 1e6}) {
        for (Eigen::Index axis = 0; axis < 3; ++axis) {
            MadeUpSurvey survey = street(++seed, 0.002, axis == 1 ? 0.005 : 0);
            std::vector<ControlPoint>& points = survey.control().points;
            const std::size_t bad = 2 + seed % 10;
            points[bad].position[axis] += size;
            points[0].check = points[1].check = true;
            const SiteResult site = survey.place();
            ASSERT_EQ(control_of(site).status, ControlStatus::kFits) << seed;
            EXPECT_EQ(rejected(site), Names{points[bad].name}) << seed;
            EXPECT_NEAR(control_of(site).points[bad].residual[axis], -size, 0.01);
            EXPECT_LT(survey.worst_error(site), 0.005) << seed;
            EXPECT_TRUE(control_of(site).unchecked.empty());
        }
    }
}

TEST(Georeference, AWrongCheckPointMovesNothingAndIsAMisfit) {
    MadeUpSurvey survey = street();
    survey.control().points[3].check = true;
    const SiteResult before = survey.place();
    survey.control().points[3].position.x() += 0.1;
    const SiteResult after = survey.place();
    EXPECT_LT((after.stations[5].position - before.stations[5].position).norm(), 1e-7);
    EXPECT_EQ(control_of(after).points[3].role, ControlRole::kCheck);
    EXPECT_EQ(control_of(after).status, ControlStatus::kMisfit);
    EXPECT_TRUE(warns_of(after, "check point P4 is"));
}

TEST(Georeference, FindsSeveralBlundersAndTwoNamesMixedUp) {
    MadeUpSurvey survey = street();
    std::vector<ControlPoint>& points = survey.control().points;
    std::swap(points[2].position, points[9].position);
    points[0].position.z() += 0.15;
    points[1].position.z() += 0.15;
    const SiteResult site = survey.place();
    EXPECT_EQ(rejected(site), (Names{"P1", "P2", "P3", "P10"}));
    EXPECT_TRUE(warns_of(site, "no point that s1 sees fits"));
    EXPECT_FALSE(warns_of(site, "no point that s2 sees fits"));
    EXPECT_LT(survey.worst_error(site), 0.005);
}

TEST(Georeference, RejectsAWrongPickAndKeepsItsPoint) {
    MadeUpSurvey survey = street();
    Control& control = survey.control();
    control.picks.push_back({1, 0, survey.truth[1].inverse() * survey.truth[0] * control.picks[0].position});
    control.picks[0].position.x() += 0.2;
    const SiteResult site = survey.place();
    EXPECT_EQ(rejected(site), Names{});
    EXPECT_EQ(control_of(site).points[0].seen_from, std::vector<std::size_t>{1});
    EXPECT_TRUE(warns_of(site, "P1: its pick in s1"));
}

TEST(Georeference, RejectsAPointThatWasPickedInMapCoordinates) {
    MadeUpSurvey survey = street();
    survey.control().picks[4].position = survey.control().points[4].position;
    const SiteResult site = survey.place();
    EXPECT_EQ(rejected(site), Names{"P5"});
    EXPECT_LT(survey.worst_error(site), 0.005);
}

TEST(Georeference, CoarseControlIsNoBlunderButMustMeetItsStatedSigma) {
    for (unsigned seed = 1; seed <= 5; ++seed) {
        MadeUpSurvey survey = street(seed, 0.015);
        const SiteResult site = survey.place();
        EXPECT_EQ(control_of(site).status, ControlStatus::kFits);
        EXPECT_EQ(rejected(site), Names{});
        EXPECT_NEAR(site.stations[2].sigma().x(), 0.015 / std::sqrt(12), 0.002);
        survey.control().sigma = 0.002;
        EXPECT_EQ(control_of(survey.place()).status, ControlStatus::kMisfit);
    }
}

TEST(Georeference, OneTwoAndThreePointsSayWhatTheyLeaveUnchecked) {
    using Left = std::vector<Unchecked>;
    MadeUpSurvey survey;
    survey.add_row(6, 3);
    survey.add_point(0, {0, 0, -1.6}, 0);
    const SiteResult one = survey.place();
    EXPECT_LT(survey.error_of(one, 0).norm(), 1e-3);
    EXPECT_NEAR(one.stations[0].heading_deg, 0, 1e-6);
    EXPECT_NEAR(survey.error_of(one, 5).z(), 0, 0.005);
    EXPECT_EQ(control_of(one).unchecked,
              (Left{Unchecked::kHeadingNotFixed, Unchecked::kPosition, Unchecked::kColumnOrder, Unchecked::kLevel}));
    EXPECT_FALSE(control_of(one).scale);

    survey.add_point(5, {2, 8, 0});
    const SiteResult two = survey.place();
    EXPECT_LT(survey.worst_error(two), 0.006);
    EXPECT_EQ(control_of(two).unchecked,
              (Left{Unchecked::kHeading, Unchecked::kColumnOrder, Unchecked::kLevel, Unchecked::kBlunder}));

    survey.add_point(2, {0, -9, 1});
    EXPECT_EQ(control_of(survey.place()).unchecked, Left{});
    survey.control().points[2].position.z() += 0.4;
    EXPECT_EQ(rejected(survey.place()), Names{"P3"});
}

TEST(Georeference, TwoPointsThatDisagreeAreAMisfitAndNeitherIsBlamed) {
    for (const Eigen::Vector3d& error : {Eigen::Vector3d(0.4, 0, 0), Eigen::Vector3d(0, 0, 0.4)}) {
        MadeUpSurvey survey;
        survey.add_row(6, 3);
        for (const std::size_t station : {0, 5}) survey.add_point(station, {0, 5, 0});
        survey.control().points[1].position += error;
        const SiteResult site = survey.place();
        EXPECT_EQ(control_of(site).status, ControlStatus::kMisfit) << error.transpose();
        EXPECT_EQ(rejected(site), Names{});
    }
}

TEST(Georeference, SwappedColumnsLeaveTheSiteOffTheMap) {
    MadeUpSurvey survey = street();
    survey.control().points[4].position.x() += 3;
    swap_columns(survey.control());
    const SiteResult site = survey.place();
    EXPECT_EQ(control_of(site).status, ControlStatus::kSwapped);
    EXPECT_TRUE(warns_of(site, "swapped"));
    EXPECT_LT(survey.worst_error(site), 0.005);

    // Those on the line fit either way, and must not outvote the one beside it.
    MadeUpSurvey line;
    line.add_row(6, 3);
    for (std::size_t station = 0; station < 6; ++station) line.add_point(station, {0, station % 2 == 0 ? 4.0 : 6.0, 0});
    EXPECT_EQ(control_of(line.place()).unchecked, (std::vector{Unchecked::kColumnOrder, Unchecked::kLevel}));
    line.add_point(2, {0, -5, 0});
    swap_columns(line.control());
    EXPECT_EQ(control_of(line.place()).status, ControlStatus::kSwapped);
}

TEST(Georeference, ScaleIsReportedAndAppliedOnlyWhenAsked) {
    MadeUpSurvey survey = street(1, 0.002, 0, 0.9996);
    const SiteResult rigid = survey.place();
    EXPECT_EQ(control_of(rigid).status, ControlStatus::kFits);
    EXPECT_EQ(rejected(rigid), Names{});
    EXPECT_NEAR(control_of(rigid).scale.value_or(0), 0.9996, 7e-5);
    EXPECT_NEAR(rigid.stations[5].pose.value_or(Pose::Identity()).linear().determinant(), 1, 1e-12);
    EXPECT_GT(survey.worst_error(rigid), 0.01);
    EXPECT_TRUE(warns_of(rigid, "not applied"));
    survey.control().apply_scale = true;
    const SiteResult scaled = survey.place();
    EXPECT_LT(survey.worst_error(scaled), 0.005);
    EXPECT_NEAR(scaled.stations[5].pose.value_or(Pose::Identity()).linear().col(0).norm(), 0.9996, 7e-5);
}

TEST(Georeference, ControlInFeetOrOfAnotherPlaceDoesNotFit) {
    MadeUpSurvey feet = street(1, 0.002, 0, 1 / 0.3048);
    EXPECT_EQ(control_of(feet.place()).status, ControlStatus::kNoFit);
    EXPECT_TRUE(warns_of(feet.place(), "another unit"));
    feet.control().apply_scale = true;
    EXPECT_LT(feet.worst_error(feet.place()), 0.01);
    EXPECT_FALSE(street(1, 20).place().on_map());
}

TEST(Georeference, JoinsGroupsThatSeeTwoPointsEach) {
    MadeUpSurvey survey;
    survey.add_row(3, 2);
    survey.add_row(2, 1, 0, 300, 1);
    survey.add_row(1, 0, 0, 500, 2);
    survey.add_points();
    survey.add_row(4, 2, 0, 700, 3);
    survey.add_point(7, {1, 2, 3});
    const SiteResult site = survey.place();
    EXPECT_EQ(site.placed(), 6U);
    for (std::size_t i = 0; i < 6; ++i) EXPECT_LT(survey.error_of(site, i).norm(), 0.006) << i;
    EXPECT_EQ(site.stations[6].left_out, LeftOut::kSeparateGroup);
    EXPECT_EQ(site.stations[6].group, 2U);
    EXPECT_EQ(control_of(site).unseen, Names{"P13"});
}

TEST(Georeference, FollowsControlWhenAllScansLeanTogether) {
    MadeUpSurvey survey;
    survey.add_row(6, 3);
    for (Pose& pose : survey.truth) pose.prerotate(MadeUpSurvey::turn_by({0.01, 0.02, 0}));
    survey.add_points();
    const SiteResult site = survey.place();
    EXPECT_EQ(rejected(site), Names{});
    EXPECT_LT(survey.worst_error(site), 0.005);
    EXPECT_TRUE(warns_of(site, "lean by 1.2"));
}

TEST(Georeference, HoldsATraverseThatDriftsMoreThanItClaims) {
    MadeUpSurvey survey;
    survey.add_row(40, 0, 0.002);
    for (std::size_t i = 1; i < 40; ++i) survey.add_link(i, i - 1, 1e-4, 3e-3);
    EXPECT_GT(survey.worst_error(survey.place()), 0.2);
    for (std::size_t i = 0; i < 40; i += 3) {
        for (const double side : {-8, 8}) survey.add_point(i, {0, side, 0});
    }
    const SiteResult site = survey.place();
    EXPECT_EQ(control_of(site).status, ControlStatus::kFits);
    EXPECT_EQ(rejected(site), Names{});
    EXPECT_LT(survey.worst_error(site), 0.015);
}

}  // namespace
}  // namespace gravreg::site
