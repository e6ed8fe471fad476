// Runs XSLT 3.0 on JSON, and calls one of its functions. Run it in this folder.
#include <iostream>
#include <lathe/lathe.hpp>

using lathe::Sequence;

int main() try {
    const auto stylesheet = lathe::Stylesheet::compile_file("orders.xsl");
    const auto orders = Sequence::parse_json(lathe::Resources().read_file("orders.json"));
    const Sequence sums = stylesheet.transform_to_sequence(orders, {.parameters = {{"least", "50"}}});
    for (const auto& [country, sum] : sums.entries()) std::cout << country.string() << ": " << sum.string() << '\n';

    const lathe::TransformOptions call{
        .initial_function = "o:gross",
        .function_arguments = {Sequence::of_atomic("xs:decimal", "19.99"), Sequence::of_integer(21)}};
    std::cout << stylesheet.transform_to_sequence(std::nullopt, call).string() << '\n';
} catch (const lathe::Error& error) {
    std::cerr << error.what();
    return 1;
}
