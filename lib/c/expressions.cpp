#include "lib/c/errors.hpp"
#include "lib/c/functions.hpp"
#include "lib/c/options.hpp"
#include "lib/c/values.hpp"

namespace lathe::c {
namespace {

lathe_xpath compile_expression(const char* expression, const Options& options) {
    const Level level = options.has(LATHE_LEVEL_3) ? Level::three : Level::one;
    XPathOptions how{.extensions = extensions_of(options.functions, {options.user_data, level}),
                     .compat = options.has(LATHE_COMPAT),
                     .limits = options.limits(),
                     .version = level == Level::three ? XPathVersion::v3_1 : XPathVersion::v1_0,
                     .resources = options.resources_or(),
                     .base_uri = text_or_empty(options.base_uri),
                     .on_message = options.message_handler(),
                     .xml = options.xml(),
                     .on_warning = options.warning_handler()};
    for (const auto& [prefix, uri] : pairs_of(options.namespaces, "namespaces"))
        how.namespaces.push_back({prefix, uri});
    return {XPath(not_null(expression, "the expression"), how), level};
}

lathe_value* evaluate_expression(const lathe_xpath& xpath, const lathe_value* context,
                                 const lathe_parameter* variables) {
    GivenValues given;
    const Sequence item = context != nullptr ? given.add(context, "the context") : Sequence();
    const Sequence items = xpath.compiled.select(item, given.add_parameters(variables, xpath.level));
    return given.result(items, xpath.level);
}

}  // namespace
}  // namespace lathe::c

lathe_error* lathe_xpath_compile(const char* expression, const lathe_options* options, lathe_xpath** result) {
    return lathe::c::giving(
        result, [&] { return new lathe_xpath(lathe::c::compile_expression(expression, lathe::c::Options(options))); });
}

void lathe_xpath_free(lathe_xpath* xpath) { delete xpath; }

lathe_error* lathe_xpath_evaluate(const lathe_xpath* xpath, const lathe_value* context,
                                  const lathe_parameter* variables, lathe_value** result) {
    return lathe::c::giving(result, [&] {
        return lathe::c::evaluate_expression(*lathe::c::not_null(xpath, "the expression"), context, variables);
    });
}
