// What the targets for the two levels of XSLT share. A stylesheet must give the same result without the optimiser.
#pragma once

#include <map>

#include "testsuite/fuzz/target.hpp"

namespace lathe::fuzzing {

// `text` is a module, its declarations, or the content of its rule for the root.
inline std::string whole_stylesheet(const std::string& text, const std::string& attributes) {
    if (text.find("/XSL/Transform") != std::string::npos) return text;
    const bool has_rule = text.find("<xsl:template") != std::string::npos;
    return "<xsl:stylesheet xmlns:xsl='http://www.w3.org/1999/XSL/Transform' " + attributes +
           std::string(extension_namespaces) + " extension-element-prefixes='exsl func'>" +
           (has_rule ? text : "<xsl:template match='/'>" + text + "</xsl:template>") + "</xsl:stylesheet>";
}

inline std::string all_written_by(const std::vector<std::string>& parts, CompileOptions options) {
    options.resources = other_parts(parts);
    options.uri = "s";
    options.limits = limits;
    options.on_warning = render_warning;
    std::map<std::string, std::string> secondary;
    std::string messages;
    std::string result = Stylesheet::compile_string(parts[0], options)
                             .transform(sample(), {.secondary_outputs = &secondary,
                                                   .limits = limits,
                                                   .on_message = [&](std::string_view text) { messages += text; },
                                                   .on_warning = render_warning,
                                                   .check_assertions = true});
    for (const auto& [path, bytes] : secondary) result.append(path).append(bytes);
    return result + messages;
}

inline void run_both_ways(const std::vector<std::string>& parts, CompileOptions options, bool is_repeatable) {
    const std::string optimised = all_written_by(parts, options);
    options.optimize = false;
    if (is_repeatable) require_same(optimised, all_written_by(parts, options), "the optimiser changed the result");
}

}  // namespace lathe::fuzzing
