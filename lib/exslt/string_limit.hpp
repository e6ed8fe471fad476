// A bound for the functions that can make a very long string out of short ones.
#pragma once

#include <string>

#include "xpath/context/function.hpp"

namespace lathe::exslt {

inline void check_string_size(const xpath::Call& call, double bytes) {
    if (bytes > 1e9) {
        call.site.fail("the result would be longer than the limit of 1,000,000,000 bytes", ErrorCode::limit_exceeded);
    }
}

}  // namespace lathe::exslt
