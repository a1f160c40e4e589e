#include "site/survey/sketch.hpp"

#include <boost/endian/conversion.hpp>
#include <nlohmann/json.hpp>

namespace gravreg::site {
namespace {

using Json = nlohmann::json;

constexpr std::size_t kSketchPoints = 150000;
constexpr auto kLittle = boost::endian::order::little;
constexpr std::size_t kFloatSize = 4;

}  // namespace

Sketch sketch_of(const Scan& scan) {
    return {scan.file_from_local(), scan.voxel(), scan.scanner(), scan.thinned(kSketchPoints), scan.facts().warnings};
}

std::string pack_sketch(const Sketch& sketch, const std::string& stamp) {
    Json head = {{"stamp", stamp},        {"frame", pose_rows(sketch.file_from_local)},
                 {"voxel", sketch.voxel}, {"points", sketch.points.size()},
                 {"scanner", nullptr},    {"warnings", sketch.warnings}};
    if (sketch.capture_time) head["time"] = *sketch.capture_time;
    if (sketch.scanner) head["scanner"] = {sketch.scanner->x(), sketch.scanner->y(), sketch.scanner->z()};
    std::string bytes = head.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
    const std::size_t start = bytes.size();
    bytes.resize(start + 3 * kFloatSize * sketch.points.size());
    auto* at = reinterpret_cast<unsigned char*>(bytes.data() + start);
    for (const Eigen::Vector3f& point : sketch.points) {
        for (int axis = 0; axis < 3; ++axis, at += kFloatSize) {
            boost::endian::endian_store<float, kFloatSize, kLittle>(at, point[axis]);
        }
    }
    return bytes;
}

std::optional<Sketch> unpack_sketch(const std::string& bytes, const std::string& stamp) {
    const std::size_t start = bytes.find('\n') + 1;
    Sketch sketch;
    try {
        const Json head = Json::parse(bytes.substr(0, start));
        sketch.points.resize((bytes.size() - start) / (3 * kFloatSize));
        if (head.at("stamp") != stamp || head.at("points") != sketch.points.size()) return std::nullopt;
        sketch.file_from_local = pose_from_rows(head.at("frame").get<std::array<double, 16>>());
        if (head.contains("time")) sketch.capture_time = head["time"].get<double>();
        head.at("voxel").get_to(sketch.voxel);
        head.at("warnings").get_to(sketch.warnings);
        if (!head.at("scanner").is_null()) sketch.scanner.emplace(head["scanner"].get<std::array<float, 3>>().data());
    } catch (const Json::exception&) {
        return std::nullopt;
    }
    const auto* at = reinterpret_cast<const unsigned char*>(bytes.data() + start);
    for (Eigen::Vector3f& point : sketch.points) {
        for (int axis = 0; axis < 3; ++axis, at += kFloatSize) {
            point[axis] = boost::endian::endian_load<float, kFloatSize, kLittle>(at);
        }
        if (!point.allFinite()) return std::nullopt;
    }
    return sketch;
}

}  // namespace gravreg::site
