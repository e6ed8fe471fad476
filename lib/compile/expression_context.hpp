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
};

class ExpressionContext : public xpath::StaticContext {
public:
    // `node` is the attribute that holds the expression, or an element for the element's own place.
    ExpressionContext(const Program& program, Node node, const Scope* scope);

    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override;
    std::optional<xpath::Variable> find_variable(std::string_view uri, std::string_view local) const override;
    const xpath::Function* find_function(std::string_view uri, std::string_view local) const override;
    const xpath::Function* undeclared_variable() const override;
    const tree::NameTable* names() const override { return program_.names.get(); }
    Location locate(std::uint32_t offset, std::uint32_t length) const override;
    Node host_node() const override { return node_.is_element() ? node_ : node_.parent(); }

    // The checker reports an undeclared variable even where a run may be given its value.
    bool is_for_checking = false;

    const Program& program() const { return program_; }
    const Scope* scope() const { return scope_; }

private:
    const Program& program_;
    Node node_;
    const Scope* scope_;
};

// For the context of a call to one of XSLT's functions, which only a stylesheet can name.
const Program& program_of(const xpath::StaticContext& context);

struct ExpandedNameView {
    std::string_view uri;
    std::string_view local;
};
// A QName given as an argument, expanded with the prefixes in scope at the call.
ExpandedNameView expand_argument(std::string_view qname, const xpath::Site& site);

// XSLT 1.0 §7.6.2. The result is a resolved term of type string, as xpath::analyze() gives it.
xpath::Term& analyze_value_template(std::string_view text, const xpath::StaticContext& context, tree::Arena& terms);

// An expression, pattern or attribute value template. A lenient program reads what does not parse as libxslt would,
// if that helps; `fault` then gets what is wrong with it.
xpath::Term& analyze_attribute(std::string_view text, Syntax syntax, const ExpressionContext& context,
                               tree::Arena& terms, const xpath::Term** fault = nullptr);

}  // namespace lathe::engine
