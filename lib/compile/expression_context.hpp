// The static context of an expression in a stylesheet, and the parsing of attribute value templates.
#pragma once

#include "lib/compile/stylesheet_node.hpp"
#include "lib/runtime/program.hpp"
#include "xpath/context/static_context.hpp"

namespace lathe::engine {

// A local variable, and through `outer` all that are in scope with it. An entry with no_name marks the start of a loop.
struct Scope {
    const Scope* outer;
    Node declaration;
    NameId name;
    xpath::Variable variable;
    bool* is_read = nullptr;  // If given, it is set when an expression that is being compiled names the variable.
};

class ExpressionContext : public xpath::StaticContext {
public:
    // `node` is the attribute or text that holds the expression, or an element for the element's own place.
    ExpressionContext(const Program& program, Node node, const Scope* scope);

    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override;
    std::optional<xpath::Variable> find_variable(std::string_view uri, std::string_view local) const override;
    const xpath::Function* find_function(std::string_view uri, std::string_view local) const override;
    const xpath::Function* undeclared_variable() const override;
    const tree::NameTable* names() const override { return program_.names.get(); }
    Location locate(std::uint32_t offset, std::uint32_t length) const override;
    Node host_node() const override { return node_.is_element() ? node_ : node_.parent(); }
    std::string_view later_version_advice() const override { return how_to_get_xslt_3; }

    const xpath::Function* find_typed_function(const xpath::QName& name, std::size_t arity) const override;
    const xpath::Function* dynamic_reference(const xpath::QName& name, std::size_t arity,
                                             const xpath::Function* found) const override;
    std::string_view default_namespace() const override { return default_namespace_; }
    std::string base_uri() const override;
    std::string_view default_collation_uri() const override;
    const xpath::Collation* default_collation() const override;
    const xpath::Collation* find_collation(std::string_view uri) const override;
    const xpath::DecimalSymbols* find_decimal_format(const xpath::QName& name) const override;
    // XSLT 3.0 §4.4.2: each package has its own.
    std::optional<const tree::SpaceRules*> space_rules() const override {
        return program_.space_rules != program_.top().space_rules ? std::optional(program_.space_rules) : std::nullopt;
    }

    // The checker reports an undeclared variable even where a run may be given its value.
    bool is_for_checking = false;

    const Program& program() const { return program_; }
    const Scope* scope() const { return scope_; }

private:
    const Program& program_;
    Node node_;
    const Scope* scope_;
    std::string_view default_namespace_;
    const Collations::Entry* default_collation_ = nullptr;
};

// The first that is known of those in a default-collation attribute, or null.
const Collations::Entry* first_known_collation(Node attribute, const Program& program);

// The sequence type in an attribute, which lasts as long as `storage`. Throws an Error with its place.
xpath::SequenceType parse_type(Node attribute, const Program& program, tree::Arena& storage);
// That of an element's `as`, in the program's storage. Absent if it has none, or a wrong one, which the checker
// reports.
std::optional<xpath::SequenceType> declared_type(Node element, const Program& program);

// For the context of a call to one of XSLT's functions, which only a stylesheet can name.
const Program& program_of(const xpath::StaticContext& context);

struct ExpandedNameView {
    std::string_view uri;
    std::string_view local;
};
// A QName given as an argument, expanded with the prefixes in scope at the call.
ExpandedNameView expand_argument(std::string_view qname, const xpath::Site& site);

// XSLT 1.0 §7.6.2, XSLT 3.0 §5.6. The result is a resolved term of type string, as xpath::analyze() gives it.
xpath::Term& analyze_value_template(std::string_view text, const xpath::StaticContext& context, tree::Arena& terms);

// Whether Expr::string() gives what XSLT 3.0 makes of the term's value as simple content.
bool is_its_own_string(const xpath::Term& term, xpath::Level level);

// An expression, pattern or attribute value template. A lenient program reads what does not parse as libxslt would,
// if that helps; `fault` then gets what is wrong with it.
xpath::Term& analyze_attribute(std::string_view text, Syntax syntax, const ExpressionContext& context,
                               tree::Arena& terms, const xpath::Term** fault = nullptr);

}  // namespace lathe::engine
