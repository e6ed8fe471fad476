// The static context of an XPath expression on its own.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lib/engine.hpp"
#include "xpath/compile.hpp"
#include "xpath/text/decimal_symbols.hpp"

namespace lathe::engine {

// The variables of an expression by slot, as `{uri}local`. Of two with one name the later counts.
using VariableNames = std::vector<std::string>;

// A name with an undeclared prefix stays as it is, and so matches nothing.
std::string expanded_name(const Query& query, const std::string& name);
VariableNames variable_names(const Query& query);
std::optional<std::uint32_t> slot_of(const VariableNames& names, const std::string& name);

// The dynamic context of such an expression.
class QueryEnvironment : public xpath::Environment {
public:
    using Environment::Environment;
    virtual const Query& query() const = 0;
};

// Its arguments outlive it.
class QueryContext final : public xpath::StaticContext {
public:
    QueryContext(const Query& query, std::string_view text, const VariableNames& variables);

    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override;
    std::optional<xpath::Variable> find_variable(std::string_view uri, std::string_view local) const override;
    const xpath::Function* find_function(std::string_view uri, std::string_view local) const override;
    const xpath::Function* find_typed_function(const xpath::QName& name, std::size_t arity) const override {
        return find_transform_function(name, arity);
    }
    const tree::NameTable* names() const override { return table; }
    Location locate(std::uint32_t offset, std::uint32_t length) const override;
    std::string_view host_language() const override { return "XPath"; }
    std::string_view later_version_advice() const override {
        return "; give --xpath-version 3.1 (XPathOptions::version)";
    }

    std::string_view default_namespace() const override;
    std::string base_uri() const override { return query_.base_uri; }
    std::string_view default_collation_uri() const override;
    const xpath::Collation* default_collation() const override { return default_collation_.get(); }
    const xpath::Collation* find_collation(std::string_view uri) const override;
    const xpath::DecimalSymbols* find_decimal_format(const xpath::QName& name) const override;

    xpath::Term& analyze(tree::Arena& terms) const;

    const tree::NameTable* table = nullptr;
    VariableNames* declare_in = nullptr;  // While it is the context's own list, an unknown variable is added to it.

private:
    const Query& query_;
    std::string_view text_;
    const VariableNames& variables_;
    std::unique_ptr<const xpath::Collation> default_collation_;
    std::vector<std::pair<std::string_view, std::unique_ptr<const xpath::Collation>>> collations_;
    std::vector<std::pair<std::string, xpath::DecimalSymbols>> decimal_formats_;
};

}  // namespace lathe::engine
