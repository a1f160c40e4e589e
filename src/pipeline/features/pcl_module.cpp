#include "pipeline/features/pcl_module.hpp"

extern "C" const gravreg::PclFrontEnd gravreg_pcl_front_end{gravreg::describe_pcl, gravreg::nearest_pcl};
