// xsl:sequence, xsl:fork, xsl:map and xsl:map-entry (XSLT 3.0 §11.10, §16.1, §21.3).
#include "lib/compile/checker.hpp"
#include "lib/declarations/stylesheet_function.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "xpath/items/map.hpp"

namespace lathe::engine {
namespace {

constexpr auto sequence_attributes = std::to_array<AttributeRule>({{"select", Syntax::expression}});
constexpr auto map_entry_attributes =
    std::to_array<AttributeRule>({{"key", Syntax::expression, is_required}, {"select", Syntax::expression}});

const Instruction* generate_sequence(Generator& generator, Node element, bool tail) {
    if (tail && is(generator.declaration.element, Element::stylesheet_function) &&
        tree::find_attribute(element, "select"))
        return generate_last_items(generator, element);
    return generator.select_or_content(element, generator.content(element), tail);
}

void check_fork(Checker& checker, const CheckedElement& checked) {
    const auto count = [&](Element element) {
        return std::ranges::count_if(checked.content, [&](const Child& child) { return is(child.node, element); });
    };
    if (count(Element::for_each_group) != 0 && count(Element::for_each_group) + count(Element::sequence) > 1)
        checker.problems.error(checked.element, "xsl:for-each-group must be the only branch of xsl:fork");
}

// The branches run one after another, since nothing is streamed.
const Instruction* generate_fork(Generator& generator, Node element, bool /*tail*/) {
    std::vector<const Instruction*> branches;
    for (const Child& child : generator.content(element)) {
        if (child.text.empty()) branches.push_back(generator.instruction(child.node, false));
    }
    return generator.join(branches);
}

struct MergedMap final : Expr {
    Value value(const Context& context) const override;
    const Expr* maps = nullptr;
};

Value MergedMap::value(const Context& context) const {
    tree::Buffer<xpath::MapEntry> entries;
    for (const Value map : xpath::Items(maps->value(context))) {
        context.env.poll();
        xpath::Map(map).append_entries(entries);
    }
    const auto refuse = [&](const xpath::MapEntry& earlier, const xpath::MapEntry& /*later*/) -> xpath::MapEntry {
        site.raise("XTDE3365", "the map has two entries for " + describe(earlier.key));
    };
    return xpath::Map::of(entries.span(), refuse, context.env.scratch).value();
}

const Instruction* generate_map(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<MergedMap>(element);
    result->maps =
        generator
            .converted(generator.items(element, generator.content(element), false),
                       {only(xpath::Kind::map), xpath::occurs::any}, element, "the content of xsl:map", "XTTE3375")
            .value;
    return generator.write(result, element);
}

struct SingletonMap final : Expr {
    Value value(const Context& context) const override {
        const xpath::MapEntry entry{key->value(context), items->value(context)};
        return xpath::Map().put(entry.key, entry.value, context.env.scratch).value();
    }
    const Expr* key = nullptr;
    const Expr* items = nullptr;
};

const Instruction* generate_map_entry(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<SingletonMap>(element);
    result->key = generator
                      .converted({generator.expression(element, "key", xpath::Use::value)},
                                 {xpath::kinds::atomics, xpath::occurs::one}, element, "a map's key", "XPTY0004")
                      .value;
    result->items = generator.items(element, generator.content(element), false).value;
    return generator.write(result, element);
}

}  // namespace

extern constexpr ElementRule xsl_sequence{
    .local = "sequence",
    .element = Element::sequence,
    .origin = Origin::xslt_3,
    .content = Content::template_,
    .select_excludes_content = "XTSE3185",
    .attributes = sequence_attributes,
    .generate = generate_sequence,
    .writes_in_place = true,
};

extern constexpr ElementRule xsl_fork{
    .local = "fork",
    .origin = Origin::xslt_3,
    .parts = {Element::sequence, Element::for_each_group, Element::fallback},
    .check = check_fork,
    .generate = generate_fork,
    .writes_in_place = true,
};

extern constexpr ElementRule xsl_map{
    .local = "map",
    .origin = Origin::xslt_3,
    .content = Content::template_,
    .generate = generate_map,
};

extern constexpr ElementRule xsl_map_entry{
    .local = "map-entry",
    .origin = Origin::xslt_3,
    .content = Content::template_,
    .select_excludes_content = "XTSE3280",
    .attributes = map_entry_attributes,
    .generate = generate_map_entry,
};

}  // namespace lathe::engine
