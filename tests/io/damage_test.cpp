// Cut, lying and garbled files.
#include "io/e57_samples.hpp"
#include "io/file/limits.hpp"
#include "io/scan_fixture.hpp"
#include "io/writer.hpp"

namespace gravreg::test {
namespace {

class Damage : public ScanTest {
protected:
    std::vector<std::pair<std::string, std::string>> samples() const {
        auto all = counted_samples();
        io::write_moved_scan({folder.write("a.ply", binary_ply(four_points()))}, {}, folder / "lzf.pcd", {},
                             {true, std::nullopt});
        all.emplace_back("lzf.pcd", read_file(folder / "lzf.pcd"));
        all.emplace_back("job.e57", varied_e57());
        return all;
    }
};

TEST_F(Damage, EveryCutIsRefusedByName) {
    for (const auto& [name, content] : samples()) {
        // Text that is cut inside its very last value, or inside the faces of a mesh, is still a valid file.
        const std::size_t last_word = content.find_last_of(name == "ascii.ply" ? "\n" : " ", content.size() - 2) + 1;
        const bool text = content.find('\0') == std::string::npos;
        for (std::size_t size = 0; size < (text ? last_word + 1 : content.size()); ++size) {
            ASSERT_TRUE(says(refusal(name, content.substr(0, size)), name + ": ")) << "cut to " << size;
        }
    }
}

TEST_F(Damage, ACutGivesBothCounts) {
    for (const auto& [name, content] : counted_samples()) {
        const std::size_t cut = name == "mesh.ply" ? 18 : (name == "ascii.ply" ? 37 : (name == "scan.ptx" ? 33 : 12));
        EXPECT_TRUE(says(refusal(name, content.substr(0, content.size() - cut)), "says 4 points, but it holds 3"))
            << name;
    }
}

TEST_F(Damage, GarbledFilesAreReadOrRefused) {
    auto random = seeded(5);
    for (const auto& sample : samples()) {
        const std::string& name = sample.first;
        const std::string& content = sample.second;
        for (int trial = 0; trial < 150; ++trial) {
            std::string garbled = content;
            for (int k = 0; k <= trial % 3; ++k) garbled[random() % garbled.size()] = static_cast<char>(random());
            const std::string error = error_of([&] { EXPECT_LE(read(name, garbled).points.size(), content.size()); });
            EXPECT_TRUE(error == "(no error)" || contains(error, name + ": ")) << error;
        }
    }
}

TEST_F(Damage, HugeCountsAreNotBelieved) {
    for (const std::uint64_t count : {std::uint64_t{1} << 40, ~std::uint64_t{0} / 12 + 1, ~std::uint64_t{0}}) {
        for (const std::string& header :
             {ply_header("ascii", count), ply_header("binary_big_endian", count), pcd_header("ascii", count),
              pcd_header("binary", count), pcd_header("binary_compressed", count), ptx_scan("", count)}) {
            EXPECT_TRUE(says(refusal("a", header + "1 2 3\n4 5 6\n"), std::to_string(count))) << header;
        }
    }
    const std::string claims_gigabytes =
        pcd_header("binary_compressed", 300000000) + bytes_of(2U, 3600000000U, '\0', 'a');
    EXPECT_TRUE(says(refusal("a.pcd", claims_gigabytes), "damaged"));
}

TEST_F(Damage, LimitsAreStated) {
    const auto repeat = [](const std::string& text, std::size_t count) {
        return rows_of(Points(count), [&](const Point&, std::size_t) { return text; });
    };
    const std::string long_line(io::kMaxLineBytes + 1, '7');
    EXPECT_TRUE(says(refusal("a.xyz", long_line), "line 1: the line is longer than the limit"));
    EXPECT_TRUE(says(refusal("a.pcd", pcd_header("ascii", 1) + repeat("1 2 3\n", 300) + long_line + "\n1 2 3\n"),
                     "longer than the limit"));
    EXPECT_TRUE(
        says(refusal("a.ply", "ply\n" + repeat("comment " + std::string(1000, 'x') + "\n", 4200)), "limit of 4 MiB"));
    EXPECT_TRUE(says(refusal("a.ply", ply_header("ascii", 0, float_xyz() + repeat("property int a\n", 1100))),
                     "limit of 1024"));
    EXPECT_TRUE(
        says(refusal("a.pcd", pcd_header("binary", 0, "FIELDS x y z h\nCOUNT 1 1 1 4000000000\n")), "limit of 16384"));
    EXPECT_TRUE(says(refusal("a.xyz", repeat("1.5 ", 1100)), "limit of 1024"));
    EXPECT_TRUE(says(refusal("a.txt", repeat("word\n", 11000)), "limit of 10000 lines"));
}

TEST_F(Damage, TheFirstBadLineIsReportedOnAnyThreadCount) {
    const std::string good = rows_of(random_points(16000, 6), as_line);
    const auto path = folder.write(
        "a.xyz", good + "1 2\n" + good.substr(0, good.find('\n', 40000) + 1) + "1 x 3\n" + good + "1\n" + good);
    for (const int threads : {1, 2, 5}) {
        const auto read_all = [&] { io::open_scan(path)->read_points(threads, [](const io::PointChunk&, int) {}); };
        EXPECT_TRUE(says(error_of(read_all), "line 16001: expected 3 values"));
    }
}

TEST_F(Damage, AnExceptionOfTheSinkReachesTheCaller) {
    const auto reader = io::open_scan(folder.write("a.ply", binary_ply(random_points(70000, 7))));
    EXPECT_THROW(reader->read_points(2, [](const io::PointChunk&, int) { throw std::bad_alloc(); }), std::bad_alloc);
}

}  // namespace
}  // namespace gravreg::test
