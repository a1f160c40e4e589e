#include "io/formats/e57/repose.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "io/formats/e57/packets.hpp"
#include "io/text/cells.hpp"

namespace gravreg::io::e57 {
namespace {

/// Copies the binary sections that elements point to. It copies whole pages, so their checksums still hold.
class SectionCopier {
public:
    /// With `whole`, the file is copied in one piece, and at the start of the output every offset stays as it is.
    SectionCopier(const InputFile& source, const FileHeader& header, bool whole, PageWriter& output)
        : source_(source), end_(header.pages * kPayload), bytes_left_(end_), output_(output) {
        if (whole) whole_shift_ = output.copy_pages(source, 0, header.pages);
    }

    void copy(Element& element) {
        for (Element& child : element.children) copy(child);
        const std::string* type = element.attribute("type");
        if (type == nullptr || (*type != "Blob" && *type != "CompressedVector") || whole_shift_ == 0) return;
        const std::uint64_t offset = count_of(element, "fileOffset");
        if (shifts_.count(offset) == 0)
            shifts_[offset] = copy_section(element, *type == "Blob", logical_offset(offset));
        element.set_attribute("fileOffset", std::to_string(offset + shifts_[offset]));
    }

private:
    std::uint64_t count_of(const Element& element, const char* key) const {
        const std::string* text = element.attribute(key);
        const std::optional<std::uint64_t> count = text != nullptr ? parse_count(trim(*text)) : std::nullopt;
        if (!count) fail(element);
        return *count;
    }

    [[noreturn]] void fail(const Element& element) const {
        source_.file().fail("is damaged: its " + quote(element.name) + " is not where the XML says");
    }

    std::uint64_t number_at(std::uint64_t offset) {
        std::uint64_t number = 0;
        source_.read(offset, &number, sizeof number);
        return number;
    }

    /// Returns what the copy adds to physical offsets.
    std::uint64_t copy_section(const Element& element, bool blob, std::uint64_t begin) {
        constexpr std::uint64_t kBlobHeaderSize = 16;
        if (begin >= end_) fail(element);
        const std::uint64_t stated = blob ? count_of(element, "length") : number_at(begin + kSectionSize);
        if (blob && stated > end_ - begin) fail(element);
        const std::uint64_t size = std::min(
            blob ? kBlobHeaderSize + stated : std::max<std::uint64_t>(stated, kSectionHeaderSize), end_ - begin);
        // Sections that overlap could make a small file fill the disk.
        if (size / 2 > bytes_left_) fail(element);
        bytes_left_ -= size / 2;
        const std::uint64_t shift = whole_shift_ ? *whole_shift_
                                                 : output_.copy_pages(source_.file(), begin / kPayload,
                                                                      (begin + size + kPayload - 1) / kPayload);
        if (!blob && size >= kSectionHeaderSize) shift_offsets(begin, begin + size, shift);
        return shift;
    }

    /// A section of points holds offsets of its own: in its header, and in a tree of index packets.
    void shift_offsets(std::uint64_t begin, std::uint64_t end, std::uint64_t shift) {
        std::vector<std::uint64_t> places{begin + kFirstDataPacket, begin + kTopIndexPacket};
        std::set<std::uint64_t> seen;
        while (!places.empty()) {
            const std::uint64_t place = places.back();
            places.pop_back();
            const std::uint64_t old = number_at(place);
            const std::uint64_t packet = logical_offset(old);
            const bool inside = packet >= begin + kSectionHeaderSize && packet <= end;
            const std::uint64_t shifted = inside ? old + shift : 0;
            output_.patch(logical_offset(physical_offset(place) + shift), &shifted, sizeof shifted);
            if (!inside || end - packet < kIndexHeaderSize || !seen.insert(packet).second) continue;
            const std::uint64_t head = number_at(packet);
            const std::uint64_t entries = (head & 0xFF) == kIndexPacket ? head >> 8 * kPacketEntries & 0xFFFF : 0;
            const std::uint64_t room = (end - packet - kIndexHeaderSize) / kIndexEntrySize;
            for (std::uint64_t i = 0; i < std::min(entries, room) && seen.size() + places.size() < end - begin; ++i) {
                places.push_back(packet + kIndexHeaderSize + i * kIndexEntrySize + 8);
            }
        }
    }

    PageReader source_;
    std::uint64_t end_;
    std::uint64_t bytes_left_;
    PageWriter& output_;
    std::optional<std::uint64_t> whole_shift_;
    std::map<std::uint64_t, std::uint64_t> shifts_;  ///< by old offset
};

/// Which scan an image was taken with.
class ImageOwners {
public:
    void add_scan(const Element& scan) {
        const std::string guid = scan.text_of("guid");
        if (!guid.empty()) by_guid_[guid].push_back(poses_.size());
        all_.push_back(poses_.size());
        poses_.push_back(pose_of(scan).value_or(kIdentityPose));
    }

    /// The scan that it names. Where that does not settle it, those that stand within reach of its camera, or else all.
    std::vector<std::size_t> of(const Element& image) const {
        constexpr double kFarthestCamera = 0.5;
        const auto named = by_guid_.find(image.text_of("associatedData3DGuid"));
        const std::vector<std::size_t>& scans = named != by_guid_.end() ? named->second : all_;
        const std::optional<Pose> camera = image.find("pose") != nullptr ? pose_of(image) : std::nullopt;
        std::vector<std::size_t> near;
        for (std::size_t i = 0; i < scans.size() && camera; ++i) {
            const Pose& a = poses_[scans[i]];
            const Pose& b = *camera;
            if (std::hypot(a[3] - b[3], a[7] - b[7], a[11] - b[11]) <= kFarthestCamera) near.push_back(scans[i]);
        }
        return near.empty() ? scans : near;
    }

private:
    std::vector<Pose> poses_;
    std::vector<std::size_t> all_;
    std::map<std::string, std::vector<std::size_t>> by_guid_;
};

/// A picture that is only for reference has no camera, and so no pose to change.
bool has_camera(const Element& image) {
    return image.find("pose") != nullptr || image.find("pinholeRepresentation") != nullptr ||
           image.find("sphericalRepresentation") != nullptr || image.find("cylindricalRepresentation") != nullptr;
}

void move_item(Element& item, const Pose& motion) {
    const std::optional<Pose> old = pose_of(item);
    if (old && motion != kIdentityPose) item.put(pose_element(compose(motion, *old)));
}

}  // namespace

void repose_scans(const InputFile& source, std::size_t scan_count, const std::map<std::size_t, Move>& moves,
                  PageWriter& pages, Document& document, WriteResult& result) {
    const FileHeader header = read_header(source);
    SectionCopier sections(source, header, moves.size() == scan_count, pages);
    ImageOwners owners;
    std::size_t index = 0;
    const auto take_scan = [&](Element scan) {
        owners.add_scan(scan);
        const auto move = moves.find(index++);
        if (move == moves.end()) return;
        result.points += parse_scan(scan, index, source).points;
        move_item(scan, move->second.pose);
        sections.copy(scan);
        document.add_scan(move->second.place, std::move(scan), move->second.name);
    };
    Element root = read_xml(source, header, {{}, take_scan, {}});

    // In a pass of their own, as the images may come before the scans.
    std::size_t unmoved = 0;
    const auto take_image = [&](Element image) {
        const std::vector<std::size_t> scans = owners.of(image);
        std::set<Pose> motions;
        for (const std::size_t scan : scans) {
            if (const auto move = moves.find(scan); move != moves.end()) motions.insert(move->second.pose);
        }
        if (motions.empty() && !scans.empty()) return;
        const auto is_moved = [&](std::size_t scan) { return moves.count(scan) != 0; };
        if (has_camera(image) && motions.size() == 1 && std::all_of(scans.begin(), scans.end(), is_moved)) {
            move_item(image, *motions.begin());
        } else if (has_camera(image)) {
            ++unmoved;
        }
        sections.copy(image);
        document.add_image(image);
    };
    read_xml(source, header, {{}, {}, take_image});
    sections.copy(root);
    document.adopt_root(root);
    if (unmoved > 0) {
        result.notes.push_back("images that keep their old poses, as " + source.path().string() +
                               " does not say which scan they belong to: " + std::to_string(unmoved));
    }
}

}  // namespace gravreg::io::e57
