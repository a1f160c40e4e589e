// Real sensors: a few pairs of each kind, with no settings.
#include "io/reader.hpp"
#include "registering.hpp"

namespace gravreg::test {
namespace {

Registered register_shared(const std::string& source, const std::string& target, const Words& flags = {}) {
    return register_files(shared_path("scans/" + source), shared_path("scans/" + target), flags);
}

Pose shared_truth(const std::string& scene, const std::string& pair) {
    return pose_in(shared_path("scans/" + scene + "/groundtruth/" + pair + ".tfm"));
}

Xyz shared_points(const std::string& scan) {
    return io::open_scan(shared_path("scans/" + scan))->sample_points(10000000);
}

/// Both scans are on the map, the source by a pose that is 2 degrees and half a metre off.
void expect_aligned_on_map(const std::string& scene, const std::string& source, const std::string& target) {
    const Pose truth = shared_truth(scene, source + '-' + target), map = yaw_and_shift(0, 463000, 5248000, 410);
    const Pose rough = product(product(yaw_and_shift(0, 463000.4, 5247999.7, 410.2), truth), yaw_and_shift(2, 0, 0, 0));
    const Registered done = register_points(moved(rough, shared_points(scene + '/' + source + ".pcd")),
                                            moved(map, shared_points(scene + '/' + target + ".pcd")));
    EXPECT_TRUE(is_aligned(done, product(product(map, truth), inverse(rough)), 0.3, 0.1, moved(rough, {0, 0, 0})));
}

TEST(RealScans, FacadeOnTheMap) {
    SKIP_WITHOUT_SHARED("scans/eth-facade");
    expect_aligned_on_map("eth-facade", "s7", "s3");
}

TEST(RealScans, CarParkOnTheMap) {
    SKIP_WITHOUT_SHARED("scans/car-park");
    expect_aligned_on_map("car-park", "scan006", "scan005");
}

TEST(RealScans, ATenthOfTheNearPointsOfAFacade) {
    SKIP_WITHOUT_SHARED("scans/eth-facade");
    int count = 0;
    const Xyz few =
        points_where(cropped(shared_points("eth-facade/s7.pcd"), 10), [&](const Place&) { return count++ % 10 == 0; });
    const Registered done = register_points(few, shared_points("eth-facade/s1.pcd"));
    EXPECT_TRUE(is_aligned(done, shared_truth("eth-facade", "s7-s1"), 1, 0.1));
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

TEST(RealScans, CarParkStationsThatShareOnlyTheirOutskirts) {
    SKIP_WITHOUT_SHARED("scans/car-park");
    const Registered done = register_shared("car-park/scan006.pcd", "car-park/scan000.pcd", {"--voxel", "0.1"});
    EXPECT_TRUE(is_aligned(done, shared_truth("car-park", "scan006-scan000"), 0.3, 0.1));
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
