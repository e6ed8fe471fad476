// xsl:where-populated, xsl:on-empty and xsl:on-non-empty (XSLT 3.0 §8.4).
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/runtime/copying.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto conditional_attributes = std::to_array<AttributeRule>({{"select", Syntax::expression}});

bool is_deemed_empty(Value item, Transformer& run) {
    if (item.is_node()) return item.node().is_container() ? !item.node().first_child() : item.node().text().empty();
    if (item.is(xpath::Kind::array)) {
        return std::ranges::all_of(xpath::Items(xpath::flatten(item, run)),
                                   [&](Value member) { return is_deemed_empty(member, run); });
    }
    if (item.is(xpath::kinds::functions)) return item.is(xpath::Kind::map) && item.size() == 0;
    return xpath::string_of(item, run).empty();
}

bool is_vacuous(Value items, Transformer& run) {
    return std::ranges::all_of(xpath::Items(items), [&](Value item) {
        run.poll();
        if (item.is(xpath::Kind::array)) return is_vacuous(xpath::flatten(item, run), run);
        const xpath::Kinds may_be = only(xpath::Kind::document) | only(xpath::Kind::text) | xpath::kinds::atomics;
        return is_in(item.kind(), may_be) && is_deemed_empty(item, run);
    });
}

struct WherePopulated final : Instruction {
    void execute(const Context& context) const override;
    const Expr* content = nullptr;
};

void WherePopulated::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    for (const Value item : xpath::Items(content->value(context))) {
        run.poll();
        if (!is_deemed_empty(item, run)) write_items(item, site, run);
    }
}

const Instruction* generate_where_populated(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<WherePopulated>(element);
    result->content = generator.items(element, generator.content(element), false).value;
    return result;
}

void check_on_empty(Checker& checker, const CheckedElement& checked) {
    for (Node next = checked.element.next_sibling(); next && !is(next, Element::catch_); next = next.next_sibling()) {
        if (next.is_element() ? !is(next, Element::fallback)
                              : next.kind() == tree::NodeKind::text && !tree::is_blank(next.text()))
            return checker.problems.error(next, "nothing but xsl:fallback can follow xsl:on-empty");
    }
}

// §8.4.4. Ordinary instructions are collected until one gives something; the rest then run in place.
struct ConditionalContent final : Instruction {
    struct Part {
        const Instruction* code;
        bool needs_content;  // It is an xsl:on-non-empty.
    };
    void execute(const Context& context) const override;
    std::span<const Part> parts;
    std::optional<const Instruction*> on_empty;
};

void ConditionalContent::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    auto* const held = run.scratch.allocate_array<Value>(parts.size());
    std::size_t count = 0;
    bool has_content = false;
    for (; count < parts.size() && !has_content; ++count) {
        if (parts[count].needs_content) continue;
        held[count] = run.output.collect([&] { parts[count].code->execute(context); });
        has_content = !is_vacuous(held[count], run);
    }
    if (!has_content && on_empty) return execute_if_any(*on_empty, context);
    for (std::size_t at = 0; at < parts.size(); ++at) {
        if (at < count && !parts[at].needs_content) {
            write_items(held[at], site, run);
        } else if (has_content) {
            parts[at].code->execute(context);
        }
    }
}

const Instruction* generate_conditional_content(Generator& generator, std::span<const Child> content) {
    auto* const result = generator.make<ConditionalContent>(content.front().node.parent());
    generator.state.literal_parent = {};
    generator.state.writes_tree = false;
    std::vector<ConditionalContent::Part> parts;
    for (const Child& child : content) {
        const Instruction* const code = generator.instruction(child, false);
        const bool needs_content = is(child.node, Element::on_non_empty);
        // It may run after later variables have been set.
        if (needs_content) generator.reserve_slots();
        if (is(child.node, Element::on_empty)) {
            result->on_empty = code;
        } else if (code != nullptr) {
            parts.push_back({code, needs_content});
        }
    }
    result->parts = generator.program.storage.copy_array(parts);
    return result;
}

const Instruction* generate_conditional_part(Generator& generator, Node element, bool /*tail*/) {
    return generator.select_or_content(element, generator.content(element));
}

constexpr ElementRule conditional_rule(std::string_view local, Element element) {
    return {.local = local,
            .element = element,
            .origin = Origin::xslt_3,
            .content = Content::template_,
            .select_excludes_content = "XTSE3185",
            .attributes = conditional_attributes,
            .check = element == Element::on_empty ? check_on_empty : nullptr,
            .generate = generate_conditional_part,
            .generate_siblings = generate_conditional_content};
}

}  // namespace

extern constexpr ElementRule xsl_where_populated{
    .local = "where-populated",
    .origin = Origin::xslt_3,
    .content = Content::template_,
    .generate = generate_where_populated,
};

extern constexpr ElementRule xsl_on_empty = conditional_rule("on-empty", Element::on_empty);
extern constexpr ElementRule xsl_on_non_empty = conditional_rule("on-non-empty", Element::on_non_empty);

}  // namespace lathe::engine
