#include "lathe/version.hpp"

#include "lathe/lathe.h"

// The view is of a whole literal, so a NUL follows it.
const char* lathe_version() { return lathe::version().data(); }
