// HTML input, by both sets of rules. HTML5's tree must be one that XML can hold; libxml2's may have any names.
#include "testsuite/fuzz/target.hpp"

void lathe::fuzzing::fuzz(const std::string& input) {
    const auto compat = Document::parse_string(
        input, {.format = InputFormat::html, .compat = true, .limits = limits, .on_warning = render_warning});
    compat.root().to_xml();
    const auto page =
        Document::parse_string(input, {.format = InputFormat::html, .limits = limits, .on_warning = render_warning});
    const std::string written = page.root().to_xml();
    try {
        Document::parse_string(written);
    } catch (const Error& error) {
        require_same(error.what(), written, "what was written cannot be read");
    }
}
