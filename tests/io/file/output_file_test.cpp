// Outputs appear whole or not at all, and never replace an input.
#include "io/file/output_file.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "io/scan_fixture.hpp"
#include "io/writer.hpp"

namespace gravreg::test {
namespace {

namespace fs = std::filesystem;

class Output : public ScanTest {
protected:
    std::ptrdiff_t file_count() const { return std::distance(fs::directory_iterator(folder.path()), {}); }
};

/// Stands in for a full disk.
class FileSizeLimit {
public:
    explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
        getrlimit(RLIMIT_FSIZE, &before_);
        const rlimit limit{bytes, before_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &limit);
    }
    ~FileSizeLimit() {
        setrlimit(RLIMIT_FSIZE, &before_);
        std::signal(SIGXFSZ, handler_);
    }
    FileSizeLimit(const FileSizeLimit&) = delete;
    FileSizeLimit& operator=(const FileSizeLimit&) = delete;

private:
    void (*handler_)(int);
    rlimit before_{};
};

TEST_F(Output, ReplacesAnOlderFileOnlyOnCommit) {
    const auto path = folder.write("a.txt", "old");
    fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
    io::OutputFile(path).append("abandoned");
    io::OutputFile file(path);
    file.append("new text");
    file.write_at(0, "N", 1);
    EXPECT_EQ(read_file(path), "old");
    file.commit();
    EXPECT_EQ(read_file(path), "New text");
    EXPECT_EQ(fs::status(path).permissions(), fs::perms::owner_read | fs::perms::owner_write);
    EXPECT_EQ(file_count(), 1);
}

TEST_F(Output, TwoWritersOfOnePathBothSucceed) {
    io::OutputFile first(folder / "a.txt");
    first.append("first");
    io::write_file(folder / "a.txt", "second");
    first.commit();
    EXPECT_EQ(read_file(folder / "a.txt"), "first");
}

TEST_F(Output, WritesThroughALink) {
    fs::create_symlink("real.txt", folder / "link.txt");
    io::write_file(folder / "link.txt", "text");
    EXPECT_TRUE(fs::is_symlink(folder / "link.txt"));
    EXPECT_EQ(read_file(folder / "real.txt"), "text");
}

TEST_F(Output, AKillLeavesNoOutput) {
    const pid_t child = fork();
    if (child == 0) {
        io::OutputFile file(folder / "a.txt");
        file.append("half");
        raise(SIGKILL);
    }
    int status = 0;
    ASSERT_EQ(waitpid(child, &status, 0), child);
    EXPECT_TRUE(WIFSIGNALED(status));
    EXPECT_FALSE(fs::exists(folder / "a.txt"));
}

TEST_F(Output, AFullDiskLeavesTheOlderFile) {
    const auto source = folder.write("source.ply", binary_ply(random_points(100000, 8)));
    for (const std::string name : {"a.pcd", "compressed.pcd", "a.ply", "a.las"}) {
        const auto output = folder.write(name, "old");
        const auto write = [&] {
            const FileSizeLimit limit(500000);
            io::write_moved_scan({source}, {}, output, {}, {name[0] == 'c', std::nullopt}, 3);
        };
        EXPECT_TRUE(says(error_of(write), name + ": cannot write"));
        EXPECT_EQ(read_file(output), "old");
    }
    EXPECT_EQ(file_count(), 5);
}

TEST_F(Output, ThatCannotHoldItsScanIsRefusedBeforeTheWork) {
    // A sparse file, of which only the header and samples are read.
    constexpr std::uint32_t kPoints = 140000000;
    LasSample las;
    las.offset = {1.5, 2, 3};
    std::string header = las.bytes({});
    put(header, 107, kPoints);
    const io::PlacedScan large{folder.write("large.las", header)};
    fs::resize_file(large.path, header.size() + las.point_size() * kPoints);
    const auto check = [&](const io::PlacedScan& source, const std::string& target, const std::string& output,
                           bool compress) {
        const io::PlacedScan onto{folder.write("target.xyz", target)};
        return error_of([&] { io::check_moved_scan(source, onto, folder / output, {}, {compress, std::nullopt}); });
    };
    EXPECT_EQ(check(large, "1.5 2 3\n", "a.pcd", true), "(no error)");
    EXPECT_TRUE(says(check(large, "463000.123 5248000.456 3\n", "a.pcd", true), "4 GiB"));  // which needs doubles
    const io::PlacedScan wide{
        folder.write("wide.pcd", pcd_header("binary", 0, "FIELDS x y z shot\nCOUNT 1 1 1 1344\n"))};
    EXPECT_TRUE(says(check(wide, "1.5 2 3\n", "a.ply", false), "limit"));
    EXPECT_TRUE(says(check(wide, "1.5 2 3\n", "a.las", false), "so many fields"));
}

TEST_F(Output, IsCheckedBeforeTheWork) {
    const auto input = folder.write("in.ply", "scan");
    fs::create_symlink(input, folder / "soft.ply");
    fs::create_hard_link(input, folder / "hard.ply");
    const auto check = [&](const std::string& name, const io::WriteOptions& write = {}) {
        return error_of([&] { io::check_scan_output(folder / name, {input}, write); });
    };
    for (const char* name : {"in.ply", "./in.ply", "soft.ply", "hard.ply"})
        EXPECT_TRUE(says(check(name), "would overwrite the input"));
    EXPECT_TRUE(says(check("none/a.pcd"), "does not exist"));
    EXPECT_TRUE(says(check("in.ply/a.pcd"), "not a directory"));
    EXPECT_TRUE(says(check("."), "folder"));
    EXPECT_TRUE(says(check("a.xyz"), "name the output .pcd, .ply"));
    EXPECT_TRUE(says(check("a.ply", {true, std::nullopt}), "option compress"));
    EXPECT_TRUE(says(check("a.las", {false, Point{}}), "option offset"));
    EXPECT_EQ(check("a.pcd"), "(no error)");
    EXPECT_EQ(file_count(), 3);
    EXPECT_TRUE(io::is_same_file(folder / "new.txt", folder / "./new.txt"));
    EXPECT_FALSE(io::is_same_file(folder / "new.txt", folder / "other.txt"));
}

}  // namespace
}  // namespace gravreg::test
