#include "lathe/xpath.hpp"

#include "lib/api/access.hpp"
#include "xpath/numbers.hpp"

namespace lathe {
namespace {

// An engine::Query with the storage that it points into.
class PreparedQuery {
public:
    PreparedQuery(std::string_view expression, const XPathOptions& options)
        : expression_(expression), variables_(api::to_engine(options.variables)) {
        api::require_xml_text(expression_, "the expression");
        for (const Namespace& binding : options.namespaces) namespaces_.push_back({binding.prefix, binding.uri});
        query_ = {expression_, namespaces_, variables_, api::departures(options.compat), options.optimize};
    }
    PreparedQuery(const PreparedQuery&) = delete;
    PreparedQuery& operator=(const PreparedQuery&) = delete;

    const engine::Query& get() const { return query_; }

private:
    std::string expression_;
    std::vector<NamespaceBinding> namespaces_;
    std::vector<engine::Parameter> variables_;
    engine::Query query_;
};

}  // namespace

const NodeSet& XPathResult::nodes() const& {
    if (type_ != Type::node_set) throw Error(ErrorCode::invalid_argument, "the expression's value is not a node-set");
    return nodes_;
}

NodeSet XPathResult::nodes() && { return nodes(); }

XPathResult evaluate_xpath(std::string_view expression, Node context, const XPathOptions& options) {
    if (!context) throw Error(ErrorCode::invalid_argument, "the context node is null");
    engine::QueryResult found =
        engine::evaluate(PreparedQuery(expression, options).get(), api::Access::unwrap(context));

    XPathResult result;
    result.string_ = std::move(found.text);
    result.new_trees_ = std::move(found.trees);
    result.number_ = xpath::parse_number(result.string_, options.compat);
    result.boolean_ = !result.string_.empty();
    if (const auto* number = std::get_if<double>(&found.value)) {
        result.type_ = XPathResult::Type::number;
        result.number_ = *number;
        result.boolean_ = *number < 0 || *number > 0;
    } else if (const auto* truth = std::get_if<bool>(&found.value)) {
        result.type_ = XPathResult::Type::boolean;
        result.number_ = *truth ? 1 : 0;
        result.boolean_ = *truth;
    } else if (const auto* nodes = std::get_if<std::vector<tree::Node>>(&found.value)) {
        result.type_ = XPathResult::Type::node_set;
        result.boolean_ = !nodes->empty();
        result.nodes_.reserve(nodes->size());
        for (const tree::Node node : *nodes) result.nodes_.push_back(api::Access::wrap(node));
    }
    return result;
}

std::string explain_xpath(std::string_view expression, const XPathOptions& options) {
    return engine::explain(PreparedQuery(expression, options).get());
}

}  // namespace lathe
