#include "lib/compile/expression_context.hpp"

#include <algorithm>
#include <vector>

#include "lib/compile/standard_attributes.hpp"
#include "lib/runtime/transformer.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"
#include "xpath/compile.hpp"
#include "xpath/syntax/parser.hpp"
#include "xpath/syntax/types.hpp"

namespace lathe::engine {
namespace {

using xpath::Op;
using xpath::Term;

const Term* syntax_error_in(const Term& whole) {
    const Term* found = nullptr;
    if (!whole.has(xpath::property::may_fail)) return nullptr;
    xpath::for_each_term(whole, [&](const Term& part) {
        if (found == nullptr && part.op == Op::failure && part.failure <= xpath::Failure::later_version) found = &part;
    });
    return found;
}

// A static variable of XSLT 3.0 may hold anything, but a term's constant is atomic.
bool is_inlined(Value constant, const Program& program) {
    return !program.is_xslt_3 || constant.is(xpath::kinds::atomics);
}

// XSLT 3.0 §3.9.1: an extension function that is missing is an error only to call.
void defer_missing_extensions(Term& term) {
    for (Term* operand : term.operands) defer_missing_extensions(*operand);
    if (term.op == Op::failure && term.failure == xpath::Failure::function && !is_reserved_namespace(term.uri))
        term.value = Value::of_string("XTDE1425");
}

Value read_undeclared_variable(const xpath::Call& call) {
    const std::string_view name = call.string(1);
    const auto [prefix, local] = tree::split_qname(name);
    const Value value = Transformer::of(call.context).undeclared_parameter(call.string(0), local);
    if (!value.is_set()) call.site.fail("variable $" + std::string(name) + " is not defined");
    return value;
}

// Stands for a variable that the stylesheet does not declare. libxslt makes one of every parameter that it is given.
constexpr xpath::Function undeclared_variable_function{"",
                                                       "undeclared-variable",
                                                       "ss",
                                                       xpath::Type::unknown,
                                                       read_undeclared_variable,
                                                       xpath::property::reads_run | xpath::property::may_fail};

}  // namespace

ExpressionContext::ExpressionContext(const Program& program, Node node, const Scope* scope)
    : program_(program), node_(node), scope_(scope) {
    departures = program.departures;
    optimize = program.optimize;
    if (!program.is_xslt_3) return;
    const InheritedAttributes inherited(ExpressionContext::host_node());
    const Node version = inherited[Standard::version];
    const bool is_backwards = version && version_in(version.text()) < 2 && node.kind() != tree::NodeKind::text;
    level = is_backwards ? xpath::Level::backwards : xpath::Level::xpath_3;
    if (const Node uri = inherited[Standard::xpath_default_namespace]) default_namespace_ = tree::trim(uri.text());
    if (const Node uris = inherited[Standard::default_collation])
        default_collation_ = first_known_collation(uris, program);
}

const xpath::Function* ExpressionContext::find_typed_function(const xpath::QName& name, std::size_t arity) const {
    if (name.uri != xslt_namespace) return program_.find_typed_function(name, arity);
    const Name& original = (*program_.names)[find_name(program_, host_node(), name.uri, name.local)];
    return program_.find_typed_function({original.uri, original.local}, arity);
}

// XSLT 3.0 §3.5.3.6: the package's own function, whatever overrides it.
const xpath::Function* ExpressionContext::dynamic_reference(const xpath::QName& name, std::size_t arity,
                                                            const xpath::Function* found) const {
    if (name.uri == xslt_namespace) return nullptr;
    const UserFunction* function = program_.functions.get(program_.names->find_expanded(name.local, name.uri));
    while (function != nullptr && &function->function != found) function = function->namesake;
    for (; function != nullptr; function = function->namesake) {
        const Declaration& declaration = function->routine.declaration;
        if (function->function.accepts(arity) && declaration.module->program == &program_)
            return is_abstract(declaration.element) ? nullptr : &function->function;
    }
    return found;
}

std::string ExpressionContext::base_uri() const { return tree::base_uri(host_node()); }

std::string_view ExpressionContext::default_collation_uri() const {
    return default_collation_ != nullptr ? default_collation_->uri : xpath::codepoint_collation;
}

const xpath::Collation* ExpressionContext::default_collation() const {
    return default_collation_ != nullptr ? default_collation_->collation.get() : nullptr;
}

const xpath::Collation* ExpressionContext::find_collation(std::string_view uri) const {
    return program_.collations.find_alias(uri);
}

const xpath::DecimalSymbols* ExpressionContext::find_decimal_format(const xpath::QName& name) const {
    const NameId id = program_.names->find_expanded(name.local, name.uri);
    return id != tree::no_name || name.local.empty() ? program_.decimal_formats.get(id) : nullptr;
}

const Collations::Entry* first_known_collation(Node attribute, const Program& program) {
    const Collations::Entry* found = nullptr;
    tree::for_each_token(attribute.text(), [&](std::string_view uri) {
        if (found != nullptr) return;
        found = program.collations.find(tree::is_url(uri) ? std::string(uri)
                                                          : tree::resolve_uri(uri, tree::base_uri(attribute.parent())));
    });
    return found;
}

xpath::SequenceType parse_type(Node attribute, const Program& program, tree::Arena& storage) {
    const ExpressionContext context(program, attribute, nullptr);
    const auto error = [&](std::string_view code, const std::string& message, std::uint32_t at, std::uint32_t length) {
        return Error(Diagnostic{.code = ErrorCode::invalid_stylesheet,
                                .message = message,
                                .location = context.locate(at, length),
                                .w3c_code = std::string(code)});
    };
    tree::Arena terms;
    try {
        Term& type = xpath::parse_sequence_type(attribute.text(), terms);
        xpath::resolve_type(type, context, terms);
        return xpath::copy(type.static_type, storage);
    } catch (const xpath::SyntaxError& fault) {
        throw error(fault.w3c_code, fault.message, fault.offset, fault.length);
    } catch (const xpath::StaticError& fault) {
        throw error(fault.w3c_code, fault.message, fault.place->offset, fault.place->length);
    }
}

std::optional<xpath::SequenceType> declared_type(Node element, const Program& program) try {
    const Node attribute = tree::find_attribute(element, "as");
    return attribute ? std::optional(parse_type(attribute, program, program.storage)) : std::nullopt;
} catch (const Error&) {
    return std::nullopt;
}

std::optional<std::string_view> ExpressionContext::namespace_uri(std::string_view prefix) const {
    return node_.document->namespace_uri(host_node().index, prefix);
}

std::optional<xpath::Variable> ExpressionContext::find_variable(std::string_view uri, std::string_view local) const {
    const NameId name = find_name(program_, host_node(), uri, local);
    if (name == tree::no_name) return std::nullopt;
    bool outside_loop = false;
    for (const Scope* scope = scope_; scope != nullptr; scope = scope->outer) {
        outside_loop = outside_loop || scope->name == tree::no_name;
        if (scope->name != name) continue;
        if (scope->is_read != nullptr && !*scope->is_read) *scope->is_read = true;
        xpath::Variable variable = scope->variable;
        variable.outside_loop = outside_loop;
        return variable;
    }
    const std::uint32_t* const slot = program_.global_slots.find(name);
    if (slot == nullptr) return std::nullopt;
    const Global& global = program_.top().globals[*slot];
    // XSLT 3.0 §9.9: it is not in scope in its own declaration.
    const Node own = global.routine.declaration.element;
    if (program_.is_xslt_3 && node_.document == own.document && node_.index > own.index && node_.index < own.end())
        return std::nullopt;
    return xpath::Variable{
        .global = true,
        .slot = *slot,
        .type = global.type,
        .constant = global.is_parameter || !is_inlined(program_.top().initial_globals[*slot], program_)
                        ? Value()
                        : program_.top().initial_globals[*slot],
        .sequence_type = global.sequence_type};
}

const xpath::Function* ExpressionContext::find_function(std::string_view uri, std::string_view local) const {
    return program_.find_function(uri, local);
}

const xpath::Function* ExpressionContext::undeclared_variable() const {
    return program_.is_lenient && !is_for_checking ? &undeclared_variable_function : nullptr;
}

Location ExpressionContext::locate(std::uint32_t offset, std::uint32_t length) const {
    return node_.kind() == tree::NodeKind::attribute ? tree::locate_in_value(node_, offset, length)
                                                     : tree::locate(node_);
}

const Program& program_of(const xpath::StaticContext& context) {
    return static_cast<const ExpressionContext&>(context.host_context()).program();
}

ExpandedNameView expand_argument(std::string_view qname, const xpath::Site& site) {
    const bool tolerant = site.context->departures.tolerate_errors;
    if (!tolerant && !tree::is_qname(qname))
        site.fail("'" + std::string(qname) + "' is not a valid name" + std::string(compat_tolerates));
    const auto [prefix, local] = tree::split_qname(qname);
    if (prefix.empty()) return {{}, local};
    const auto uri = site.context->namespace_uri(prefix);
    if (!uri) site.fail("the namespace prefix '" + std::string(prefix) + "' is not declared");
    return {*uri, local};
}

Term& analyze_attribute(std::string_view text, Syntax syntax, const ExpressionContext& context, tree::Arena& terms,
                        const Term** fault) {
    const auto analyze = syntax == Syntax::expression ? xpath::analyze
                         : syntax == Syntax::pattern  ? xpath::analyze_pattern
                                                      : analyze_value_template;
    Term& term = analyze(text, context, terms);
    if (context.level == xpath::Level::backwards) defer_missing_extensions(term);
    const bool may_retry = context.program().is_lenient && !context.departures.tolerate_errors;
    const Term* const error = may_retry ? syntax_error_in(term) : nullptr;
    if (error == nullptr) return term;
    ExpressionContext looser = context;
    looser.departures = xpath::Departures::of_libxslt();
    Term& second = analyze(text, looser, terms);
    if (syntax_error_in(second) != nullptr) return term;
    if (fault != nullptr) *fault = error;
    return second;
}

}  // namespace lathe::engine
