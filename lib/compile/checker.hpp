// Finds every static error of a stylesheet, and puts the names that it tests for in the program's table. It makes no
// code, so the stage that does can run later and trust its input.
#pragma once

#include "lib/compile/expression_context.hpp"
#include "lib/compile/problems.hpp"

namespace lathe::engine {

class Checker {
public:
    Checker(Program& program, Problems& problems) : program_(program), problems_(problems) {}

    void check_module(const Module& module);
    // Also files a template's rules, and notes a global variable's type and constant value.
    void check_declaration(const Declaration& declaration, const Routine* routine);

    // The deepest nesting of elements, plus that of an expression in them.
    std::size_t depth() const { return deepest_; }

private:
    // The terms of the attributes that the caller goes on to use.
    struct Terms {
        xpath::Term* match = nullptr;
        xpath::Term* select = nullptr;
    };

    // check_elements.cpp
    void check_unknown_declaration(Node element);
    Terms check_known(Node element, const ElementRule& rule);
    void check_particulars(Node element, const ElementRule& rule, const Terms& terms, std::span<const Child> content);
    void check_content(Node element, const ElementRule& rule, std::span<const Child> content);
    void check_branches(Node choose, std::span<const Child> content);
    void check_with_params(std::span<const Child> content);
    void check_template(std::span<const Child> content);
    void check_instruction(Node element);
    void check_unavailable(Node element, const std::string& message, Compat compat);
    void check_child(const Child& child);
    void check_function_result(Node element);
    void check_result_document(Node element);
    // Null also for an element of XSLT 2.0 that is not offered where it stands.
    const ElementRule* offered_rule(Node element) const;
    void declare_local(Node element);
    void misplaced(const Child& child, Node parent);
    void add_rules(const Routine& routine, xpath::Term* pattern);
    void note_global(Node element, const Terms& terms);
    std::span<const Child> content(Node element);

    // check_attributes.cpp
    Terms check_attributes(Node element, const ElementRule& rule);
    void report_missing(Node element, const ElementRule& rule, std::string_view attribute);
    void check_literal_attributes(Node element);
    void check_unknown_attribute(Node attribute, const ElementRule& rule);
    void report_later_attribute(Node attribute, std::string_view version, bool is_implemented = false);
    xpath::Term* check_value(Node attribute, const AttributeRule& rule);
    xpath::Term& check_expression(Node attribute, Syntax syntax);
    void check_restrictions(const xpath::Term& term, Node attribute, Element element);
    void report_failure(const xpath::Term& term, Node attribute, const ExpressionContext& context, Syntax syntax);
    bool parses_under_compat(Node attribute, Syntax syntax, ExpressionContext context);
    void check_data_type(Node attribute);
    void check_choice(Node attribute, std::string_view value, const AttributeRule& rule);
    // Returns what is wrong with the name, or nothing.
    std::string intern_qname(Node attribute, std::string_view qname);
    void check_reference(Node attribute, std::string_view qname, bool is_template);
    void check_node_name(Node element, bool is_attribute);
    // XSLT 1.0 §2.5: in forwards-compatible mode a wrong value of an optional attribute is ignored.
    void wrong_value(Node attribute, const AttributeRule& rule, std::string message, Compat compat);

    Program& program_;
    Problems& problems_;
    tree::Arena arena_;
    Surroundings surroundings_;
    const Scope* scope_ = nullptr;
    std::size_t depth_ = 0;
    std::size_t deepest_ = 0;
};

}  // namespace lathe::engine
