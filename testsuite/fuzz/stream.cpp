// The record parser and the analysis of streaming: a streamed run must give what a run in memory gives.
// The parts are a document, the text of its entities, and a stylesheet. An empty one stands for a ready-made one.
#include <sstream>

#include "testsuite/fuzz/stylesheets.hpp"

namespace lathe::fuzzing {
namespace {

constexpr std::string_view copy_with_identifiers =
    "<xsl:template match='@* | node()'><xsl:value-of select='generate-id()'/><xsl:copy><xsl:apply-templates "
    "select='@* | node()'/></xsl:copy></xsl:template><xsl:template match='@*' priority='1'><xsl:copy/></xsl:template>";

}  // namespace
}  // namespace lathe::fuzzing

void lathe::fuzzing::fuzz(const std::string& input) {
    const std::vector<std::string> parts = split(input, 3);
    if (parts[2].find("random") != std::string::npos || parts[2].find("date") != std::string::npos ||
        parts[2].find("current-") != std::string::npos)
        return;
    const bool is_xslt_3 = input.size() % 2 == 0;
    const CompileOptions compiling{
        .resources = other_parts(parts), .uri = "s", .compat = !is_xslt_3 && input.size() % 3 == 0, .limits = limits};
    const auto stylesheet =
        Stylesheet::compile_string(whole_stylesheet(parts[2].empty() ? std::string(copy_with_identifiers) : parts[2],
                                                    is_xslt_3 ? "version='3.0'" : "version='1.0'"),
                                   compiling);
    stylesheet.explain();
    // Either run may be the first to meet one of several errors.
    const auto result = [&](Streaming streaming) -> std::string {
        std::istringstream bytes(parts[0].empty() ? sample_text() : parts[0]);
        std::map<std::string, std::string> secondary;
        try {
            return stylesheet.transform(
                UnparsedSource(bytes, {.uri = "d", .limits = limits, .on_warning = render_warning}),
                {.secondary_outputs = &secondary,
                 .limits = limits,
                 .streaming = streaming,
                 .stream_above = 1 + input.size() % 37});
        } catch (const Error& error) {
            if (error.code() == ErrorCode::limit_exceeded || error.code() == ErrorCode::unsupported) throw;
            return "refused";
        }
    };
    require_same(result(Streaming::automatic), result(Streaming::never), "streaming changed the result");
}
