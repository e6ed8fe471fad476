// Running a stylesheet with the caller's parameters and code.
#include "lib/compile/expression_context.hpp"
#include "lib/declarations/mode.hpp"
#include "lib/extend/transform_session.hpp"
#include "tree/text/characters.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

// A parameter's expression, which stands in no file.
class ParameterContext final : public ExpressionContext {
public:
    ParameterContext(const Program& program, std::string_view name, std::string_view text)
        : ExpressionContext(program, program.principal_element, nullptr),
          source_{"parameter " + std::string(name), text} {}
    Location locate(std::uint32_t offset, std::uint32_t length) const override {
        return tree::locate(source_, offset, length);
    }

private:
    tree::Source source_;
};

// Absent if its prefix is not declared.
std::optional<ExpandedNameView> parameter_name(const Program& program, std::string_view name) {
    if (const std::size_t close = name.find('}'); name.starts_with('{') && close != std::string_view::npos)
        return ExpandedNameView{name.substr(1, close - 1), name.substr(close + 1)};
    const auto [prefix, local] = tree::split_qname(tree::trim(name));
    const Node top = program.principal_element;
    const auto uri = prefix.empty() ? "" : top.document->namespace_uri(top.index, prefix);
    return uri ? std::optional(ExpandedNameView{*uri, local}) : std::nullopt;
}

Value parameter_value(const Parameter& parameter, Transformer& run) {
    if (const auto* text = std::get_if<std::string>(&parameter.value)) return Value::of_string(*text);
    if (const auto* number = std::get_if<double>(&parameter.value)) return Value::of_number(*number);
    if (const auto* truth = std::get_if<bool>(&parameter.value)) return Value::of_boolean(*truth);
    if (const auto* nodes = std::get_if<std::vector<Node>>(&parameter.value)) {
        xpath::NodeSetBuilder adopted(run);
        for (const Node node : *nodes) {
            if (const Node same = run.adopt(node)) adopted.add(same);
        }
        return Value::of_nodes(adopted.sort_and_finish());
    }
    const std::string& text = std::get<Parameter::Expression>(parameter.value).text;
    const auto& names = *run.caches().storage.own<ParameterContext>(run.program, parameter.name, text);
    const Transformer::Mark before = run.mark();
    Value value;
    run.stack.run(xpath::stack_needed(text) + run.program.stack_per_call, [&] {
        tree::Arena terms;
        const xpath::Term& term = xpath::analyze(text, names, terms);
        xpath::require_resolved(term, names);
        run.current = run.source_root();
        value = xpath::generate(term, names, run.caches().storage)->value({run.source_root(), 1, 1, run});
    });
    return run.rewind_to_lasting(before, value);
}

void bind_parameters(Transformer& run) {
    for (const Parameter& parameter : run.settings.parameters) {
        // An expression is evaluated even if nothing takes it, so that a mistake in it is reported.
        const Value value = parameter_value(parameter, run);
        if (const auto name = parameter_name(run.program, parameter.name))
            run.bind_parameter(name->uri, name->local, value);
    }
}

}  // namespace

void run(const Program& program, const tree::Document& source, const RunSettings& settings, Receiver& result) {
    Transformer transformer(program, settings, result);
    std::optional<TransformSession> session;
    if (TransformSession::is_needed(program, settings)) session.emplace(transformer);
    if (program.is_xslt_3) {
        const Node root = transformer.adopt(Node{&source, 0, 0});
        const Value item = Value::of_nodes({&root, 1});
        transformer.transform(
            item, source.uri(), [&] { bind_parameters(transformer); },
            [&] {
                transformer.situation.mode = &default_mode_at(program, program.principal_element);
                transformer.apply_to_items({program.index(transformer.current_mode()), {}, nullptr}, item);
            });
    } else {
        transformer.transform(source, [&] { bind_parameters(transformer); });
    }
    result.end_document();
}

}  // namespace lathe::engine
