#include "lathe/xpath.hpp"

#include "lib/api/access.hpp"

namespace lathe {
namespace {

engine::Query query_of(std::string_view expression, const XPathOptions& options) {
    engine::Query query{.expression = std::string(expression),
                        .variables = api::to_engine(options.variables),
                        .extensions = api::Access::unwrap(options.extensions),
                        .departures = api::departures(options.compat),
                        .optimize = options.optimize};
    api::require_xml_text(query.expression, "the expression");
    for (const Namespace& binding : options.namespaces) query.namespaces.emplace_back(binding.prefix, binding.uri);
    return query;
}

tree::Node context_node(Node context) {
    if (!context) throw Error(ErrorCode::invalid_argument, "the context node is null");
    return api::Access::unwrap(context);
}

}  // namespace

XPath::XPath(std::string_view expression, const XPathOptions& options)
    : compiled_(engine::compile(query_of(expression, options))) {}

Value XPath::evaluate(Node context, const std::vector<Parameter>& variables) const {
    return engine::evaluate(*compiled_, context_node(context), api::to_engine(variables));
}

Value evaluate_xpath(std::string_view expression, Node context, const XPathOptions& options) {
    return engine::evaluate(query_of(expression, options), context_node(context));
}

std::string explain_xpath(std::string_view expression, const XPathOptions& options) {
    return engine::explain(query_of(expression, options));
}

}  // namespace lathe
