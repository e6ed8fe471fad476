// The pictures of format-date(), format-time() and format-dateTime() (Functions and Operators §9.8). One is parsed
// once, is immutable, and then formats any number of values in any language.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/text/calendar.hpp"
#include "xpath/text/locale/locales.hpp"
#include "xpath/text/pictures/integer_format.hpp"

namespace lathe::xpath {

// A variable marker, and the literal text before it.
struct DateMarker {
    static constexpr std::size_t unbounded = std::numeric_limits<std::size_t>::max();
    enum class Form : std::uint8_t { number, name, military_letter };

    std::string before{};
    char component = 0;
    Form form = Form::number;
    IntegerFormat number{};
    LetterCase letter_case = LetterCase::unchanged;
    bool zero_is_z = false;  // Of a time zone.
    std::size_t least_width = 0;
    std::size_t most_width = unbounded;  // Of a year or a fraction, the number of digits that are kept.
};

// The last three arguments of the functions. Each may be empty.
struct DateConventions {
    std::string_view language{};
    const Calendar* calendar = nullptr;
    std::string_view place{};
};

class DatePicture {
public:
    // Throws FOFD1340, without a place.
    explicit DatePicture(std::string_view picture);
    // Throws FOFD1350 if the picture has a component that the value lacks.
    void format(DateTime value, const DateConventions& conventions, Locales& locales, tree::TextBuffer& out) const;

private:
    std::vector<DateMarker> markers_;
    std::string end_;
};

}  // namespace lathe::xpath
