add_subdirectory(gravreg)
add_subdirectory(simulate)
