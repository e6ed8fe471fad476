// A module with functions, an element and state. Run it in this folder.
#include <iostream>
#include <lathe/lathe.hpp>

struct Shipment {
    int parcels = 0;
};

int main() try {
    lathe::Module shipping("urn:example:shipping");
    shipping.state([] { return Shipment(); });

    shipping.function("postage", [](double items, std::optional<double> rate) { return items * rate.value_or(0.5); });
    shipping.function("next-parcel", [](lathe::Context& context) { return ++context.state<Shipment>().parcels; });

    shipping.element("label", [](lathe::ElementContext& context) {
        lathe::Writer& out = context.output();
        out.start_element("label");
        out.attribute("for", context.attribute("for").value_or("nobody"));
        context.write_content();
        out.end_element();
    });

    auto stylesheet = lathe::Stylesheet::compile_file("labels.xsl", {.extensions = {shipping}});
    std::cout << stylesheet.transform(lathe::Document::parse_file("invoice.xml"));
} catch (const lathe::Error& error) {
    std::cerr << error.what();
    return 1;
}
