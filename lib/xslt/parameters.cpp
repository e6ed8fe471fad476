#include "lib/xslt/parameters.hpp"

#include "lib/access.hpp"
#include "lib/runtime/border.hpp"
#include "tree/text/characters.hpp"
#include "xpath/compile.hpp"
#include "xpath/context/namespaces.hpp"

namespace lathe::engine {
namespace {

// A parameter's expression, which stands in no file.
class ParameterContext final : public ExpressionContext {
public:
    ParameterContext(const Program& program, std::string_view name, std::string_view text)
        : ExpressionContext(program, program.principal_element, nullptr),
          source_{"parameter " + std::string(name), text} {
        if (program.is_xslt_3) level = xpath::Level::xpath_3;
    }
    Location locate(std::uint32_t offset, std::uint32_t length) const override {
        return tree::locate(source_, offset, length);
    }
    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override {
        const auto declared = ExpressionContext::namespace_uri(prefix);
        const auto* const usual = std::ranges::find(xpath::conventional_namespaces, prefix, &NamespaceBinding::prefix);
        return declared || !program().is_xslt_3 || usual == xpath::conventional_namespaces.end() ? declared
                                                                                                 : usual->uri;
    }

private:
    tree::Source source_;
};

Value evaluate_parameter(std::string_view name, std::string_view given, Transformer& run) {
    xpath::Storage& storage = run.caches().storage;
    const std::string_view text = storage.copy(given);
    const auto& names = *storage.own<ParameterContext>(run.program, name, text);
    const Transformer::Mark before = run.mark();
    Value value;
    run.stack.run(xpath::stack_needed(text) + run.program.stack_per_call, [&] {
        tree::Arena terms;
        const xpath::Term& term = xpath::analyze(text, names, terms);
        xpath::require_resolved(term, names);
        const Context focus = run.global_focus();
        run.current = focus.node;
        value = xpath::generate(term, names, storage)->value(focus);
    });
    return run.rewind_to_lasting(before, value);
}

}  // namespace

std::optional<ExpandedNameView> given_name(const Program& program, std::string_view name) {
    if (name.starts_with("Q{")) name.remove_prefix(1);
    if (const std::size_t close = name.find('}'); name.starts_with('{') && close != std::string_view::npos)
        return ExpandedNameView{name.substr(1, close - 1), name.substr(close + 1)};
    const auto [prefix, local] = tree::split_qname(tree::trim(name));
    const Node top = program.principal_element;
    const auto uri = prefix.empty() ? "" : top.document->namespace_uri(top.index, prefix);
    if (!uri && prefix == "xsl" && program.is_xslt_3) return ExpandedNameView{xslt_namespace, local};
    return uri ? std::optional(ExpandedNameView{*uri, local}) : std::nullopt;
}

Value given_value(const lathe::Sequence& sequence, Transformer& run) {
    // A raw result may refer to it.
    run.caches().storage.own<lathe::Sequence>(sequence);
    return Border::of(run).take_in(api::Access::unwrap(sequence), [&](Node node) { return run.adopt(node); });
}

Value given_value(const Parameter& parameter, Transformer& run) {
    if (parameter.sequence) return given_value(*parameter.sequence, run);
    if (const auto* text = std::get_if<std::string>(&parameter.value)) {
        return run.program.is_xslt_3 ? Value::of_text(run.caches().storage.copy(*text), xpath::Kind::untyped_atomic)
                                     : Value::of_string(*text);
    }
    if (const auto* number = std::get_if<double>(&parameter.value)) return Value::of_number(*number);
    if (const auto* truth = std::get_if<bool>(&parameter.value)) return Value::of_boolean(*truth);
    if (const auto* nodes = std::get_if<std::vector<Node>>(&parameter.value)) {
        xpath::NodeSetBuilder adopted(run);
        for (const Node node : *nodes) {
            if (const Node same = run.adopt(node)) adopted.add(same);
        }
        return Value::of_nodes(adopted.sort_and_finish());
    }
    return evaluate_parameter(parameter.name, std::get<Parameter::Expression>(parameter.value).text, run);
}

void bind_parameters(Transformer& run) {
    for (const Parameter& parameter : run.settings.parameters) {
        // An expression is evaluated even if nothing takes it, so that a mistake in it is reported.
        const Value value = given_value(parameter, run);
        if (const auto name = given_name(run.program, parameter.name))
            run.bind_parameter(name->uri, name->local, value);
    }
}

}  // namespace lathe::engine
