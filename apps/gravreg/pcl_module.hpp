// What the module that holds the PCL front end gives the program.
#pragma once

#include "pipeline/features.hpp"

namespace gravreg {

struct PclFrontEnd {
    decltype(&describe_pcl) describe;
    decltype(&nearest_pcl) nearest;
};

}  // namespace gravreg
