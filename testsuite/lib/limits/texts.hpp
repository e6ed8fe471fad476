// Pieces of the large and the endless inputs that the tests of limits use.
#pragma once

#include <functional>
#include <string>

#include "testsuite/support/transformation.hpp"

namespace lathe::testing {

inline std::string repeated(const std::string& text, int count) {
    std::string all;
    while (count-- > 0) all += text;
    return all;
}

// `text` once for each number from 0, which replaces every `#`.
inline std::string numbered(const std::string& text, int count) {
    std::string all;
    for (int number = 0; number < count; ++number) {
        for (const char c : text) c == '#' ? all += std::to_string(number) : all += c;
    }
    return all;
}

// With the prefixes dyn, func, re and str besides those of stylesheet().
inline std::string sheet(const std::string& body, const std::string& declarations = {}) {
    std::string text =
        stylesheet("<xsl:output omit-xml-declaration='yes' indent='no'/>" + declarations + root_rule(body));
    text.insert(text.find(' '),
                " xmlns:dyn='http://exslt.org/dynamic' xmlns:func='http://exslt.org/functions'"
                " xmlns:re='http://exslt.org/regular-expressions' xmlns:str='http://exslt.org/strings'"
                " extension-element-prefixes='exsl dyn func re str'");
    return text;
}

inline std::string value_of(const std::string& expression) { return "<xsl:value-of select=\"" + expression + "\"/>"; }

// The template t, with the parameters n and s, runs `body`. It is first called with n = 0 and s = 'a'.
inline std::string recursing(const std::string& body) {
    return sheet("<xsl:call-template name='t'/>",
                 "<xsl:template name='t'><xsl:param name='n' select='0'/><xsl:param name='s' select=\"'a'\"/>" + body +
                     "</xsl:template>");
}

inline std::string call_again(const std::string& s = "$s") {
    return "<xsl:call-template name='t'><xsl:with-param name='n' select='$n + 1'/>"
           "<xsl:with-param name='s' select=\"" +
           s + "\"/></xsl:call-template>";
}

// The result, or the rendered error.
inline std::string result_of(const std::function<std::string()>& action) {
    try {
        return action();
    } catch (const Error& error) {
        return (error.code() == ErrorCode::limit_exceeded ? "limit: " : "error: ") + std::string(error.what());
    }
}

inline bool is_refusal(const std::string& result, const std::string& naming) {
    return result.starts_with("limit: ") && result.find(naming) != std::string::npos;
}

}  // namespace lathe::testing
