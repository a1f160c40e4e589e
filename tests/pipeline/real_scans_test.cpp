// Real sensors: a few pairs of each kind, with no settings.
#include "registering.hpp"

namespace gravreg::test {
namespace {

Registered register_shared(const std::string& source, const std::string& target, const Words& flags = {}) {
    return register_files(shared_path("scans/" + source), shared_path("scans/" + target), flags);
}

Pose shared_truth(const std::string& scene, const std::string& pair) {
    return pose_in(shared_path("scans/" + scene + "/groundtruth/" + pair + ".tfm"));
}

TEST(RealScans, CarPark) {
    SKIP_WITHOUT_SHARED("scans/car-park");
    const TempFolder folder;
    const Registered done = register_shared("car-park/scan001.pcd", "car-park/scan000.pcd",
                                            {"--voxel", "0.1", "-o", folder / "aligned.pcd"});
    EXPECT_TRUE(is_aligned(done, shared_truth("car-park", "scan001-scan000"), 0.3, 0.05));
}

TEST(RealScans, CarParkAtLowOverlap) {
    SKIP_WITHOUT_SHARED("scans/car-park");
    const Registered done = register_shared("car-park/scan005.pcd", "car-park/scan001.pcd");
    EXPECT_TRUE(is_aligned(done, shared_truth("car-park", "scan005-scan001"), 0.3, 0.05));
}

TEST(RealScans, SymmetricOffice) {
    SKIP_WITHOUT_SHARED("scans/eth-office");
    const Registered done = register_shared("eth-office/s2.pcd", "eth-office/s1.pcd");
    EXPECT_TRUE(is_aligned(done, shared_truth("eth-office", "s2-s1"), 0.3, 0.05));
}

TEST(RealScans, BunnyOfFifteenCentimetres) {
    SKIP_WITHOUT_SHARED("scans/bunny");
    const Registered done = register_shared("bunny/bun045.ply", "bunny/bun000.ply", {"--gravity=0,-1,0"});
    EXPECT_TRUE(is_aligned(done, shared_truth("bunny", "bun045-bun000"), 0.3, 0.001));
}

TEST(RealScans, TwoDifferentRooms) {
    SKIP_WITHOUT_SHARED("scans/room");
    SKIP_WITHOUT_SHARED("scans/eth-office");
    EXPECT_EQ(register_shared("room/room_scan1.pcd", "eth-office/s1.pcd").status, 3);
}

}  // namespace
}  // namespace gravreg::test
