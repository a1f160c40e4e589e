add_subdirectory(gravreg)
