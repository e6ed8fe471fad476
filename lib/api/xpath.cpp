#include "lathe/xpath.hpp"

#include "lib/api/loading.hpp"
#include "lib/api/within_limits.hpp"

namespace lathe {
namespace {

xpath::Level level_of(XPathVersion version) {
    if (version == XPathVersion::v1_0) return xpath::Level::xpath_1;
    return version == XPathVersion::v3_1 ? xpath::Level::xpath_3 : xpath::Level::backwards;
}

engine::Query make_query(std::string_view expression, const XPathOptions& options) {
    const xpath::Level level = level_of(options.version);
    if (options.compat && level != xpath::Level::xpath_1)
        throw Error(ErrorCode::invalid_argument, "libxslt's departures are for XPath 1.0, and not for 3.1");
    engine::Query query{.expression = std::string(expression),
                        .variables = api::to_engine(options.variables, level),
                        .extensions = api::Access::unwrap(options.extensions),
                        .departures = api::departures(options.compat),
                        .optimize = options.optimize,
                        .level = level,
                        .loader = level != xpath::Level::xpath_1 ? api::loader_of(options.resources) : nullptr,
                        .limits = options.limits,
                        .base_uri = options.base_uri,
                        .default_collation = options.default_collation,
                        .collations = options.collations,
                        .decimal_formats = options.decimal_formats,
                        .default_collection = options.default_collection,
                        .on_message = options.on_message,
                        .load = api::load_settings(options.xml, false, options.limits, {}),
                        .on_warning = options.on_warning,
                        .random_seed = options.random_seed};
    api::require_xml_text(query.expression, "the expression");
    for (const Namespace& binding : options.namespaces) query.namespaces.emplace_back(binding.prefix, binding.uri);
    return query;
}

template <class Evaluate>
auto evaluate_within(const Limits& limits, xpath::Level level, const Sequence& context, const Evaluate& evaluate) {
    const xpath::Value item = api::Access::unwrap(context);
    if (level == xpath::Level::xpath_1 && !item.is_node())
        throw Error(ErrorCode::invalid_argument,
                    item.is_empty() ? "the context node is null" : "XPath 1.0 needs a node as its context");
    if (item.count() > 1) throw Error(ErrorCode::invalid_argument, "the context is more than one item");
    const tree::Document* const source = item.is_node() ? item.node().document : nullptr;
    const std::string_view file = source != nullptr ? source->uri() : std::string_view{};
    return api::with_w3c_codes(level != xpath::Level::xpath_1, [&] {
        return api::within_limits(limits, tree::Budget::Job::running, file, [&] {
            if (source != nullptr) tree::Budget::note_source(source->memory());
            return evaluate();
        });
    });
}

template <class Result>
Result evaluate_compiled(const std::shared_ptr<const engine::CompiledQuery>& compiled, const Sequence& context,
                         const std::vector<Parameter>& variables) {
    const engine::Query& query = engine::query_of(*compiled);
    return evaluate_within(query.limits, query.level, context, [&] {
        return engine::evaluate<Result>(compiled, context, api::to_engine(variables, query.level));
    });
}

template <class Result>
Result evaluate_once(std::string_view expression, const Sequence& context, const XPathOptions& options) {
    return evaluate_within(options.limits, level_of(options.version), context,
                           [&] { return engine::evaluate<Result>(make_query(expression, options), context); });
}

}  // namespace

XPath::XPath(std::string_view expression, const XPathOptions& options)
    : compiled_(api::within_limits(options.limits, tree::Budget::Job::reading, {},
                                   [&] { return engine::compile(make_query(expression, options)); })) {}

Value XPath::evaluate(Node context, const std::vector<Parameter>& variables) const {
    return evaluate_compiled<Value>(compiled_, context, variables);
}

Sequence XPath::select(const Sequence& context, const std::vector<Parameter>& variables) const {
    return evaluate_compiled<Sequence>(compiled_, context, variables);
}

Value evaluate_xpath(std::string_view expression, Node context, const XPathOptions& options) {
    return evaluate_once<Value>(expression, context, options);
}

Sequence select_xpath(std::string_view expression, const Sequence& context, const XPathOptions& options) {
    return evaluate_once<Sequence>(expression, context, options);
}

std::string explain_xpath(std::string_view expression, const XPathOptions& options) {
    return api::within_limits(options.limits, tree::Budget::Job::reading, {},
                              [&] { return engine::explain(make_query(expression, options)); });
}

}  // namespace lathe
