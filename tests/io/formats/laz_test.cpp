// LAZ, which must hold the very records that LAS would.
#include "io/formats/laz/chunk_table.hpp"
#include "io/formats/laz/laszip.hpp"
#include "io/scan_fixture.hpp"
#include "io/writer.hpp"
#include "support/program.hpp"

namespace gravreg::test {
namespace {

namespace laz = io::laz;

class Laz : public ScanTest {
protected:
    void SetUp() override {
        if (!laz::has_laszip()) GTEST_SKIP() << "needs LASzip (scripts/install-laszip)";
    }

    std::string converted(const std::string& content, const std::string& name, int threads = 1) const {
        std::filesystem::remove(folder / "in");
        io::write_moved_scan({folder.write("in", content)}, {}, folder / name, {}, {}, threads);
        return read_file(folder / name);
    }
};

TEST(LazTable, ReadsBackSizesOfEveryWidth) {
    auto random = seeded(1);
    std::vector<laz::ChunkSize> chunks{{0, 0}, {1U << 31, 1}, {0, ~0U}};
    while (chunks.size() < 40000) {
        const auto small = static_cast<std::uint32_t>(random() % 2);
        chunks.push_back({small, static_cast<std::uint32_t>(random() >> (32 + random() % 32))});
    }
    const std::string coded = laz::encode_table(chunks, true);
    const auto same = [](const laz::ChunkSize& a, const laz::ChunkSize& b) {
        return a.points == b.points && a.bytes == b.bytes;
    };
    const auto read = laz::decode_table(coded, chunks.size(), true).value_or(std::vector<laz::ChunkSize>());
    EXPECT_TRUE(std::equal(chunks.begin(), chunks.end(), read.begin(), read.end(), same));
    EXPECT_FALSE(laz::decode_table(coded.substr(0, coded.size() - 1), chunks.size(), true));
}

TEST_F(Laz, WritesTheTableAsLaszipDoes) {
    std::ostringstream stream;
    std::vector<laz::ChunkSize> chunks;
    const laz::Handle handle(laz::laszip("a.laz"));
    handle->set_point_type_and_size(handle.get(), 0, 20);
    handle->set_chunk_size(handle.get(), 3);
    ASSERT_EQ(handle->open_writer_stream(handle.get(), stream, 1, 1), 0);
    auto random = seeded(2);
    constexpr std::size_t kChunks = 1500;
    for (std::size_t i = 0; i < 3 * kChunks; ++i) {
        for (std::size_t k = random() % 12; k < 12; ++k) handle.point().legacy[k] = static_cast<std::uint8_t>(random());
        handle->write_point(handle.get());
    }
    handle->close_writer(handle.get());
    const std::string bytes = stream.str();
    const auto table = get<std::uint64_t>(bytes, 0);
    chunks = laz::decode_table(bytes.substr(table + 8), kChunks, false).value_or(chunks);
    std::uint64_t end = 8;
    for (const laz::ChunkSize& chunk : chunks) end += chunk.bytes;
    EXPECT_EQ(end, table);
    EXPECT_TRUE(laz::encode_table(chunks, false) == bytes.substr(table + 8));
}

TEST_F(Laz, KeepsEveryBitOfEveryPointFormat) {
    auto random = seeded(3);
    for (int format = 0; format <= 10; ++format) {
        LasSample sample;
        sample.minor = 4;
        sample.format = format;
        sample.extra_bytes = format % 3;
        sample.extended_record = las_record("own", 1, "after the points", true);
        std::string las = sample.bytes(random_points(300, 4));
        for (std::size_t i = 0; i < 300 * sample.point_size(); ++i) {
            const std::size_t byte = i % sample.point_size();
            // The directions of waveforms are floats that get turned, which NaN would not survive bit for bit.
            if (byte >= 12) las[375 + i] = static_cast<char>(byte < 34 || format % 5 < 4 ? random() : random() % 64);
        }
        const std::string plain = converted(las, "a.las");
        const std::string compressed = converted(las, "a.laz");
        EXPECT_EQ(get<std::uint8_t>(compressed, 104), 128 + format);
        EXPECT_TRUE(converted(compressed, "b.las") == converted(plain, "c.las")) << "format " << format;
        EXPECT_EQ(read_scan(folder / "a.laz").points, read_scan(folder / "a.las").points)
            << "with withheld points left out";
    }
}

TEST_F(Laz, SharesOutChunksAndGivesTheSameOnAnyThreadCount) {
    const std::string las = LasSample().bytes(random_points(110001, 5));
    const std::string compressed = converted(las, "a.laz", 3);
    EXPECT_TRUE(compressed == converted(las, "b.laz", 1));
    EXPECT_EQ(get<std::uint32_t>(compressed, get<std::uint64_t>(compressed, get<std::uint32_t>(compressed, 96)) + 4),
              3U);
    EXPECT_TRUE(converted(compressed, "a.las", 3) == converted(las, "b.las"));
    EXPECT_EQ(io::open_scan(folder / "a.laz")->sample_points(999), io::open_scan(folder / "a.las")->sample_points(999));
}

TEST_F(Laz, ReadsAFileWhoseWriterCouldNotGoBackForTheTable) {
    LasSample sample;
    sample.extra_bytes = 2000;  // so that a block is short, and the one stream is read in several
    const Points points = random_points(9000, 6);
    std::string compressed = converted(sample.bytes(points), "a.laz");
    const Points expected = read_points(*io::open_scan(folder / "a.laz"));
    const std::uint64_t start = get<std::uint32_t>(compressed, 96);
    const auto table = get<std::uint64_t>(compressed, start);
    put<std::int64_t>(compressed, start, -1);
    EXPECT_EQ(read_points(*io::open_scan(folder.write("b.laz", compressed + bytes_of(table)))), expected);
    put(compressed, start, start);
    EXPECT_EQ(read_points(*io::open_scan(folder.write("c.laz", compressed.substr(0, table)))), expected);
}

TEST_F(Laz, RefusesCutsLiesAndGarbage) {
    auto random = seeded(7);
    for (const int format : {3, 7}) {
        LasSample sample;
        sample.minor = 4;
        sample.format = format;
        const std::string good = converted(sample.bytes(random_points(9, 8)), "good.laz");
        for (std::size_t size = 0; size < good.size(); ++size) {
            ASSERT_TRUE(says(refusal("a.laz", good.substr(0, size)), "a.laz: ")) << "cut to " << size;
        }
        for (const std::uint64_t count : {std::uint64_t{3}, std::uint64_t{500}, std::uint64_t{1} << 40}) {
            std::string lying = good;
            put<std::uint32_t>(lying, 107, 0);
            put(lying, 247, count);
            EXPECT_TRUE(says(refusal("a.laz", lying), "header says")) << count;
        }
        for (int trial = 0; trial < 150; ++trial) {
            std::string bad = good;
            const std::size_t at = 375 + random() % (good.size() - 378);
            trial % 2 == 0 ? put(bad, at, ~0U) : put(bad, at, static_cast<char>(random()));
            const std::string error = error_of([&] { EXPECT_LE(read("a.laz", bad).points.size(), 9U); });
            EXPECT_TRUE(error == "(no error)" || contains(error, "a.laz: ")) << error;
        }
    }
}

TEST_F(Laz, MergesScansAsLasDoes) {
    Points points = random_points(60000, 9);
    points[31234][0] = 1e9;
    const auto row = [](const Point& p, std::size_t i) { return as_floats(p) + bytes_of(i % 2 == 0 ? 0.25F : 1.0F); };
    const auto ply =
        folder.write("a.ply", ply_header("binary_little_endian", 60000, float_xyz() + "property float intensity\n") +
                                  rows_of(points, row));
    io::Pose far = io::kIdentityPose;
    far[7] = 5248000.0625;
    const auto thin = [](std::size_t scan, const double*, std::size_t count, std::uint8_t* keep) {
        std::fill_n(keep, count, scan > 0);
    };
    for (const char* name : {"m.las", "m.laz"}) {
        const io::WriteResult result = io::write_merged_scans({{ply, far}, {ply, far}}, folder / name, thin, {}, {}, 2);
        EXPECT_TRUE(says(result.notes, "leaves out 1 strays"));
        const Scan scan = read_scan(folder / name);
        ASSERT_EQ(scan.points.size(), 59999U);
        EXPECT_TRUE(are_near({scan.points[7]}, {{points[7][0], points[7][1] + far[7], points[7][2]}}, 1e-4));
        EXPECT_EQ(scan.fields.at("point_source_id")[7], 1);
        EXPECT_EQ(scan.fields.at("intensity")[6], 16384);
    }
}

TEST_F(Laz, WithoutTheLibrarySaysWhatToInstall) {
    converted(LasSample().bytes(four_points()), "a.laz");
    const auto run = [&](Names words) {
        words.insert(words.begin(), {"env", "GRAVREG_LASZIP=" + (folder / "none.so").string(), program_path()});
        return run_command(words);
    };
    for (const ProgramResult& result :
         {run({"info", folder / "a.laz"}), run({"register", folder / "in", folder / "in", "-o", folder / "b.laz"})}) {
        EXPECT_EQ(result.status, 1);
        EXPECT_TRUE(says(result.err, ".laz: LAZ needs the library LASzip"));
        EXPECT_TRUE(says(result.err, "liblaszip8"));
    }
    EXPECT_EQ(run({"info", folder / "in"}).status, 0);
}

}  // namespace
}  // namespace gravreg::test
