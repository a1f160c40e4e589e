#include "pipeline/scanner.hpp"

namespace gravreg {

std::optional<Eigen::Vector3f> find_scanner(const Pyramid& pyramid, const std::optional<std::array<double, 3>>& stated) {
    const Eigen::Vector3d place = stated ? Eigen::Vector3d(stated->data()) : Eigen::Vector3d::Zero();
    if (!pyramid.facts().bounds.contains(place)) return std::nullopt;
    return (pyramid.file_from_local().inverse() * place).cast<float>();
}

}  // namespace gravreg
