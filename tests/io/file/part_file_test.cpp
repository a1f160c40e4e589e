// Outputs reach the disk before they get their names, and what killed runs leave is cleared.
#include "io/file/part_file.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <functional>
#include <utility>

#include "io/file/output_file.hpp"
#include "io/scan_fixture.hpp"

namespace {

// Each runs once, before the next such call, and returns the error that it then gives, or 0.
std::function<int()> next_fsync;
std::function<int()> next_close;

int with_error(std::function<int()>& hook, int (*call)(int), int descriptor) {
    const int error = hook ? std::exchange(hook, nullptr)() : 0;
    const int result = call(descriptor);
    if (error != 0) errno = error;
    return error != 0 ? -1 : result;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the names of the linker's --wrap
extern "C" {
int __real_fsync(int descriptor);
int __real_close(int descriptor);
int __wrap_fsync(int descriptor) {
    return with_error(next_fsync, __real_fsync, descriptor);
}
int __wrap_close(int descriptor) {
    return with_error(next_close, __real_close, descriptor);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace gravreg::test {
namespace {

namespace fs = std::filesystem;

using Parts = ScanTest;

TEST_F(Parts, AnOutputIsSyncedBeforeItHasItsName) {
    std::optional<bool> had_name;
    next_fsync = [&] {
        had_name = fs::exists(folder / "a.txt");
        return 0;
    };
    io::write_file(folder / "a.txt", "text");
    EXPECT_EQ(had_name, false);
    next_fsync = [] { return EINVAL; };  // a file system that cannot
    io::write_file(folder / "a.txt", "more");
    EXPECT_EQ(read_file(folder / "a.txt"), "more");
}

TEST_F(Parts, ALateErrorLeavesNoFile) {
    for (std::function<int()>* hook : {&next_fsync, &next_close}) {
        *hook = [] { return EDQUOT; };
        EXPECT_TRUE(says(error_of([&] { io::write_file(folder / "a.txt", "text"); }), "quota"));
        EXPECT_TRUE(fs::is_empty(folder.path()));
    }
}

TEST_F(Parts, TheNextRunClearsOnlyWhatNobodyIsWriting) {
    const pid_t gone = fork();
    if (gone == 0) _exit(0);
    ASSERT_EQ(waitpid(gone, nullptr, 0), gone);
    const auto make = [&](const fs::path& name) { return folder.write(name.filename(), "half"); };
    const fs::path killed = make(io::new_part_name(folder.path()));
    const fs::path of_release = make(".gravreg-" + std::to_string(gone) + "-0.part");
    const fs::path old_remote = make(".gravreg-1-0@another-machine.part");
    fs::last_write_time(old_remote, fs::last_write_time(old_remote) - std::chrono::hours(1));
    const fs::path fresh_remote = make(".gravreg-1-1@another-machine.part");
    const fs::path unrelated = make(".gravreg-notes.part");
    const fs::path held = make(io::new_part_name(folder.path()));
    const int descriptor = open(held.c_str(), O_RDWR);
    ASSERT_TRUE(io::hold_part(descriptor));

    io::check_output(folder / "a.pcd");
    for (const fs::path& path : {killed, of_release, old_remote}) EXPECT_FALSE(fs::exists(path)) << path;
    for (const fs::path& path : {fresh_remote, unrelated, held}) EXPECT_TRUE(fs::exists(path)) << path;
    close(descriptor);
}

}  // namespace
}  // namespace gravreg::test
