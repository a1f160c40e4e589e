#include "io/records/scan_list.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "io/file/limits.hpp"
#include "io/records/block_reader.hpp"
#include "io/text/cells.hpp"

namespace gravreg::io {
namespace {

/// PTX has two ways to move a scan, and either may carry the registration: the matrix, or the position alone.
std::array<double, 6> place_of(const StoredScan& scan) {
    return {scan.pose[3], scan.pose[7], scan.pose[11], scan.position[0], scan.position[1], scan.position[2]};
}

/// Such as "1 'north', 2, 3 'south'", for the first few of `indices`.
std::string listing(const std::vector<StoredScan>& scans, const std::vector<std::size_t>& indices) {
    constexpr std::size_t kMostListed = 8;
    std::string text;
    for (std::size_t i = 0; i < std::min(indices.size(), kMostListed); ++i) {
        const std::string& name = scans[indices[i]].name;
        text += (i == 0 ? "" : ", ") + std::to_string(indices[i] + 1) + (name.empty() ? "" : " " + quote(name));
    }
    return indices.size() > kMostListed ? text + " and " + std::to_string(indices.size() - kMostListed) + " more"
                                        : text;
}

}  // namespace

bool ScanList::registered() const {
    // Rotations say nothing: a scanner that levels itself gives each scan one, and leaves them all in one place.
    constexpr double kSamePlace = 1e-6;
    const auto is_near = [](double a, double b) { return std::abs(a - b) <= kSamePlace; };
    std::array<double, 6> first{};
    std::size_t count = 0;
    for (const StoredScan& scan : scans_) {
        if (scan.points == 0) continue;
        const std::array<double, 6> place = place_of(scan);
        if (count++ == 0) first = place;
        if (!std::equal(place.begin(), place.end(), first.begin(), is_near)) return true;
    }
    return count < 2;
}

std::unique_ptr<BlockReader> ScanList::open(const InputFile& file, const ReadOptions& options,
                                            std::optional<std::size_t> index) const {
    if (file.size() != file_size_) file.fail("the file changed while it was being read");
    if (index && *index >= scans_.size()) throw NoSuchScan(file.path(), "has no scan " + std::to_string(*index + 1));
    return open_range(file, options, index ? ScanRange{*index, *index + 1} : ScanRange{0, scans_.size()});
}

void ScanList::add(const InputFile& file, StoredScan scan) {
    if (scans_.size() == kMaxScans) file.fail("has more scans than the limit of " + std::to_string(kMaxScans));
    scans_.push_back(std::move(scan));
}

std::string ScanList::format_of(ScanRange range) const {
    std::string name = format_ == Format::kE57 ? "E57" : "PTX";
    if (scans_.size() == 1) return name;
    const std::string count = std::to_string(scans_.size());
    if (range.end - range.first != 1) return name + ", " + count + " scans";
    return name + ", scan " + std::to_string(range.first + 1) + " of " + count;
}

std::vector<std::string> ScanList::warnings_of(ScanRange range) const {
    std::map<std::array<double, 6>, std::vector<std::size_t>> by_place;
    for (std::size_t i = range.first; i < range.end; ++i) {
        if (scans_[i].points > 0) by_place[place_of(scans_[i])].push_back(i);
    }
    const auto most = std::max_element(by_place.begin(), by_place.end(),
                                       [](const auto& a, const auto& b) { return a.second.size() < b.second.size(); });
    if (most == by_place.end() || most->second.size() < 2) return {};
    return {"scans " + listing(scans_, most->second) +
            " have their scanners in one place, so they may not be registered, but are read as one cloud"};
}

UnregisteredScans::UnregisteredScans(const std::filesystem::path& path, const ScanList& list)
    : FileError(path, "its " + std::to_string(list.scans().size()) +
                          " scans are not registered, as their scanners all stand in one place") {}

std::size_t find_scan(const std::filesystem::path& path, const std::vector<StoredScan>& scans,
                      const std::string& wanted) {
    const bool marked = starts_with(wanted, "#");
    const std::uint64_t number = parse_count(std::string_view(wanted).substr(marked ? 1 : 0)).value_or(0);
    const bool is_number = number >= 1 && number <= scans.size();
    if (marked && is_number) return number - 1;
    std::vector<std::size_t> all;
    std::vector<std::size_t> named;
    for (std::size_t i = 0; i < scans.size(); ++i) {
        all.push_back(i);
        if (!wanted.empty() && scans[i].name == wanted) named.push_back(i);
    }
    if (named.size() == 1) return named[0];
    if (is_number) return number - 1;
    if (!named.empty()) {
        throw NoSuchScan(path, "several scans have that name, so choose by number: " + listing(scans, named));
    }
    throw NoSuchScan(path, "has no scan " + quote(wanted) + "; it has " + (all.empty() ? "none" : listing(scans, all)));
}

}  // namespace gravreg::io
