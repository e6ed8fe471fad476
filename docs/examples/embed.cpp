// Turns an invoice into HTML. Run it in this folder.
#include <iostream>
#include <lathe/lathe.hpp>

int main() try {
    auto stylesheet = lathe::Stylesheet::compile_file("invoice.xsl");
    auto invoice = lathe::Document::parse_file("invoice.xml");
    std::cout << stylesheet.transform(invoice, {.parameters = {{"title", "Reminder"}, {"discount", 10}}});

    auto large = lathe::evaluate_xpath("//item[@price > $least]", invoice.root(), {.variables = {{"least", 40}}});
    for (lathe::Node item : large.nodes()) std::cerr << item.attribute("code").string_value() << '\n';
} catch (const lathe::Error& error) {
    std::cerr << error.what();
    return 1;
}
