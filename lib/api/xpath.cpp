#include "lathe/xpath.hpp"

#include "lib/api/access.hpp"
#include "lib/api/within_limits.hpp"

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

Value evaluate_within(const Limits& limits, Node context, tree::FunctionRef<Value(tree::Node)> evaluate) {
    if (!context) throw Error(ErrorCode::invalid_argument, "the context node is null");
    const tree::Node node = api::Access::unwrap(context);
    return api::within_limits(limits, tree::Budget::Job::running, node.document->uri(), [&] {
        tree::Budget::note_source(node.document->memory());
        return evaluate(node);
    });
}

}  // namespace

XPath::XPath(std::string_view expression, const XPathOptions& options)
    : compiled_(api::within_limits(options.limits, tree::Budget::Job::reading, {},
                                   [&] { return engine::compile(query_of(expression, options)); })),
      limits_(options.limits) {}

Value XPath::evaluate(Node context, const std::vector<Parameter>& variables) const {
    return evaluate_within(limits_, context, [&](tree::Node node) {
        return engine::evaluate(*compiled_, node, api::to_engine(variables));
    });
}

Value evaluate_xpath(std::string_view expression, Node context, const XPathOptions& options) {
    return evaluate_within(options.limits, context,
                           [&](tree::Node node) { return engine::evaluate(query_of(expression, options), node); });
}

std::string explain_xpath(std::string_view expression, const XPathOptions& options) {
    return engine::explain(query_of(expression, options));
}

}  // namespace lathe
