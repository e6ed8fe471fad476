// The values of accumulators in a run, and the two functions that read them (XSLT 3.0 §18.2.2 to §18.2.10).
#include <algorithm>
#include <cstring>

#include "lib/declarations/accumulator.hpp"
#include "lib/declarations/own_context.hpp"
#include "lib/runtime/stream.hpp"
#include "tree/text/characters.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

bool has_accumulators(const Program& top) { return top.part<AccumulatorsDeclared>() != nullptr; }

// §18.2.4.
struct TraversalEvent {
    Node node;  // Null after the last.
    bool is_end;

    // Rises through the traversal. Of the nodes that end where another starts, the innermost comes first.
    std::uint64_t order() const {
        return is_end ? order_of_end(node.index, node.end()) : std::uint64_t{node.index} << 32 | last;
    }
    static std::uint64_t order_of_end(tree::NodeIndex index, tree::NodeIndex end) {
        return std::uint64_t{end} << 32 | (last - 1 - index);
    }
    static constexpr std::uint32_t last = ~std::uint32_t{0};
    TraversalEvent next() const {
        if (const Node starting = is_end ? node.next_sibling() : node.first_child()) return {starting, false};
        return {is_end ? node.parent() : node, true};
    }
};

// Where the values of a stream's accumulators lie. Those of dropped nodes are garbage.
class StreamedValues {
public:
    static StreamedValues& of(Stream& stream) { return stream.lasting_caches().get<StreamedValues>(&stream); }

    Value keep(Value value, Transformer::Mark mark, Transformer& run) {
        const auto keep_trees = [&](Nodes nodes) {
            for (const Node node : nodes) run.keep_for_run(*node.document);
        };
        const tree::FunctionRef<void(Nodes)> on_nodes = keep_trees;
        if (!xpath::is_self_contained(value))
            xpath::relocate({&value, 1}, {run.scratch, mark.scratch, true, &on_nodes}, *arena_);
        run.rewind(mark);
        return value;
    }

    bool has_much_garbage() const { return arena_->bytes_since(nullptr) > 2 * live_ + (std::size_t{1} << 20); }
    void keep_only(std::span<Value> values) {
        auto fresh = std::make_unique<tree::Arena>();
        xpath::relocate(values, {*arena_, nullptr, true}, *fresh);
        arena_ = std::move(fresh);
        live_ = arena_->bytes_since(nullptr);
    }
    // A copy in the scratch space, which does not mind that.
    Value lend(Value value, Transformer& run) const {
        xpath::relocate({&value, 1}, {*arena_, nullptr}, run.scratch);
        return value;
    }

private:
    std::unique_ptr<tree::Arena> arena_ = std::make_unique<tree::Arena>();
    std::size_t live_ = 0;
};

// The history of one accumulator in one tree.
class Timeline {
public:
    Value value_at(TraversalEvent event, const Accumulator& accumulator, Transformer& run, const xpath::Site& site) {
        const std::uint64_t order = event.order();
        reach(event.node, order, accumulator, run, site);
        if (failure_ && order >= failure_order_) throw Error(*failure_);
        return std::ranges::upper_bound(changes_, order, {}, &Change::order)[-1].value;
    }

    // Works it out up to an order in the tree of `node`.
    void reach(Node node, std::uint64_t order, const Accumulator& accumulator, Transformer& run,
               const xpath::Site& site) {
        if (failure_) return;
        if (changes_.empty() || (next(node).node && next(node).order() <= order))
            advance(node, order, accumulator, run, site);
    }

    // For a stream: the children of `parent` that it has reached are gone, and their indexes will be used again.
    void forget_children(Node parent) {
        const TraversalEvent start{parent, false};
        const std::uint64_t order = start.order() + 1;
        failure_order_ = std::min(failure_order_, order);
        latest_ = start;
        if (changes_.empty() || changes_.back().order < order) return;
        const Value value = changes_.back().value;
        while (changes_.back().order >= order) changes_.pop_back();
        changes_.push_back({order, value});
    }
    template <class Visit>
    void for_each_value(const Visit& visit) {
        for (Change& change : changes_) visit(change.value);
    }

private:
    struct Change {
        std::uint64_t order;
        Value value;
    };

    // It is found only when it is needed, since a streamed tree may not have it before.
    TraversalEvent next(Node any) const { return latest_.node ? latest_.next() : TraversalEvent{any.root(), false}; }

    void advance(Node node, std::uint64_t order, const Accumulator& accumulator, Transformer& run,
                 const xpath::Site& site) {
        if (is_advancing_) site.raise("XTDE3400", "this value of the accumulator is needed to work out itself");
        const Program& package = program_of(*site.context);
        const AccumulatorCode& code =
            code_on_demand(accumulator.code, package, run, [&] { return generate_accumulator(package, accumulator); });
        is_advancing_ = true;
        const Transformer::Mark mark = run.mark();
        failure_order_ = 0;
        failure_ =
            run.attempt([&] { in_own_context(run, code.frame_size, site, [&] { traverse(node, order, code, run); }); });
        run.rewind(mark);
        is_advancing_ = false;
    }

    void traverse(Node node, std::uint64_t last, const AccumulatorCode& code, Transformer& run) {
        if (changes_.empty()) change(0, node.root(), *code.initial_value, run);
        for (TraversalEvent event = next(node); event.node && event.order() <= last; event = event.next()) {
            run.poll();
            failure_order_ = event.order();
            for (const AccumulatorRule& rule : event.is_end ? code.at_end : code.at_start) {
                if (!rule.match->matches(event.node, run)) continue;
                change(event.order(), event.node, *rule.value, run);
                break;
            }
            latest_ = event;
        }
    }

    void change(std::uint64_t order, Node node, const Expr& expression, Transformer& run) {
        const Transformer::Mark mark = run.mark();
        const Value before = changes_.empty() ? Value::empty() : changes_.back().value;
        run.frame[0] = before;
        if (used_ != 0 && ends_room(before)) run.offer_room(room_, used_);
        Value value = expression.value({node, 1, 1, run});
        if (adds_to(before, value)) {
            value = keep_added(before, value, mark, run);
        } else if (Stream* const stream = stream_of(node.document, run)) {
            value = StreamedValues::of(*stream).keep(value, mark, run);
        } else {
            value = run.rewind_to_lasting(mark, value);
        }
        // Nobody looks into a map or an array that lasts for the trees that it needs.
        if (value.type() == xpath::Type::cell || value.type() == xpath::Type::items) run.keep_for_run(*node.document);
        changes_.push_back({order, value});
    }

    bool ends_room(Value value) const { return value.data() == room_.data() && xpath::bytes_viewed(value) == used_; }

    static bool adds_to(Value before, Value after) {
        const bool is_long = before.type() == xpath::Type::string
                                 ? before.size() >= xpath::long_text
                                 : before.type() != xpath::Type::range && before.count() >= xpath::long_sequence;
        const bool are_alike = before.has_only_nodes() ? after.has_only_nodes() : after.type() == before.type();
        return is_long && are_alike && after.size() >= before.size() &&
               (after.data() == before.data() ||
                std::memcmp(before.data(), after.data(), xpath::bytes_viewed(before)) == 0);
    }

    // The values of `$value, .` or `$value || .` share their memory, or they would take it in the square of their
    // number. What is added may lie in its place already.
    Value keep_added(Value before, Value after, Transformer::Mark mark, Transformer& run) {
        const auto add = [&](const void* bytes, std::size_t size) {
            std::memmove(room_.data() + std::exchange(used_, used_ + size), bytes, size);
        };
        if (const std::size_t bytes = xpath::bytes_viewed(after); !ends_room(before) || bytes > room_.size()) {
            room_ = {run.caches().storage.allocate_array<char>(2 * bytes), 2 * bytes};
            used_ = 0;
            add(before.data(), xpath::bytes_viewed(before));
        }
        const std::size_t more = after.size() - before.size();
        if (after.type() == xpath::Type::string) {
            add(after.text().data() + before.size(), more);
            run.rewind(mark);
        } else {
            const Value added = run.rewind_to_lasting(mark, xpath::slice(after, before.size(), more));
            for (const Value item : xpath::Items(added))
                after.has_only_nodes() ? add(item.data(), sizeof(Node)) : add(&item, sizeof item);
        }
        return after.as_grown(false).moved_to(room_.data());
    }

    tree::Buffer<Change> changes_;  // The first is the initial value.
    TraversalEvent latest_{};       // That has been worked out.
    std::optional<Error> failure_;  // §18.2.5: it is held back for whoever asks from `failure_order_` on.
    std::uint64_t failure_order_ = 0;
    bool is_advancing_ = false;
    std::span<char> room_;
    std::size_t used_ = 0;
};

// Where a tree's accumulators come from.
struct Provenance {
    bool is_restricted = false;
    Node use_accumulators;
    // Of a copy: a node of it, and the one that it is a deep copy of.
    tree::NodeIndex copy = 0;
    Node original;

    static Provenance& of(const tree::Document& document, Transformer& run) {
        return lasting_caches(document, run).get<Provenance>(run.program.part<AccumulatorsDeclared>());
    }

    Node original_of(Node node) const {
        if (node.index >= copy) return original.at(original.index + (node.index - copy));
        Node ancestor = original;
        for (Node at = node.at(copy); at != node; at = at.parent()) ancestor = ancestor.parent();
        return ancestor;
    }

    bool admits(const Accumulator& accumulator, const Program& program) const {
        bool is_listed = !is_restricted;
        tree::for_each_token(use_accumulators ? use_accumulators.text() : "", [&](std::string_view name) {
            is_listed =
                is_listed || name == "#all" || find_name(program, use_accumulators.parent(), name) == accumulator.name;
        });
        return is_listed;
    }
};

struct AccumulatorInTree {
    bool is_applicable = false;  // Known to be.
    Timeline timeline;
};

template <bool is_end>
Value accumulator_value(const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    const std::string_view name = call.string(0);
    const Accumulator& accumulator =
        named_by_argument(name, accumulators_of(program_of(*call.site.context)), "accumulator", "XTDE3340", call.site);
    Node node = call.context.node;
    if (call.context.position == 0)
        call.site.raise("XTDE3350", "an accumulator needs a context node, and there is none");
    if (!node || node.kind() == tree::NodeKind::attribute || node.kind() == tree::NodeKind::namespace_node)
        call.site.raise("XTTE3360", "an accumulator has no value at " + describe(xpath::context_item(call.context)));
    const Provenance* provenance = &Provenance::of(*node.document, run);
    for (; provenance->original; provenance = &Provenance::of(*node.document, run))
        node = provenance->original_of(node);
    auto& known = lasting_caches(*node.document, run).get<AccumulatorInTree>(&accumulator);
    known.is_applicable = known.is_applicable || provenance->admits(accumulator, program_of(*call.site.context));
    if (!known.is_applicable) {
        call.site.raise("XTDE3362", "the accumulator " + in_quotes(name) +
                                        " does not apply to this tree; list it in use-accumulators on the xsl:mode, "
                                        "xsl:source-document or xsl:merge-source that brought the tree");
    }
    Stream* const stream = stream_of(node.document, run);
    if (stream != nullptr && is_end) stream->finish(node);
    const Value value = known.timeline.value_at({node, is_end}, accumulator, run, call.site);
    return stream != nullptr && stream->is_enclosing(node) ? StreamedValues::of(*stream).lend(value, run) : value;
}

constexpr xpath::Properties accumulator_properties =
    xpath::property::reads_node | xpath::property::reads_run | xpath::property::reaches_trees;
constexpr auto accumulator_functions = std::to_array<xpath::LibraryRow>({
    {"accumulator-before", "xs:string -> item()*", accumulator_value<false>, accumulator_properties},
    {"accumulator-after", "xs:string -> item()*", accumulator_value<true>, accumulator_properties},
});

}  // namespace

xpath::Chapter accumulator_chapter() { return accumulator_functions; }

void restrict_accumulators(Value items, Node attribute, Transformer& run) {
    if (!has_accumulators(run.program)) return;
    for (const Value item : xpath::Items(items)) {
        run.poll();
        if (item.is_node()) Provenance::of(*item.node().document, run) = {true, attribute, 0, {}};
    }
}

// They may read each other, so all go on before any forgets.
void follow_accumulators(Stream& stream, Transformer& run) {
    if (stream.plan().accumulators.empty()) return;
    const xpath::Site site{
        stream.lasting_caches().storage.make<ExpressionContext>(run.program, run.program.principal_element, nullptr)};
    stream.on_drop = [&stream, &run, site](Node parent, tree::NodeIndex at) {
        const auto timeline_of = [&](const Accumulator* accumulator) -> Timeline& {
            return stream.lasting_caches().get<AccumulatorInTree>(accumulator).timeline;
        };
        const std::span<const Accumulator* const> all = stream.plan().accumulators;
        for (const Accumulator* accumulator : all)
            timeline_of(accumulator)
                .reach(parent, TraversalEvent::order_of_end(parent.index, at) - 1, *accumulator, run, site);
        for (const Accumulator* accumulator : all) timeline_of(accumulator).forget_children(parent);
        // The stylesheet may still hold parts of any earlier value.
        if (stream.plan().keeps_values || !StreamedValues::of(stream).has_much_garbage()) return;
        std::vector<Value> values;
        for (const Accumulator* accumulator : all)
            timeline_of(accumulator).for_each_value([&](Value value) { values.push_back(value); });
        StreamedValues::of(stream).keep_only(values);
        auto kept = values.begin();
        for (const Accumulator* accumulator : all)
            timeline_of(accumulator).for_each_value([&](Value& value) { value = *kept++; });
    };
}

void copy_accumulators(Node original, Node copy, Transformer& run) {
    if (!has_accumulators(run.program)) return;
    if (copy.kind() == tree::NodeKind::attribute || copy.kind() == tree::NodeKind::namespace_node) {
        if (copy.parent()) copy_accumulators(original.parent(), copy.parent(), run);
        return;
    }
    // A copy of a copy needs only the first tree.
    const Provenance& earlier = Provenance::of(*original.document, run);
    if (earlier.original && original.index >= earlier.copy) original = earlier.original_of(original);
    run.keep_for_run(*original.document);
    Provenance& provenance = Provenance::of(*copy.document, run);
    provenance.copy = copy.index;
    provenance.original = original;
}

}  // namespace lathe::engine
