#include "lib/extend/transform_session.hpp"

#include <algorithm>

#include "lib/compile/expression_context.hpp"
#include "tree/serialize/text_sink.hpp"
#include "xpath/serialize/serialize.hpp"

namespace lathe::engine {
namespace {

lathe::Value shown_value(Value value, Transformer& run) {
    if (value.type() <= xpath::Type::external || value.is(xpath::kinds::atomics) ||
        matches(value, {xpath::kinds::nodes, xpath::occurs::any}))
        return hand_out(value, run);
    tree::OutputSettings settings{.method = tree::ExpandedName{"", "adaptive"}, .item_separator = ","};
    xpath::complete_for_string(settings);
    tree::TextBuffer text;
    tree::TextSink sink(text);
    xpath::serialize(value, settings, sink);
    return text.view();
}

}  // namespace

Name TransformSession::output_element() const {
    const ResultWriter* const writer = run_.output.writer_if_any();
    if (writer == nullptr || !writer->in_element()) return {};
    const Name& name = writer->element_name();
    return {name.qualified, name.prefix, name.local, name.uri};
}

std::vector<lathe::Variable> TransformSession::variables(const xpath::Site& site) {
    std::vector<lathe::Variable> found;
    std::vector<NameId> locals;
    const auto add = [&](NameId name, Node declaration, Value value, bool is_global) {
        if (!value.is_set() || std::ranges::count(locals, name) != 0) return;
        if (!is_global) locals.push_back(name);
        found.push_back(
            {std::string(attribute_value(declaration, "name").value_or("")), shown_value(value, run_), is_global});
    };
    const auto& context = static_cast<const ExpressionContext&>(site.context->host_context());
    for (const Scope* scope = context.scope(); scope != nullptr; scope = scope->outer) {
        if (scope->name == tree::no_name || run_.frame == nullptr) continue;
        const xpath::Variable& variable = scope->variable;
        add(scope->name, scope->declaration, variable.constant.is_set() ? variable.constant : run_.frame[variable.slot],
            false);
    }
    std::size_t slot = 0;
    for (const Global& global : run_.program.globals)
        add(global.name, global.routine.declaration.element, run_.globals[slot++], true);
    return found;
}

}  // namespace lathe::engine
