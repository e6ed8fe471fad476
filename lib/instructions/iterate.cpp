// xsl:iterate (XSLT 3.0 §7.2). Its parameters are adjacent slots, and the slot before them tells of an xsl:break.
#include <vector>

#include "lib/compile/streamed_selection.hpp"
#include "lib/declarations/variable.hpp"
#include "tree/text/characters.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

constexpr auto iterate_attributes = std::to_array<AttributeRule>({{"select", Syntax::expression, is_required}});
constexpr auto ending_attributes = std::to_array<AttributeRule>({{"select", Syntax::expression}});
constexpr std::array iterate_parts{Element::param, Element::on_completion, Element::other};

bool is_last_instruction(Node element) {
    for (Node next = element.next_sibling(); next; next = next.next_sibling()) {
        if (is(next, Element::catch_)) return true;
        if (next.is_element() ? !is(next, Element::fallback)
                              : next.kind() == tree::NodeKind::text && !tree::is_blank(next.text()))
            return false;
    }
    return true;
}

// The xsl:iterate in whose body the element is in tail position, or null.
Node iteration_ended_by(Node element) {
    for (;; element = element.parent()) {
        const bool is_branch = is_any(element, {{Element::when, Element::otherwise, Element::catch_}});
        if (!is_branch && !is_last_instruction(element)) return {};
        const Node parent = element.parent();
        if (is(parent, Element::iterate)) return parent;
        if (!is_any(parent, {{Element::if_, Element::choose, Element::when, Element::otherwise, Element::try_,
                              Element::catch_}}))
            return {};
    }
}

void check_iterate(Checker& checker, const CheckedElement& checked) {
    bool has_completion = false;
    for (const Child& child : checked.content) {
        if (has_completion && is_any(child.node, iterate_parts))
            checker.problems.error(child.node, written(child.node) + " cannot follow xsl:on-completion");
        has_completion = has_completion || is(child.node, Element::on_completion);
    }
}

void check_tail_position(Checker& checker, const CheckedElement& checked) {
    if (iteration_ended_by(checked.element)) return;
    const bool is_outside = tree::walk<tree::Axis::ancestor>(checked.element, tree::TagTest{},
                                                             [](Node node) { return !is(node, Element::iterate); });
    checker.problems.error(is_outside ? "XTSE0010" : "XTSE3120", checked.element,
                           written(checked.element) + " must be the last thing that a turn of xsl:iterate does");
}

void check_next_values(Checker& checker, const CheckedElement& checked) {
    check_with_params(checker, checked);
    const Node loop = iteration_ended_by(checked.element);
    for (const Child& child : checked.content) {
        if (!loop || !is(child.node, Element::with_param)) continue;
        const NameId name = find_name(checker.program, child.node);
        const auto is_other = [&](Node node) {
            return !is(node, Element::param) || find_name(checker.program, node) != name;
        };
        if (tree::walk<tree::Axis::child>(loop, tree::TagTest{}, is_other))
            checker.problems.error("XTSE3130", child.node, "xsl:iterate has no parameter of this name");
    }
}

struct Iterate final : Instruction {
    void execute(const Context& context) const override;
    void go_through(Stream& stream, const Context& context, std::span<Value> parameters) const;
    const Expr* select = nullptr;
    const StreamedSelection* streamed = nullptr;
    std::uint32_t break_slot = 0;
    std::span<const Expr* const> first_values;
    const Instruction* body = nullptr;
    const Instruction* on_completion = nullptr;
};

// The parameters may view the text of a record, and so are copied before that goes. What has been copied stays below
// `floor` until there is enough garbage among it.
void Iterate::go_through(Stream& stream, const Context& context, std::span<Value> parameters) const {
    constexpr std::size_t least_garbage = std::size_t{256} << 10;
    Transformer& run = Transformer::of(context);
    const Transformer::Mark start = run.mark();
    Transformer::Mark floor = start;
    std::size_t live = 0;
    const auto save_parameters = [&] {
        const bool takes_all = run.bytes_since(start) > 2 * live + 4 * least_garbage;
        run.rewind_keeping(takes_all ? start : floor, parameters, {});
        floor = run.mark();
        if (takes_all) live = run.bytes_since(start);
    };
    const Stream::Action before_move = save_parameters;
    const Value& has_ended = run.frame[break_slot];
    std::size_t position = 0;
    const auto turns = [&](Node node) {
        for (const Value item : xpath::Items(streamed->items_of(node, context))) {
            run.check_for_stop(this);
            execute_if_any(body, xpath::focus_on(item, xpath::focus_size(++position), 1, run));
            if (has_ended.boolean()) return false;
        }
        if (std::ranges::all_of(parameters, xpath::is_self_contained)) {
            run.rewind(floor);
        } else if (run.bytes_since(floor) > least_garbage + live) {
            save_parameters();
        }
        return true;
    };
    streamed->visit_nodes(stream, context, turns, &before_move);
    save_parameters();
}

void Iterate::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Sweeper sweeper(run);
    Stream* const stream = streamed != nullptr ? streamed->stream_for(context) : nullptr;
    const Value items = stream == nullptr ? select->value(context) : Value::empty();
    const std::uint32_t size = xpath::focus_size(items.count());
    Value& has_ended = run.frame[break_slot];
    const std::span<Value> parameters(&has_ended + 1, first_values.size());
    Sweeper turns(run);
    for (std::size_t at = 0; at < parameters.size(); ++at) parameters[at] = first_values[at]->value(context);
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    has_ended = Value::of_boolean(false);
    if (stream != nullptr) go_through(*stream, context, parameters);
    for (std::uint32_t at = 0; at < size && !has_ended.boolean(); ++at) {
        const Value item = xpath::item_at(items, at);
        run.check_for_stop(this);
        execute_if_any(body, xpath::focus_on(item, at + 1, size, run));
        turns.sweep_keeping(parameters);
    }
    if (!has_ended.boolean()) execute_if_any(on_completion, {{}, 0, 0, run});
    run.current_rule = outer_rule;
    sweeper.sweep();
}

const Instruction* generate_iterate(Generator& generator, Node element, bool /*tail*/) {
    const Program& program = generator.program;
    auto* const result = generator.make<Iterate>(element);
    const Analysis select = generator.analyze(element, "select", xpath::Use::value);
    result->select = generator.code(select);
    result->streamed = generate_streamed_selection(generator, element);
    const std::span<const Child> content = generator.content(element);
    std::uint32_t slot = result->break_slot = generator.new_slot();
    for (const Child& child : content) {
        if (is(child.node, Element::param)) generator.new_slot();
    }
    generator.declare_local(element, tree::no_name, {.slot = slot});
    std::vector<const Expr*> first_values;
    for (const Child& child : content) {
        if (is(child.node, Element::param)) {
            first_values.push_back(generator.typed_binding(child.node, "XTTE0590").value);
            generator.declare_local(
                child.node, find_name(program, child.node),
                {.slot = ++slot, .sequence_type = declared_type(child.node, program).value_or(xpath::SequenceType{})});
        } else if (is(child.node, Element::on_completion)) {
            const Generator::Inside inside(generator, child.node);
            generator.state.focus = xpath::SequenceType::empty();
            result->on_completion = generator.select_or_content(child.node, generator.content(child.node));
        }
    }
    result->first_values = program.storage.copy_array(first_values);
    generator.state.focus = {select.term->static_type.kinds != 0 ? select.term->static_type.kinds : xpath::kinds::items,
                             xpath::occurs::one};
    const bool was_repeated = std::exchange(generator.repeated, true);
    result->body = generator.sequence(skip_leading(content, iterate_parts), false);
    generator.repeated = was_repeated;
    return result;
}

// xsl:next-iteration and xsl:break. Every value is computed before any slot changes.
struct EndTurn final : Instruction {
    struct Change {
        std::uint32_t slot;
        const Expr* value;
    };
    void execute(const Context& context) const override;
    std::span<const Change> changes;
};

void EndTurn::execute(const Context& context) const {
    auto* const values = context.env.scratch.allocate_array<Value>(changes.size());
    for (std::size_t at = 0; at < changes.size(); ++at) values[at] = changes[at].value->value(context);
    for (std::size_t at = 0; at < changes.size(); ++at) context.env.frame[changes[at].slot] = values[at];
}

const Instruction* generate_next_iteration(Generator& generator, Node element, bool /*tail*/) {
    const Node loop = iteration_ended_by(element);
    std::vector<EndTurn::Change> changes;
    for (const Child& child : generator.content(element)) {
        if (!is(child.node, Element::with_param)) continue;
        const NameId name = find_name(generator.program, child.node);
        const Scope* scope = generator.state.scope;
        while (scope->name != name || !is(scope->declaration, Element::param) || scope->declaration.parent() != loop)
            scope = scope->outer;
        const std::string role = "$" + std::string(*attribute_value(child.node, "name"));
        changes.push_back(
            {scope->variable.slot, generator
                                       .converted(generator.typed_binding(child.node), scope->variable.sequence_type,
                                                  child.node, role, "XTTE0590")
                                       .value});
    }
    auto* const result = generator.make<EndTurn>(element);
    result->changes = generator.program.storage.copy_array(changes);
    return result;
}

const Instruction* generate_break(Generator& generator, Node element, bool /*tail*/) {
    const Node loop = iteration_ended_by(element);
    const Scope* scope = generator.state.scope;
    while (scope->declaration != loop) scope = scope->outer;
    auto* const ending = generator.make<EndTurn>(element);
    ending->changes = {generator.program.storage.make<EndTurn::Change>(
                           scope->variable.slot, generator.constant(Value::of_boolean(true), element)),
                       1};
    return generator.join({{generator.select_or_content(element, generator.content(element)), ending}});
}

}  // namespace

extern constexpr ElementRule xsl_iterate{
    .local = "iterate",
    .element = Element::iterate,
    .origin = Origin::xslt_3,
    .content = Content::parts_and_template,
    .parts = iterate_parts,
    .attributes = iterate_attributes,
    .check = check_iterate,
    .generate = generate_iterate,
    .writes_in_place = true,
};

extern constexpr ElementRule xsl_on_completion{
    .local = "on-completion",
    .element = Element::on_completion,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must follow the parameters of xsl:iterate",
    .content = Content::template_,
    .select_excludes_content = "XTSE3125",
    .attributes = ending_attributes,
};

extern constexpr ElementRule xsl_next_iteration{
    .local = "next-iteration",
    .element = Element::next_iteration,
    .origin = Origin::xslt_3,
    .parts = {Element::with_param},
    .check = check_tail_position,
    .check_last = check_next_values,
    .generate = generate_next_iteration,
};

extern constexpr ElementRule xsl_break{
    .local = "break",
    .element = Element::break_,
    .origin = Origin::xslt_3,
    .content = Content::template_,
    .select_excludes_content = "XTSE3125",
    .attributes = ending_attributes,
    .check = check_tail_position,
    .generate = generate_break,
    .writes_in_place = true,
};

}  // namespace lathe::engine
