// Runs `gravreg register` on clouds made in a test, and measures the pose against the truth.
#pragma once

#include <cmath>
#include <nlohmann/json.hpp>

#include "pipeline/clouds.hpp"
#include "simulate/simulator.hpp"
#include "support/program.hpp"

namespace gravreg::test {

using Words = std::vector<std::string>;
using sim::Pose;

constexpr Pose kIdentity{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
constexpr double kDegrees = 3.14159265358979323846 / 180;

inline Pose product(const Pose& a, const Pose& b) {
    Pose c{};
    for (std::size_t i = 0; i < 16; ++i) {
        for (std::size_t k = 0; k < 4; ++k) c[i] += a[i / 4 * 4 + k] * b[4 * k + i % 4];
    }
    return c;
}

inline Pose inverse(const Pose& pose) {
    Pose back = kIdentity;
    for (std::size_t i = 0; i < 3; ++i) {
        for (std::size_t k = 0; k < 3; ++k) {
            back[4 * i + k] = pose[4 * k + i];
            back[4 * i + 3] -= pose[4 * k + i] * pose[4 * k + 3];
        }
    }
    return back;
}

inline Pose yaw_and_shift(double degrees, double x, double y, double z) {
    const double c = std::cos(degrees * kDegrees);
    const double s = std::sin(degrees * kDegrees);
    return {c, -s, 0, x, s, c, 0, y, 0, 0, 1, z, 0, 0, 0, 1};
}

inline Xyz moved(const Pose& pose, const Xyz& xyz) {
    Xyz out(xyz.size());
    for (std::size_t i = 0; i < xyz.size(); ++i) {
        const double* row = &pose[4 * (i % 3)];
        const double* point = &xyz[i / 3 * 3];
        out[i] = row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3];
    }
    return out;
}

inline std::string ply_of(const Xyz& xyz) {
    return "ply\nformat binary_little_endian 1.0\nelement vertex " + std::to_string(xyz.size() / 3) +
           "\nproperty double x\nproperty double y\nproperty double z\nend_header\n" +
           std::string(reinterpret_cast<const char*>(xyz.data()), xyz.size() * sizeof(double));
}

inline std::string text_of(const Pose& pose) {
    std::ostringstream text;
    text.precision(17);
    for (std::size_t i = 0; i < 16; ++i) text << pose[i] << (i % 4 == 3 ? '\n' : ' ');
    return text.str();
}

inline Pose pose_in(const std::filesystem::path& file) {
    std::istringstream text(read_file(file));
    Pose pose{};
    for (double& number : pose) text >> number;
    return pose;
}

struct Registered {
    int status;
    nlohmann::json json;
    std::string err;

    std::string verdict() const { return json.at("verdict"); }
    std::string cause() const { return json.at("cause"); }
    std::string reason() const { return json.at("reason"); }
    Pose pose() const {
        Pose rows{};
        for (std::size_t i = 0; i < 16; ++i) rows[i] = json.at("transform").at(i / 4).at(i % 4);
        return rows;
    }
};

inline Registered register_files(const std::string& source, const std::string& target, const Words& flags = {}) {
    Words words{"register", source, target, "--json"};
    words.insert(words.end(), flags.begin(), flags.end());
    const ProgramResult run = run_program(words);
    return {run.status, nlohmann::json::parse(run.out), run.err};
}

inline Registered register_points(const Xyz& source, const Xyz& target, const Words& flags = {}) {
    const TempFolder folder;
    return register_files(folder.write("source.ply", ply_of(source)), folder.write("target.ply", ply_of(target)),
                          flags);
}

/// The distance is measured at `place`, in the source.
inline testing::AssertionResult is_near(const Pose& pose, const Pose& truth, double most_degrees, double most_distance,
                                        const Xyz& place = {0, 0, 0}) {
    double chord2 = 0;
    for (std::size_t i = 0; i < 12; ++i) chord2 += i % 4 == 3 ? 0 : (pose[i] - truth[i]) * (pose[i] - truth[i]);
    const double degrees = 2 * std::asin(std::min(std::sqrt(chord2 / 8), 1.0)) / kDegrees;
    const Xyz a = moved(pose, place);
    const Xyz b = moved(truth, place);
    const double distance = std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    if (degrees <= most_degrees && distance <= most_distance) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "off by " << degrees << " degrees and " << distance;
}

inline testing::AssertionResult is_aligned(const Registered& run, const Pose& truth, double most_degrees,
                                           double most_distance, const Xyz& place = {0, 0, 0}) {
    if (run.status != 0 || run.verdict() != "aligned") return testing::AssertionFailure() << run.err;
    return is_near(run.pose(), truth, most_degrees, most_distance, place);
}

struct SimulatedPair {
    explicit SimulatedPair(const sim::SiteOptions& options, std::uint64_t points = 150000) {
        const sim::Site site(options);
        source = site.scan(1, {points});
        target = site.scan(0, {points});
        truth = site.relative_pose(1, 0);
    }

    Xyz source;
    Xyz target;
    Pose truth{};
};

}  // namespace gravreg::test
