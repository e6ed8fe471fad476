// A transformation that touches no file: its stylesheet, its source and its secondary outputs are all in memory.
#include <iostream>
#include <lathe/lathe.hpp>
#include <map>

constexpr const char* pages = R"(
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl">
  <xsl:template match="tool">
    <exsl:document href="{@id}.txt" method="text"><xsl:value-of select="."/></exsl:document>
  </xsl:template>
</xsl:stylesheet>)";

int main() try {
    const lathe::Resources resources({.resolver = [](const std::string& uri) {
        return uri == "pages.xsl" ? std::optional<std::string>(pages) : std::nullopt;
    }});
    auto stylesheet = lathe::Stylesheet::compile_file("pages.xsl", {.resources = resources});

    const std::map<std::string, std::string> stock{{"gouge", "Bowl gouge"}, {"chuck", "Chuck & jaws"}};
    auto tools = lathe::Document::build([&](lathe::Writer& out) {
        out.start_element("tools");
        for (const auto& [id, title] : stock) {
            out.start_element("tool");
            out.attribute("id", id);
            out.text(title);
            out.end_element();
        }
        out.end_element();
    });

    std::map<std::string, std::string> files;
    stylesheet.transform(tools, {.secondary_outputs = &files});
    for (const auto& [path, bytes] : files) std::cout << path << ": " << bytes << '\n';

    const lathe::XPath title("//tool[@id = $id]");
    std::cout << title.evaluate(tools.root(), {{"id", "gouge"}}).string() << '\n';
} catch (const lathe::Error& error) {
    std::cerr << error.what();
    return 1;
}
