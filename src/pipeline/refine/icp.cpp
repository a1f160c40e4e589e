#include "pipeline/refine/icp.hpp"

#include "base/statistics.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kLeastContacts = 12;
/// Through a doorway, few of a scan's samples are in the other's view.
constexpr std::size_t kMostTriedForEach = 10;
constexpr double kDamping = 1e-3;

/// In the fixed frame. The distance is that of the moving side from the fixed one.
struct Contact {
    Eigen::Vector3f place;
    Eigen::Vector3f normal;
    float distance;
};

using SampleList = std::vector<const Sample*>;

/// Samples are looked up so many at a time.
constexpr std::size_t kStep = 64;

gk_query partner_query(const ScanModel& onto, const Eigen::Vector3f& place, float reach) {
    const Level& level = level_for(onto, place, reach / 2);
    return level.index->query(place, 2 * level.voxel);
}

void find_partners(const ScanModel& onto, std::array<gk_query, kStep>& queries, std::size_t count) {
    onto.pyramid().surface().index->kernels().nearest_each(queries.data(), count);
}

/// The first samples of `from` that the other scanner could have seen, and that have a partner.
SampleList shared_samples(const ScanModel& from, const ScanModel& onto, const Pose& onto_from, float reach,
                          std::size_t wanted) {
    const Motion motion(onto_from);
    const RangeImage* scanner = onto.view().scanner();
    const std::size_t most = std::min(from.samples().size(), kMostTriedForEach * wanted);
    SampleList shared;
    std::array<Eigen::Vector3f, kStep> places;
    std::array<Sight, kStep> sights{};
    std::array<const Sample*, kStep> visible{};
    std::array<gk_query, kStep> queries{};
    for (std::size_t first = 0; first < most && shared.size() < wanted; first += kStep) {
        const std::size_t step = std::min(kStep, most - first);
        const Sample* samples = &from.samples()[first];
        for (std::size_t i = 0; i < step; ++i) places[i] = motion(samples[i].point);
        if (scanner != nullptr) scanner->look(places.data(), step, sights.data());
        std::size_t count = 0;
        for (std::size_t i = 0; i < step; ++i) {
            if (sights[i].is_hidden(2 * reach) || samples[i].shape == Shape::kLone ||
                onto.view().faces_away(samples[i], places[i], motion.turn * samples[i].normal)) {
                continue;
            }
            visible[count] = &samples[i];
            queries[count++] = partner_query(onto, places[i], reach);
        }
        find_partners(onto, queries, count);
        for (std::size_t k = 0; k < count && shared.size() < wanted; ++k) {
            if (queries[k].found >= 0) shared.push_back(visible[k]);
        }
    }
    return shared;
}

/// Pairs samples with the centroids of `onto`. Only the samples need normals.
void find_contacts(const SampleList& samples, const ScanModel& onto, const Pose& onto_from, float reach,
                   std::vector<Contact>& contacts) {
    const Motion motion(onto_from);
    std::array<gk_query, kStep> queries{};
    for (std::size_t first = 0; first < samples.size(); first += kStep) {
        const std::size_t step = std::min(kStep, samples.size() - first);
        for (std::size_t i = 0; i < step; ++i)
            queries[i] = partner_query(onto, motion(samples[first + i]->point), reach);
        find_partners(onto, queries, step);
        for (std::size_t i = 0; i < step; ++i) {
            const gk_query& query = queries[i];
            if (query.found < 0) continue;
            const Eigen::Vector3f place(query.place), normal = motion.turn * samples[first + i]->normal;
            const Eigen::Vector3f partner(query.index->x[query.found], query.index->y[query.found],
                                          query.index->z[query.found]);
            contacts.push_back({place, normal, normal.dot(place - partner)});
        }
    }
}

Eigen::Vector3d centre_of(const std::vector<Contact>& contacts) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const Contact& contact : contacts) sum += contact.place.cast<double>();
    return sum / static_cast<double>(contacts.size());
}

/// The contacts of both scans' samples, in the fixed frame.
void find_all_contacts(const Pair& pair, const SampleList& of_moving, const SampleList& of_fixed, const Pose& pose,
                       float reach, std::vector<Contact>& contacts) {
    contacts.clear();
    find_contacts(of_fixed, pair.moving, pose.inverse(), reach, contacts);
    const Motion motion(pose);
    for (Contact& contact : contacts)
        contact = {motion(contact.place), motion.turn * contact.normal, -contact.distance};
    find_contacts(of_moving, pair.fixed, pose, reach, contacts);
}

double weight_of(const Contact& contact, float reach) {
    const double miss = 2 * contact.distance / reach;
    return 1 / ((1 + miss * miss) * (1 + miss * miss));
}

/// Moves the contacts with the pose, and returns how far, as a root mean square.
double close_contacts(std::vector<Contact>& contacts, float reach, Pose& pose) {
    if (contacts.size() < kLeastContacts) return 0;
    const Eigen::Vector3d centre = centre_of(contacts);
    PlaneEquations equations;
    for (const Contact& contact : contacts) {
        equations.add(plane_row(contact.place.cast<double>() - centre, contact.normal.cast<double>()), contact.distance,
                      weight_of(contact, reach));
    }
    const Pose change = equations.solve(centre, kDamping);
    pose = change * pose;
    const Motion moved(change);
    double sum = 0;
    for (Contact& contact : contacts) {
        const Eigen::Vector3f step = moved(contact.place) - contact.place;
        contact.place += step;
        contact.distance += contact.normal.dot(step);
        sum += step.squaredNorm();
    }
    return std::sqrt(sum / static_cast<double>(contacts.size()));
}

/// A thing that moved by less than the reach, as a door that stands a little wider, pulls the pose off the rest. So
/// the reach closes in on the scatter of the contacts. Their partners stay, which makes these steps cheap.
void tighten(std::vector<Contact>& contacts, float reach, int steps, Pose& pose) {
    constexpr float kReachMedians = 8;  // a contact at four medians counts a quarter
    std::vector<float> distances(contacts.size());
    for (int step = 0; step < steps; ++step) {
        for (std::size_t i = 0; i < contacts.size(); ++i) distances[i] = std::abs(contacts[i].distance);
        const float scatter = kReachMedians * quantile(distances, 0.5);
        reach = std::clamp(scatter, 0.7F * reach, reach);
        close_contacts(contacts, reach, pose);
    }
}

}  // namespace

Pose run_icp(const Pair& pair, const Pose& start, float reach, float final_reach, const IcpEffort& effort) {
    Pose pose = start;
    std::vector<Contact> contacts;
    for (reach = std::max(reach, final_reach);; reach = std::max(reach / 2, final_reach)) {
        const SampleList of_fixed = shared_samples(pair.fixed, pair.moving, pose.inverse(), reach, effort.contacts);
        const SampleList of_moving = shared_samples(pair.moving, pair.fixed, pose, reach, effort.contacts);
        for (int i = 0; i < effort.steps; ++i) {
            find_all_contacts(pair, of_moving, of_fixed, pose, reach, contacts);
            if (close_contacts(contacts, reach, pose) < 0.04 * reach) break;
        }
        if (reach == final_reach) break;
    }
    tighten(contacts, reach, effort.steps, pose);
    return pose;
}

std::optional<Shifted> shift_across(const Pair& pair, const Pose& start, float reach) {
    Shifted shifted{start, {}};
    Pose& pose = shifted.pose;
    const SampleList of_fixed = shared_samples(pair.fixed, pair.moving, pose.inverse(), reach, kCheapIcp.contacts);
    const SampleList of_moving = shared_samples(pair.moving, pair.fixed, pose, reach, kCheapIcp.contacts);
    std::vector<Contact> contacts;
    for (int step = 0; step < kCheapIcp.steps; ++step, reach /= 2) {
        find_all_contacts(pair, of_moving, of_fixed, pose, reach, contacts);
        if (contacts.size() < kLeastContacts) return std::nullopt;
        Eigen::Matrix3d stiffness = Eigen::Matrix3d::Zero();
        Eigen::Vector3d pull = Eigen::Vector3d::Zero();
        for (const Contact& contact : contacts) {
            const Eigen::Vector3d normal = contact.normal.cast<double>();
            const double weight = weight_of(contact, reach);
            stiffness += weight * normal * normal.transpose();
            pull -= weight * contact.distance * normal;
        }
        const double firmest = std::atan2(2 * stiffness(0, 1), stiffness(0, 0) - stiffness(1, 1)) / 2;
        shifted.along = {-std::sin(firmest), std::cos(firmest), 0};
        for (const Eigen::Vector3d& way : {shifted.along.cross(Eigen::Vector3d::UnitZ()), Eigen::Vector3d(0, 0, 1)}) {
            pose.pretranslate(way * way.dot(pull) / (way.dot(stiffness * way) + kDamping * stiffness.trace()));
        }
    }
    return shifted;
}

std::optional<SoftMotion> softest_motion(const Pair& pair, const Pose& pose) {
    const float reach = 2 * pair.voxel;
    std::vector<Contact> contacts;
    find_all_contacts(pair, shared_samples(pair.moving, pair.fixed, pose, reach, kFullIcp.contacts),
                      shared_samples(pair.fixed, pair.moving, pose.inverse(), reach, kFullIcp.contacts), pose, reach,
                      contacts);
    if (contacts.size() < kLeastContacts) return {};
    const Eigen::Vector3d centre = centre_of(contacts);
    Stiffness stiffness;
    for (const Contact& contact : contacts) {
        const Eigen::Vector3d normal = contact.normal.cast<double>();
        stiffness.add(contact.place.cast<double>() - centre, normal, normal);
    }
    std::optional<Mode> mode = stiffness.softest();
    if (!mode) return std::nullopt;
    mode->motion *= std::sqrt(static_cast<double>(contacts.size()));
    return SoftMotion{*mode, centre};
}

}  // namespace gravreg
