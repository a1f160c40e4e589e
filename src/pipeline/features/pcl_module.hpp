// What the module that holds the PCL front end gives its host.
#pragma once

#include "pipeline/features/features.hpp"

namespace gravreg {

struct PclFrontEnd {
    decltype(&describe_pcl) describe;
    decltype(&nearest_pcl) nearest;
};

}  // namespace gravreg
