// xsl:for-each-group (XSLT 3.0 §14). All groups are made first, in linear time; each is a part of one array, or of the
// population itself.
#include <algorithm>

#include "lib/compile/checker.hpp"
#include "lib/compile/streamed_selection.hpp"
#include "lib/instructions/effective_values.hpp"
#include "lib/instructions/typed_sort.hpp"
#include "xpath/items/relocation.hpp"
#include "xpath/key_table.hpp"

namespace lathe::engine {

struct Group {
    Value items;
    Value key;                         // Unset where a pattern made the groups.
    std::uint32_t function_depth = 0;  // A function item that is called from here has no current group.
};

namespace {

constexpr auto grouping_attributes = std::to_array<AttributeRule>({
    {"select", Syntax::expression, is_required},
    {"group-by", Syntax::expression},
    {"group-adjacent", Syntax::expression},
    {"group-starting-with", Syntax::pattern},
    {"group-ending-with", Syntax::pattern},
    boolean_attribute("composite"),
    {"collation", Syntax::value_template},
});

// In the order of their attributes.
enum class Grouping : std::uint8_t { by, adjacent, starting_with, ending_with };
constexpr auto grouping_methods = std::span(grouping_attributes).subspan<1, 4>();

void check_grouping(Checker& checker, const CheckedElement& checked) {
    const auto has = [&](std::string_view name) { return attribute_value(checked.element, name).has_value(); };
    if (std::ranges::count_if(grouping_methods, has, &AttributeRule::name) != 1) {
        checker.problems.error("XTSE1080", checked.element,
                               written(checked.element) + " needs exactly one of the attributes group-by, " +
                                   "group-adjacent, group-starting-with and group-ending-with");
    } else if (!has("group-by") && !has("group-adjacent") && (has("collation") || has("composite"))) {
        checker.problems.error("XTSE1090", checked.element,
                               "collation and composite go only with group-by or group-adjacent");
    }
}

// A copy in which no value is untyped (§14.2.2), except where Saxon is followed.
Value as_grouping_key(Value atomics, Transformer& run) {
    if (atomics.type() != xpath::Type::items) {
        const Value copy = xpath::copy_atomics(atomics, run.scratch);
        const bool is_cast = copy.is(xpath::Kind::untyped_atomic) && !run.departures.of_saxon;
        return is_cast ? copy.labelled(xpath::Kind::string) : copy;
    }
    const std::span<Value> items = run.scratch.copy_array(atomics.items());
    for (Value& item : items) item = as_grouping_key(item, run);
    return Value::of_items(items);
}

struct Membership {
    std::uint32_t group;
    std::uint32_t item;
};

// Gives each group its part of one array. `sizes` is used up.
template <class Member, class Make>
void distribute(std::span<const Membership> memberships, std::span<std::uint32_t> sizes, std::span<Group> groups,
                tree::Arena& arena, const auto& member_at, const Make& make) {
    auto* const members = arena.allocate_array<Member>(memberships.size());
    std::uint32_t end = 0;
    for (std::uint32_t& size : sizes) end += std::exchange(size, end);
    for (const Membership membership : memberships) members[sizes[membership.group]++] = member_at(membership.item);
    for (std::size_t at = 0; at < groups.size(); ++at)
        groups[at].items = make(std::span<const Member>(members + (at != 0 ? sizes[at - 1] : 0), members + sizes[at]));
}

struct ForEachGroup final : Instruction {
    void execute(const Context& context) const override;
    Value key_of(Value population, std::uint32_t index, Transformer& run) const;
    std::span<Group> groups_by_key(Value population, const xpath::Comparer& comparer, Transformer& run) const;
    std::span<Group> runs_of(Value population, const xpath::Comparer& comparer, Transformer& run) const;
    std::span<Group> in_order(std::span<Group> groups, const Context& context) const;

    void go_through(Stream& stream, const Context& context) const;
    const Expr* select = nullptr;
    const StreamedSelection* streamed = nullptr;
    Grouping method = Grouping::by;
    const Expr* key = nullptr;
    const xpath::Pattern* pattern = nullptr;
    bool is_composite = false;
    const Expr* collation = nullptr;
    const ItemOrder* order = nullptr;
    const Instruction* body = nullptr;
};

Value ForEachGroup::key_of(Value population, std::uint32_t index, Transformer& run) const {
    run.poll();
    const Value item = xpath::item_at(population, index);
    const auto size = static_cast<std::uint32_t>(population.count());
    const Value given = key->value(xpath::focus_on(item, index + 1, size, run));
    return key->site.placing([&] { return xpath::atomize(given, run); });
}

std::span<Group> ForEachGroup::groups_by_key(Value population, const xpath::Comparer& comparer,
                                             Transformer& run) const {
    xpath::KeyTable keys(comparer);
    tree::Buffer<Membership> memberships;
    tree::Buffer<std::uint32_t> sizes;
    tree::Buffer<std::uint32_t> latest_members;
    const Transformer::Mark mark = run.mark();
    for (std::uint32_t index = 0; index < population.count(); ++index) {
        const auto join = [&](Value value) {
            const std::uint32_t group = keys.add(value);
            if (group == sizes.size()) {
                sizes.push_back(0);
                latest_members.push_back(index);
            } else if (std::exchange(latest_members[group], index) == index) {
                return;
            }
            ++sizes[group];
            memberships.push_back({group, index});
        };
        const Value values = key_of(population, index, run);
        if (is_composite || values.count() == 1) {
            join(values);
        } else {
            for (const Value value : xpath::Items(values)) {
                run.poll();
                join(value);
            }
        }
        run.rewind(mark);
    }
    xpath::focus_size(memberships.size());
    const std::span groups(run.scratch.allocate_array<Group>(keys.size()), keys.size());
    for (std::size_t at = 0; at < groups.size(); ++at)
        groups[at] = {{}, as_grouping_key(keys[at], run), run.function_depth};
    if (population.has_only_nodes()) {
        distribute<Node>(
            memberships.span(), sizes, groups, run.scratch, [&](std::uint32_t at) { return population.nodes()[at]; },
            population.type() == xpath::Type::nodes ? Value::of_nodes : Value::of_node_list);
    } else {
        distribute<Value>(
            memberships.span(), sizes, groups, run.scratch,
            [&](std::uint32_t at) { return xpath::item_at(population, at); }, Value::of_items);
    }
    return groups;
}

std::span<Group> ForEachGroup::runs_of(Value population, const xpath::Comparer& comparer, Transformer& run) const {
    tree::Buffer<Group> groups;
    tree::Arena keys;
    Value previous;
    std::uint32_t begin = 0;
    const auto end_group = [&](std::uint32_t end) {
        if (end != 0) groups.back().items = xpath::slice(population, begin, end - begin);
        begin = end;
    };
    const auto size = static_cast<std::uint32_t>(population.count());
    const Transformer::Mark mark = run.mark();
    for (std::uint32_t index = 0; index < size; ++index) {
        run.poll();
        bool starts = index == 0;
        Value value;
        if (method == Grouping::adjacent) {
            value = key_of(population, index, run);
            if (!is_composite && value.count() != 1)
                key->site.raise("XTTE1100", "group-adjacent must give one value, but gives " + describe(value));
            starts = starts || !xpath::KeyTable::same(previous, value, comparer);
            // Only among numbers can the preceding key equal this one while the group's first does not.
            if (starts || xpath::is_self_contained(value)) previous = xpath::copy_atomics(value, keys);
        } else if (!starts) {
            starts = pattern->matches_item(
                xpath::item_at(population, method == Grouping::ending_with ? index - 1 : index), run);
        }
        if (starts) {
            end_group(index);
            groups.push_back({{}, previous, run.function_depth});
        }
        run.rewind(mark);
    }
    end_group(size);
    for (Group& group : groups) group.key = as_grouping_key(group.key, run);
    return run.scratch.copy_array(groups);
}

// §14.3.
std::span<Group> ForEachGroup::in_order(std::span<Group> groups, const Context& context) const {
    Transformer& run = Transformer::of(context);
    const auto size = static_cast<std::uint32_t>(groups.size());
    const std::span sorted(run.scratch.allocate_array<Group>(size), size);
    const Transformer::Mark mark = run.mark();
    SortTable table(*order, size, context, "XTDE1030");
    for (std::uint32_t at = 0; at < size; ++at) {
        const Value first = xpath::item_at(groups[at].items, 0);
        run.situation.group = &groups[at];
        table.add_row(*order, xpath::focus_on(first, at + 1, size, run));
    }
    std::ranges::transform(table.sorted(), sorted.begin(), [&](std::uint32_t at) { return groups[at]; });
    run.rewind(mark);
    return sorted;
}

// As runs_of(), but each group is finished when the first member of the next comes. The stream holds its members.
void ForEachGroup::go_through(Stream& stream, const Context& context) const {
    Transformer& run = Transformer::of(context);
    const xpath::Comparer comparer{effective_collation(collation, "XTDE1110", context, site), run};
    const Transformer::Mark mark = run.mark();
    tree::Buffer<Node> members;
    std::array<tree::Arena, 2> keys;  // For one group and the next.
    Value group_key;
    Value previous;
    std::size_t position = 0;
    std::size_t group_count = 0;
    const auto finish_group = [&] {
        if (members.empty()) return;
        const Group group{Value::of_nodes(run.scratch.copy_array(members)), as_grouping_key(group_key, run),
                          run.function_depth};
        const Group* const outer_group = std::exchange(run.situation.group, &group);
        const Node outer_node = std::exchange(run.current, members[0]);
        const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
        run.check_for_stop(this);
        execute_if_any(body, {members[0], xpath::focus_size(++group_count), 1, run});
        run.situation.group = outer_group;
        run.current = outer_node;
        run.current_rule = outer_rule;
        members.clear();
        run.rewind(mark);
    };
    const auto starts_group = [&](const Value& item, Value& value) {
        if (method != Grouping::adjacent)
            return members.empty() ||
                   pattern->matches(method == Grouping::ending_with ? members.back() : item.node(), run);
        const Value given = key->value(xpath::focus_on(item, xpath::focus_size(++position), 1, run));
        value = key->site.placing([&] { return xpath::atomize(given, run); });
        if (!is_composite && value.count() != 1)
            key->site.raise("XTTE1100", "group-adjacent must give one value, but gives " + describe(value));
        return members.empty() || !xpath::KeyTable::same(previous, value, comparer);
    };
    streamed->visit_nodes(stream, context, [&](Node node) {
        const Transformer::Mark before_item = run.mark();
        Value item = streamed->items_of(node, context);
        const Transformer::Mark before_key = item.is_node() && item.node() != node ? run.mark() : before_item;
        Value value;
        if (!item.is_empty() && site.placing([&] { return starts_group(item, value); })) {
            tree::Arena& arena = keys[(group_count + (members.empty() ? 0 : 1)) % 2];
            arena.rewind(nullptr);
            previous = value.is_set() ? xpath::copy_atomics(value, arena) : value;
            finish_group();
            group_key = previous;
            members.push_back(streamed->items_of(stream.hold_from(node), context).node());
            return true;
        }
        if (value.is_set() && xpath::is_self_contained(value)) previous = value;
        if (!item.is_empty()) members.push_back(item.node());
        run.rewind(before_key);
        return true;
    });
    finish_group();
    stream.let_go();
}

void ForEachGroup::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (Stream* const stream = streamed != nullptr ? streamed->stream_for(context) : nullptr)
        return go_through(*stream, context);
    Sweeper sweeper(run);
    const Value population = select->value(context);
    const xpath::Comparer comparer{effective_collation(collation, "XTDE1110", context, site), run};
    std::span<Group> groups = site.placing([&] {
        xpath::focus_size(population.count());
        return method == Grouping::by ? groups_by_key(population, comparer, run) : runs_of(population, comparer, run);
    });
    const Group* const outer_group = run.situation.group;
    if (order != nullptr) groups = in_order(groups, context);
    const Node outer_node = run.current;
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    Sweeper turns(run);
    for (std::uint32_t at = 0; at < groups.size(); ++at) {
        const Value first = xpath::item_at(groups[at].items, 0);
        const Context focus = xpath::focus_on(first, at + 1, static_cast<std::uint32_t>(groups.size()), run);
        run.situation.group = &groups[at];
        run.current = focus.node;
        run.check_for_stop(this);
        execute_if_any(body, focus);
        turns.sweep();
    }
    run.situation.group = outer_group;
    run.current = outer_node;
    run.current_rule = outer_rule;
    sweeper.sweep();
}

const Instruction* generate_for_each_group(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<ForEachGroup>(element);
    const Analysis select = generator.analyze(element, "select", xpath::Use::value);
    const xpath::Kinds kinds =
        select.term->static_type.kinds != 0 ? select.term->static_type.kinds : xpath::kinds::items;
    result->select = generator.code(select);
    result->is_composite = is_yes(element, "composite");
    result->collation = generator.value_template(element, "collation");
    const std::span<const Child> content = generator.content(element);
    result->order = generate_item_order(generator, content, {kinds});

    const auto has = [&](std::string_view name) { return attribute_value(element, name).has_value(); };
    const auto method = std::ranges::find_if(grouping_methods, has, &AttributeRule::name);
    result->method = static_cast<Grouping>(method - grouping_methods.begin());
    if (result->method != Grouping::by && result->order == nullptr)
        result->streamed = generate_streamed_selection(generator, element);
    if (result->streamed != nullptr && !result->streamed->gives_single_nodes()) result->streamed = nullptr;
    generator.state.focus = {kinds, xpath::occurs::one};
    generator.declare_local(element, tree::no_name, {});
    const bool was_repeated = std::exchange(generator.repeated, true);
    if (method->syntax == Syntax::pattern) {
        result->pattern = generator.pattern(element, method->name);
    } else {
        result->key = generator.expression(element, method->name, xpath::Use::value);
    }
    generator.repeated = was_repeated;
    result->body = generator.for_each_of({kinds}, element, skip_leading(content, Element::sort));
    return result;
}

const Group* current_group_of(const xpath::Call& call) {
    const Group* const group = Transformer::of(call.context).situation.group;
    return group != nullptr && group->function_depth == call.env().function_depth ? group : nullptr;
}

Value current_group(const xpath::Call& call) {
    const Group* const group = current_group_of(call);
    if (group == nullptr) tree::raise_error("XTDE1061", "there is no current group here; xsl:for-each-group sets it");
    return group->items;
}

Value current_grouping_key(const xpath::Call& call) {
    const Group* const group = current_group_of(call);
    if (group == nullptr || !group->key.is_set()) {
        tree::raise_error("XTDE1071",
                          "there is no current grouping key here; only group-by and group-adjacent set one");
    }
    return group->key;
}

// Like the current item, the group changes between evaluations but not during one.
constexpr auto grouping_functions = std::to_array<xpath::LibraryRow>({
    {"current-group", "-> item()*", current_group, xpath::property::reads_current},
    {"current-grouping-key", "-> xs:anyAtomicType*", current_grouping_key, xpath::property::reads_current},
});

}  // namespace

xpath::Chapter grouping_chapter() { return grouping_functions; }

extern constexpr ElementRule xsl_for_each_group{
    .local = "for-each-group",
    .element = Element::for_each_group,
    .origin = Origin::xslt_3,
    .content = Content::parts_and_template,
    .parts = {Element::sort},
    .attributes = grouping_attributes,
    .check = check_grouping,
    .generate = generate_for_each_group,
    .writes_in_place = true,
};

}  // namespace lathe::engine
