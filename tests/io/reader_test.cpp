// What every reader promises.
#include <algorithm>
#include <mutex>

#include "io/scan_fixture.hpp"
#include "io/writer.hpp"

namespace gravreg::test {
namespace {

using AnyReader = ScanTest;

TEST_F(AnyReader, GoesByContentBeforeTheName) {
    for (const auto& [name, content] : counted_samples()) {
        EXPECT_EQ(read("ein Scan \xE6\xB5\x8B.txt", content).points, read(name, content).points) << name;
    }
}

TEST_F(AnyReader, RefusesOtherFormatsWithAWayOut) {
    EXPECT_TRUE(says(refusal("a.e57", "1 2 3\n"), "not an E57 file"));
    EXPECT_TRUE(says(refusal("a.laz", "1 2 3\n"), "not a LAZ file"));
    EXPECT_TRUE(says(refusal("a.obj", "v 1 2 3\n"), "unknown format"));
    EXPECT_TRUE(says(refusal("it's.asc", "ncols 3\nnrows 1\n1 2 3\n"),
                     "gdal_translate -of XYZ '" + folder.path().string() + "/it'\\''s.asc' "));
    EXPECT_TRUE(says(refusal("a.ply", "1 2 3\n"), "not a PLY file"));
    EXPECT_TRUE(says(refusal("a.ply", ""), "a.ply: the file is empty"));
    EXPECT_TRUE(says(error_of([&] { io::open_scan(folder / "none.ply"); }), "none.ply: cannot open: no such file"));
    EXPECT_TRUE(says(error_of([&] { io::open_scan(folder.path()); }), "is a folder"));
}

TEST_F(AnyReader, KnowsScansByName) {
    for (const char* name : {"a.PLY", "b/a.pcd", "a.Las", "a.e57", "a.txt"})
        EXPECT_TRUE(io::has_scan_name(name)) << name;
    for (const char* name : {"a.tfm", "._a.ply", "ply", "a.ply.bak"}) EXPECT_FALSE(io::has_scan_name(name)) << name;
    EXPECT_TRUE(io::has_generic_name("pairs.TXT"));
    EXPECT_FALSE(io::has_generic_name("a.xyz"));
}

TEST_F(AnyReader, GivesEveryPointOnceOnAnyThreadCountAndSamplesTheWholeFile) {
    Points points = random_points(100000, 3);
    std::sort(points.begin(), points.end());
    const auto ply = folder.write("a.ply", binary_ply(points));
    io::write_moved_scan({ply}, {}, folder / "a.pcd", {}, {true, std::nullopt});
    for (const auto& path :
         {ply, folder / "a.pcd", folder.write("a.xyz", replaced(rows_of(points, as_line), "\n", "\r\n"))}) {
        SCOPED_TRACE(path);
        const auto reader = io::open_scan(path);
        EXPECT_EQ(read_points(*reader), points);
        Points seen;
        std::mutex mutex;
        reader->read_points(3, [&](const io::PointChunk& chunk, int worker) {
            const std::lock_guard lock(mutex);
            EXPECT_LT(worker, 3);
            for (const double* p = chunk.xyz; p != chunk.xyz + 3 * chunk.count; p += 3)
                seen.push_back({p[0], p[1], p[2]});
        });
        std::sort(seen.begin(), seen.end());
        EXPECT_EQ(seen, points);

        const Values sample = reader->sample_points(2000);
        EXPECT_NEAR(sample.size(), 3 * 2000, 3 * 200);
        std::array<int, 10> tenths{};
        for (std::size_t i = 0; i < sample.size(); i += 3) {
            ASSERT_TRUE(
                std::binary_search(points.begin(), points.end(), Point{sample[i], sample[i + 1], sample[i + 2]}));
            ++tenths.at(static_cast<std::size_t>((sample[i] + 500) / 100));
        }
        for (const int count : tenths) EXPECT_NEAR(count, 200, 70);
        EXPECT_EQ(reader->sample_points(points.size()).size(), 3 * points.size());
    }
}

TEST_F(AnyReader, SamplesEveryElevationOfARegularGrid) {
    // Columns of a power of two keep time with every even step that a reader might take. z is the row.
    constexpr std::size_t kRows = 1024;
    constexpr std::size_t kColumns = 2048;
    std::string column;
    for (std::size_t row = 0; row < kRows; ++row) column += as_floats({1, 1, static_cast<double>(row)});
    std::string content = ply_header("binary_little_endian", kRows * kColumns);
    for (std::size_t i = 0; i < kColumns; ++i) content += column;
    io::write_moved_scan({folder.write("a.ply", content)}, {}, folder / "a.pcd", {}, {true, std::nullopt});
    for (const char* name : {"a.ply", "a.pcd"}) {
        const auto reader = io::open_scan(folder / name);
        const Values sample = reader->sample_points(4096);
        EXPECT_EQ(sample, reader->sample_points(4096));
        std::array<int, 4> quarters{};
        for (std::size_t i = 2; i < sample.size(); i += 3) ++quarters.at(4 * sample[i] / kRows);
        for (const int count : quarters) EXPECT_NEAR(count, 1024, 512) << name;
    }
}

TEST_F(AnyReader, ReachesPointsPastFourGibibytes) {
    // A file with a hole takes no room. Sampling reads at 64-bit offsets without reading the hole.
    constexpr std::uint64_t kCount = 400000000;
    const std::string header = pcd_header("binary", kCount);
    const auto path = folder.write("a.pcd", header);
    constexpr std::size_t kFilled = 1000000;
    std::filesystem::resize_file(path, header.size() + 12 * (kCount - kFilled));
    std::ofstream(path, std::ios::binary | std::ios::app) << rows_of(Points(kFilled, four_points()[0]), as_floats);
    const Values sample = io::open_scan(path)->sample_points(8192);
    EXPECT_EQ(Values(sample.end() - 3, sample.end()), Values(four_points()[0].begin(), four_points()[0].end()));
}

}  // namespace
}  // namespace gravreg::test
