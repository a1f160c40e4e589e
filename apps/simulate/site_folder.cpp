#include "site_folder.hpp"

#include <boost/endian/conversion.hpp>
#include <boost/interprocess/file_mapping.hpp>
#include <boost/interprocess/mapped_region.hpp>
#include <cmath>
#include <cstring>
#include <fstream>
#include <limits>

#include "random.hpp"

namespace gravreg::sim {
namespace {

namespace fs = std::filesystem;

template <typename Value>
void put(char* bytes, Value value) {
    boost::endian::endian_store<Value, sizeof value, boost::endian::order::little>(
        reinterpret_cast<unsigned char*>(bytes), value);
}

/// An encoder has a record size, and a header whose length does not depend on the count.
template <typename Real>
struct PlyEncoder {
    static constexpr std::size_t kRecordBytes = 3 * sizeof(Real);

    void encode(const double* xyz, char* record) const {
        for (int axis = 0; axis < 3; ++axis) put(record + axis * sizeof(Real), static_cast<Real>(xyz[axis]));
    }

    std::string header(std::uint64_t count) const {
        const std::string digits = std::to_string(count);
        std::string text = "ply\nformat binary_little_endian 1.0\ncomment simulated by gravreg" +
                           std::string(20 - digits.size(), ' ') + "\nelement vertex " + digits + '\n';
        for (const char* axis : {"x\n", "y\n", "z\n"}) {
            text.append(sizeof(Real) == 4 ? "property float " : "property double ").append(axis);
        }
        return text + "end_header\n";
    }
};

/// LAS 1.2, point format 0.
class LasEncoder {
public:
    static constexpr std::size_t kRecordBytes = 20;

    explicit LasEncoder(const std::array<double, 3>& offset) : offset_(offset) {
        low_.fill(std::numeric_limits<std::int32_t>::max());
        high_.fill(std::numeric_limits<std::int32_t>::min());
    }

    void encode(const double* xyz, char* record) {
        for (int axis = 0; axis < 3; ++axis) {
            const double steps = std::rint((xyz[axis] - offset_[axis]) / kScale);
            if (std::abs(steps) > std::numeric_limits<std::int32_t>::max()) {
                throw std::invalid_argument("LAS cannot hold no-returns at (0, 0, 0) beside so large an offset");
            }
            const auto value = static_cast<std::int32_t>(steps);
            low_[axis] = std::min(low_[axis], value);
            high_[axis] = std::max(high_[axis], value);
            put(record + 4 * axis, value);
        }
        record[14] = 0x09;  // the first return of one
    }

    std::string header(std::uint64_t count) const {
        constexpr std::uint16_t kHeaderBytes = 227;
        std::string bytes(kHeaderBytes, '\0');
        bytes.replace(0, 4, "LASF");
        bytes.replace(24, 7, "\1\2OTHER");  // version, then system
        bytes.replace(58, 16, "gravreg-simulate");
        put(&bytes[94], kHeaderBytes);
        put<std::uint32_t>(&bytes[96], kHeaderBytes);  // where the points start
        put<std::uint16_t>(&bytes[105], kRecordBytes);
        put<std::uint32_t>(&bytes[107], count);
        put<std::uint32_t>(&bytes[111], count);  // first returns
        for (int axis = 0; axis < 3; ++axis) {
            put(&bytes[131 + 8 * axis], kScale);
            put(&bytes[155 + 8 * axis], offset_[axis]);
            put(&bytes[179 + 16 * axis], high_[axis] * kScale + offset_[axis]);
            put(&bytes[187 + 16 * axis], low_[axis] * kScale + offset_[axis]);
        }
        return bytes;
    }

private:
    static constexpr double kScale = 1e-4;
    std::array<double, 3> offset_;
    std::array<std::int32_t, 3> low_{}, high_{};
};

/// Calls fill(stream, its path) on a file beside `path`, and renames that once it is whole.
template <typename Fill>
void write_file(const fs::path& path, Fill fill) {
    fs::create_directories(path.parent_path());
    const fs::path partial = path.string() + ".partial";
    try {
        std::ofstream out;
        out.exceptions(std::ios::failbit | std::ios::badbit);
        try {
            out.open(partial, std::ios::binary);
            fill(out, partial);
            out.close();
        } catch (const std::ios::failure&) {
            throw std::runtime_error(path.string() + ": cannot write: " + std::strerror(errno));
        }
        fs::rename(partial, path);
    } catch (...) {
        std::error_code ignored;
        fs::remove(partial, ignored);
        throw;
    }
}

template <typename Encoder>
std::uint64_t write_scan(const Site& site, int station, const ScanOptions& options, const fs::path& path,
                         Encoder encoder) {
    constexpr std::size_t kWidth = Encoder::kRecordBytes;
    std::uint64_t total = 0;
    write_file(path, [&](std::ofstream& out, const fs::path& partial) {
        out << encoder.header(0);
        std::string records;
        site.stream(station, options, [&](const double* xyz, std::size_t count) {
            records.resize(count * kWidth);
            for (std::size_t i = 0; i < count; ++i) encoder.encode(xyz + 3 * i, &records[i * kWidth]);
            out << records;
            total += count;
        });
        const std::string header = encoder.header(total);
        out.seekp(0) << header << std::flush;
        if (!options.shuffle) return;
        namespace ipc = boost::interprocess;
        const ipc::mapped_region file(ipc::file_mapping(partial.c_str(), ipc::read_write), ipc::read_write);
        shuffle_records(static_cast<char*>(file.get_address()) + header.size(), total, kWidth,
                        site.options().seed + station);
    });
    return total;
}

void write_pose(const fs::path& path, const Pose& pose) {
    write_file(path, [&](std::ofstream& out, const fs::path&) {
        out.precision(std::numeric_limits<double>::max_digits10);
        for (std::size_t i = 0; i < pose.size(); ++i) out << pose[i] << (i % 4 == 3 ? '\n' : ' ');
    });
}

}  // namespace

std::vector<std::uint64_t> write_site(const Site& site, const ScanOptions& options, const fs::path& folder,
                                      FolderLayout layout) {
    const bool eth = layout == FolderLayout::kEth;
    const auto name = [&](int station) { return (eth ? "s" : "") + std::to_string(station + 1); };
    const std::array<double, 3>& offset = site.options().offset;
    std::vector<std::uint64_t> counts;
    std::string pairs;
    for (int station = 0; station < site.options().stations; ++station) {
        const fs::path path =
            eth ? folder / (name(station) + ".ply") : folder / "1-RawPointCloud" / (name(station) + ".las");
        const auto write = [&](auto encoder) { counts.push_back(write_scan(site, station, options, path, encoder)); };
        if (!eth) {
            write(LasEncoder(offset));
        } else if (offset == std::array<double, 3>{}) {
            write(PlyEncoder<float>());
        } else {
            write(PlyEncoder<double>());
        }
        write_pose(folder / "poses" / (name(station) + ".tfm"), site.pose(station));
        const int target = site.sighted(station);
        if (target < 0) continue;
        const std::string pair = name(station) + '-' + name(target);
        write_pose(
            eth ? folder / "groundtruth" / (pair + ".tfm") : folder / "3-GroundTruth" / pair / "transformation.txt",
            site.relative_pose(station, target));
        pairs += name(station) + ' ' + name(target) + '\n';
    }
    if (eth) write_file(folder / "pairs.txt", [&](std::ofstream& out, const fs::path&) { out << pairs; });
    return counts;
}

}  // namespace gravreg::sim
