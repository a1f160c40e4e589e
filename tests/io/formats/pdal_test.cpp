// E57 and LAZ against PDAL, which reads and writes them with libE57Format and laz-perf.
#include "io/e57_samples.hpp"
#include "io/formats/laz/laszip.hpp"
#include "io/scan_fixture.hpp"
#include "io/writer.hpp"
#include "support/program.hpp"

namespace gravreg::test {
namespace {

constexpr io::Pose kOnMap{0.6, -0.8, 0, 463000.25, 0.8, 0.6, 0, 5248000.5, 0, 0, 1, 400, 0, 0, 0, 1};

std::string pdal_program() {
    const char* chosen = std::getenv("GRAVREG_PDAL");
    return chosen != nullptr && *chosen != '\0' ? chosen : "pdal";
}

class Pdal : public ScanTest {
protected:
    void SetUp() override {
        if (!contains(run_command({"env", pdal_program(), "--drivers"}).out, "readers.e57")) {
            GTEST_SKIP() << "needs PDAL with its E57 plugin (set GRAVREG_PDAL)";
        }
        const auto row = [](const Point& p, std::size_t i) {
            return as_floats(p) +
                   bytes_of<std::uint16_t, std::uint8_t, std::uint8_t, std::uint8_t>(i * 7 % 65536, i % 256, 255, 0);
        };
        const std::string fields =
            "property ushort intensity\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n";
        ply = folder.write("a.ply", ply_header("binary_little_endian", 51000, float_xyz() + fields) +
                                        rows_of(random_points(51000, 1), row));
    }

    void translate(Names words) const {
        words.insert(words.begin(), {pdal_program(), "translate"});
        const ProgramResult result = run_command(words);
        EXPECT_EQ(result.status, 0) << result.err;
    }

    /// PDAL gives colour 16 bits.
    void expect_same_from_pdal(const std::filesystem::path& path, double colour_factor) const {
        translate({path, folder / "theirs.ply", "--writers.ply.storage_mode=little endian"});
        const Scan theirs = read_scan(folder / "theirs.ply");
        const Scan ours = read_scan(path);
        ASSERT_TRUE(are_near(theirs.points, ours.points, 1e-8));
        for (std::size_t i = 0; i < ours.points.size(); ++i) {
            ASSERT_EQ(theirs.fields.at("intensity")[i], ours.fields.at("intensity")[i]);
            ASSERT_EQ(theirs.fields.at("red")[i], ours.fields.at("red")[i] * colour_factor);
        }
    }

    std::filesystem::path ply;
};

TEST_F(Pdal, ReadsTheE57ThatWeWrite) {
    io::write_e57({{ply, kOnMap}, {ply, io::kIdentityPose}}, {}, folder / "new.e57");
    expect_same_from_pdal(folder / "new.e57", 257);
    io::write_e57({{folder / "new.e57", kOnMap, std::nullopt, io::choose_scan(folder / "new.e57", "2")}}, {},
                  folder / "second.e57");
    expect_same_from_pdal(folder / "second.e57", 257);
    io::write_merged_scans({{ply, kOnMap}}, folder / "merged.e57");
    expect_same_from_pdal(folder / "merged.e57", 257);
}

TEST_F(Pdal, WritesAnE57ThatWeReadAndMove) {
    translate({ply, folder / "theirs.e57"});
    EXPECT_TRUE(are_near(read_scan(folder / "theirs.e57").points, read_scan(ply).points, 1e-8));
    io::write_moved_scan({folder / "theirs.e57", kOnMap}, {}, folder / "moved.e57");
    translate({folder / "moved.e57", folder / "moved.ply", "--writers.ply.storage_mode=little endian"});
    EXPECT_TRUE(are_near(read_scan(folder / "moved.ply").points, read_scan(folder / "moved.e57").points, 1e-8));
}

TEST_F(Pdal, AgreesOnLazAndCopc) {
    if (!io::laz::has_laszip()) GTEST_SKIP() << "needs LASzip (scripts/install-laszip)";
    io::write_moved_scan({ply, kOnMap}, {}, folder / "ours.laz", {}, {}, 2);
    expect_same_from_pdal(folder / "ours.laz", 1);
    translate({ply, folder / "theirs.copc.laz", "--writer=copc"});
    io::write_moved_scan({folder / "theirs.copc.laz", kOnMap}, {}, folder / "layered.laz");
    expect_same_from_pdal(folder / "layered.laz", 1);
    EXPECT_EQ(read_scan(folder / "layered.laz").points.size(), 51000U);
}

}  // namespace
}  // namespace gravreg::test
