// PCL reads what we write, and we read what it writes.

// Clang 20 and later cannot compile Boost 1.74's numeric_cast, which PCL's headers use to print numbers.
#if defined(__clang__) && __clang_major__ >= 20
#include <boost/numeric/conversion/converter.hpp>
#define BOOST_NUMERIC_CONVERSION_CAST_25OCT2001_HPP
namespace boost {
template <class To, class From>
To numeric_cast(From value) {
    return static_cast<To>(value);
}
}  // namespace boost
#endif

#include <pcl/io/lzf.h>
#include <pcl/io/pcd_io.h>
#include <pcl/io/ply_io.h>
#include <pcl/point_types.h>

#include "io/formats/pcd/lzf_encoder.hpp"
#include "io/formats/pcd/lzf_stream.hpp"
#include "io/scan_fixture.hpp"
#include "io/writer.hpp"

namespace gravreg::test {
namespace {

using Oracle = ScanTest;
using Cloud = pcl::PointCloud<pcl::PointXYZRGBNormal>;

Cloud make_cloud(const Points& points) {
    Cloud cloud;
    for (const Point& p : points) {
        const auto shade = static_cast<std::uint8_t>(cloud.size() % 256);
        cloud.push_back(pcl::PointXYZRGBNormal(p[0], p[1], p[2], shade, 20, 30, 0.0F, 1.0F, 0.0F, 0.5F));
    }
    cloud.sensor_origin_ = {1, 2, 3, 0};
    return cloud;
}

TEST_F(Oracle, WeReadWhatPclWrites) {
    const Points points = random_points(3000, 1);
    const Cloud cloud = make_cloud(points);
    pcl::PCLPointCloud2 padded;
    pcl::toPCLPointCloud2(cloud, padded);
    pcl::PCDWriter().writeASCII(folder / "ascii.pcd", padded, cloud.sensor_origin_);
    pcl::PCDWriter().writeBinary(folder / "binary.pcd", padded, cloud.sensor_origin_);
    pcl::PCDWriter().writeBinaryCompressed(folder / "lzf.pcd", padded, cloud.sensor_origin_);
    pcl::PLYWriter().writeASCII(folder / "ascii.ply", padded, cloud.sensor_origin_);
    pcl::PLYWriter().writeBinary(folder / "binary.ply", padded, cloud.sensor_origin_);
    for (const char* name : {"ascii.pcd", "binary.pcd", "lzf.pcd", "ascii.ply", "binary.ply"}) {
        SCOPED_TRACE(name);
        Scan scan = read_scan(folder / name);
        EXPECT_EQ(scan.points, points);
        EXPECT_EQ(scan.fields["red"].at(200), 200);
        EXPECT_EQ(scan.fields["normal_y"].at(200), 1);
        EXPECT_EQ(scan.header.scanner, (Point{1, 2, 3}));
        EXPECT_EQ(scan.warnings, Names{});
    }
}

TEST_F(Oracle, PclReadsWhatWeWrite) {
    const Points points = random_points(20000, 2);
    const auto row = [](const Point& p, std::size_t i) {
        return as_words(p) + " 0 1 0 0.5 " + std::to_string(i % 256) + " 20 30\n";
    };
    const auto source = folder.write("a.txt", "x y z nx ny nz curvature r g b\n" + rows_of(points, row));
    const Cloud expected = make_cloud(points);
    for (const std::string name : {"a.pcd", "compressed.pcd", "a.ply"}) {
        SCOPED_TRACE(name);
        io::write_moved_scan({source}, {}, folder / name, {}, {name[0] == 'c', std::nullopt}, 2);
        Cloud cloud;
        ASSERT_EQ(
            name == "a.ply" ? pcl::io::loadPLYFile(folder / name, cloud) : pcl::io::loadPCDFile(folder / name, cloud),
            0);
        ASSERT_EQ(cloud.size(), points.size());
        const auto parts = [](const auto& p) {
            return std::tuple(p.x, p.y, p.z, p.r, p.g, p.b, p.normal_y, p.curvature);
        };
        for (std::size_t i = 0; i < cloud.size(); ++i) ASSERT_EQ(parts(cloud[i]), parts(expected[i]));
    }
}

TEST_F(Oracle, LzfAgreesWithPclsBothWays) {
    auto random = seeded(3);
    for (int trial = 0; trial < 60; ++trial) {
        // From noise to long runs and far repeats.
        std::vector<std::uint8_t> data(1 + random() % (trial < 20 ? 40 : 40000));
        const std::size_t period = 1 + random() % (trial % 2 == 0 ? 9 : 9000);
        for (std::size_t i = 0; i < data.size(); ++i) {
            data[i] = i >= period && random() % (1 << trial % 11) != 0 ? data[i - period] : random();
        }
        std::vector<std::uint8_t> ours;
        io::encode_lzf(data.data(), data.size(), ours);
        std::vector<std::uint8_t> decoded(data.size());
        ASSERT_EQ(pcl::lzfDecompress(ours.data(), ours.size(), decoded.data(), decoded.size()), data.size());
        ASSERT_EQ(decoded, data);

        std::string theirs(2 * data.size() + 16, '\0');
        theirs.resize(pcl::lzfCompress(data.data(), data.size(), theirs.data(), theirs.size()));
        EXPECT_LE(ours.size(), theirs.size() * 1.25 + 16);
        const io::InputFile file("stream", theirs);
        io::LzfStream stream(0, theirs.size());
        std::vector<std::uint8_t> buffer;
        for (std::size_t done = 0, size = 0; done < data.size(); done += size) {
            size = std::min<std::size_t>(1 + random() % 3000, data.size() - done);
            stream = stream.bookmark();
            const std::uint8_t* piece = stream.read(file, size, buffer);
            ASSERT_TRUE(piece != nullptr && std::equal(piece, piece + size, data.begin() + done));
        }
        EXPECT_TRUE(stream.at_end());
        EXPECT_EQ(stream.read(file, 1, buffer), nullptr);
    }
}

}  // namespace
}  // namespace gravreg::test
