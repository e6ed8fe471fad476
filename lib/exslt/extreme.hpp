// The least or greatest of some numbers, as math:min and math:max define it.
#pragma once

#include <cmath>
#include <cstddef>

#include "xpath/text/numbers.hpp"

namespace lathe::exslt {

// `Beats` is std::less or std::greater. The result is NaN if there is no number, or if any is NaN.
template <class Beats, class NumberAt>
double extreme(std::size_t count, const NumberAt& number_at) {
    double best = xpath::not_a_number;
    for (std::size_t index = 0; index < count; ++index) {
        const double number = number_at(index);
        if (std::isnan(number)) return number;
        if (index == 0 || Beats{}(number, best)) best = number;
    }
    return best;
}

}  // namespace lathe::exslt
