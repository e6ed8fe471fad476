#include "lib/compile/static_scope.hpp"

#include <algorithm>

#include "lib/access.hpp"
#include "lib/compile/expression_context.hpp"
#include "lib/runtime/border.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/compile.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/functions/external_resources.hpp"
#include "xpath/syntax/parser.hpp"
#include "xpath/syntax/types.hpp"

namespace lathe::engine {
namespace {

[[noreturn]] void refuse_declaration(Node element, std::string_view w3c_code, std::string message,
                                     std::vector<Note> notes = {}) {
    throw Error(Diagnostic{.code = ErrorCode::invalid_stylesheet,
                           .message = std::move(message),
                           .location = tree::locate(element),
                           .notes = std::move(notes),
                           .w3c_code = std::string(w3c_code)});
}

bool are_identical(Value left, Value right, xpath::Environment& env) {
    return std::ranges::equal(xpath::Items(left), xpath::Items(right), [&](Value one, Value other) {
        env.poll();
        if (one.kind() != other.kind() || one.is(xpath::kinds::functions)) return false;
        if (one.is_node()) return one.node() == other.node();
        if (one.is(xpath::Kind::qname)) return xpath::qname_of(one) == xpath::qname_of(other);
        return xpath::string_of(one, env) == xpath::string_of(other, env);
    });
}

}  // namespace

class StaticScope::Run final : public xpath::Environment, xpath::ExternalResources {
public:
    Run(const Program& program, tree::LoadSettings load)
        : Environment(nullptr, program.departures), loader_(program.loader), load_(std::move(load)) {
        use_names(program.names);
        resources = this;
        max_function_depth = load_.parse.limits.max_template_depth;
        load_.content = tree::Requester::source_document;
    }

    // The caller's documents need not outlive the compilation.
    Node take_in(Node node) {
        return copies_.copy(node, [&]() -> tree::Document& { return *caches().storage.own<tree::Document>(names()); });
    }

    Border& border = Border::of(*this);

private:
    const tree::Loader& loader() const override { return *loader_; }
    tree::LoadSettings load_settings() override { return load_; }
    void for_each_given_document(tree::FunctionRef<void(const tree::Document&)> /*visit*/) override {}
    std::string_view default_collection() const override { return {}; }

    std::shared_ptr<const tree::Loader> loader_;
    tree::LoadSettings load_;
    TreeCopies copies_;
};

class StaticScope::Names final : public ExpressionContext {
public:
    // `parameter` is set if the text is the caller's.
    Names(const StaticScope& scope, const StaticText& source, const Parameter* parameter)
        : ExpressionContext(scope.program_, source.attribute, nullptr),
          variables(parameter == nullptr ? &scope : nullptr),
          text(source.text),
          attribute_(source.attribute),
          default_namespace_(source.default_namespace),
          parameter_(parameter != nullptr ? "parameter " + parameter->name : "") {
        level = xpath::Level::xpath_3;
        focus = xpath::SequenceType::empty();
        captures_globals = true;
    }

    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override {
        const auto declared = ExpressionContext::namespace_uri(prefix);
        const auto* const usual = std::ranges::find(xpath::conventional_namespaces, prefix, &NamespaceBinding::prefix);
        return declared || parameter_.empty() || usual == xpath::conventional_namespaces.end() ? declared : usual->uri;
    }
    std::optional<xpath::Variable> find_variable(std::string_view uri, std::string_view local) const override {
        if (variables == nullptr) return std::nullopt;
        const auto found = variables->variables_.find(program().names->find_expanded(local, uri));
        if (found == variables->variables_.end()) return std::nullopt;
        const Value value = variables->values_[found->second.slot];
        return xpath::Variable{
            .global = true, .slot = found->second.slot, .constant = value.is(xpath::kinds::atomics) ? value : Value()};
    }
    const xpath::Function* find_function(std::string_view uri, std::string_view local) const override {
        return uri.empty() ? nullptr : program().extensions->find_function(uri, local);
    }
    const xpath::Function* find_typed_function(const xpath::QName& name, std::size_t arity) const override {
        const bool is_static = name.uri == xpath::functions_namespace &&
                               is_one_of(name.local,
                                         "available-system-properties element-available function-available "
                                         "system-property transform type-available");
        return is_static ? program().find_typed_function(name, arity) : nullptr;
    }
    // The table is still growing.
    const tree::NameTable* names() const override { return nullptr; }
    Location locate(std::uint32_t offset, std::uint32_t length) const override {
        if (!parameter_.empty()) return tree::locate(tree::Source{parameter_, text}, offset, length);
        return text == attribute_.text() ? ExpressionContext::locate(offset, length) : place_of(attribute_);
    }
    std::string_view default_namespace() const override { return default_namespace_; }
    std::string_view default_collation_uri() const override { return xpath::codepoint_collation; }
    const xpath::Collation* default_collation() const override { return nullptr; }
    const xpath::DecimalSymbols* find_decimal_format(const xpath::QName& /*name*/) const override { return nullptr; }

    const StaticScope* variables;  // Null once the expression has been evaluated.
    const std::string text;

private:
    Node attribute_;
    std::string default_namespace_;
    std::string parameter_;
};

// A run that transform() started is on the budget of this compilation.
StaticScope::~StaticScope() {
    if (run_ != nullptr) run_->border.close();
}

StaticScope::Run& StaticScope::run() {
    if (run_ == nullptr) run_ = std::make_shared<Run>(program_, load_);
    return *run_;
}

Value StaticScope::evaluate(const StaticText& source, Form form, const Parameter* parameter) {
    Run& env = run();
    xpath::Storage& storage = env.caches().storage;
    Names& names = *storage.own<Names>(*this, source, parameter);
    env.globals = values_.data();
    Value value;
    env.stack.run(xpath::stack_needed(names.text) + tree::StackGuard::room_for(0), [&] {
        tree::Arena terms;
        xpath::Term& term =
            (form == Form::value_template ? analyze_value_template : xpath::analyze)(names.text, names, terms);
        xpath::require_resolved(term, names);
        const Expr& code =
            *xpath::make_executable(xpath::optimize(term, xpath::Use::value, false, names, terms), names, storage);
        const Context no_focus{{}, 0, 0, env};
        value = xpath::Site{&names, 0, static_cast<std::uint32_t>(names.text.size())}.placing(
            [&] { return form == Form::test ? Value::of_boolean(code.boolean(no_focus)) : code.value(no_focus); });
    });
    names.variables = nullptr;
    return value;
}

bool StaticScope::test(const StaticText& expression) {
    const xpath::Environment::Mark before = run().mark();
    const bool holds = evaluate(expression, Form::test).boolean();
    run().rewind(before);
    return holds;
}

std::string StaticScope::expand(const StaticText& value_template) {
    const xpath::Environment::Mark before = run().mark();
    std::string text(evaluate(value_template, Form::value_template).text());
    run().rewind(before);
    return text;
}

const Parameter* StaticScope::parameter_for(const Name& name) const {
    const Parameter* latest = nullptr;
    for (const Parameter& parameter : settings_.static_parameters) {
        const std::string text = (parameter.name.starts_with('{') ? "Q" : "") + parameter.name;
        const auto given = expand_name(program_.top().principal_element, text);
        if (given && given->local == name.local && given->uri == name.uri) latest = &parameter;
    }
    return latest;
}

Value StaticScope::supplied_value(const Parameter& parameter) {
    Run& env = run();
    xpath::Storage& storage = env.caches().storage;
    if (parameter.sequence) {
        return Border::of(env).take_in(api::Access::unwrap(*storage.own<lathe::Sequence>(*parameter.sequence)),
                                       [&](Node node) { return env.take_in(node); });
    }
    if (const auto* text = std::get_if<std::string>(&parameter.value))
        return Value::of_text(storage.copy(*text), xpath::Kind::untyped_atomic);
    if (const auto* number = std::get_if<double>(&parameter.value)) return Value::of_number(*number);
    if (const auto* truth = std::get_if<bool>(&parameter.value)) return Value::of_boolean(*truth);
    if (const auto* expression = std::get_if<Parameter::Expression>(&parameter.value))
        return evaluate({program_.top().principal_element, expression->text}, Form::value, &parameter);
    xpath::NodeSetBuilder nodes(env);
    for (const Node node : std::get<std::vector<Node>>(parameter.value)) nodes.add(env.take_in(node));
    return Value::of_nodes(nodes.sort_and_finish());
}

// The checker reports a wrong one.
std::optional<xpath::SequenceType> StaticScope::type_of(const StaticText& as) try {
    if (!as) return std::nullopt;
    tree::Arena terms;
    const Names names(*this, as, nullptr);
    xpath::Term& type = xpath::parse_sequence_type(as.text, terms);
    xpath::resolve_type(type, names, terms);
    return xpath::copy(type.static_type, run().caches().storage);
} catch (const xpath::SyntaxError&) {
    return xpath::SequenceType{};
} catch (const xpath::StaticError&) {
    return xpath::SequenceType{};
}

// §9.2.2, §9.3.
Value StaticScope::initial_value(const StaticDeclaration& declaration, const Parameter* supplied) {
    const std::string subject =
        "$" + std::string(declaration.name.qualified.empty() ? declaration.name.local : declaration.name.qualified);
    const std::string advice = "; give it a value when the stylesheet is compiled";
    const bool is_parameter = is(declaration.element, Element::param);
    if (declaration.is_required && supplied == nullptr)
        refuse_declaration(declaration.element, "XTDE0050", subject + " is required" + advice);
    const std::optional<xpath::SequenceType> type = type_of(declaration.as);
    const Value value = supplied != nullptr  ? supplied_value(*supplied)
                        : declaration.select ? evaluate(declaration.select, Form::value)
                        : type               ? Value::empty()
                                             : Value::of_string({});
    try {
        return type ? xpath::convert(value, *type, {subject, 0, is_parameter ? "XTTE0590" : "XTTE0570"}, run()) : value;
    } catch (const Error& error) {
        if (error.code() != ErrorCode::evaluation) throw;
        if (is_parameter && supplied == nullptr)
            refuse_declaration(declaration.element, "XTDE0050", error.message() + advice);
        refuse_declaration(declaration.element, error.w3c_code(), error.message());
    }
}

Value StaticScope::declare(const StaticDeclaration& declaration) {
    const Node element = declaration.element;
    const Parameter* const supplied = is(element, Element::param) ? parameter_for(declaration.name) : nullptr;
    const xpath::Environment::Mark before = run().mark();
    const Value value = run().rewind_to_lasting(before, initial_value(declaration, supplied));
    const Variable variable{element, static_cast<std::uint32_t>(values_.size()), open_levels_.back(),
                            supplied != nullptr};
    values_.push_back(value);
    const Name& name = declaration.name;
    const auto [known, is_first] =
        variables_.try_emplace(program_.names->intern(name.prefix, name.local, name.uri).expanded, variable);
    // A level that is still open has no lower precedence.
    const Variable& earlier = known->second;
    if (is_first || std::ranges::count(open_levels_, earlier.level) != 0) return value;
    if (is(element, Element::param) != is(earlier.element, Element::param) ||
        (!variable.is_supplied && !are_identical(value, values_[earlier.slot], run()))) {
        refuse_declaration(element, "XTSE3450",
                           "this differs from a static declaration that it overrides, which may already have been used",
                           {{"this is the other declaration", tree::locate(earlier.element)}});
    }
    known->second = variable;
    return value;
}

}  // namespace lathe::engine
