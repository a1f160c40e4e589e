// For tests that choose the PCL front end. Files that include PCL's own headers are left out by tests/CMakeLists.txt.
#pragma once

#include <gtest/gtest.h>

#ifdef GRAVREG_NO_PCL
#define SKIP_WITHOUT_PCL() GTEST_SKIP() << "needs a build with PCL"
#else
#define SKIP_WITHOUT_PCL() static_cast<void>(0)
#endif
