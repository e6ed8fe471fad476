// xsl:evaluate (XSLT 3.0 §10.4).
//
// A run keeps the code of the target expressions that it meets, up to a bound. Beyond that an expression is compiled
// for the plain evaluator and freed after use, unless a function item or a cache may go on pointing to its code.
#include <algorithm>
#include <vector>

#include "lib/compile/generator.hpp"
#include "lib/declarations/typed_variable.hpp"
#include "lib/declarations/variable.hpp"
#include "lib/runtime/copying.hpp"
#include "lib/runtime/sequence_content.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/hash.hpp"
#include "tree/uri.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t most_bytes_of_targets = std::size_t{8} << 20;

constexpr auto evaluate_attributes = std::to_array<AttributeRule>({
    {"xpath", Syntax::expression, is_required},
    {"as", Syntax::sequence_type},
    {"base-uri", Syntax::value_template},
    {"with-params", Syntax::expression},
    {"context-item", Syntax::expression},
    {"namespace-context", Syntax::expression},
    {"schema-aware", Syntax::template_choice, is_optional, "yes no"},
});

// All that the meaning of a target expression depends on, besides its instruction.
struct TargetSource {
    std::string_view text;
    std::optional<std::string_view> base_uri{};
    std::optional<std::span<const NamespaceBinding>> namespaces{};  // Innermost first.

    std::string_view key(xpath::Environment& env) const {
        if (!base_uri && !namespaces) return text;
        xpath::TextBuilder joined(env);
        const auto append = [&](std::string_view part) {
            joined.append(part);
            joined.append("\xFF");
        };
        append(text);
        append(base_uri.value_or(""));
        for (const NamespaceBinding& binding : namespaces.value_or(std::span<const NamespaceBinding>())) {
            append(binding.prefix);
            append(binding.uri);
        }
        return joined.finish();
    }
    TargetSource copy(tree::Arena& arena) const {
        TargetSource kept{arena.copy(text)};
        if (base_uri) kept.base_uri = arena.copy(*base_uri);
        if (!namespaces) return kept;
        const std::span<NamespaceBinding> bindings = arena.copy_array(*namespaces);
        for (NamespaceBinding& binding : bindings) binding = {arena.copy(binding.prefix), arena.copy(binding.uri)};
        kept.namespaces = bindings;
        return kept;
    }
};

// §10.4.1. Each variable that the text names gets a slot, and a value only when the code is run.
class Target final : public ExpressionContext {
public:
    Target(const xpath::StaticContext& instruction, const TargetSource& given, tree::Arena& storage)
        : ExpressionContext(program_of(instruction), instruction.host_node(), nullptr),
          source(given.copy(storage)),
          storage_(storage) {
        level = xpath::Level::xpath_3;
    }

    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override {
        if (!source.namespaces || prefix == "xml") return ExpressionContext::namespace_uri(prefix);
        const auto found = std::ranges::find(*source.namespaces, prefix, &NamespaceBinding::prefix);
        return found != source.namespaces->end() && !found->uri.empty() ? std::optional(found->uri) : std::nullopt;
    }
    std::string_view default_namespace() const override {
        return source.namespaces ? namespace_uri({}).value_or("") : ExpressionContext::default_namespace();
    }
    std::optional<xpath::Variable> find_variable(std::string_view uri, std::string_view local) const override {
        const auto slot = static_cast<std::uint32_t>(
            std::ranges::find(variables, xpath::QName{uri, local}, xpath::qname_of) - variables.begin());
        if (slot == variables.size()) {
            if (code != nullptr) return std::nullopt;
            variables.push_back(xpath::make_qname({uri, local}, storage_));
        }
        return xpath::Variable{.slot = slot};
    }
    const xpath::Function* find_function(std::string_view uri, std::string_view local) const override {
        return uri.empty() ? nullptr : program().extensions->find_function(uri, local);
    }
    const xpath::Function* find_typed_function(const xpath::QName& name, std::size_t arity) const override {
        if (name.uri == xpath::functions_namespace)
            return name.local == "transform" ? program().find_typed_function(name, arity) : nullptr;
        const UserFunction* own = program().functions.get(program().names->find_expanded(name.local, name.uri));
        while (own != nullptr && !own->function.accepts(arity)) own = own->namesake;
        const xpath::Function* const found = own != nullptr ? dynamic_reference(name, arity, &own->function) : nullptr;
        return found != nullptr &&
                       is_visible(static_cast<const UserFunction*>(found->data)->routine.declaration.element)
                   ? found
                   : nullptr;
    }
    std::string base_uri() const override {
        return source.base_uri ? std::string(*source.base_uri) : ExpressionContext::base_uri();
    }
    Location locate(std::uint32_t /*offset*/, std::uint32_t /*length*/) const override {
        return place_of(tree::find_attribute(host_node(), "xpath"));
    }

    const TargetSource source;
    mutable std::vector<Value> variables;  // Their names.
    const Expr* code = nullptr;
    std::size_t stack = 0;

private:
    // func:function has no visibility.
    bool is_visible(Node function) const {
        if (is(function, Element::function)) return true;
        if (const auto* const known = program().part<VisibleComponents>())
            return std::ranges::count(known->declarations, function) != 0;
        return is_one_of(tree::trim(attribute_value(function, "visibility").value_or("")), "public final");
    }

    tree::Arena& storage_;
};

bool leaves_references_to_code(const xpath::Term& whole) {
    using xpath::Op;
    bool found = false;
    xpath::for_each_term(whole, [&](const xpath::Term& term) {
        found = found || term.op == Op::inline_function || term.op == Op::function_reference ||
                (term.op == Op::convert && term.declared->static_type.has_signature()) ||
                (term.op == Op::call && term.function->signature == nullptr) || term.is_core_call("function-lookup") ||
                term.is_core_call("transform");
    });
    return found;
}

struct EvaluatedTarget final : Expr {
    Value value(const Context& context) const override;
    TargetSource source_in(const Context& context) const;
    const Target* compile(const TargetSource& source, xpath::Storage& storage, bool is_kept, Transformer& run) const;
    Value run_target(const Target& target, const Context& context) const;
    Value run_transient(const Target& target, const Context& context) const;
    [[noreturn]] void refuse(const Target& target, const std::string& why) const {
        throw Error(Diagnostic{.message = "in " + tree::in_quotes(target.source.text) + ": " + why,
                               .location = target.locate(0, 0),
                               .w3c_code = "XTDE3160"});
    }

    const Expr* text = nullptr;
    const Expr* base_uri = nullptr;  // These five may be null.
    const Expr* schema_aware = nullptr;
    const Expr* namespace_context = nullptr;
    const Expr* context_item = nullptr;
    const Expr* parameter_map = nullptr;
    WithParams parameters;
};

TargetSource EvaluatedTarget::source_in(const Context& context) const {
    tree::Arena& scratch = context.env.scratch;
    TargetSource source{text->string(context)};
    if (schema_aware != nullptr && !parse_boolean(schema_aware->string(context)))
        site.raise("XTDE0030", "schema-aware must be 'yes' or 'no'");
    if (base_uri != nullptr)
        source.base_uri =
            scratch.copy(tree::resolve_uri(tree::trim(base_uri->string(context)), site.context->base_uri()));
    if (namespace_context == nullptr) return source;
    Node element = namespace_context->value(context).node();
    if (!element.is_container()) element = element.parent();
    tree::Buffer<NamespaceBinding> bindings;
    if (element && element.is_element()) tree::append_declarations_in_scope(element, bindings);
    source.namespaces = scratch.copy_array(bindings);
    return source;
}

// Null if it is not to be kept, but has to be.
const Target* EvaluatedTarget::compile(const TargetSource& source, xpath::Storage& storage, bool is_kept,
                                       Transformer& run) const {
    Target& target = *storage.own<Target>(*site.context, source, storage);
    target.optimize = target.optimize && is_kept;
    run.stack.run(xpath::stack_needed(source.text), [&] {
        tree::Arena terms;
        xpath::Term& term = xpath::analyze(target.source.text, target, terms);
        try {
            xpath::require_resolved(term, target);
        } catch (const Error& error) {
            if (error.code() == ErrorCode::limit_exceeded) throw;
            refuse(target, error.message() + " (" + error.w3c_code() + ")");
        }
        if (!is_kept && leaves_references_to_code(term)) return;
        target.stack = tree::StackGuard::room_for(term.depth);
        target.code =
            xpath::make_executable(xpath::optimize(term, xpath::Use::value, true, target, terms), target, storage);
    });
    return target.code != nullptr ? &target : nullptr;
}

Value EvaluatedTarget::run_target(const Target& target, const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Value item = context_item != nullptr ? context_item->value(context) : Value::empty();
    const xpath::Map map = parameter_map != nullptr ? xpath::Map(parameter_map->value(context)) : xpath::Map();
    const std::span<const Argument> arguments = parameters.plain_arguments(context);
    auto* const frame = run.scratch.allocate_array<Value>(target.variables.size());
    for (std::size_t slot = 0; slot < target.variables.size(); ++slot) {
        frame[slot] = map.find(target.variables[slot]);
        if (frame[slot].is_set()) continue;
        const xpath::QName name = xpath::qname_of(target.variables[slot]);
        const auto given =
            std::ranges::find(arguments, run.program.names->find_expanded(name.local, name.uri), &Argument::name);
        if (given == arguments.end())
            refuse(target,
                   "variable $" + std::string(name.local) + " is not defined; pass it with xsl:with-param (XPST0008)");
        frame[slot] = given->value;
    }
    Value* const outer_frame = std::exchange(run.frame, frame);
    const Context focus = item.is_empty() ? Context{{}, 0, 0, run} : xpath::focus_on(item, 1, 1, run);
    Value result;
    run.with_stack([&] { result = target.code->value(focus); }, target.stack);
    run.frame = outer_frame;
    return result;
}

// What it gives or throws may view the constants of the code.
Value EvaluatedTarget::run_transient(const Target& target, const Context& context) const {
    xpath::Environment& env = context.env;
    const tree::Arena::Mark before = env.scratch.mark();
    const auto detach = [&](Value& value) {
        tree::Arena aside;
        xpath::relocate({&value, 1}, {env.scratch, before, true}, aside);
        xpath::relocate({&value, 1}, {aside, nullptr}, env.scratch);
    };
    try {
        Value result = run_target(target, context);
        detach(result);
        return result;
    } catch (const Error&) {
        detach(env.error_code);
        detach(env.error_value);
        throw;
    }
}

Value EvaluatedTarget::value(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const TargetSource source = source_in(context);
    const std::string_view key = source.key(run);
    auto& known = run.caches().get<tree::FlatMap<std::string_view, const Target*, tree::TextHash>>(this);
    if (const auto found = known.find(key); found != known.end()) return run_target(*found->second, context);

    // Even a text that is kept is tried first, so that a wrong one leaves nothing behind.
    auto& bytes_kept = run.caches().get<std::size_t>(&most_bytes_of_targets);
    xpath::Storage transient;
    const Target* target = compile(source, transient, false, run);
    if (target != nullptr && bytes_kept >= most_bytes_of_targets) return run_transient(*target, context);
    xpath::Storage& storage = run.caches().storage;
    const tree::Arena::Mark before = storage.mark();
    target = compile(source, storage, true, run);
    known.emplace(storage.copy(key), target);
    bytes_kept += storage.bytes_since(before);
    return run_target(*target, context);
}

const Expr* typed_attribute(Generator& generator, Node element, std::string_view name, const xpath::SequenceType& type,
                            std::string_view w3c_code) {
    const Expr* const given = generator.expression(element, name, xpath::Use::value);
    if (given == nullptr) return nullptr;
    return generator.converted({given}, type, element, "the attribute " + in_quotes(name), w3c_code).value;
}

const Instruction* generate_evaluate(Generator& generator, Node element, bool /*tail*/) {
    using xpath::SequenceType;
    namespace kinds = xpath::kinds;
    namespace occurs = xpath::occurs;
    static constexpr std::array<SequenceType, 2> entry{SequenceType::one(xpath::Kind::qname), SequenceType{}};
    static constexpr xpath::TypeDetails by_name{.parts = entry};
    auto* const target = generator.make<EvaluatedTarget>(element);
    target->text = typed_attribute(generator, element, "xpath", {kinds::strings, occurs::one}, "XPTY0004");
    target->base_uri = generator.value_template(element, "base-uri");
    target->schema_aware = generator.value_template(element, "schema-aware");
    target->namespace_context =
        typed_attribute(generator, element, "namespace-context", {kinds::nodes, occurs::one}, "XTTE3170");
    target->context_item =
        typed_attribute(generator, element, "context-item", {kinds::items, occurs::optional}, "XTTE3210");
    target->parameter_map =
        typed_attribute(generator, element, "with-params", {only(xpath::Kind::map), occurs::one, &by_name}, "XTTE3165");
    std::vector<WithParams::Named> parameters;
    for (const Child& child : generator.content(element)) {
        if (is(child.node, Element::with_param))
            parameters.push_back(
                {find_name(generator.program, child.node), generator.typed_binding(child.node, "XTTE0590").value});
    }
    target->parameters.plain = generator.program.storage.copy_array(parameters);
    const SequenceType type = declared_type(element, generator.program).value_or(SequenceType{});
    return generator.write(generator.converted({target}, type, element, "the result of xsl:evaluate", "XPTY0004").value,
                           element);
}

}  // namespace

extern constexpr ElementRule xsl_evaluate{
    .local = "evaluate",
    .origin = Origin::xslt_3,
    .parts = {Element::with_param, Element::fallback},
    .attributes = evaluate_attributes,
    .check = check_with_params,
    .generate = generate_evaluate,
};

}  // namespace lathe::engine
