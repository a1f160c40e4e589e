cmake_minimum_required(VERSION 3.20)
project(gravreg VERSION 0.1.0 DESCRIPTION "Aligns levelled laser scans" LANGUAGES C CXX)

option(BUILD_TESTING "Build the tests" ON)
option(GRAVREG_WERROR "Treat compiler warnings as errors" OFF)
option(GRAVREG_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(GRAVREG_PORTABLE "Leave out the x86 SIMD paths, as on any other processor" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Fused multiply-adds round differently, and results must not depend on the instruction set.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off -fno-math-errno)
if(GRAVREG_WERROR)
    add_compile_options(-Werror)
endif()
if(GRAVREG_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
    # Under AddressSanitizer Eigen would align blocks by hand, and so could not free those that PCL's libraries make.
    add_compile_definitions(EIGEN_MALLOC_ALREADY_ALIGNED=1)
endif()
if(GRAVREG_PORTABLE)
    add_compile_definitions(GRAVREG_PORTABLE)
endif()

find_package(OpenMP REQUIRED)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(nlohmann_json 3 REQUIRED)
include(config/packaging/find-pcl.cmake)
if(NOT TARGET gravreg_pcl)
    message(FATAL_ERROR "PCL was not found: install libpcl-dev, or add its prefix to CMAKE_PREFIX_PATH")
endif()

# Private headers are named from src/ ("io/reader.hpp"), public ones from include/ (<gravreg/gravreg.h>).
include_directories(${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)

# Each folder uses only those before it.
add_subdirectory(src/solver)
add_subdirectory(src/kernels)
add_subdirectory(src/io)
add_subdirectory(src/pipeline)
add_subdirectory(src/report)
add_subdirectory(src/site)
add_subdirectory(apps)
include(config/packaging/install.cmake)

if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
