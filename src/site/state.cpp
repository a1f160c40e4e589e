#include "site/state.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <sstream>

#include "io/file/output_file.hpp"
#include "io/file/part_file.hpp"
#include "io/text/text.hpp"

namespace gravreg::site {
namespace {

constexpr std::string_view kFormatName = "gravreg-state";
constexpr off_t kSampledBlocks = 16;
constexpr off_t kBlockSize = 4096;

void clear_killed_runs(const fs::path& folder, int depth) {
    io::remove_abandoned_parts(folder);
    std::error_code error;
    for (fs::directory_iterator at(folder, error); depth > 0 && !error && at != fs::directory_iterator();
         at.increment(error)) {
        std::error_code ignored;
        if (at->is_directory(ignored))
            clear_killed_runs(at->path(), at->path().filename() == kStateFolderName ? 3 : depth - 1);
    }
}

}  // namespace

fs::path open_state(const fs::path& output) {
    make_folder(output);
    fs::path state = output / kStateFolderName;
    make_folder(state);
    clear_killed_runs(output, 1);
    const fs::path format = state / "format";
    std::istringstream words(read_bytes(format).value_or(""));
    std::string name;
    int version = 0;
    if (!(words >> name >> version) || name != kFormatName) {
        io::write_file(format, std::string(kFormatName) + ' ' + std::to_string(kStateVersion) + '\n');
    } else if (version > kStateVersion) {
        throw io::FileError(format, "state of version " + std::to_string(version) +
                                        " comes from a later gravreg; use that, or another output folder");
    }
    return state;
}

void make_folder(const fs::path& folder) {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error) throw io::FileError(folder, "cannot create the folder: " + error.message());
}

void remove_file(const fs::path& path) {
    if (unlink(path.c_str()) != 0 && errno != ENOENT && errno != ENAMETOOLONG) {
        throw io::FileError(path, "cannot remove: " + std::generic_category().message(errno));
    }
}

std::optional<std::string> read_bytes(const fs::path& path) {
    std::error_code error;
    const std::uintmax_t size = fs::file_size(path, error);
    if (error) return std::nullopt;
    std::string bytes(size, '\0');
    if (!std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size))) {
        return std::nullopt;
    }
    return bytes;
}

void update_file(const fs::path& path, const std::string& content) {
    if (read_bytes(path) != content) io::write_file(path, content);
}

std::uint64_t hash_of(std::string_view bytes) {
    std::uint64_t hash = 0xCBF29CE484222325;
    for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
    return hash;
}

std::string digest(std::string_view bytes) {
    std::string digits(16, '0');
    std::uint64_t hash = hash_of(bytes);
    for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit, hash >>= 4)
        *digit = "0123456789abcdef"[hash & 15];
    return digits;
}

std::string file_stamp(const fs::path& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "missing";
    std::string sample = std::to_string(status.st_size) + ' ' + std::to_string(status.st_mtim.tv_sec) + ' ' +
                         std::to_string(status.st_mtim.tv_nsec) + '\n';
    std::ifstream file(path, std::ios::binary);
    std::string block(std::min(kBlockSize, status.st_size), '\0');
    const auto size = static_cast<off_t>(block.size());
    for (off_t i = 0; i < kSampledBlocks; ++i) {
        if (!file.seekg((status.st_size - size) * i / (kSampledBlocks - 1)).read(block.data(), size))
            return "unreadable";
        sample += block;
    }
    return digest(sample);
}

std::string settings_stamp(const Settings& settings) {
    std::string text = fingerprint(settings) + '\n' + std::to_string(static_cast<int>(settings.read.decimal)) + '\n' +
                       settings.read.encoding;
    for (const std::string& column : settings.read.columns) text += '\n' + column;
    return digest(text);
}

std::string cloud_stamp(const fs::path& cloud, const io::WriteOptions& options) {
    std::error_code missing;
    std::string stamp = std::to_string(fs::file_size(cloud, missing)) + (options.compress ? " compressed" : " plain");
    if (options.offset) {
        for (const double value : *options.offset) stamp += ' ' + io::format_number(value);
    }
    return missing ? "missing" : stamp;
}

WorkLock::WorkLock(const fs::path& state, std::string_view name)
    : descriptor_(open((state / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
    if (descriptor_ < 0) return;
    // One empty file serves all names: each locks the byte at its hash.
    struct flock range {};
    range.l_type = F_WRLCK;
    range.l_whence = SEEK_SET;
    range.l_start = static_cast<off_t>(hash_of(name) % (1U << 30));
    range.l_len = 1;
    while (fcntl(descriptor_, F_SETLKW, &range) != 0 && errno == EINTR) {
    }
}

WorkLock::~WorkLock() {
    if (descriptor_ >= 0) close(descriptor_);
}

}  // namespace gravreg::site
