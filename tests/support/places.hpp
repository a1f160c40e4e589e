// Where this build lies. Only one file is compiled with those paths, so a compiler cache serves any checkout.
#pragma once

namespace gravreg::test {

const char* source_folder();
const char* program_path();

}  // namespace gravreg::test
