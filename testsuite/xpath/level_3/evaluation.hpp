// Evaluating XPath 3.1 in tests.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::testing {

// Items are parted by spaces. A node is its name, a map {k:v,k:v}, an array [a,b] and a function its type.
inline std::string shown(const Sequence& sequence) {
    std::string text;
    for (std::size_t index = 0; index < sequence.size(); ++index) {
        const Sequence item = sequence[index];
        std::string inside;
        bool is_first = true;
        const auto add = [&](const std::string& part) { inside += (std::exchange(is_first, false) ? "" : ",") + part; };
        if (index != 0) text += ' ';
        switch (item.kind()) {
        case Sequence::Kind::node:
            text += std::string(item.node().name().qualified) + item.node().attribute("id").string_value();
            break;
        case Sequence::Kind::atomic: text += item.string(); break;
        case Sequence::Kind::function: text += item.type_name(); break;
        case Sequence::Kind::map:
            for (const auto& [key, value] : item.entries()) add(key.string() + ":" + shown(value));
            text += "{" + inside + "}";
            break;
        case Sequence::Kind::array:
            for (const Sequence& member : item.members()) add(shown(member));
            text += "[" + inside + "]";
        }
    }
    return text;
}

// The result as shown(), or `!` and the error's code.
inline std::string outcome_of(const std::string& expression, const Sequence& context = {}, XPathOptions options = {}) {
    if (options.version == XPathVersion::v1_0) options.version = XPathVersion::v3_1;
    try {
        return shown(select_xpath(expression, context, options));
    } catch (const Error& error) {
        return "!" + error.w3c_code();
    }
}

using Outcomes = std::vector<std::pair<std::string, std::string>>;

// With the optimiser and without.
inline void check_outcomes(const Outcomes& table, const Sequence& context = {}, XPathOptions options = {}) {
    for (const auto& [expression, expected] : table) {
        for (const bool optimize : {true, false}) {
            CAPTURE(expression, optimize);
            options.optimize = optimize;
            CHECK(outcome_of(expression, context, options) == expected);
        }
    }
}

}  // namespace lathe::testing
