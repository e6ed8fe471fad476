// XPath with the extension functions. The optimised and the plain evaluator must agree.
#include "testsuite/fuzz/target.hpp"

namespace lathe::fuzzing {
namespace {

XPathOptions common_options() {
    const auto declarations = Document::parse_string("<r" + std::string(extension_namespaces) + "/>");
    XPathOptions options{.variables = {{"n", 2}, {"s", "a b"}, {"v", Expression("//i")}}, .limits = limits};
    for (const Node binding : evaluate_xpath("r/namespace::*", declarations.root()).nodes())
        options.namespaces.push_back({std::string(binding.name().local), binding.string_value()});
    return options;
}

std::string shown(const Value& value) {
    if (value.type() != Value::Type::node_set) return value.string();
    std::string text;
    for (const Node node : value.nodes())
        text.append(node.name().qualified).append("=").append(node.string_value()) += ' ';
    return text;
}

}  // namespace

void fuzz(const std::string& input) {
    static const XPathOptions common = common_options();
    XPathOptions options = common;
    options.compat = input.size() % 4 == 0;
    const Node context = sample().document_element();
    const std::string optimised = shown(input.size() % 2 == 0 ? evaluate_xpath(input, context, options)
                                                              : XPath(input, options).evaluate(context));
    explain_xpath(input, options);
    options.optimize = false;
    if (!is_unrepeatable(input))
        require_same(optimised, shown(evaluate_xpath(input, context, options)), "the evaluators differ");
}

}  // namespace lathe::fuzzing
