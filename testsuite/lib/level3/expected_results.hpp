// Tables of XSLT 3.0 declarations and what they give, with the optimiser and without.
#pragma once

#include <string>
#include <vector>

#include "testsuite/support/catch.hpp"
#include "testsuite/support/transformation.hpp"

namespace lathe::testing {

struct ExpectedResult {
    std::string declarations;
    std::string result;  // The output, or the code of the first error.
};

// It declares xs too, and expands text.
inline std::string expanding_stylesheet(const std::string& declarations) {
    return "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:p='urn:p' "
           "xmlns:xs='http://www.w3.org/2001/XMLSchema' exclude-result-prefixes='#all' expand-text='yes'><xsl:output "
           "method='text'/>" +
           declarations + "</xsl:stylesheet>";
}

inline void check_result(const std::string& stylesheet, Setup setup, const std::string& result,
                         bool needs_place = true) {
    for (const bool optimize : {true, false}) {
        setup.optimize = optimize;
        const Outcome outcome = transform(stylesheet, setup);
        CAPTURE(stylesheet, optimize, outcome.report());
        CHECK((outcome.errors.empty() ? outcome.output : outcome.errors.front().w3c_code) == result);
        if (needs_place && !outcome.errors.empty()) CHECK(outcome.errors.front().location.line != 0);
    }
}

inline void check_results(const Setup& setup, const std::vector<ExpectedResult>& cases) {
    for (const auto& [declarations, result] : cases) check_result(expanding_stylesheet(declarations), setup, result);
}

}  // namespace lathe::testing
