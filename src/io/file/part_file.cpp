#include "io/file/part_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <ctime>
#include <optional>
#include <string>

namespace gravreg::io {
namespace {

namespace fs = std::filesystem;

// .gravreg-PROCESS-NUMBER@MACHINE.part, where the first release left out the machine.
constexpr std::string_view kPrefix = ".gravreg-";
constexpr std::string_view kSuffix = ".part";

std::string machine() {
    std::array<char, 65> name{};
    gethostname(name.data(), name.size() - 1);
    std::string word = name.data();
    const auto is_odd = [](char c) { return (c < '0' || c > '9') && ((c | 0x20) < 'a' || (c | 0x20) > 'z'); };
    std::replace_if(word.begin(), word.end(), is_odd, '-');
    return '@' + word;
}

struct Writer {
    pid_t process = 0;
    std::string machine;
};

std::optional<Writer> writer_of(std::string_view name) {
    const std::size_t size = name.size();
    if (size <= kPrefix.size() + kSuffix.size() || name.substr(0, kPrefix.size()) != kPrefix ||
        name.substr(size - kSuffix.size()) != kSuffix) {
        return std::nullopt;
    }
    const char* end = name.data() + size - kSuffix.size();
    Writer writer;
    unsigned number = 0;
    const char* dash = std::from_chars(name.data() + kPrefix.size(), end, writer.process).ptr;
    if (writer.process <= 0 || *dash != '-') return std::nullopt;
    const auto [rest, error] = std::from_chars(dash + 1, end, number);
    if (error != std::errc() || (rest != end && *rest != '@')) return std::nullopt;
    writer.machine.assign(rest, end);
    return writer;
}

bool is_abandoned(int descriptor, const Writer& writer) {
    // Some network file systems keep each machine's locks to itself, so another's file must also have lain still.
    constexpr std::time_t kStillSeconds = 600;
    struct stat status {};
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) return false;
    const bool locked = flock(descriptor, LOCK_SH | LOCK_NB) == 0;
    if (!locked && errno == EWOULDBLOCK) return false;
    const bool is_local = writer.machine == machine();
    if (!is_local && !writer.machine.empty()) return std::time(nullptr) - status.st_mtime > kStillSeconds;
    return (locked && is_local) || (kill(writer.process, 0) != 0 && errno == ESRCH);
}

}  // namespace

fs::path new_part_name(const fs::path& folder) {
    static std::atomic<unsigned> counter{0};
    const std::string writer = std::to_string(getpid()) + '-' + std::to_string(counter++) + machine();
    return folder / (std::string(kPrefix) + writer + std::string(kSuffix));
}

bool hold_part(int descriptor) {
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) return errno != EWOULDBLOCK;
    struct stat status {};
    return fstat(descriptor, &status) != 0 || status.st_nlink > 0;
}

void remove_abandoned_parts(const fs::path& folder) {
    std::error_code error;
    for (fs::directory_iterator at(folder, error); !error && at != fs::directory_iterator(); at.increment(error)) {
        const std::optional<Writer> writer = writer_of(at->path().filename().string());
        if (!writer) continue;
        const int descriptor = open(at->path().c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
        if (descriptor < 0) continue;
        if (is_abandoned(descriptor, *writer)) unlink(at->path().c_str());
        close(descriptor);
    }
}

}  // namespace gravreg::io
