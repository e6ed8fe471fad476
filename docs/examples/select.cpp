// Totals an invoice exactly, by whether an item is dear. Run it in this folder.
#include <iostream>
#include <lathe/lathe.hpp>

int main() try {
    const lathe::XPath totals(R"(
        let $sums := map:merge(//item ! map {@price > $least: xs:decimal(@price) * xs:integer(@quantity)},
                               map {'duplicates': 'combine'})
        return map {'dear': sum($sums(true())), 'cheap': sum($sums(false()))})",
                              {.version = lathe::XPathVersion::v3_1});
    const auto invoice = lathe::Document::parse_file("invoice.xml");
    for (const auto& [key, total] : totals.select(invoice.root(), {{"least", 40}}).entries())
        std::cout << key.string() << ": " << total.string() << '\n';
} catch (const lathe::Error& error) {
    std::cerr << error.what();
    return 1;
}
