// Stands in for the PCL front end in a build without PCL, where apply_setting already refuses to choose it.
#include <stdexcept>

#include "pipeline/features/features.hpp"

namespace gravreg {
namespace {

[[noreturn]] void refuse() {
    throw std::invalid_argument("this build has no PCL front end");
}

}  // namespace

Features describe_pcl(const Points&, float, const Eigen::Vector3f&, const Settings&) {
    refuse();
}

NearestLists nearest_pcl(const Features&, const Features&, const Settings&) {
    refuse();
}

}  // namespace gravreg
