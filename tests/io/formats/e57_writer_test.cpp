// Writing E57: from other formats, and from E57 with new poses.
#include "io/e57_samples.hpp"
#include "io/records/scan_list.hpp"
#include "io/scan_fixture.hpp"
#include "io/writer.hpp"

namespace gravreg::test {
namespace {

constexpr io::Pose kQuarterTurn{0, -1, 0, 100, 1, 0, 0, 200, 0, 0, 1, 300, 0, 0, 0, 1};
constexpr io::Pose kLift{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 50, 0, 0, 0, 1};

Points turned(Points points) {
    for (Point& p : points) p = {100 - p[1], 200 + p[0], 300 + p[2]};
    return points;
}

/// What follows `start` in `text`, up to `stop`.
std::string between(const std::string& text, const std::string& start, const std::string& stop) {
    const std::size_t first = text.find(start);
    if (first == std::string::npos) return "(none)";
    return text.substr(first + start.size(), text.find(stop, first + start.size()) - first - start.size());
}

/// The content of the first blob of that name in `xml`, which is a part of the file's.
std::string blob_of(const std::string& file, const std::string& xml, const std::string& name) {
    const std::string tag = between(xml, "<" + name + " ", ">");
    return e57_bytes(file, std::stoull(between(tag, "fileOffset=\"", "\"")),
                     16 + std::stoull(between(tag, "length=\"", "\"")))
        .substr(16);
}

class E57Writer : public ScanTest {
protected:
    io::PlacedScan part(const std::filesystem::path& path, const std::string& wanted, const io::Pose& pose) const {
        return {path, pose, std::nullopt, io::choose_scan(path, wanted), "station"};
    }
    Scan written(const std::string& name, const std::string& content, const io::Pose& pose = kQuarterTurn) {
        io::write_moved_scan({folder.write(name, content), pose}, {}, output, {}, {}, 2);
        const std::string file = read_file(output);
        EXPECT_TRUE(file == sealed(file) && get<std::uint64_t>(file, 16) == file.size());
        return read_scan(output);
    }

    std::filesystem::path output = folder / "out.e57";
};

TEST_F(E57Writer, KeepsOrderAndFieldsOnAnyThreadCount) {
    const Points points = random_points(70001, 1);
    const std::string fields =
        "property short intensity\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n"
        "property float nx\nproperty float ny\nproperty float nz\nproperty double 2nd.try\n";
    const auto row = [](const Point& p, std::size_t i) {
        return as_floats(p) +
               bytes_of<std::int16_t, std::uint8_t, char, char>(static_cast<int>(i % 999) - 500, i % 256, 1, 2) +
               bytes_of(1.0F, 0.0F, 0.0F, 0.1 * static_cast<double>(i));
    };
    const Scan scan = written(
        "a.ply", ply_header("binary_little_endian", points.size(), float_xyz() + fields) + rows_of(points, row));
    EXPECT_TRUE(are_near(scan.points, turned(points), 1e-9));
    EXPECT_EQ(scan.header.scanner, (Point{100, 200, 300}));
    for (const std::size_t i : {0, 1234, 70000}) {
        EXPECT_EQ(scan.fields.at("intensity")[i], static_cast<int>(i % 999) - 500);
        EXPECT_EQ(scan.fields.at("red")[i], i % 256);
        EXPECT_NEAR(scan.fields.at("normal_y")[i], 1, 1e-6);
        EXPECT_EQ(scan.fields.at("_2nd_try")[i], 0.1 * static_cast<double>(i));
    }
    io::write_moved_scan({folder / "a.ply", kQuarterTurn}, {}, folder / "one.e57");
    EXPECT_TRUE(read_file(folder / "one.e57") == read_file(output));
}

TEST_F(E57Writer, LeavesOutNoReturnsAndMovesALonePointThatASampleMisses) {
    Points points = random_points(40000, 2);
    points[777] = {};
    EXPECT_TRUE(are_near(written("a.ply", binary_ply(points)).points, turned(points), 1e-9));
    points[778] = {};
    points[39999][1] = NAN;
    const Scan scan = written("b.ply", binary_ply(points));
    points.pop_back();
    points.erase(points.begin() + 777, points.begin() + 779);
    EXPECT_TRUE(are_near(scan.points, turned(points), 1e-9));
}

TEST_F(E57Writer, GivesEachScanOfAPtxItsGridAndItsScanner) {
    const std::string grid = replaced(
        ptx_scan("1 0 0 .5\n0 0 0 .5\n3 0 0 .5\n4 0 0 .5\n5 0 0 .5\n6 0 0 .5\n", 3, "10 20 30"), "1\n3\n", "2\n3\n");
    const Scan scan = written("job.ptx", grid + ptx_scan("1 2 3 .5\n", 1), kLift);
    EXPECT_TRUE(are_near({scan.points.at(5), scan.points.at(6)}, {{10, 26, 80}, {-2, 1, 53}}, 1e-12));
    EXPECT_TRUE(std::isnan(scan.points[1][0]));
    EXPECT_EQ(scan.fields.at("row"), (Values{0, 1, 2, 0, 1, 2, 0}));
    EXPECT_EQ(scan.fields.at("column"), (Values{0, 0, 0, 1, 1, 1, 0}));
    const std::vector<io::StoredScan> scans = io::list_scans(output)->scans();
    EXPECT_EQ(scans.at(0).position, (Point{10, 20, 80}));
    EXPECT_NEAR(scans[0].pose[4], 1, 1e-12);
    EXPECT_EQ(scans.at(1).name, "job-2");
}

TEST_F(E57Writer, WritesAnEmptyScanAndAnyName) {
    EXPECT_TRUE(written("a]]><b>&\r.ply", binary_ply({})).points.empty());
    EXPECT_EQ(io::list_scans(output)->scans().at(0).name, "a]]><b>&\r");
    written("H\xF6he\x01.ply", binary_ply(four_points()));
    EXPECT_EQ(io::list_scans(output)->scans().at(0).name, "H_he_");
}

class Job : public E57Writer {
protected:
    Job() {
        E57Sample sample;
        sample.more_of_root = e57_text("own:client", "R & D") + e57_text("coordinateMetadata", "old frame");
        sample.scan(points, e57_text("guid", "a") + e57_text("name", "north") + e57_pose({1, 2, 3}) +
                                sample.blob("own:log", "levelled"));
        sample.scan(random_points(9000, 4), e57_text("guid", "b") + e57_text("name", "secret") + e57_pose({9, 0, 0}));
        sample.scan(four_points(), e57_pose({0, 20, 0}));
        sample.image(std::string(3000, 'n'),
                     e57_text("name", "named") + e57_text("associatedData3DGuid", "a") + e57_pose({1, 2, 4}));
        sample.image("second", e57_text("name", "other") + e57_text("associatedData3DGuid", "b"));
        sample.image("third", e57_text("name", "near") + e57_pose({0, 20, 0.25}));
        sample.image("fourth", e57_text("name", "lost") + e57_pose({50, 50, 7}));
        job = folder.write("job.e57", sample.bytes());
    }

    static std::string image_named(const std::string& file, const std::string& name) {
        return between(e57_xml(file), "[" + name + "]", "</vectorChild>");
    }
    static double height_of(const std::string& image) {
        return std::stod(between(between(image, "<translation", "</translation>"), "<z type=\"Float\">", "<"));
    }

    Points points = random_points(500, 3);
    std::filesystem::path job;
};

TEST_F(Job, ChangesOnlyThePosesOfScansAndTheirImages) {
    const io::WriteResult result = io::write_e57(
        {part(job, "1", kQuarterTurn), part(job, "2", io::kIdentityPose), part(job, "3", kLift)}, job, output);
    const std::string before = read_file(job);
    const std::string after = read_file(output);
    EXPECT_TRUE(after.compare(1024, before.size() - 1024, before, 1024) == 0);
    const Points stored = read_points(*io::open_scan(job, {}, io::choose_scan(job, "north")));
    EXPECT_TRUE(
        are_near(read_points(*io::open_scan(output, {}, io::choose_scan(output, "north"))), turned(stored), 1e-9));
    EXPECT_EQ(io::list_scans(output)->scans().at(2).name, "station");
    EXPECT_EQ(height_of(image_named(after, "named")), 304);
    EXPECT_EQ(height_of(image_named(after, "near")), 50.25);
    EXPECT_EQ(height_of(image_named(after, "lost")), 7);
    EXPECT_TRUE(says(result.notes, "images that keep their old poses"));
    for (const char* kept : {"R & D", "xmlns:own=\"urn:test\"", "old frame"}) EXPECT_TRUE(says(e57_xml(after), kept));
}

TEST_F(Job, LeavesOutOtherScansAndJoinsOtherFiles) {
    const auto other = folder.write("other.e57", varied_e57());
    const auto ply = folder.write("plain.ply", binary_ply(four_points()));
    io::write_e57({{ply, kLift}, part(job, "north", kQuarterTurn), {other, kLift}}, {}, output);
    Names names;
    const auto list = io::list_scans(output);
    for (const io::StoredScan& scan : list->scans()) names.push_back(scan.name);
    EXPECT_EQ(names, (Names{"plain", "north", "one", "other-2"}));
    const Scan all = read_scan(output);
    ASSERT_EQ(all.points.size(), 510U);
    EXPECT_TRUE(are_near({all.points[4]}, turned({{points[0][0] + 1, points[0][1] + 2, points[0][2] + 3}}), 1e-9));
    EXPECT_NEAR(all.points[509][2], 3 * std::sin(0.25) + 50, 1e-9);

    const std::string file = read_file(output);
    const std::string xml = e57_xml(file);
    EXPECT_TRUE(file == sealed(file));
    EXPECT_LT(file.size(), 40000U) << "the points that were left out take 108,000 bytes";
    for (const char* gone : {"secret", "[other]", "old frame"}) EXPECT_FALSE(contains(xml, gone)) << gone;
    EXPECT_EQ(blob_of(file, xml, "own:log"), "levelled");
    EXPECT_EQ(blob_of(file, image_named(file, "named"), "pngImage"), std::string(3000, 'n'));
    EXPECT_EQ(blob_of(file, xml.substr(xml.rfind("<vectorChild")), "pngImage"), "picture");
    // The index of a section that has moved points to its first packet still.
    const std::string header = e57_bytes(
        file, std::stoull(between(between(xml, "[north]", "recordCount"), "CompressedVector\" fileOffset=\"", "\"")),
        32);
    EXPECT_EQ(get<std::uint64_t>(e57_bytes(file, get<std::uint64_t>(header, 24), 32), 24),
              get<std::uint64_t>(header, 16));
}

TEST_F(Job, PutsAScaleOrAMirrorIntoThePoints) {
    io::write_e57({part(job, "3", {0, 2, 0, 5, 2, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1})}, {}, output);
    const Scan scan = read_scan(output);
    EXPECT_TRUE(are_near({scan.points.at(0)}, {{43, 3, 20.25}}, 1e-12));
    EXPECT_EQ(scan.header.scanner, (Point{45, 0, 0}));
}

TEST_F(Job, IsNeverOverwritten) {
    EXPECT_TRUE(says(error_of([&] { io::write_e57({part(job, "1", kLift)}, {}, job); }), "would overwrite the input"));
}

TEST_F(E57Writer, MergesScansIntoOne) {
    const auto a = folder.write("a.ply", binary_ply(four_points()));
    io::Pose far = kLift;
    far[7] = 5248000.0001;
    EXPECT_TRUE(io::write_merged_scans({{a, kQuarterTurn}, {a, far}}, output).notes.empty());
    const Scan scan = read_scan(output);
    EXPECT_EQ(scan.fields.at("scan"), (Values{0, 0, 0, 0, 1, 1, 1, 1}));
    EXPECT_TRUE(are_near({scan.points[0], scan.points[4]}, {{101, 201.5, 310.125}, {1.5, 5247999.0001, 60.125}}, 1e-8));
}

}  // namespace
}  // namespace gravreg::test
