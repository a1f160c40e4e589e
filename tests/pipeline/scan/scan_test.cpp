// Where a scan's scanner stood, and a prepared scan as bytes.
#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "pipeline/align.hpp"
#include "pipeline/prepared.hpp"
#include "pipeline/scan/stored_scan.hpp"
#include "simulate/simulator.hpp"

namespace gravreg::test {
namespace {

class Scanner : public testing::TestWithParam<const char*> {};

TEST_P(Scanner, IsFoundOnMapCoordinatesRawAndThinned) {
    const Pose map = Eigen::Translation3d(463000, 5248000, 410) * Eigen::AngleAxisd(2, Eigen::Vector3d::UnitZ());
    const Xyz raw = sim::Site({GetParam(), 51, 3}).scan(1, {300000});
    for (const bool thin : {false, true}) {
        SCOPED_TRACE(thin ? "thinned" : "raw");
        const auto scan = prepared(thin ? thinned(raw, 0.1) : raw, map);
        ASSERT_TRUE(scan->scanner());
        const Eigen::Vector3f found = scan->scanner().value_or(Eigen::Vector3f::Zero());
        EXPECT_LT((scan->file_from_local() * found.cast<double>() - map.translation()).norm(), thin ? 1 : 0.5);
    }
}

INSTANTIATE_TEST_SUITE_P(Scan, Scanner, testing::Values("street", "forest", "hall", "offices"));

TEST(Scan, TheSparseReturnsOfAFarWallAreNotStrays) {
    Xyz room = Room{100}.scan(4, 2);
    room.insert(room.end(), {300, 0, 0});
    const auto scan = prepared(room);
    EXPECT_NEAR(scan->facts().bounds.max().x(), 96, scan->voxel());
}

std::string packed_view(const Scan& scan) {
    std::ostringstream out;
    pack_view(scan.model().view(), "stamp", out);
    return out.str();
}

std::string packed_scan(const Scan& scan) {
    std::ostringstream out;
    pack_scan(scan, "stamp", out);
    return out.str();
}

TEST(StoredScan, AlignsToTheSameBitsAsTheScanThatWasPacked) {
    const sim::Site site({"street", 52, 2, 8});
    const Pose map(Eigen::Translation3d(463000, 5248000, 410));
    const auto source = prepared(site.scan(1, {60000}), map), target = prepared(site.scan(0, {60000}));
    std::istringstream view(packed_view(*source)), cells(packed_scan(*source));
    const auto stored = unpack_scan(cells, "stamp", unpack_view(view, "stamp", false), {});
    ASSERT_TRUE(stored);
    EXPECT_EQ(stored->facts().points, source->facts().points);
    EXPECT_TRUE(stored->scanner() == source->scanner());

    Timings timings;
    const Alignment before = align_scans(*source, *target, {}, timings);
    const Alignment after = align_scans(*stored, *target, {}, timings);
    ASSERT_EQ(before.verdict, Verdict::kAligned) << before.reason;
    EXPECT_EQ(after.margin, before.margin);
    EXPECT_EQ(pose_rows(after.pose.value_or(map)), pose_rows(before.pose.value_or(map)));
}

TEST(StoredScan, IsRefusedWhenStaleCutOrAltered) {
    const auto scan = prepared(Room().scan(4, 2, 2));
    const std::string view = packed_view(*scan), cells = packed_scan(*scan);
    for (const std::string* bytes : {&view, &cells}) {
        const auto opens = [&](const std::string& text, std::string_view stamp = "stamp") {
            std::istringstream given(text);
            return bytes == &view ? unpack_view(given, stamp, false) != nullptr
                                  : unpack_scan(given, stamp, scan->model().shared_view(), {}) != nullptr;
        };
        ASSERT_TRUE(opens(*bytes));
        EXPECT_FALSE(opens(*bytes, "other"));
        EXPECT_FALSE(opens(*bytes + '\0'));
        const std::size_t size = bytes->size();
        for (const std::size_t at :
             std::vector<std::size_t>{0, 1, 8, 9, 21, 100, size / 2, size - 9, size - 8, size - 1}) {
            EXPECT_FALSE(opens(bytes->substr(0, at))) << at;
            std::string altered = *bytes;
            altered[at] ^= 0x40;
            EXPECT_FALSE(opens(altered)) << at;
        }
    }
    std::istringstream sound(cells);
    EXPECT_FALSE(unpack_scan(sound, "stamp", nullptr, {}));
    std::ifstream missing("no such file");
    EXPECT_FALSE(unpack_view(missing, "stamp", false));
}

}  // namespace
}  // namespace gravreg::test
