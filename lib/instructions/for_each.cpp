// xsl:for-each (XSLT 1.0 §8, XSLT 3.0 §7.1).
#include "lib/instructions/sieve.hpp"

namespace lathe::engine {
namespace {

constexpr auto for_each_attributes = std::to_array<AttributeRule>({{"select", Syntax::expression, is_required}});

struct ForEach final : Instruction {
    void execute(const Context& context) const override;
    Selection selection;
    const Sieve* sieve = nullptr;
    const Instruction* body = nullptr;
    bool sets_result = false;  // It holds a func:result, whose value must outlive the loop.
};

void ForEach::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Transformer::Mark before = run.mark();
    const Node outer_node = run.current;
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    const auto turn = [&](const Context& focus) {
        const Transformer::Mark mark = run.mark();
        run.current = focus.node;
        run.check_for_stop(this);
        if (body != nullptr) body->execute(focus);
        if (!sets_result) run.rewind(mark);
    };
    if (sieve != nullptr && sieve->applies(context)) {
        const Nodes nodes = sieve->select().nodes(context);
        Sieve::go_through(nodes, sieve->passing(nodes, context), run, turn);
    } else {
        go_through(selection, context, turn, turn);
    }
    run.current = outer_node;
    run.current_rule = outer_rule;
    if (!sets_result) run.rewind(before);
}

const Instruction* generate_for_each(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<ForEach>(element);
    const std::span<const Child> content = generator.content(element);
    result->selection = generate_selection(generator, element, content);
    if (!result->selection.at_most_one && result->selection.sort_keys.empty())
        result->sieve = Sieve::generate(generator, element, result->selection.select);
    // One node is no loop: it is how a stylesheet changes the context.
    if (!result->selection.at_most_one) generator.declare_local(element, tree::no_name, {});
    result->body = generator.repeated_sequence(skip_leading(content, Element::sort), result->sets_result);
    return result;
}

struct ForEachItem final : Instruction {
    void execute(const Context& context) const override;
    ItemSelection selection;
    const Sieve* sieve = nullptr;
    const Instruction* body = nullptr;
};

void ForEachItem::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Sweeper sweeper(run);
    const bool sifts = sieve != nullptr && sieve->applies(context);
    Value items;
    if (sifts || !selection.children)
        items = sifts ? sieve->select().value(context) : selected_items(selection, context);
    std::optional<Nodes> passing;
    if (sifts && items.type() == xpath::Type::nodes) passing = sieve->passing(items.nodes(), context);
    const Node outer_node = run.current;
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    const auto turn = [&](const Context& focus) {
        run.current = focus.node;
        execute_if_any(body, focus);
    };
    if (passing) {
        Sweeper turns(run);
        Sieve::go_through(items.nodes(), *passing, run, [&](const Context& focus) {
            run.poll();
            turn(focus);
            turns.sweep();
        });
    } else {
        items.is_set() ? for_each_item(items, run, turn) : for_each_selected_child(selection, context, turn);
    }
    run.current = outer_node;
    run.current_rule = outer_rule;
    sweeper.sweep();
}

const Instruction* generate_for_each_3(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<ForEachItem>(element);
    const std::span<const Child> content = generator.content(element);
    result->selection = generate_item_selection(generator, element, content);
    const xpath::SequenceType& type = result->selection.type;
    if (type.may_be_many() && type.may_be(xpath::kinds::nodes) && result->selection.order == nullptr)
        result->sieve = Sieve::generate(generator, element, result->selection.select);
    result->body = generator.for_each_of(result->selection.type, element, skip_leading(content, Element::sort));
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_for_each{
    .local = "for-each",
    .content = Content::parts_and_template,
    .parts = {Element::sort},
    .attributes = for_each_attributes,
    .generate = generate_for_each,
    .writes_in_place = true,
};

extern constexpr ElementRule xsl_for_each_3 = [] {
    ElementRule rule = xsl_for_each;
    rule.generate = generate_for_each_3;
    return rule;
}();

}  // namespace lathe::engine
