# find_package(gravreg [COMPONENTS gravreg solver pipeline]) defines
#   gravreg::gravreg   the shared library, with the whole C API
#   gravreg::solver    the solver alone, static; needs only libm and pthreads
#   gravreg::pipeline  the C++ library; defined when C++ is enabled and Eigen and PCL are found

# The policies of the caller, who may ask for a CMake from before IN_LIST, do not apply here.
cmake_policy(VERSION 3.10...3.20)

include(${CMAKE_CURRENT_LIST_DIR}/gravreg-library.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/gravreg-solver.cmake)

if(CMAKE_CXX_COMPILER_LOADED AND (NOT gravreg_FIND_COMPONENTS OR "pipeline" IN_LIST gravreg_FIND_COMPONENTS))
    find_package(Eigen3 3.3 QUIET NO_MODULE)
    if(Eigen3_FOUND)
        include(${CMAKE_CURRENT_LIST_DIR}/find-pcl.cmake)
    endif()
    if(TARGET gravreg_pcl)
        include(${CMAKE_CURRENT_LIST_DIR}/gravreg-pipeline.cmake OPTIONAL) # a build without PCL has none
    endif()
endif()

foreach(gravreg_component ${gravreg_FIND_COMPONENTS})
    if(TARGET gravreg::${gravreg_component})
        set(gravreg_${gravreg_component}_FOUND TRUE)
    elseif(gravreg_FIND_REQUIRED_${gravreg_component})
        set(gravreg_FOUND FALSE)
        set(gravreg_NOT_FOUND_MESSAGE
            "no component '${gravreg_component}': there are gravreg, solver, and pipeline, which needs C++, Eigen and PCL")
    endif()
endforeach()
