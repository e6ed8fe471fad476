// An XPointer, by way of XInclude and of document().
#include "testsuite/fuzz/target.hpp"

void lathe::fuzzing::fuzz(const std::string& input) {
    static const std::vector<std::string> files{"", sample_text()};
    static const Resources resources = other_parts(files);
    static const auto loading = Stylesheet::compile_string(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'><xsl:param name='p'/>"
        "<xsl:template match='/'><r><xsl:copy-of select='document(concat(\"d#\", "
        "$p))'/></r></xsl:template></xsl:stylesheet>",
        {.resources = resources});
    if (input.size() % 2 == 0) {
        loading.transform(sample(), {.parameters = {{"p", input}}, .limits = limits, .on_warning = render_warning});
        return;
    }
    std::string text = "<r><include xmlns='http://www.w3.org/2001/XInclude' href='d' xpointer='";
    for (const char c : input) c == '\'' || c == '<' || c == '&' ? text += "&#" + std::to_string(c) + ";" : text += c;
    const auto document =
        Document::parse_string(text + "'/></r>", {.resources = resources, .xml = {.xinclude = true}, .limits = limits});
    document.root().to_xml();
}
