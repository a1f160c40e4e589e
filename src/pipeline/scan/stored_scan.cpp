#include "pipeline/scan/stored_scan.hpp"

#include <cstring>

#include "base/memory.h"

namespace gravreg {
namespace {

/// Changes with the layout of anything stored here, or with how it is worked out.
constexpr std::uint64_t kLayout = 3 + (sizeof(Sample) << 8U) + (sizeof(gk_cell) << 16U) + (sizeof(std::size_t) << 24U);

std::uint64_t checksum(std::string_view bytes, std::uint64_t sum) {
    for (std::size_t i = 0; i < bytes.size(); i += sizeof sum) {
        std::uint64_t word = 0;
        if (bytes.size() - i >= sizeof word) {
            std::memcpy(&word, bytes.data() + i, sizeof word);
        } else {
            std::memcpy(&word, bytes.data() + i, bytes.size() - i);
        }
        sum = ((sum << 7U | sum >> 57U) ^ word) * 0x9E3779B97F4A7C15U;
    }
    return sum;
}

class Packer {
public:
    template <class T>
    void put(const T& value) {
        bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
    }
    template <class T>
    void put_all(const T* values, std::size_t count) {
        put(count);
        bytes_.reserve(bytes_.size() + count * sizeof(T) + 256);
        if (count > 0) bytes_.append(reinterpret_cast<const char*>(values), count * sizeof(T));
    }
    std::string sealed(std::string_view stamp) {
        put(checksum(bytes_, checksum(stamp, kLayout)));
        return std::move(bytes_);
    }

private:
    std::string bytes_;
};

/// Only sound bytes may be read, and in the order in which they were put.
class Unpacker {
public:
    Unpacker(std::string_view bytes, std::string_view stamp) : bytes_(bytes) {
        std::uint64_t seal = 0;
        if (bytes.size() <= sizeof seal) return;
        std::memcpy(&seal, bytes.data() + bytes.size() - sizeof seal, sizeof seal);
        sound_ = seal == checksum(bytes.substr(0, bytes.size() - sizeof seal), checksum(stamp, kLayout));
    }

    bool sound() const { return sound_; }
    void copy(void* to, std::size_t size) {
        if (size > 0) bytes_.remove_prefix(bytes_.copy(static_cast<char*>(to), size));
    }
    template <class T>
    void get(T& value) {
        copy(&value, sizeof value);
    }
    template <class T>
    void get_all(std::vector<T>& values) {
        std::size_t count = 0;
        get(count);
        values.resize(std::min(count, bytes_.size() / sizeof(T)));
        copy(values.data(), values.size() * sizeof(T));
    }

private:
    std::string_view bytes_;
    bool sound_ = false;
};

}  // namespace

std::string pack_view(const View& view, std::string_view stamp) {
    const Surface& surface = view.surface;
    Packer packer;
    packer.put(view.has_scanner);
    packer.put(view.voxel);
    packer.put(surface.patches);
    packer.put(surface.planes);
    packer.put_all(surface.samples.data(), surface.samples.size());
    packer.put_all(surface.touching.data(), surface.touching.size());
    packer.put_all(surface.reflectors.data(), surface.reflectors.size());
    packer.put(view.free_space.has_value());
    if (view.free_space) {
        packer.put(view.free_space->viewpoint());
        packer.put_all(view.free_space->ranges().data(), view.free_space->ranges().size());
    }
    return packer.sealed(stamp);
}

std::shared_ptr<const View> unpack_view(std::string_view bytes, std::string_view stamp, bool portable) {
    Unpacker unpacker(bytes, stamp);
    if (!unpacker.sound()) return nullptr;
    const auto view = std::make_shared<View>();
    Surface& surface = view->surface;
    unpacker.get(view->has_scanner);
    unpacker.get(view->voxel);
    unpacker.get(surface.patches);
    unpacker.get(surface.planes);
    unpacker.get_all(surface.samples);
    unpacker.get_all(surface.touching);
    unpacker.get_all(surface.reflectors);
    bool has_free_space = false;
    unpacker.get(has_free_space);
    Eigen::Vector3f viewpoint = Eigen::Vector3f::Zero();
    if (has_free_space) {
        std::vector<float> ranges;
        unpacker.get(viewpoint);
        unpacker.get_all(ranges);
        view->free_space.emplace(viewpoint, std::move(ranges));
    }
    surface.index = SampleIndex(surface.samples, view->has_scanner ? viewpoint : Eigen::Vector3f::Zero(), portable);
    return view;
}

std::string pack_scan(const Scan& scan, std::string_view stamp) {
    const Cells& grid = scan.model().pyramid().cells();
    const ScanFacts& facts = scan.facts();
    Packer packer;
    packer.put(scan.model().natural_voxel());
    packer.put(std::array{facts.points, facts.no_returns, facts.ignored, grid.digest});
    packer.put(grid.voxel);
    packer.put(grid.corner);
    packer.put_all(grid.cells.get(), grid.count);
    return packer.sealed(stamp);
}

std::unique_ptr<Scan> unpack_scan(std::string_view bytes, std::string_view stamp, std::shared_ptr<const View> view,
                                  const Settings& settings) {
    Unpacker unpacker(bytes, stamp);
    if (!view || !unpacker.sound()) return nullptr;
    double natural_voxel = 0;
    ScanFacts facts;
    Cells grid;
    unpacker.get(natural_voxel);
    for (std::uint64_t* number : {&facts.points, &facts.no_returns, &facts.ignored, &grid.digest})
        unpacker.get(*number);
    unpacker.get(grid.voxel);
    unpacker.get(grid.corner);
    unpacker.get(grid.count);
    grid.cells.reset(static_cast<gk_cell*>(grb_allocate(grid.count * sizeof(gk_cell))));
    require_memory(grid.cells != nullptr);
    unpacker.copy(grid.cells.get(), grid.count * sizeof(gk_cell));
    return std::make_unique<Scan>(std::make_unique<ScanModel>(Pyramid(std::move(grid), std::move(facts), settings),
                                                              std::move(view), natural_voxel, settings.portable));
}

}  // namespace gravreg
