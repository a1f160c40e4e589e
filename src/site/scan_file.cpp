#include "site/scan_file.hpp"

#include <algorithm>
#include <cstring>
#include <map>

#include "io/records/scan_list.hpp"
#include "io/text/cells.hpp"
#include "site/state.hpp"

namespace gravreg::site {
namespace {

/// Some file systems ignore case, so names that differ only in it count as one.
class NameCounts {
public:
    explicit NameCounts(const std::vector<ScanFile>& scans) {
        for (const ScanFile& scan : scans) ++(*this)[scan.name];
    }
    int& operator[](const std::string& name) { return counts_[io::lower_case(name)]; }

    /// `name`, lengthened until no scan has it.
    std::string claim(std::string name) {
        while ((*this)[name] > 0) name += '_';
        (*this)[name] = 1;
        return name;
    }

private:
    std::map<std::string, int> counts_;
};

/// An array has no time of modification, so every number counts.
std::string array_stamp(const io::PointArray& array) {
    constexpr std::uint64_t kOdd = 0x9E3779B97F4A7C15U;
    std::uint64_t hashes[3] = {array.count, 0, 0};
    const auto take = [&](const io::PointChunk& chunk, int) {
        for (const double* point = chunk.xyz; point != chunk.xyz + 3 * chunk.count; point += 3) {
            for (int axis = 0; axis < 3; ++axis) {
                std::uint64_t bits = 0;
                std::memcpy(&bits, point + axis, sizeof bits);
                hashes[axis] = ((hashes[axis] ^ hashes[axis] >> 32U) + bits) * kOdd;
            }
        }
    };
    io::open_array(array)->read_points(1, take);
    if (array.scanner) take({array.scanner->data(), 1}, 0);
    return digest({reinterpret_cast<const char*>(hashes), sizeof hashes});
}

bool is_split(const io::ScanList& list, Split split) {
    if (list.scans().size() < 2) return false;
    return split == Split::kEvery || (split == Split::kEveryE57 && list.format() == io::ScanList::Format::kE57) ||
           !list.registered();
}

}  // namespace

std::unique_ptr<io::ScanReader> open_scan(const ScanFile& scan, const io::ReadOptions& options) {
    return scan.array ? io::open_array(*scan.array) : io::open_scan(scan.path, options, scan.choice);
}

std::string scan_stamp(const ScanFile& scan) {
    if (scan.array) return array_stamp(*scan.array);
    const std::string stamp = file_stamp(scan.path);
    return scan.choice.index ? digest(stamp + '#' + std::to_string(*scan.choice.index)) : stamp;
}

io::PlacedScan placed_scan(const ScanFile& scan, const io::Pose& pose) {
    return {scan.path, pose, std::nullopt, scan.choice, scan.name};
}

std::vector<ScanFile> scans_of_file(const std::string& name, const fs::path& path, Split split,
                                    const io::ReadOptions& options) {
    std::shared_ptr<const io::ScanList> list;
    try {
        list = io::list_scans(path, options);
    } catch (const io::FileError&) {
        return {{name, path}};
    }
    if (!list || !is_split(*list, split)) return {{name, path, {list, std::nullopt}}};

    std::vector<ScanFile> parts;
    for (const io::StoredScan& scan : list->scans()) {
        parts.push_back({safe_file_name(scan.name), path, {list, parts.size()}});
    }
    NameCounts counts(parts);
    for (std::size_t i = 0; i < parts.size(); ++i) {
        std::string& own = parts[i].name;
        if (own.empty() || counts[own] > 1)
            own = counts.claim((own.empty() ? name : own) + '-' + std::to_string(i + 1));
    }
    return parts;
}

void make_names_distinct(std::vector<ScanFile>& scans) {
    NameCounts counts(scans);
    for (ScanFile& scan : scans) {
        if (scan.is_part() && counts[scan.name] > 1) {
            scan.name = counts.claim(safe_file_name(scan.path.stem().string()) + '-' + scan.name);
        }
    }
}

std::string safe_file_name(std::string_view text) {
    constexpr std::size_t kLongest = 80;  // bytes; a batch joins two names, and a file name has 255
    std::size_t size = std::min(text.size(), kLongest);
    while (size < text.size() && size > 0 && (text[size] & 0xC0) == 0x80) --size;  // not inside a character
    std::string name(io::trim(text.substr(0, size)));
    for (char& c : name) {
        const auto byte = static_cast<unsigned char>(c);
        if (byte < ' ' || byte == 0x7F || std::string_view(R"(/\:*?"<>|)").find(c) != std::string_view::npos) c = '_';
    }
    // A dot in front would hide the file, and Windows drops one at the end.
    if (!name.empty() && name.front() == '.') name.front() = '_';
    if (!name.empty() && name.back() == '.') name.back() = '_';
    return name;
}

}  // namespace gravreg::site
