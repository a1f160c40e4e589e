find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

# Its users include "simulate/simulator.hpp" for scans in memory, and "simulate/site_folder.hpp" for files.
add_library(gravreg_sim STATIC
    control_files.cpp
    reflections.cpp
    scanner.cpp
    scene.cpp
    scenes/bare.cpp
    scenes/building/building.cpp
    scenes/building/furniture.cpp
    scenes/building/moving.cpp
    scenes/building/route.cpp
    scenes/building/shell.cpp
    scenes/forest.cpp
    scenes/hall.cpp
    scenes/meadow.cpp
    scenes/props.cpp
    scenes/railway.cpp
    scenes/street.cpp
    simulator.cpp
    site_folder.cpp
)
target_include_directories(gravreg_sim INTERFACE ${PROJECT_SOURCE_DIR}/apps)
target_link_libraries(gravreg_sim PRIVATE gravreg_base Boost::headers)

add_executable(gravreg-simulate main.cpp)
target_link_libraries(gravreg-simulate PRIVATE gravreg_sim Boost::program_options)
