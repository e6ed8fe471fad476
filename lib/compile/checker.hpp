// Finds every static error of a stylesheet, and puts the names that it tests for in the program's table. It makes no
// code, so the stage that does can run later and trust its input. It checks what an ElementRule says, and leaves the
// rest to the rule's functions.
#pragma once

#include <functional>

#include "lib/compile/expression_context.hpp"
#include "lib/compile/problems.hpp"

namespace lathe::engine {

class SoundExpressions;

struct CheckedElement {
    Node element;
    xpath::Term* match = nullptr;
    xpath::Term* select = nullptr;  // Below the top level of XSLT 1.0, only whether it is null means anything.
    std::span<const Child> content{};
    bool is_top_level = false;
    const Routine* routine = nullptr;  // From ElementRule::declare.
};

class Checker {
public:
    Checker(Program& program, Problems& problems);
    ~Checker();

    void check_module(const Module& module);
    void check_declaration(const Declaration& declaration, const Routine* routine);
    // The deepest nesting of elements, plus that of an expression in them.
    std::size_t depth() const { return deepest_; }

    // For the functions of the rules: check_elements.cpp
    std::span<const Child> content(Node element);
    void check_element(CheckedElement checked);
    // What it declares is out of scope after it.
    void check_template(std::span<const Child> content);
    void check_parts(Node element, std::span<const Child> content);
    // For the rest of the element that is being checked.
    void declare_local(Node element);
    void declare_local(Node element, NameId name);

    // check_attributes.cpp
    xpath::Term* check_value(Node attribute, const AttributeRule& rule);
    xpath::Term& check_expression(Node attribute, Syntax syntax) {
        return check_expression(attribute, attribute.text(), syntax);
    }
    // `attribute` may also be a text node.
    xpath::Term& check_expression(Node attribute, std::string_view text, Syntax syntax);
    void check_choice(Node attribute, std::string_view value, const AttributeRule& rule);
    void report_later_attribute(Node attribute, std::string_view version);
    // Returns what is wrong with the name, or nothing.
    std::string intern_qname(Node attribute, std::string_view qname);

    // check_xslt_3.cpp
    // False if it is none of those of XSLT 3.0 §3.4.
    bool check_standard_attribute(Node attribute);
    // Reports an EQName that is malformed, with `w3c_code`, or whose prefix is not declared. Then it gives no_name.
    NameId check_name(Node attribute, std::string_view name, std::string_view w3c_code = "XTSE0020");
    void check_declared_name(Node attribute, std::string_view name);

    // Reports a valid name that `known` lacks. `what` is the kind of thing that it names.
    template <class T>
    void check_reference(Node attribute, std::string_view qname, const NameMap<T*>& known, std::string_view what,
                         Compat compat, std::string_view w3c_code = {}) {
        if (problems.tolerant()) return;
        const NameId name = find_name(program, attribute.parent(), qname);
        if (name != tree::no_name && known.get(name) == nullptr)
            problems.report(compat, w3c_code, attribute, none_named(what, qname, known, *program.names));
    }

    Program& program;
    Problems& problems;
    tree::Arena arena;  // Rewound after each declaration.
    Surroundings surroundings;
    std::function<void(const xpath::Term&)> on_term;  // If set, is given every term that is parsed.

private:
    void check_unknown_declaration(Node element);
    void check_content(Node element, const ElementRule& rule, std::span<const Child> content);
    void check_instruction(Node element);
    void check_text(const Child& text);
    void misplaced(const Child& child, Node parent);

    void check_attributes(CheckedElement& checked, const ElementRule& rule);
    xpath::Term& check_repeatable_expression(Node attribute);
    void check_type(Node attribute, Syntax syntax);
    void report_missing(Node element, const AttributeRule& rule);
    void check_unknown_attribute(Node attribute, const ElementRule& rule);
    void check_restrictions(const xpath::Term& term, Node attribute, Forbidden forbidden);
    void report_failure(const xpath::Term& term, Node attribute, const ExpressionContext& context, Syntax syntax);
    bool parses_under_compat(Node attribute, Syntax syntax, ExpressionContext context);
    // XSLT 1.0 §2.5: in forwards-compatible mode a wrong value of an optional attribute is ignored.
    void wrong_value(Node attribute, const AttributeRule& rule, std::string message, Compat compat);

    const std::unique_ptr<SoundExpressions> sound_expressions_;
    xpath::Term unparsed_{.op = xpath::Op::context};  // Stands for an expression that is known to be sound.
    std::size_t faults_ = 0;                          // In expressions, whether they were reported or not.
    std::size_t latest_levels_ = 0;                   // How deeply the latest expression nests.
    const Scope* scope_ = nullptr;
    std::size_t depth_ = 0;
    std::size_t deepest_ = 0;
};

}  // namespace lathe::engine
