// Tables of XPath 3.1 expressions and what they give.
#pragma once

#include <initializer_list>
#include <string>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::testing {

struct Row {
    std::string text;
    std::string expected;
};

// The items with spaces between them, or the error's W3C code, or "limit". The optimiser must not change it.
inline std::string outcome(const std::string& expression, XPathOptions options = {}) {
    options.version = XPathVersion::v3_1;
    const auto evaluate = [&](bool optimize) -> std::string {
        options.optimize = optimize;
        try {
            return select_xpath("string-join((" + expression + "), ' ')", {}, options).string();
        } catch (const Error& error) {
            return error.code() == ErrorCode::limit_exceeded ? "limit" : error.w3c_code();
        }
    };
    std::string result = evaluate(true);
    CHECK(evaluate(false) == result);
    return result;
}

// Each row's text goes between `before` and `after`.
inline void check_rows(const std::string& before, std::initializer_list<Row> rows, const std::string& after = ")",
                       const XPathOptions& options = {}) {
    for (const Row& row : rows) {
        const std::string expression = std::string(before).append(row.text).append(after);
        INFO(expression);
        CHECK(outcome(expression, options) == row.expected);
    }
}

}  // namespace lathe::testing
