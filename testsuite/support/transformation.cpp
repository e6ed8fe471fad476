#include "testsuite/support/transformation.hpp"

namespace lathe::testing {

std::string Outcome::report() const {
    std::string text;
    for (const Diagnostic& warning : warnings) text += render(warning);
    for (const Diagnostic& error : errors) text += render(error);
    return text;
}

std::string stylesheet(const std::string& declarations, const std::string& version) {
    return "<xsl:stylesheet version='" + version +
           "' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:exsl='http://exslt.org/common' xmlns:p='urn:p' "
           "exclude-result-prefixes='exsl p'>\n" +
           declarations + "\n</xsl:stylesheet>";
}

std::string root_rule(const std::string& body) { return "<xsl:template match='/'>" + body + "</xsl:template>"; }

Outcome transform(const std::string& stylesheet, const Setup& setup) {
    Outcome outcome;
    const auto resolver = [&](const std::string& uri) {
        return setup.files.contains(uri) ? std::optional(setup.files.at(uri)) : std::nullopt;
    };
    const WarningHandler on_warning = [&](const Diagnostic& warning) { outcome.warnings.push_back(warning); };
    try {
        const auto compiled = Stylesheet::compile_string(
            stylesheet, {.resources = Resources({.catalogs = std::vector<std::string>{}, .resolver = resolver}),
                         .uri = "main.xsl",
                         .compat = setup.compat,
                         .optimize = setup.optimize,
                         .on_warning = on_warning,
                         .strict = setup.strict,
                         .xslt_version = setup.xslt_version,
                         .packages = setup.packages});
        outcome.compiled = true;
        outcome.output =
            compiled.transform(compiled.parse_source_string(setup.source, {.uri = "source.xml"}),
                               {.parameters = setup.parameters,
                                .limits = {.max_template_depth = 5'000, .max_tail_calls = 100'000},
                                .on_message = [&](std::string_view text) { outcome.messages.emplace_back(text); },
                                .on_warning = on_warning,
                                .check_assertions = true});
    } catch (const Error& error) {
        outcome.errors = error.diagnostics();
    }
    if (outcome.output.starts_with("<?xml ")) outcome.output.erase(0, outcome.output.find('\n') + 1);
    if (outcome.output.ends_with('\n')) outcome.output.pop_back();
    return outcome;
}

}  // namespace lathe::testing
