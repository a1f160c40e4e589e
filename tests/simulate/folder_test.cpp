// The program, and the files that it writes.
#include <cstring>

#include "simulate/simulator.hpp"
#include "support/program.hpp"

namespace gravreg::sim {
namespace {

using test::contains;
using test::read_file;

test::ProgramResult simulate(const std::filesystem::path& folder, std::vector<std::string> words) {
    words.insert(words.begin(), {GRAVREG_SIMULATOR, "-o", folder, "--points", "3e3"});
    return test::run_command(words);
}

template <typename Value>
Value at(const std::string& bytes, std::size_t offset) {
    Value value{};
    std::memcpy(&value, bytes.substr(offset, sizeof value).data(), sizeof value);
    return value;
}

Pose read_pose(const std::filesystem::path& path) {
    std::ifstream in(path);
    Pose pose{};
    for (double& value : pose) in >> value;
    return pose;
}

template <typename Real>
void expect_ply(const std::filesystem::path& path, const std::vector<double>& xyz) {
    const std::string bytes = read_file(path);
    EXPECT_TRUE(contains(bytes, "\nelement vertex " + std::to_string(xyz.size() / 3) + '\n'));
    const std::size_t start = bytes.find("end_header\n") + 11;
    ASSERT_EQ(bytes.size(), start + xyz.size() * sizeof(Real));
    for (std::size_t i = 0; i < xyz.size(); ++i) ASSERT_EQ(at<Real>(bytes, start + i * sizeof(Real)), Real(xyz[i]));
}

TEST(SimulatedFolder, EthLayoutHoldsTheScansAndPosesOfTheLibrary) {
    const test::TempFolder folder;
    ASSERT_EQ(simulate(folder.path(), {"hall", "--stations", "3", "--seed", "4", "--shuffle"}).status, 0);
    const Site site({"hall", 4, 3});
    expect_ply<float>(folder / "s3.ply", site.scan(2, {3000, 0.003, false, true}));
    EXPECT_EQ(read_file(folder / "pairs.txt"), "s2 s1\ns3 s2\n");
    EXPECT_EQ(read_pose(folder / "groundtruth/s3-s2.tfm"), site.relative_pose(2, 1));
    EXPECT_EQ(read_pose(folder / "poses/s1.tfm"), site.pose(0));
}

TEST(SimulatedFolder, ABuildingPairsEachScanWithTheOneThatItSees) {
    const test::TempFolder folder;
    ASSERT_EQ(simulate(folder.path(), {"hotel", "--stations", "5"}).status, 0);
    EXPECT_EQ(read_file(folder / "pairs.txt"), "s2 s1\ns3 s1\ns4 s1\ns5 s4\n");
    EXPECT_EQ(read_pose(folder / "groundtruth/s4-s1.tfm"), Site({"hotel", 1, 5}).relative_pose(3, 0));
}

TEST(SimulatedFolder, AnOffsetKeepsItsPrecisionInPlyAndLas) {
    const test::TempFolder folder;
    const Site site({"hall", 1, 2, 15, 0, {-465000, 5249000, 410}});
    const auto xyz = site.scan(1, {3000});
    ASSERT_EQ(simulate(folder.path(), {"hall", "--offset", "-465000,5249000,410"}).status, 0);
    expect_ply<double>(folder / "s2.ply", xyz);

    ASSERT_EQ(simulate(folder.path(), {"hall", "--offset", "-465000,5249000,410", "--las"}).status, 0);
    EXPECT_EQ(read_pose(folder / "3-GroundTruth/2-1/transformation.txt"), site.relative_pose(1, 0));
    const std::string las = read_file(folder / "1-RawPointCloud/2.las");
    ASSERT_EQ(at<std::uint32_t>(las, 107), xyz.size() / 3);
    ASSERT_EQ(las.size(), at<std::uint32_t>(las, 96) + xyz.size() / 3 * at<std::uint16_t>(las, 105));
    for (std::size_t i = 0; i < xyz.size(); ++i) {
        const std::size_t axis = i % 3;
        const double value = at<std::int32_t>(las, 227 + i / 3 * 20 + 4 * axis) * at<double>(las, 131 + 8 * axis) +
                             at<double>(las, 155 + 8 * axis);
        ASSERT_NEAR(value, xyz[i], 5.1e-5);
        ASSERT_LE(value, at<double>(las, 179 + 16 * axis));
        ASSERT_GE(value, at<double>(las, 187 + 16 * axis));
    }
}

TEST(SimulatedFolder, WrongUsageAndUnwritableFoldersAreNamed) {
    const test::TempFolder folder;
    const auto unknown = simulate(folder.path(), {"moon"});
    EXPECT_EQ(unknown.status, 2);
    EXPECT_TRUE(contains(unknown.err, "'moon'"));
    EXPECT_EQ(simulate(folder.path(), {"hall", "--offset", "1,2"}).status, 2);
    EXPECT_EQ(simulate(folder.path(), {"floor", "--las", "--no-returns", "--offset", "0,5e6,0"}).status, 2);
    EXPECT_TRUE(std::filesystem::is_empty(folder / "1-RawPointCloud"));

    const auto blocked = simulate(folder.write("file", "") / "site", {"hall"});
    EXPECT_EQ(blocked.status, 1);
    EXPECT_TRUE(contains(blocked.err, "file/site"));
}

}  // namespace
}  // namespace gravreg::sim
