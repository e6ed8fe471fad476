// XPath 3.1. Where the plain evaluator gives a result, the optimised one must not give another.
#include "testsuite/fuzz/target.hpp"

namespace lathe::fuzzing {
namespace {

std::string described(const Sequence& sequence, int depth = 0) {
    constexpr std::size_t most_items = 8;
    constexpr int deepest = 3;
    std::string text = std::to_string(sequence.size());
    for (std::size_t index = 0; index < std::min(sequence.size(), most_items) && depth < deepest; ++index) {
        const Sequence item = sequence[index];
        text += " " + item.type_name();
        if (item.kind() <= Sequence::Kind::atomic) text += item.string();
        if (item.kind() != Sequence::Kind::map) continue;
        for (const auto& [key, value] : item.entries()) text += key.string() + described(value, depth + 1);
    }
    return text;
}

}  // namespace

void fuzz(const std::string& input) {
    const std::vector<std::string> parts = split(input, 2);
    const std::string& expression = parts.front();
    XPathOptions options{.variables = {{"n", 2}, {"s", "a b"}, {"v", Expression("//i")}},
                         .limits = limits,
                         .version = input.size() % 8 == 0 ? XPathVersion::v3_1_backwards : XPathVersion::v3_1,
                         .resources = other_parts(parts)};
    const Node context = sample().document_element();
    const std::string optimised = described(input.size() % 2 == 0 ? select_xpath(expression, context, options)
                                                                  : XPath(expression, options).select(context));
    explain_xpath(expression, options);
    options.optimize = false;
    if (!is_unrepeatable(expression) && expression.find("current-") == std::string::npos)
        require_same(optimised, described(select_xpath(expression, context, options)), "the evaluators differ");
}

}  // namespace lathe::fuzzing
