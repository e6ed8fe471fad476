// Which rules apply: the level of the language, and the ways in which libxslt departs from the Recommendations and
// people's builds rest on it. docs/compatibility.md describes each. Those are off unless --compat asks for them.
#pragma once

#include <cstdint>

namespace lathe::xpath {

enum class Level : std::uint8_t {
    xpath_1,
    xpath_3,
    backwards,  // XPath 3.1 in its XPath 1.0 compatibility mode.
};

struct Departures {
    // Numbers are written with 15 digits and with exponents, and are read with exponents and libxml2's rounding.
    bool number_syntax = false;
    // Errors that libxslt tolerates are passed over.
    bool tolerate_errors = false;
    // Which namespace declarations reach the result, how numbers are formatted and how output is serialized.
    bool output = false;
    // What rules, instructions and XSLT's and EXSLT's functions do, and how stylesheets and documents are stripped.
    bool processing = false;
    // Not libxslt's: those from XSLT 3.0 that stylesheets written for Saxon rely on, which docs/saxon.md lists.
    bool of_saxon = false;

    static constexpr Departures of_libxslt() { return {true, true, true, true}; }
};

}  // namespace lathe::xpath
