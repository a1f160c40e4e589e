#include "io/file/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "io/file/limits.hpp"

namespace gravreg::io {

struct InputFile::Source {
    Source() = default;
    Source(const Source&) = delete;
    Source& operator=(const Source&) = delete;
    ~Source() {
        if (descriptor >= 0) close(descriptor);
    }

    int descriptor = -1;
    bool in_memory = false;
    std::string content;
};

std::string system_cause() {
    std::string cause = std::generic_category().message(errno);
    if (!cause.empty() && cause[0] >= 'A' && cause[0] <= 'Z') cause[0] += 'a' - 'A';
    return cause;
}

bool read_fully(int descriptor, std::uint64_t offset, void* data, std::size_t size) {
    for (std::size_t done = 0; done < size;) {
        errno = 0;
        const ssize_t got =
            pread(descriptor, static_cast<char*>(data) + done, size - done, static_cast<off_t>(offset + done));
        if (got > 0) {
            done += got;
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

InputFile::InputFile(std::filesystem::path path, Pipes pipes)
    : path_(std::move(path)), source_(std::make_shared<Source>()) {
    // Without O_NONBLOCK, opening a pipe that is to be refused would wait for its writer.
    const int descriptor = open(path_.c_str(), O_RDONLY | O_CLOEXEC | (pipes == Pipes::kRefuse ? O_NONBLOCK : 0));
    source_->descriptor = descriptor;
    struct stat status {};
    if (descriptor < 0 || fstat(descriptor, &status) != 0) fail("cannot open: " + system_cause());
    if (S_ISDIR(status.st_mode)) fail("is a folder, not a file");
    if (S_ISREG(status.st_mode)) {
        size_ = status.st_size;
        return;
    }
    if (!S_ISFIFO(status.st_mode)) fail("is a device, not a file");
    if (pipes == Pipes::kRefuse) fail("is a pipe, but a scan is read more than once; save it to a file first");

    source_->in_memory = true;
    std::array<char, 65536> buffer{};
    for (ssize_t got = 0; (got = ::read(descriptor, buffer.data(), buffer.size())) != 0;) {
        if (got < 0 && errno != EINTR) fail("cannot read: " + system_cause());
        if (got > 0) source_->content.append(buffer.data(), got);
        if (source_->content.size() > kMaxPipeBytes) fail("a pipe is limited to 256 MiB; save it to a file first");
    }
    size_ = source_->content.size();
}

InputFile::InputFile(std::filesystem::path path, std::string content)
    : path_(std::move(path)), source_(std::make_shared<Source>()), size_(content.size()) {
    source_->in_memory = true;
    source_->content = std::move(content);
}

void InputFile::read(std::uint64_t offset, void* data, std::size_t size) const {
    if (offset > size_ || size > size_ - offset) fail("the file is cut short");
    if (source_->in_memory) {
        source_->content.copy(static_cast<char*>(data), size, offset);
    } else if (!read_fully(source_->descriptor, offset, data, size)) {
        fail(errno == 0 ? "the file shrank while it was being read" : "cannot read: " + system_cause());
    }
}

std::string InputFile::read_up_to(std::uint64_t offset, std::size_t size) const {
    if (offset >= size_) return {};
    std::string bytes(std::min<std::uint64_t>(size, size_ - offset), '\0');
    read(offset, bytes.data(), bytes.size());
    return bytes;
}

}  // namespace gravreg::io
