// Compiling and running a stylesheet, or the declarations of one. It must give the same result without the optimiser.
#include <map>

#include "testsuite/fuzz/target.hpp"

namespace lathe::fuzzing {
namespace {

std::string whole_stylesheet(const std::string& text, bool later_version) {
    if (text.find("/XSL/Transform") != std::string::npos) return text;
    const bool has_rule = text.find("<xsl:template") != std::string::npos;
    return std::string("<xsl:stylesheet xmlns:xsl='http://www.w3.org/1999/XSL/Transform' version='") +
           (later_version ? "2.0'" : "1.0'") + std::string(extension_namespaces) +
           " extension-element-prefixes='exsl func'>" +
           (has_rule ? text : "<xsl:template match='/'>" + text + "</xsl:template>") + "</xsl:stylesheet>";
}

std::string run(const std::vector<std::string>& parts, bool compat, bool optimize) {
    const auto compiled = Stylesheet::compile_string(parts[0], {.resources = other_parts(parts),
                                                                .uri = "s",
                                                                .compat = compat,
                                                                .optimize = optimize,
                                                                .limits = limits,
                                                                .on_warning = render_warning});
    std::map<std::string, std::string> secondary;
    std::string messages;
    std::string result = compiled.transform(sample(), {.secondary_outputs = &secondary,
                                                       .limits = limits,
                                                       .on_message = [&](std::string_view text) { messages += text; },
                                                       .on_warning = render_warning});
    for (const auto& [path, bytes] : secondary) result.append(path).append(bytes);
    return result + messages;
}

}  // namespace

void fuzz(const std::string& input) {
    std::vector<std::string> parts = split(input, 2);
    for (std::string& part : parts) part = whole_stylesheet(part, input.size() % 5 == 0);
    const bool compat = input.size() % 3 == 0;
    const std::string optimised = run(parts, compat, true);
    if (!is_unrepeatable(input)) require_same(optimised, run(parts, compat, false), "the optimiser changed the result");
}

}  // namespace lathe::fuzzing
