#include "pipeline/icp.hpp"

#include "pipeline/plane_equations.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kLeastPairs = 12;
constexpr double kDamping = 2e-3;

/// In the fixed frame. The distance is that of the moving side from the fixed one.
struct Contact {
    Eigen::Vector3f place;
    Eigen::Vector3f normal;
    float distance;
};

/// Pairs the samples of `from` with the centroids of `onto`. Only the samples need normals.
void find_contacts(const ScanModel& from, const ScanModel& onto, const Pose& onto_from, float reach,
                   std::size_t structure, std::vector<Contact>& contacts) {
    const Motion motion(onto_from);

    const auto pair_up = [&](const std::vector<Sample>& samples, std::size_t most) {
        for (std::size_t i = 0; i < std::min(samples.size(), most); ++i) {
            const Eigen::Vector3f place = motion(samples[i].point);
            const Level& level = level_for(onto, place, reach / 2);
            const std::optional<Eigen::Vector3f> partner = level.index->nearest(place, 2 * level.voxel);
            if (!partner) continue;
            const Eigen::Vector3f normal = motion.turn * samples[i].normal;
            if (!shows_back(samples[i], place, normal, onto))
                contacts.push_back({place, normal, normal.dot(place - *partner)});
        }
    };
    pair_up(from.surface().structure, structure);
    pair_up(from.surface().flat, structure / 2);
}

/// Returns how far the contacts moved, as a root mean square.
double step(const Pair& pair, float reach, std::size_t structure, std::vector<Contact>& contacts, Pose& pose) {
    contacts.clear();
    find_contacts(pair.fixed, pair.moving, pose.inverse(), reach, structure, contacts);
    const Motion motion(pose);
    for (Contact& contact : contacts)
        contact = {motion(contact.place), motion.turn * contact.normal, -contact.distance};
    find_contacts(pair.moving, pair.fixed, pose, reach, structure, contacts);
    if (contacts.size() < kLeastPairs) return 0;

    Eigen::Vector3d centre = Eigen::Vector3d::Zero();
    for (const Contact& contact : contacts) centre += contact.place.cast<double>();
    centre /= static_cast<double>(contacts.size());
    PlaneEquations equations;
    for (const Contact& contact : contacts) {
        const double miss = 2 * contact.distance / reach;
        equations.add(plane_row(contact.place.cast<double>() - centre, contact.normal.cast<double>()), contact.distance,
                      1 / ((1 + miss * miss) * (1 + miss * miss)));
    }
    const Pose change = equations.solve(centre, kDamping);
    pose = change * pose;
    const Motion moved(change);
    double sum = 0;
    for (const Contact& contact : contacts) sum += (moved(contact.place) - contact.place).squaredNorm();
    return std::sqrt(sum / static_cast<double>(contacts.size()));
}

}  // namespace

Pose run_icp(const Pair& pair, const Guess& guess, float final_reach, const IcpEffort& effort) {
    Pose pose = guess.pose;
    std::vector<Contact> contacts;
    for (float reach = std::max(guess.reach, final_reach);; reach = std::max(reach / 2, final_reach)) {
        for (int i = 0; i < effort.steps; ++i) {
            if (step(pair, reach, effort.structure, contacts, pose) < 0.05 * reach) break;
        }
        if (reach == final_reach) return pose;
    }
}

}  // namespace gravreg
