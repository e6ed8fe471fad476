// The expressions, patterns and variable values of a routine.
#include <algorithm>

#include "lib/compile/generator.hpp"
#include "lib/compile/needs.hpp"
#include "lib/runtime/sequence_content.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {

using xpath::Op;
using xpath::Term;
using xpath::Type;
using xpath::Use;

std::optional<std::string_view> Analysis::fixed_text() const {
    if (term == nullptr || term->op != Op::constant || !term->value.has_text()) return std::nullopt;
    return term->value.text();
}

void Generator::explain(std::string_view line) {
    if (explanation_ != nullptr) *explanation_ += std::string(2 * state.depth, ' ').append(line) + "\n";
}

void Generator::explain_text(std::string_view text) {
    if (explanation_ != nullptr) explain("text \"" + std::string(text.substr(0, text.find('\n'))) + "\"");
}

void Generator::explain_element(Node element) {
    std::string line(element.name().qualified);
    for (const std::string_view name : {"name", "match", "mode"}) {
        const auto value = rule_of(element) != nullptr ? attribute_value(element, name) : std::nullopt;
        if (value) line += " " + std::string(name) + "=\"" + std::string(*value) + "\"";
    }
    explain(line);
}

const ExpressionContext* Generator::context_of(Node node) {
    auto* const context = program.storage.make<ExpressionContext>(program, node, state.scope);
    context->focus = state.focus;
    return context;
}

Analysis Generator::finish(Term& term, const ExpressionContext* context, Use use, std::string_view label) {
    // What compiles XPath while running may name any variable, and must then find nothing to set.
    for (const Scope* scope = state.scope; scope != nullptr && term.has(xpath::property::evaluates_text);
         scope = scope->outer) {
        if (scope->is_read != nullptr) *scope->is_read = true;
    }
    if (streams != nullptr) streams(term, *context, *this);
    if (needs_ != nullptr) needs_->note_expression(term, use, context->host_node());
    Term& optimised = xpath::optimize(term, use, repeated, *context, arena);
    if (explanation_ != nullptr) explain(std::string(label) + ": " + xpath::print(optimised));
    return {&optimised, context};
}

Analysis Generator::analyze(Node element, std::string_view attribute, Use use) {
    const Node source = tree::find_attribute(element, attribute);
    if (!source) return {};
    const ExpressionContext* const context = context_of(source);
    return finish(analyze_attribute(source.text(), Syntax::expression, *context, arena), context, use, attribute);
}

Analysis Generator::analyze(Node element, std::string_view attribute, Use use, std::string_view otherwise) {
    if (const Analysis given = analyze(element, attribute, use)) return given;
    const ExpressionContext* const context = context_of(element);
    return finish(xpath::analyze(otherwise, *context, arena), context, use, attribute);
}

Analysis Generator::analyze_template(Node attribute) {
    if (!attribute) return {};
    const ExpressionContext* const context = context_of(attribute);
    return finish(analyze_attribute(attribute.text(), Syntax::value_template, *context, arena), context, Use::string,
                  attribute.name().qualified);
}

const Expr* Generator::code(Analysis analysis) {
    if (!analysis) return nullptr;
    const Expr* const expr = xpath::make_executable(*analysis.term, *analysis.context, program.storage);
    if (!program.is_xslt_3 || !analysis.term->has(xpath::property::reads_current)) return expr;
    auto* const with_current = program.storage.make<WithCurrentItem>();
    with_current->site = expr->site;
    with_current->operand = expr;
    return with_current;
}

const Expr* Generator::value_template(Node element, std::string_view attribute) {
    return code(analyze_template(tree::find_attribute(element, attribute)));
}

const Expr* Generator::text_template(const Child& text) {
    const ExpressionContext* const context = context_of(text.node);
    return code(finish(analyze_value_template(text.text, *context, arena), context, Use::string, "text"));
}

const Expr* Generator::constant(Value value, Node where) {
    const ExpressionContext* const context = context_of(where);
    Expr* const expr = xpath::generate_constant(value, *context, program.storage);
    expr->site.context = context;
    return expr;
}

const xpath::Pattern* Generator::pattern(Node element, std::string_view attribute) {
    const Node source = tree::find_attribute(element, attribute);
    if (!source) return nullptr;
    const ExpressionContext* const context = context_of(source);
    Term& term = analyze_attribute(source.text(), Syntax::pattern, *context, arena);
    if (needs_ != nullptr) needs_->note_expression(term, Use::value, element);
    return program.storage.make<xpath::Pattern>(term, *context, program.storage, arena);
}

// A fixed value that is none of the choices has been reported or is to be ignored.
Setting Generator::setting(Node element, std::string_view attribute, std::string_view choices) {
    const Node source = tree::find_attribute(element, attribute);
    const Analysis value = analyze_template(source);
    const auto text = value.fixed_text();
    if (!text || source.text().find('{') != std::string_view::npos) return {std::nullopt, code(value)};
    if (program.is_xslt_3) return {program.storage.copy(choices.empty() ? *text : tree::trim(*text))};
    return {choices.empty() || is_one_of(*text, choices) ? std::optional(program.storage.copy(*text)) : std::nullopt};
}

// Text, xsl:text or xsl:value-of, where that may become an expression.
bool Generator::is_text_piece(const Child& child) {
    if (!program.optimize || trace != nullptr) return false;
    if (!child.text.empty()) return true;
    if (attribute_value(child.node, "disable-output-escaping") == "yes") return false;
    if (is(child.node, Element::value_of)) return attribute_value(child.node, "select").has_value();
    return is(child.node, Element::text) && content(child.node).size() <= 1;
}

// The content as a string expression, if it is one such piece.
Analysis Generator::text_of(std::span<const Child> content, Node element) {
    if (content.size() != 1 || !is_text_piece(content[0])) return {};
    std::string_view text = content[0].text;
    if (text.empty()) {
        if (is(content[0].node, Element::value_of)) return analyze(content[0].node, "select", Use::string);
        const std::span<const Child> pieces = this->content(content[0].node);
        if (!pieces.empty()) text = pieces[0].text;
    }
    Term& term = *arena.make<Term>(Term{.op = Op::constant, .value = Value::of_string(text)});
    xpath::infer(term);
    return finish(term, context_of(element), Use::string, "text");
}

// Null unless the content is only such pieces.
const Expr* Generator::joined_text(std::span<const Child> content, Node element) {
    if (!std::ranges::all_of(content, [&](const Child& child) { return is_text_piece(child); })) return nullptr;
    const std::span terms(arena.allocate_array<Term*>(content.size()), content.size());
    const std::span parts(program.storage.allocate_array<const Expr*>(content.size()), content.size());
    for (std::size_t at = 0; at < content.size(); ++at) {
        const Analysis piece = text_of(content.subspan(at, 1), element);
        terms[at] = piece.term;
        parts[at] = code(piece);
    }
    return xpath::generate_concatenation(terms, parts, program.storage);
}

// XSLT 1.0 §11.2.
Generator::Binding Generator::binding(Node element) {
    if (program.is_xslt_3) return typed_binding(element);
    const Inside inside(*this, element);
    state.literal_parent = {};
    if (const Analysis select = analyze(element, "select", Use::value)) {
        Value known = select.term->op == Op::constant ? select.term->value : Value();
        if (known.has_text()) known = Value::of_string(program.storage.copy(known.text()), known.type());
        return {code(select), select.term->type, known};
    }
    const std::span<const Child> children = content(element);
    if (children.empty()) return {constant(Value::of_string({}), element), Type::string, Value::of_string({})};
    const Analysis single = text_of(children, element);
    if (const auto fixed = single.fixed_text()) {
        const Value known = Value::of_string(program.storage.copy(*fixed), Type::text_fragment);
        return {constant(known, element), Type::text_fragment, known};
    }
    if (const Expr* const text = single ? code(single) : joined_text(children, element)) {
        auto* const fragment = make<TextFragment>(element);
        fragment->text = text;
        return {fragment, Type::text_fragment};
    }
    auto* const fragment = make<Fragment>(element);
    fragment->body = sequence(children, false);
    return {fragment, Type::fragment};
}

const Expr* Generator::text_content(Node element) {
    const std::span<const Child> children = content(element);
    if (const Analysis text = text_of(children, element)) return code(text);
    auto* const text = make<TextContent>(element);
    text->body = sequence(children, false);
    return text->body != nullptr ? text : constant(Value::of_string({}), element);
}

}  // namespace lathe::engine
