# gravreg_add_lane_sources(TARGET FILE...) compiles files over base/simd.h once for each instruction set.
# Only those copies may hold AVX2 instructions, as they run after a check of the processor.
function(gravreg_add_lane_sources target)
    target_sources(${target} PRIVATE ${ARGN})
    # Vector arguments never cross a file's edge, so their calling convention does not matter.
    target_compile_options(${target} PRIVATE -Wno-psabi)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND NOT GRAVREG_PORTABLE)
        target_compile_definitions(${target} PRIVATE GRB_HAVE_AVX2)
        if(ARGN)
            add_library(${target}_avx2 OBJECT ${ARGN})
            target_compile_options(${target}_avx2 PRIVATE -mavx2 -mpopcnt)
            target_compile_definitions(${target}_avx2 PRIVATE GRB_LANES_AVX2)
            target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_avx2>)
        endif()
    endif()
endfunction()

add_library(gravreg_base STATIC cores.c dispatch.c memory.c parallel.c)
gravreg_add_lane_sources(gravreg_base) # none, but dispatch.c must know which forms the others have
target_link_libraries(gravreg_base PUBLIC pthread)
