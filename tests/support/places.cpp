#include "support/places.hpp"

namespace gravreg::test {

const char* source_folder() {
    return GRAVREG_SOURCE_DIR;
}

const char* program_path() {
    return GRAVREG_PROGRAM;
}

}  // namespace gravreg::test
