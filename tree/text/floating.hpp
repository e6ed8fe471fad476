// std::from_chars for float and double, which libc++ lacks before version 20.
#pragma once

#include <charconv>

#if defined(_LIBCPP_VERSION) && _LIBCPP_VERSION < 200000
#include <fast_float/fast_float.h>
#define LATHE_FAST_FLOAT
#endif

namespace lathe::tree {

// A number that is out of range gives either that error, or no error and zero or infinity.
template <class Floating>
std::from_chars_result read_floating(const char* begin, const char* end, Floating& number) {
#ifdef LATHE_FAST_FLOAT
    const auto result = fast_float::from_chars(begin, end, number);
    return {result.ptr, result.ec};
#else
    return std::from_chars(begin, end, number);
#endif
}

}  // namespace lathe::tree
