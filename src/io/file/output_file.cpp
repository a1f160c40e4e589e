#include "io/file/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <string>
#include <utility>

#include "io/file/input_file.hpp"
#include "io/file/limits.hpp"
#include "io/file/part_file.hpp"

namespace gravreg::io {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to_write(const fs::path& path) {
    throw FileError(path, "cannot write: " + system_cause());
}

/// Follows links even to a file that does not exist yet, which fs::canonical does not.
fs::path follow_links(fs::path path) {
    constexpr int kMaxLinks = 40;
    std::error_code error;
    for (int i = 0; i < kMaxLinks && fs::is_symlink(path, error); ++i) {
        path = path.parent_path() / fs::read_symlink(path, error);
    }
    return path;
}

fs::path folder_of(const fs::path& path) {
    return path.has_parent_path() ? path.parent_path() : fs::path(".");
}

/// Calls `create` with new hidden names in `folder` until one is free. Empty, with errno set, if it fails.
template <class Create>
fs::path claim_temporary_name(const fs::path& folder, const Create& create) {
    for (;;) {
        fs::path name = new_part_name(folder);
        if (create(name)) return name;
        if (errno != EEXIST) return {};
    }
}

std::string descriptor_path(int descriptor) {
    return "/proc/self/fd/" + std::to_string(descriptor);
}

/// A file without a name, which the system removes if the process dies; -1 where there is no such thing.
int open_unnamed([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
    const int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (descriptor < 0 || access(descriptor_path(descriptor).c_str(), F_OK) == 0) return descriptor;
    close(descriptor);  // without /proc it could never get a name
#endif
    return -1;
}

}  // namespace

OutputFile::OutputFile(const fs::path& path) : path_(path), in_place_(is_device_or_pipe(path)) {
    if (in_place_) {
        descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
        if (descriptor_ < 0) fail_to_write(path_);
        return;
    }
    if (path.empty()) throw FileError("''", "cannot write: the name is empty");
    destination_ = follow_links(path);
    struct stat older {};
    const bool exists = stat(destination_.c_str(), &older) == 0;
    if (!exists && errno != ENOENT) fail_to_write(path_);
    if (exists ? S_ISDIR(older.st_mode) : !destination_.has_filename()) {
        throw FileError(path_, "cannot write: it names a folder, not a file");
    }
    // A rename would replace a write-protected file without a word.
    if (exists && access(destination_.c_str(), W_OK) != 0) fail_to_write(path_);

    const fs::path folder = folder_of(destination_);
    descriptor_ = open_unnamed(folder);
    if (descriptor_ < 0) {
        temporary_ = claim_temporary_name(folder, [&](const fs::path& name) {
            descriptor_ = open(name.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
            if (descriptor_ < 0 || hold_part(descriptor_)) return descriptor_ >= 0;
            close(std::exchange(descriptor_, -1));
            errno = EEXIST;
            return false;
        });
    }
    if (descriptor_ < 0) {
        if (errno == ENOENT) throw FileError(path_, "cannot write: the folder " + folder.string() + " does not exist");
        fail_to_write(path_);
    }
    if (exists) fchmod(descriptor_, older.st_mode & 0777);
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0) close(descriptor_);
    if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::append(std::string_view bytes) {
    appended_ += bytes.size();
    while (!bytes.empty()) {
        const ssize_t done = write(descriptor_, bytes.data(), bytes.size());
        if (done < 0 && errno != EINTR) fail_to_write(path_);
        if (done > 0) bytes.remove_prefix(done);
    }
#ifdef SYNC_FILE_RANGE_WRITE
    // The disk works while the rest is being made, which leaves commit little to wait for.
    const std::uint64_t whole = appended_ / (8 * kMiB) * (8 * kMiB);
    if (in_place_ || whole == sent_) return;
    sync_file_range(descriptor_, static_cast<off_t>(sent_), static_cast<off_t>(whole - sent_), SYNC_FILE_RANGE_WRITE);
    sent_ = whole;
#endif
}

void OutputFile::write_at(std::uint64_t offset, const void* data, std::size_t size) const {
    for (std::size_t total = 0; total < size;) {
        const ssize_t done = pwrite(descriptor_, static_cast<const char*>(data) + total, size - total,
                                    static_cast<off_t>(offset + total));
        if (done < 0 && errno != EINTR) fail_to_write(path_);
        if (done > 0) total += done;
    }
}

void OutputFile::read_back(std::uint64_t offset, void* data, std::size_t size) const {
    if (!read_fully(descriptor_, offset, data, size)) throw FileError(path_, "cannot read back: " + system_cause());
}

void OutputFile::reserve([[maybe_unused]] std::uint64_t size) const {
#ifdef FALLOC_FL_KEEP_SIZE
    if (in_place_ || size == 0) return;
    // File systems that cannot reserve say so with other codes, and then report a full disk on writing.
    if (fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(size)) != 0 &&
        (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)) {
        fail_to_write(path_);
    }
#endif
}

void OutputFile::commit(Outlasts outlasts) {
    if (in_place_) {
        if (close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail_to_write(path_);
        return;
    }
    // Some file systems cannot sync.
    while (outlasts == Outlasts::kPowerCut && fsync(descriptor_) != 0 && errno != EINVAL && errno != ENOSYS &&
           errno != ENOTSUP) {
        if (errno != EINTR) fail_to_write(path_);
    }
    // Network file systems report a full disk as late as on closing. Closing a copy keeps the file and its lock.
    const int copy = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
    if (copy < 0 || (close(copy) != 0 && errno != EINTR)) fail_to_write(path_);
    if (temporary_.empty()) {
        const auto link_as = [source = descriptor_path(descriptor_)](const fs::path& name) {
            return linkat(AT_FDCWD, source.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
        };
        hold_part(descriptor_);
        // A link cannot replace a file, so an older one takes a second step.
        if (!link_as(destination_)) {
            if (errno == EEXIST) temporary_ = claim_temporary_name(folder_of(destination_), link_as);
            if (temporary_.empty()) fail_to_write(path_);
        }
    }
    if (!temporary_.empty() && std::rename(temporary_.c_str(), destination_.c_str()) != 0) fail_to_write(path_);
    temporary_.clear();
    close(std::exchange(descriptor_, -1));
}

bool is_device_or_pipe(const fs::path& path) {
    std::error_code error;
    return fs::is_other(fs::status(path, error));
}

void write_file(const fs::path& path, std::string_view content, Outlasts outlasts) {
    OutputFile file(path);
    file.append(content);
    file.commit(outlasts);
}

bool is_same_file(const fs::path& a, const fs::path& b) {
    std::error_code error;
    if (fs::exists(a, error) || fs::exists(b, error)) return fs::equivalent(a, b, error);
    const auto resolve = [&](const fs::path& path) {
        return fs::weakly_canonical(fs::absolute(follow_links(path), error), error);
    };
    const fs::path resolved = resolve(a);
    return !resolved.empty() && resolved == resolve(b);
}

void check_output(const fs::path& output, const std::vector<fs::path>& inputs) {
    if (is_device_or_pipe(output)) {
        // Opening a pipe would wait for its reader, and closing it would end the reader's input.
        if (access(output.c_str(), W_OK) != 0) fail_to_write(output);
        return;
    }
    for (const fs::path& input : inputs) {
        if (is_same_file(output, input)) {
            throw FileError(output, "would overwrite the input " + input.string() + "; choose another name");
        }
    }
    remove_abandoned_parts(folder_of(follow_links(output)));
    OutputFile(output).append("\n");  // the byte finds a disk that is already full
}

}  // namespace gravreg::io
