// The XML and DTD parser, with external entities and XInclude. What it accepts must survive being written and read.
#include "testsuite/fuzz/target.hpp"

void lathe::fuzzing::fuzz(const std::string& input) {
    const std::vector<std::string> parts = split(input, 2);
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
