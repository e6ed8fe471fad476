// The XML and DTD parser, with external entities and XInclude. What it accepts must survive being written and read.
#include "testsuite/fuzz/target.hpp"

namespace lathe::fuzzing {
namespace {

// A fragment without a declaration is what an element may hold.
void read_as_fragment(const std::string& text) {
    const auto content = [&](const char* expression) -> std::string {
        try {
            return select_xpath(expression, {},
                                {.variables = {{"text", text}}, .limits = limits, .version = XPathVersion::v3_1})
                .string();
        } catch (const Error& error) {
            if (error.code() == ErrorCode::limit_exceeded) throw;
            return "refused";
        }
    };
    const std::string alone = content("parse-xml-fragment($text)");
    if (text.starts_with("<?xml") || text.starts_with("\xEF\xBB\xBF")) return;
    require_same(alone, content("parse-xml('<w>' || $text || '</w>')"), "the fragment is read differently");
}

}  // namespace
}  // namespace lathe::fuzzing

void lathe::fuzzing::fuzz(const std::string& input) {
    const std::vector<std::string> parts = split(input, 2);
    if (input.size() % 5 == 0) read_as_fragment(parts[0]);
    const bool compat = input.size() % 3 == 0;
    const auto document = Document::parse_string(parts[0], {.resources = other_parts(parts),
                                                            .uri = "d",
                                                            .xml = {.xinclude = input.size() % 2 == 0},
                                                            .compat = compat,
                                                            .limits = limits,
                                                            .on_warning = render_warning});
    const Value some = evaluate_xpath("(//node() | //@* | id('a'))[position() < 20]", document.root());
    for (const Node node : some.nodes()) node.location();
    const std::string written = document.root().to_xml();
    if (compat) return;
    try {
        const auto again = Document::parse_string(written);
        require_same(again.root().string_value(), document.root().string_value(), "the text changed");
    } catch (const Error& error) {
        require_same(error.what(), written, "what was written cannot be read");
    }
}
