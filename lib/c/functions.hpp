// Extension functions written in C.
#pragma once

#include "lathe/extension.hpp"
#include "lib/c/handles.hpp"

namespace lathe::c {

// What a function needs to know of its caller. A transformation has one as its user data.
struct Caller {
    void* user_data;
    Level level;
};

// `list` may be NULL. `compilation` stands for the caller where there is no transformation.
Extensions extensions_of(const lathe_function* list, Caller compilation);

}  // namespace lathe::c
