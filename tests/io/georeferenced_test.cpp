// Scans in map coordinates, through gravreg register.
#include <nlohmann/json.hpp>

#include "io/scan_fixture.hpp"
#include "io/text/pose_file.hpp"
#include "simulate/simulator.hpp"
#include "support/program.hpp"

namespace gravreg::test {
namespace {

Points moved(Points points, const io::Pose& m) {
    for (Point& p : points) {
        const Point from = p;
        for (std::size_t k = 0; k < 3; ++k)
            p[k] = m[4 * k] * from[0] + m[4 * k + 1] * from[1] + m[4 * k + 2] * from[2] + m[4 * k + 3];
    }
    return points;
}

io::Pose shift_by(const Point& t, double sign = 1) {
    return {1, 0, 0, sign * t[0], 0, 1, 0, sign * t[1], 0, 0, 1, sign * t[2], 0, 0, 0, 1};
}

/// Two LAS scans of a street. Their scanners stand at different map coordinates, and their headers' offsets differ.
class Georeferenced : public ScanTest {
protected:
    static constexpr Point kSourceStation{463210.987, 5247890.123, 395.5};
    static constexpr Point kTargetStation{463000.25, 5248000.75, 412.125};

    Georeferenced() {
        const sim::Site site({"street", 3});
        write_scan(site.scan(0), kTargetStation, {463000, 5248000, 400}, "target.las");
        write_scan(site.scan(1), kSourceStation, {460000.5, 5240000.25, 0}, "source.las");
        source = read_scan(folder / "source.las");
        const Points local = moved(source.points, shift_by(kSourceStation, -1));
        truth = moved(moved(local, site.relative_pose(1, 0)), shift_by(kTargetStation));
    }

    void write_scan(const Values& xyz, const Point& station, const Point& offset, const std::string& name) const {
        Points points;
        for (std::size_t i = 0; i < xyz.size(); i += 3) points.push_back({xyz[i], xyz[i + 1], xyz[i + 2]});
        LasSample las;
        las.offset = offset;
        folder.write(name, las.bytes(moved(points, shift_by(station))));
    }

    ProgramResult align(const std::string& output) const {
        return run_program({"register", folder / "source.las", folder / "target.las", "-o", folder / output, "--matrix",
                            folder / "pose.tfm", "--json"});
    }

    Scan source;
    Points truth;  ///< where each point of the source belongs
};

TEST_F(Georeferenced, AlignsToMillimetresAndThePcdKeepsThemAndIntensity) {
    const ProgramResult result = align("aligned.pcd");
    ASSERT_EQ(result.status, 0) << result.err;
    EXPECT_TRUE(says(result.err, "PCL 1.13 needs floats"));
    const Scan aligned = read_scan(folder / "aligned.pcd");
    ASSERT_EQ(aligned.points.size(), truth.size());
    double worst = 0;
    for (std::size_t i = 0; i < truth.size(); ++i) {
        const Point& p = aligned.points[i];
        worst = std::max(worst, std::hypot(p[0] - truth[i][0], p[1] - truth[i][1], p[2] - truth[i][2]));
    }
    RecordProperty("worst_error", std::to_string(worst));
    EXPECT_LT(worst, 0.005);
    EXPECT_TRUE(aligned.fields.at("intensity") == source.fields.at("intensity"));

    const io::Pose pose = io::read_pose(folder / "pose.tfm");
    EXPECT_TRUE(are_near(aligned.points, moved(source.points, pose), 1e-6));
    const nlohmann::json rows = nlohmann::json::parse(result.out)["transform"];
    for (std::size_t i = 0; i < pose.size(); ++i) EXPECT_EQ(rows[i / 4][i % 4].get<double>(), pose[i]);
}

TEST_F(Georeferenced, TheLasKeepsMillimetresAndIntensity) {
    ASSERT_EQ(align("aligned.las").status, 0);
    const Scan aligned = read_scan(folder / "aligned.las");
    EXPECT_TRUE(are_near(aligned.points, moved(source.points, io::read_pose(folder / "pose.tfm")), 0.000501));
    EXPECT_TRUE(aligned.fields.at("intensity") == source.fields.at("intensity"));
}

}  // namespace
}  // namespace gravreg::test
