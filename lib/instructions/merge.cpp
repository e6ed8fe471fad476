// xsl:merge (XSLT 3.0 §15). The inputs are put one after another and sorted stably, which gives the order that merging
// them would.
#include <algorithm>
#include <set>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/declarations/accumulator.hpp"
#include "lib/instructions/typed_sort.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/functions/reading.hpp"
#include "xpath/functions/resource_pool.hpp"

namespace lathe::engine {

struct MergeSource {
    std::optional<std::string_view> name;
    const Expr* anchors = nullptr;  // for-each-item or for-each-source.
    bool anchors_are_uris = false;
    const Expr* select = nullptr;
    const Expr* snapshot = nullptr;  // §15.4: what stands for each item of a streamable source.
    bool is_sorted = true;
    const ItemOrder* order = nullptr;
    xpath::Site site;
};

struct MergeGroup {
    std::span<const MergeSource> sources;
    std::span<const std::uint32_t> source_ends;  // The row after each source's last.
    std::span<const std::uint32_t> rows;         // Of `items`; they rise.
    Value items;
    Value key;
    std::uint32_t function_depth;
};

namespace {

void check_source_name(Checker& checker, Node attribute) {
    const std::string_view name = tree::trim(attribute.text());
    if (!tree::is_ncname(name))
        checker.problems.error("XTSE0020", attribute, in_quotes(name) + " is not a name without a prefix");
}

constexpr auto merge_source_attributes = std::to_array<AttributeRule>({
    {.name = "name", .syntax = Syntax::string, .check = check_source_name},
    {"for-each-item", Syntax::expression},
    {"for-each-source", Syntax::expression},
    {"select", Syntax::expression, is_required},
    boolean_attribute("streamable"),
    use_accumulators_attribute,
    boolean_attribute("sort-before-merge"),
    validation_attribute,
    type_attribute,
});

std::size_t count_merge_keys(Node source) {
    std::size_t count = 0;
    for (Node child = source.first_child(); child; child = child.next_sibling())
        count += is(child, Element::merge_key) ? 1 : 0;
    return count;
}

void check_merge_source(Checker& checker, const CheckedElement& checked) {
    const Node element = checked.element;
    const auto has = [&](std::string_view name) { return attribute_value(element, name).has_value(); };
    if (count_merge_keys(element) == 0)
        checker.problems.error(element, written(element) + " needs at least one xsl:merge-key");
    if (has("for-each-source")) {
        if (has("for-each-item"))
            checker.problems.error("XTSE3195", element, "for-each-item and for-each-source exclude each other");
        return;
    }
    // §15.3 also refuses streamable="no", and use-accumulators with for-each-item. They change nothing, and Saxon takes
    // them.
    if ((has("use-accumulators") && !has("for-each-item")) || is_yes(element, "streamable"))
        checker.problems.error("XTSE3195", element, "use-accumulators and streamable go only with for-each-source");
    if (has("validation") || has("type"))
        checker.problems.error("XTSE0020", element, "validation and type go only with for-each-source");
}

void check_merge(Checker& checker, const CheckedElement& checked) {
    std::vector<Node> sources;
    bool has_action = false;
    for (const Child& child : checked.content) {
        const bool is_source = is(child.node, Element::merge_source);
        const bool is_action = is(child.node, Element::merge_action);
        if (has_action ? is_source || is_action : is(child.node, Element::fallback)) {
            checker.problems.error(
                child.node, written(child.node) + (has_action ? " cannot" : " must") + " follow xsl:merge-action");
        }
        has_action = has_action || is_action;
        if (is_source) sources.push_back(child.node);
    }
    if (sources.empty() || !has_action)
        checker.problems.error(checked.element,
                               written(checked.element) + " needs xsl:merge-source and xsl:merge-action");
    std::set<std::string_view> names;
    for (const Node source : sources) {
        const Node name = tree::find_attribute(source, "name");
        if (name && !names.insert(tree::trim(name.text())).second)
            checker.problems.error("XTSE3190", name, "another xsl:merge-source has this name");
        const std::size_t keys = count_merge_keys(source);
        const std::size_t wanted = count_merge_keys(sources.front());
        if (keys != wanted && keys != 0 && wanted != 0)
            checker.problems.error("XTSE2200", source, "every xsl:merge-source must have the same number of keys");
    }
}

struct MergeInput {
    const MergeSource* source;
    Value items;
    std::uint32_t first_row = 0;
};

// A tree of its own, since other accumulators apply to the one that doc() gives.
Value read_merge_source(std::string_view uri, const xpath::Site& site, Transformer& run) try {
    xpath::ResourcePool& pool = xpath::ResourcePool::of(run);
    auto parsed = pool.parse({uri, site.context->base_uri()}, pool.settings_for(*site.context));
    tree::Document& document = run.new_tree();
    document.become(std::move(parsed));
    const Value root = Value::of_nodes(run.single({&document, 0, 0}));
    restrict_accumulators(root, tree::find_attribute(site.context->host_node(), "use-accumulators"), run);
    return root;
} catch (const Error& error) {
    throw Error(xpath::failure_to_read_document(error, uri, site));
}

void add_merge_inputs(const MergeSource& source, const Context& context, tree::Buffer<MergeInput>& inputs) {
    Transformer& run = Transformer::of(context);
    const auto add = [&](const Context& focus) {
        const Value items = source.select->value(focus);
        const auto snapshot = [&](const Value& item, std::size_t /*position*/) {
            return source.snapshot->value(xpath::focus_on(item, 1, 1, run));
        };
        inputs.push_back(
            {&source, source.snapshot != nullptr ? xpath::concatenate_results(items, run, snapshot) : items});
    };
    if (source.anchors == nullptr) return add(context);
    const Value anchors = source.anchors->value(context);
    const std::uint32_t size = xpath::focus_size(anchors.count());
    for (std::uint32_t at = 0; at < size; ++at) {
        run.poll();
        Value anchor = xpath::item_at(anchors, at);
        if (source.anchors_are_uris) anchor = read_merge_source(anchor.text(), source.site, run);
        add(xpath::focus_on(anchor, at + 1, size, run));
    }
}

struct Merge final : Instruction {
    void execute(const Context& context) const override;
    void require_one_order(const Context& context) const;
    void run_action(std::span<const MergeInput> inputs, const SortTable& table, Value items,
                    std::span<const std::uint32_t> source_ends, Transformer& run) const;

    std::span<const MergeSource> sources;
    const Instruction* action = nullptr;
};

void Merge::require_one_order(const Context& context) const {
    for (std::size_t at = 0; at < sources.front().order->keys.size(); ++at) {
        const KeyOrder first = sources.front().order->keys[at].effective_order(context);
        for (const MergeSource& source : sources.subspan(1)) {
            const KeyComponent& key = source.order->keys[at];
            KeyOrder order = key.effective_order(context);
            if (!order.names_collation) order.collation = first.collation;
            if (order == first) continue;
            key.site.raise("XTDE2210",
                           "this key and that of the first xsl:merge-source must agree in lang, order, collation, "
                           "case-order and data-type");
        }
    }
}

// It is asked when a row's turn comes, so the actions before it run as they would in a streamed merge.
void require_in_order(std::uint32_t row, std::span<const MergeInput> inputs, const SortTable& table) {
    const MergeInput& input = std::ranges::upper_bound(inputs, row, {}, &MergeInput::first_row)[-1];
    if (row == input.first_row || !input.source->is_sorted || table.compare(row - 1, row) <= 0) return;
    input.source->site.raise("XTDE2220", "item " + std::to_string(row - input.first_row + 1) +
                                             " of an input belongs before the one that it follows; sort the "
                                             "input, or add sort-before-merge=\"yes\"");
}

void Merge::run_action(std::span<const MergeInput> inputs, const SortTable& table, Value items,
                       std::span<const std::uint32_t> source_ends, Transformer& run) const {
    const std::span<const std::uint32_t> rows = table.sorted();
    tree::Buffer<std::uint32_t> group_ends;
    for (std::uint32_t end = 1; end <= rows.size(); ++end) {
        if (end == rows.size() || table.compare(rows[end - 1], rows[end]) != 0) group_ends.push_back(end);
    }
    const MergeGroup* const outer_group = run.situation.merge;
    const Node outer_node = run.current;
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    Sweeper turns(run);
    for (std::uint32_t at = 0, begin = 0; at < group_ends.size(); begin = group_ends[at++]) {
        MergeGroup group{sources, source_ends, rows.subspan(begin, group_ends[at] - begin), {}, {}, run.function_depth};
        xpath::SequenceBuilder parts(run);
        for (const std::uint32_t row : group.rows) {
            require_in_order(row, inputs, table);
            parts.add(xpath::item_at(items, row));
        }
        group.items = parts.finish();
        for (const Value key : table.row(group.rows.front())) {
            const bool is_cast = key.is(xpath::Kind::untyped_atomic) && !run.departures.of_saxon;
            parts.add(is_cast ? key.labelled(xpath::Kind::string) : key);
        }
        group.key = parts.finish();
        const Value first = xpath::item_at(group.items, 0);
        const Context focus = xpath::focus_on(first, at + 1, static_cast<std::uint32_t>(group_ends.size()), run);
        run.situation.merge = &group;
        run.current = focus.node;
        run.check_for_stop(this);
        execute_if_any(action, focus);
        turns.sweep();
    }
    run.situation.merge = outer_group;
    run.current = outer_node;
    run.current_rule = outer_rule;
}

void Merge::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Sweeper sweeper(run);
    require_one_order(context);
    tree::Buffer<MergeInput> inputs;
    for (const MergeSource& source : sources) source.site.placing([&] { add_merge_inputs(source, context, inputs); });
    const std::span source_ends(run.scratch.allocate_array<std::uint32_t>(sources.size()), sources.size());
    std::ranges::fill(source_ends, 0);
    xpath::SequenceBuilder all(run);
    for (MergeInput& input : inputs) {
        input.first_row = static_cast<std::uint32_t>(all.items().size());
        const std::uint32_t end =
            site.placing([&] { return xpath::focus_size(all.items().size() + input.items.count()); });
        std::ranges::fill(source_ends.subspan(static_cast<std::size_t>(input.source - sources.data())), end);
        all.add(input.items);
    }
    const Value items = all.finish();
    SortTable table(*sources.front().order, source_ends.back(), context, "XTTE2230");
    for (const MergeInput& input : inputs) {
        for (const Value item : xpath::Items(input.items))
            table.add_row(*input.source->order, xpath::focus_on(item, 1, 1, run));
    }
    run_action(inputs.span(), table, items, source_ends, run);
    sweeper.sweep();
}

// Adds the kinds of item that it selects to `selected`.
MergeSource generate_merge_source(Generator& generator, Node element, xpath::Kinds& selected) {
    const Generator::Inside inside(generator, element);
    MergeSource source{.name = attribute_value(element, "name"),
                       .is_sorted = !is_yes(element, "sort-before-merge"),
                       .site = {generator.context_of(element)}};
    if (source.name) source.name = tree::trim(*source.name);
    if (const Analysis items = generator.analyze(element, "for-each-item", xpath::Use::value)) {
        source.anchors = generator.code(items);
        generator.state.focus = {xpath::kinds::items, xpath::occurs::one};
    } else if (const Expr* const uris = generator.expression(element, "for-each-source", xpath::Use::value)) {
        source.anchors =
            generator.converted({uris}, {xpath::kinds::strings}, element, "for-each-source", "XPTY0004").value;
        source.anchors_are_uris = true;
        generator.state.focus = xpath::SequenceType::one(xpath::Kind::document);
    }
    const bool was_repeated = std::exchange(generator.repeated, generator.repeated || source.anchors != nullptr);
    const Analysis select = generator.analyze(element, "select", xpath::Use::value);
    generator.repeated = was_repeated;
    const xpath::Kinds kinds = select.term->static_type.kinds;
    selected |= kinds;
    source.select = generator.code(select);
    if (is_yes(element, "streamable")) {
        generator.state.focus = {xpath::kinds::items, xpath::occurs::one};
        source.snapshot = generator.code(generator.analyze(element, "(each item)", xpath::Use::value, "snapshot(.)"));
    }
    generator.state.focus = inside.outer.focus;
    source.order = generate_item_order(generator, generator.content(element), {kinds});
    return source;
}

const Instruction* generate_merge(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<Merge>(element);
    std::vector<MergeSource> sources;
    xpath::Kinds selected = 0;
    for (const Child& child : generator.content(element)) {
        if (is(child.node, Element::merge_source))
            sources.push_back(generate_merge_source(generator, child.node, selected));
        if (!is(child.node, Element::merge_action)) continue;
        const Generator::Inside inside(generator, child.node);
        result->action = generator.for_each_of({selected}, child.node, generator.content(child.node));
    }
    result->sources = generator.program.storage.copy_array(sources);
    return result;
}

// §15.6: every call of a template or function clears the group, so only what is written in the action sees it.
const MergeGroup& merge_group_of(const xpath::Call& call, std::string_view w3c_code) {
    const MergeGroup* const group = Transformer::of(call.context).situation.merge;
    const auto is_other = [](Node element) { return !is(element, Element::merge_action); };
    const Node host = call.site.context->host_node();
    if (group == nullptr || group->function_depth != call.env().function_depth || !host ||
        tree::walk<tree::Axis::ancestor_or_self>(host, tree::TagTest{}, is_other))
        tree::raise_error(w3c_code, "this can be called only in the content of xsl:merge-action");
    return *group;
}

Value current_merge_group(const xpath::Call& call) {
    const MergeGroup& group = merge_group_of(call, "XTDE3480");
    if (call.size() == 0) return group.items;
    const std::string_view name = call.string(0);
    const auto source = std::ranges::find(group.sources, std::optional(name), &MergeSource::name);
    if (source == group.sources.end())
        tree::raise_error("XTDE3490", "there is no xsl:merge-source named " + tree::in_quotes(name));
    const auto index = static_cast<std::size_t>(source - group.sources.begin());
    const auto rows_before = [&](std::uint32_t row) {
        return static_cast<std::size_t>(std::ranges::lower_bound(group.rows, row) - group.rows.begin());
    };
    const std::size_t begin = index != 0 ? rows_before(group.source_ends[index - 1]) : 0;
    return xpath::slice(group.items, begin, rows_before(group.source_ends[index]) - begin);
}

Value current_merge_key(const xpath::Call& call) { return merge_group_of(call, "XTDE3510").key; }

constexpr auto merge_functions = std::to_array<xpath::LibraryRow>({
    {"current-merge-group", "| xs:string -> item()*", current_merge_group, xpath::property::reads_current},
    {"current-merge-key", "-> xs:anyAtomicType*", current_merge_key, xpath::property::reads_current},
});

}  // namespace

xpath::Chapter merge_chapter() { return merge_functions; }

extern constexpr ElementRule xsl_merge{
    .local = "merge",
    .origin = Origin::xslt_3,
    .parts = {Element::merge_source, Element::merge_action, Element::fallback},
    .check = check_merge,
    .generate = generate_merge,
    .writes_in_place = true,
};

extern constexpr ElementRule xsl_merge_source{
    .local = "merge-source",
    .element = Element::merge_source,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must be a child of xsl:merge",
    .parts = {Element::merge_key},
    .attributes = merge_source_attributes,
    .check = check_merge_source,
};

extern constexpr ElementRule xsl_merge_action{
    .local = "merge-action",
    .element = Element::merge_action,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must be a child of xsl:merge",
    .content = Content::template_,
};

}  // namespace lathe::engine
