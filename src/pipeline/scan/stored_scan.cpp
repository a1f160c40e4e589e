#include "pipeline/scan/stored_scan.hpp"

#include <cstring>
#include <istream>
#include <numeric>
#include <ostream>

#include "base/memory.h"

namespace gravreg {
namespace {

/// Changes with the layout of anything stored here, or with how it is worked out.
constexpr std::uint64_t kLayout = 7 + (sizeof(Sample) << 8U) + (sizeof(gk_cell) << 16U) + (sizeof(std::size_t) << 24U);

/// Four sums side by side, as each step of one waits for the step before.
std::uint64_t checksum(const void* data, std::size_t size, std::uint64_t sum) {
    const auto mixed = [](std::uint64_t so_far, std::uint64_t word) {
        return ((so_far << 7U | so_far >> 57U) ^ word) * 0x9E3779B97F4A7C15U;
    };
    std::array<std::uint64_t, 4> sums{}, words{};
    const auto add = [&] {
        for (std::size_t k = 0; k < sums.size(); ++k) sums[k] = mixed(sums[k], words[k]);
    };
    const char* bytes = static_cast<const char*>(data);
    for (; size >= sizeof words; size -= sizeof words, bytes += sizeof words) {
        std::memcpy(words.data(), bytes, sizeof words);
        add();
    }
    if (size > 0) std::memcpy(words.data(), bytes, size);
    add();
    return std::accumulate(sums.begin(), sums.end(), sum, mixed);
}

class Packer {
public:
    Packer(std::ostream& out, std::string_view stamp)
        : out_(out), sum_(checksum(stamp.data(), stamp.size(), kLayout)) {}

    template <class T>
    void put(const T& value) {
        write(&value, sizeof value);
    }
    template <class T>
    void put_all(const T* values, std::size_t count) {
        put(count);
        write(values, count * sizeof(T));
    }
    void seal() { put(std::uint64_t{sum_}); }

private:
    void write(const void* data, std::size_t size) {
        if (size == 0) return;
        out_.write(static_cast<const char*>(data), static_cast<std::streamsize>(size));
        sum_ = checksum(data, size, sum_);
    }

    std::ostream& out_;
    std::uint64_t sum_;
};

/// Reads in the order in which things were put. Nothing may be relied on until the seal is found sound.
class Unpacker {
public:
    Unpacker(std::istream& in, std::string_view stamp) : in_(in), sum_(checksum(stamp.data(), stamp.size(), kLayout)) {
        left_ = static_cast<std::size_t>(std::max<std::streamoff>(in.seekg(0, std::ios::end).tellg(), 0));
        in.seekg(0);
    }

    void read(void* to, std::size_t size) {
        if (size == 0 || !in_.read(static_cast<char*>(to), static_cast<std::streamsize>(size))) return;
        left_ -= std::min(size, left_);
        sum_ = checksum(to, size, sum_);
    }
    template <class T>
    void get(T& value) {
        read(&value, sizeof value);
    }
    /// No more than there are bytes left for.
    template <class T>
    std::size_t get_count() {
        std::size_t count = 0;
        get(count);
        return std::min(count, left_ / sizeof(T));
    }
    template <class T>
    void get_all(std::vector<T>& values) {
        values.resize(get_count<T>());
        read(values.data(), values.size() * sizeof(T));
    }
    bool is_sealed() {
        const std::uint64_t sum = sum_;
        std::uint64_t seal = 0;
        get(seal);
        return in_ && left_ == 0 && seal == sum;
    }

private:
    std::istream& in_;
    std::uint64_t sum_;
    std::size_t left_ = 0;
};

}  // namespace

void pack_view(const View& view, std::string_view stamp, std::ostream& out) {
    const Surface& surface = view.surface;
    Packer packer(out, stamp);
    packer.put(view.has_scanner);
    packer.put(view.voxel);
    packer.put(view.apparent_up);
    packer.put(surface.patches);
    packer.put(surface.planes);
    packer.put_all(surface.samples.data(), surface.samples.size());
    packer.put_all(surface.touching.data(), surface.touching.size());
    packer.put_all(surface.reflectors.data(), surface.reflectors.size());
    packer.put_all(surface.figures.data(), surface.figures.size());
    packer.put_all(surface.in_figure.data(), surface.in_figure.size());
    const std::optional<RangeImage>& image = view.free_space;
    packer.put(image ? image->viewpoint() : Eigen::Vector3f::Zero());
    packer.put_all(image ? image->ranges().data() : nullptr, image ? image->ranges().size() : 0);
    packer.seal();
}

std::shared_ptr<const View> unpack_view(std::istream& in, std::string_view stamp, bool portable) {
    Unpacker unpacker(in, stamp);
    const auto view = std::make_shared<View>();
    Surface& surface = view->surface;
    unpacker.get(view->has_scanner);
    unpacker.get(view->voxel);
    unpacker.get(view->apparent_up);
    unpacker.get(surface.patches);
    unpacker.get(surface.planes);
    unpacker.get_all(surface.samples);
    unpacker.get_all(surface.touching);
    unpacker.get_all(surface.reflectors);
    unpacker.get_all(surface.figures);
    unpacker.get_all(surface.in_figure);
    Eigen::Vector3f viewpoint = Eigen::Vector3f::Zero();
    std::vector<float> ranges;
    unpacker.get(viewpoint);
    unpacker.get_all(ranges);
    if (!unpacker.is_sealed()) return nullptr;
    if (!ranges.empty()) view->free_space.emplace(viewpoint, std::move(ranges));
    surface.index = SampleIndex(surface.samples, view->has_scanner ? viewpoint : Eigen::Vector3f::Zero(), portable);
    return view;
}

void pack_scan(const Scan& scan, std::string_view stamp, std::ostream& out) {
    const Cells& grid = scan.model().pyramid().cells();
    const ScanFacts& facts = scan.facts();
    Packer packer(out, stamp);
    packer.put(scan.model().natural_voxel());
    for (const std::uint64_t number : {facts.points, facts.no_returns, facts.ignored, grid.digest}) packer.put(number);
    packer.put(grid.voxel);
    packer.put(grid.corner);
    packer.put_all(grid.cells.get(), grid.count);
    packer.seal();
}

std::unique_ptr<Scan> unpack_scan(std::istream& in, std::string_view stamp, std::shared_ptr<const View> view,
                                  const Settings& settings) {
    if (!view) return nullptr;
    Unpacker unpacker(in, stamp);
    double natural_voxel = 0;
    ScanFacts facts;
    Cells grid;
    unpacker.get(natural_voxel);
    for (std::uint64_t* number : {&facts.points, &facts.no_returns, &facts.ignored, &grid.digest})
        unpacker.get(*number);
    unpacker.get(grid.voxel);
    unpacker.get(grid.corner);
    grid.count = unpacker.get_count<gk_cell>();
    grid.cells.reset(static_cast<gk_cell*>(grb_allocate(grid.count * sizeof(gk_cell))));
    require_memory(grid.cells != nullptr);
    unpacker.read(grid.cells.get(), grid.count * sizeof(gk_cell));
    if (!unpacker.is_sealed()) return nullptr;
    return std::make_unique<Scan>(std::make_unique<ScanModel>(Pyramid(std::move(grid), std::move(facts), settings),
                                                              std::move(view), natural_voxel, settings));
}

}  // namespace gravreg
