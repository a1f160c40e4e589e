// The yardstick for LAZ: LASzip alone opens a file and decodes COUNT points on one thread, and nothing is done with
// them.
#include <iostream>
#include <string>

#include "io/formats/laz/laszip.hpp"

int main(int argc, char** argv) {
    namespace laz = gravreg::io::laz;
    try {
        if (argc != 3) throw std::invalid_argument("usage: gravreg-bench-laszip FILE.laz COUNT");
        const laz::Handle handle(laz::laszip(argv[1]));
        int compressed = 0;
        if (handle->open_reader(handle.get(), argv[1], &compressed) != 0) throw std::runtime_error("cannot open it");
        for (std::uint64_t left = std::stoull(argv[2]); left > 0; --left) {
            if (handle->read_point(handle.get()) != 0) throw std::runtime_error("cannot read so many points");
        }
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
