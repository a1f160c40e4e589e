#include "site/adjust/adjust.hpp"

#include <Eigen/Cholesky>

#include "site/made_up_survey.hpp"
#include "site/survey/bridges.hpp"
#include "site/survey/link_fit.hpp"

namespace gravreg::site {
namespace {

Pose upright(double x, double y, double yaw) {
    return Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ());
}

TEST(LeastSquares, AgreesWithTheDenseInverseAndWithLeavingEachObservationOut) {
    constexpr Eigen::Index kBlocks = 12;
    MadeUpSurvey random;
    const auto matrix = [&] {
        return (Eigen::Matrix3d() << random.noise(1), random.noise(1), random.noise(1)).finished();
    };
    std::vector<Observation> observations;
    Eigen::MatrixXd normals = Eigen::MatrixXd::Zero(3 * kBlocks, 3 * kBlocks);
    for (Eigen::Index i = 0; i < 2 * kBlocks; ++i) {
        const Eigen::Index a = 3 * (i % kBlocks), b = 3 * ((i + (i < kBlocks ? 1 : 5)) % kBlocks);
        observations.push_back({{{a, matrix()}, {b, matrix()}}, random.noise(1), Eigen::Vector3d(1, 2, 3)});
        Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(3, 3 * kBlocks);
        for (const auto& [start, derivative] : observations.back().terms) rows.middleCols(start, 3) = derivative;
        rows = observations.back().sigma.cwiseInverse().asDiagonal() * rows;
        normals += rows.transpose().lazyProduct(rows);
    }
    const auto sum_of_squares = [&](const LeastSquares& solution) {
        VarianceSum sum;
        for (const Observation& observation : observations) {
            if (observation.active) sum.add(solution.residual(observation));
        }
        return sum;
    };
    const LeastSquares all(3 * kBlocks, observations);
    const VarianceSum whole = sum_of_squares(all);
    EXPECT_NEAR(whole.freedom, 3 * kBlocks, 1e-8);
    const Eigen::MatrixXd inverse = normals.ldlt().solve(Eigen::MatrixXd::Identity(3 * kBlocks, 3 * kBlocks));
    for (Observation& observation : observations) {
        const Eigen::Index start = observation.terms[0].start;
        EXPECT_LT((all.covariance({{start, SmallMatrix::Identity(3, 3)}}) - inverse.block(start, start, 3, 3)).norm(),
                  1e-8);
        const double surprise = all.residual(observation).surprise;
        observation.active = false;
        const LeastSquares rest(3 * kBlocks, observations);
        EXPECT_NEAR(surprise, whole.squares - sum_of_squares(rest).squares, 1e-7);
        EXPECT_NEAR(surprise, rest.residual(observation).surprise, 1e-7);
        observation.active = true;
    }
}

TEST(Adjustment, SharesAMisclosureByHowFirmlyEachLinkHoldsEachAxis) {
    // Two links measure one pose. Along each axis the answer is their weighted mean.
    std::vector<Link> links(2);
    for (Link& link : links) link.source = 1;
    links[0].pose = upright(10, 0, 0.7);
    links[1].pose = upright(10.1, 0.1, 0.7);
    links[0].information.diagonal() << 1e9, 1e9, 1e9, 9, 1, 1;
    links[1].information.diagonal() << 1e9, 1e9, 1e9, 1, 3, 1;
    const PoseNetwork network = adjust_links({Pose::Identity(), links[0].pose}, {0, 0}, links);
    EXPECT_TRUE(network.scans[0].pose.matrix().isIdentity(0));
    EXPECT_LT((network.scans[1].pose.matrix() - upright(10.01, 0.075, 0.7).matrix()).norm(), 1e-7);
}

/// The height of the last of 60 stations, 15 apart, when every link pitches up by `pitch` and is precise to `noise`.
double end_of_chain(double pitch, double noise) {
    std::vector<Link> links(59);
    std::vector<Pose> poses = {Pose::Identity()};
    for (Link& link : links) {
        link.source = poses.size();
        link.target = link.source - 1;
        link.pose = Eigen::Translation3d(7.5, 0, 0) * Eigen::AngleAxisd(-pitch, Eigen::Vector3d::UnitY()) *
                    Eigen::Translation3d(7.5, 0, 0);
        link.centre.x() = 7.5;
        link.information /= noise * noise;
        poses.push_back(poses.back() * link.pose);
    }
    return adjust_links(poses, std::vector<std::size_t>(60, 0), links).scans.back().pose.translation().z();
}

TEST(Adjustment, LevelScannersStopAChainSaggingButAHillStays) {
    const auto unadjusted = [](double pitch) { return 30 * std::pow(std::sin(59 * pitch / 2), 2) / pitch; };
    EXPECT_LT(std::abs(end_of_chain(3e-6, 1e-5)), unadjusted(3e-6) / 10);
    EXPECT_NEAR(end_of_chain(1e-3, 1e-5), unadjusted(1e-3), 0.01);
}

TEST(Adjustment, LinksThatAreCentimetresOutLoseTheirWeight) {
    for (const double tilt : {0.0, 0.005}) {
        MadeUpSurvey survey;
        survey.add_row(8, 3, tilt);
        const double clean = survey.worst_error(survey.place());
        for (const std::size_t bad : {4, 13}) {
            std::optional<Link>& link = survey.graph.edges[bad].link;
            if (link) link->pose.pretranslate(Eigen::Vector3d(0.04, 0.02, 0));
        }
        const SiteResult site = survey.place();
        EXPECT_LT(survey.worst_error(site), clean + 0.002);
        std::vector<IndexPair> doubted;
        for (const LinkRow& link : site.links) {
            if (link.weight < 1) doubted.emplace_back(link.source, link.target);
        }
        EXPECT_EQ(doubted, (std::vector<IndexPair>{{3, 1}, {6, 4}}));
        EXPECT_TRUE(warns_of(site, "between s2 and s4 has a larger misclosure"));
    }
}

TEST(Adjustment, ALoopThatCannotTellItsBadLinkWidensTheSigmas) {
    MadeUpSurvey survey;
    survey.add_row(5, 3);
    survey.add_station(70, 10);
    survey.add_link(5, 3);
    survey.add_link(5, 4).pose.pretranslate(Eigen::Vector3d(0, 0, 0.05));
    const SiteResult site = survey.place();
    EXPECT_LT(site.stations[4].sigma().z(), 0.002);
    EXPECT_GT(3 * site.stations[5].sigma().z(), std::abs(survey.error_of(site, 5).z()));
}

TEST(Adjustment, LoopsShowLinksThatClaimTooMuch) {
    const auto sigma_when = [](double error) {
        MadeUpSurvey survey;
        survey.add_row(10, 0, 0.005);
        for (std::size_t source = 1; source < 10; ++source) {
            for (std::size_t back = 1; back <= std::min<std::size_t>(source, 3); ++back) {
                survey.add_link(source, source - back, 3e-4, error);
            }
        }
        return survey.place().stations[9].sigma().norm();
    };
    EXPECT_NEAR(sigma_when(3e-2) / sigma_when(3e-3), 10, 1);
    EXPECT_NEAR(sigma_when(3e-6) / sigma_when(3e-5), 1, 0.01);
}

TEST(LinkFromFit, SoftensALooseAxisAndTurnsIntoTheLocalFrame) {
    std::vector<Station> stations(2);
    stations[0].voxel = stations[1].voxel = 0.05;
    stations[0].file_from_local = upright(100, 0, 90 * kDegree);
    Fit fit;
    fit.rms = 0.01;
    fit.weight = 100;
    fit.information.diagonal() << 67, 67, 67, 0.01, 1, 1;  // a corridor along the file's x
    const Link link = link_from_fit(stations, {1, 0}, Pose::Identity(), fit);
    EXPECT_NEAR(link.radius, 10, 1e-9);
    EXPECT_NEAR(link.information(3, 3), 1e6, 1e-3);
    EXPECT_NEAR(link.information(4, 4), 1e3, 1e-3);
}

TEST(Bridges, AgreeWithCuttingEachEdge) {
    constexpr std::size_t kNodes = 14;
    std::mt19937 random(1);
    for (int trial = 0; trial < 100; ++trial) {
        std::vector<IndexPair> edges(6 + trial % 12);
        for (IndexPair& edge : edges) edge = {random() % kNodes, random() % kNodes};
        const std::vector<std::size_t> parts = looped_parts(kNodes, edges);
        for (std::size_t cut = 0; cut < edges.size(); ++cut) {
            std::vector<bool> reached(kNodes);
            reached[edges[cut].first] = true;
            for (std::size_t step = 0; step < kNodes * edges.size(); ++step) {
                const auto [a, b] = edges[step % edges.size()];
                if (step % edges.size() != cut) reached[a] = reached[b] = reached[a] || reached[b];
            }
            ASSERT_EQ(parts[edges[cut].first] == parts[edges[cut].second], reached[edges[cut].second]) << trial;
        }
    }
}

TEST(Bridges, EveryStationBehindOneHangsOnItUnlessControlHoldsIt) {
    MadeUpSurvey survey;
    survey.add_row(4, 2);
    for (const std::size_t station : {4, 5}) {
        survey.add_station(15.0 * station, 0);
        survey.add_link(station, station - 1);
    }
    const SiteResult free = survey.place();
    for (std::size_t i = 0; i < 6; ++i) EXPECT_EQ(free.stations[i].hangs_on_one_link, i >= 4);
    for (const LinkRow& link : free.links) EXPECT_EQ(link.in_loop, link.source < 4);
    EXPECT_TRUE(warns_of(free, "between s4 and s5 is in no loop"));
    for (const std::size_t station : {0, 2, 4}) survey.add_point(station, {0, station == 2 ? 9.0 : -9.0, 0});
    const SiteResult held = survey.place();
    for (std::size_t i = 0; i < 6; ++i) EXPECT_EQ(held.stations[i].hangs_on_one_link, i == 5);
}

}  // namespace
}  // namespace gravreg::site
