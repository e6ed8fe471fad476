// The heart of a debugger: shows the source node and the variables at each xsl:value-of. Run it in this folder.
#include <iostream>
#include <lathe/lathe.hpp>

class Breakpoint final : public lathe::TraceListener {
    void enter_instruction(lathe::Context& here) override {
        if (here.instruction().name().local != "value-of") return;
        std::cout << "line " << here.instruction().location().line << ", at <" << here.node().name().qualified << ">:";
        for (const lathe::Variable& variable : here.variables()) {
            if (!variable.is_global) std::cout << " $" << variable.name << "=" << variable.value.string();
        }
        std::cout << '\n';
    }
};

constexpr const char* totals = R"(<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="item[@price > 40]">
    <xsl:variable name="total" select="@quantity * @price"/>
    <xsl:value-of select="$total"/>
  </xsl:template>
</xsl:stylesheet>)";

int main() try {
    Breakpoint breakpoint;
    auto invoice = lathe::Document::parse_file("invoice.xml");
    lathe::Stylesheet::compile_string(totals).transform(invoice, {.trace = &breakpoint});
} catch (const lathe::Error& error) {
    std::cerr << error.what();
    return 1;
}
