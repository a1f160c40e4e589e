// gravreg_read.
#include <cmath>
#include <cstdlib>

#include "api/arguments.hpp"
#include "api/call.hpp"

namespace gravreg::api {
namespace {

constexpr std::size_t kPointBytes = 3 * sizeof(double);

class Cloud : public gravreg_cloud {
public:
    Cloud() : gravreg_cloud{} {}
    ~Cloud() { std::free(xyz); }
    Cloud(const Cloud&) = delete;
    Cloud& operator=(const Cloud&) = delete;

    void fill(io::ScanReader& reader) {
        // A header may overstate its count, so the block grows with the points. A large one grows without a copy.
        reader.read_points(1, [&](const io::PointChunk& chunk, int) {
            if (count + chunk.count > room_) resize(2 * (count + chunk.count));
            for (const double* point = chunk.xyz; point != chunk.xyz + 3 * chunk.count; point += 3) {
                std::memcpy(xyz + 3 * count, point, kPointBytes);
                count += std::isfinite(point[0]) && std::isfinite(point[1]) && std::isfinite(point[2]);
            }
        });
        resize(std::max<std::size_t>(count, 1));

        scanner_ = reader.header().scanner;
        if (scanner_) scanner = scanner_->data();
        warnings_ = reader.warnings();
        for (const std::string& warning : warnings_) warning_list_.push_back(warning.c_str());
        warning_list_.push_back(nullptr);
        warnings = warning_list_.data();
    }

private:
    void resize(std::size_t room) {
        void* block = std::realloc(xyz, room * kPointBytes);
        if (block == nullptr) throw std::bad_alloc();
        xyz = static_cast<double*>(block);
        room_ = room;
    }

    std::size_t room_ = 0;
    std::optional<std::array<double, 3>> scanner_;
    std::vector<std::string> warnings_;
    std::vector<const char*> warning_list_;
};

gravreg_cloud* read(const gravreg_scan& scan, const gravreg_settings& given) {
    const Settings settings = settings_of(given);
    Progress progress(given);
    progress.say("read");
    auto cloud = std::make_unique<Cloud>();
    cloud->fill(*site::open_scan(scan_of(scan, "the scan", settings.read), settings.read));
    return cloud.release();
}

}  // namespace
}  // namespace gravreg::api

gravreg_status gravreg_read(const gravreg_scan* scan, const gravreg_settings* settings, gravreg_cloud** cloud) {
    using namespace gravreg::api;
    return deliver(cloud, [&] { return read(known_scan(scan, "the scan"), known_settings(settings)); });
}

void gravreg_cloud_free(gravreg_cloud* cloud) {
    delete static_cast<gravreg::api::Cloud*>(cloud);
}
