gravreg_add_test(scripts SOURCES sbatch_test.cpp)
