#include "site/control/control_fit.hpp"

#include "base/statistics.hpp"

namespace gravreg::site {
namespace {

constexpr double kLeastLeanSigma = 5e-5;  // radians: ten seconds of arc, which a levelled scanner keeps to
constexpr double kGridScaleSigma = 5e-4;  // UTM's scale is 0.9996 to 1.001
constexpr double kFreeScaleSigma = 1;
constexpr double kFixedScaleSigma = 1e-10;
constexpr double kAssumedFreedom = 2;  // what the assumed sigmas count for, against the residuals
constexpr int kMostRounds = 15;
constexpr double kStrained = 4;  // times the assumed variance
constexpr double kLoosenings[] = {10, 1e2, 1e3, 1e4};
constexpr double kDecisive = 11;  // a gain in deviance that chance gives once in a thousand

/// Sets the control's variances in plan and height to what its residuals show. Moves no pose.
void weigh_control(PoseNetwork& network, const ControlFitOptions& options) {
    for (int round = 0; round < kMostRounds; ++round) {
        const ControlSums sums(network, NetworkSolution(network));
        const auto update = [&](double& factor, const VarianceSum& sum) {
            const double before = factor;
            factor = (factor * sum.squares + kAssumedFreedom) / (sum.freedom + kAssumedFreedom);
            if (options.sigmas_are_stated) factor = std::max(factor, 1.0);
            return std::abs(factor - before) < 0.02 * before;
        };
        const bool plan = update(network.plan_factor, sums.plan), height = update(network.height_factor, sums.height);
        if (plan && height) return;
    }
}

/// Where no loop checks the links, they may have drifted more than they claim. That bends the site smoothly, while
/// poor control errs at each point on its own; the likelihood tells the two apart. Returns the links' new variance
/// over their old.
double loosen_links(PoseNetwork& network, const ControlFitOptions& options) {
    if (network.links.empty() || std::max(network.plan_factor, network.height_factor) < kStrained) return 1;
    const PoseNetwork stiff = network;
    double best = NetworkSolution(stiff).deviance() - kDecisive;
    for (const double loosening : kLoosenings) {
        PoseNetwork loose = stiff;
        loose.link_factor *= loosening;
        loose.plan_factor = loose.height_factor = 1;
        weigh_control(loose, options);
        const double deviance = NetworkSolution(loose).deviance();
        if (deviance >= best) continue;
        best = deviance;
        network = std::move(loose);
    }
    return network.link_factor / stiff.link_factor;
}

void note_precision(const PoseNetwork& network, ControlFit& fit) {
    const bool in_plan = network.plan_factor > network.height_factor;
    std::vector<double> sigmas;
    sigmas.reserve(network.picks.size());
    for (const PoseNetwork::Pick& pick : network.picks) {
        sigmas.push_back(std::hypot(pick.sigma, network.points[pick.point].sigma[in_plan ? 0 : 2]));
    }
    fit.sigma_ratio = std::sqrt(in_plan ? network.plan_factor : network.height_factor);
    fit.sigma = fit.sigma_ratio * quantile(sigmas, 0.5);
}

void set_scale(PoseNetwork& network, double shrink, double sigma) {
    if (!network.map) return;
    network.map->usual_shrink = shrink;
    network.map->shrink_sigma = (network.map->keeps_heading ? kFixedScaleSigma : sigma) * shrink;
}

/// Takes the poses of `moved`, and leaves what counts and by how much.
void take_estimates(PoseNetwork& network, const PoseNetwork& moved) {
    network.scans = moved.scans;
    network.verticals = moved.verticals;
    network.shrink = moved.shrink;
    for (std::size_t i = 0; i < network.points.size(); ++i) network.points[i].estimate = moved.points[i].estimate;
}

}  // namespace

std::optional<ControlFit> fit_control(PoseNetwork& network, const std::vector<std::size_t>& groups,
                                      const ControlFitOptions& options) {
    if (network.map) network.map->lean_sigma = std::max(network.level_sigma, kLeastLeanSigma);
    // The scale of a grid is no blunder, whether it is to be applied or not.
    set_scale(network, network.shrink, kGridScaleSigma);
    ControlFit fit;
    PoseNetwork sifted;
    // The first pass only brings the poses near enough for the tests of the second to be exact.
    for (int pass = 0; pass < 2; ++pass) {
        sifted = network;
        reject_blunders(sifted, groups);
        weigh_control(sifted, options);
        note_precision(sifted, fit);
        if (!(fit.sigma <= options.hopeless_sigma)) return std::nullopt;
        settle(sifted);
        take_estimates(network, sifted);
    }
    network = std::move(sifted);
    fit.link_loosening = loosen_links(network, options);
    note_precision(network, fit);

    set_scale(network, network.shrink, kFreeScaleSigma);
    weigh_control(network, options);
    settle(network);
    fit.scale = 1 / network.shrink;
    fit.scale_sigma = std::sqrt(NetworkSolution(network).shrink_variance()) * fit.scale * fit.scale;
    if (!options.apply_scale) {
        set_scale(network, 1, kFixedScaleSigma);
        weigh_control(network, options);
        settle(network);
    }
    const NetworkSolution solution(network);
    const VarianceSum sum = ControlSums(network, solution).all();
    for (std::size_t i = 0; i < network.points.size(); ++i) {
        fit.agrees.push_back(significance(solution.point(i).surprise, sum) < kControlBlunder);
    }
    return fit;
}

}  // namespace gravreg::site
