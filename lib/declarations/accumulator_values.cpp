// The values of accumulators in a run, and the two functions that read them (XSLT 3.0 §18.2.2 to §18.2.10).
#include <algorithm>
#include <cstring>

#include "lib/declarations/accumulator.hpp"
#include "lib/declarations/own_context.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

bool has_accumulators(const Program& top) { return top.part<AccumulatorsDeclared>() != nullptr; }

// §18.2.4.
struct TraversalEvent {
    Node node;  // Null after the last.
    bool is_end;

    // Rises through the traversal. Of the nodes that end where another starts, the innermost comes first.
    std::uint64_t order() const {
        constexpr std::uint32_t last = ~std::uint32_t{0};
        return is_end ? std::uint64_t{node.end()} << 32 | (last - 1 - node.index)
                      : std::uint64_t{node.index} << 32 | last;
    }
    TraversalEvent next() const {
        if (const Node starting = is_end ? node.next_sibling() : node.first_child()) return {starting, false};
        return {is_end ? node.parent() : node, true};
    }
};

// The history of one accumulator in one tree.
class Timeline {
public:
    Value value_at(TraversalEvent event, const Accumulator& accumulator, Transformer& run, const xpath::Site& site) {
        const std::uint64_t order = event.order();
        if (!failure_ && (changes_.empty() || (next_.node && next_.order() <= order)))
            advance(event, accumulator, run, site);
        if (failure_ && order >= next_.order()) throw Error(*failure_);
        return std::ranges::upper_bound(changes_, order, {}, &Change::order)[-1].value;
    }

private:
    struct Change {
        std::uint64_t order;
        Value value;
    };

    void advance(TraversalEvent to, const Accumulator& accumulator, Transformer& run, const xpath::Site& site) {
        if (is_advancing_) site.raise("XTDE3400", "this value of the accumulator is needed to work out itself");
        const Program& package = program_of(*site.context);
        const AccumulatorCode& code =
            code_on_demand(accumulator.code, package, run, [&] { return generate_accumulator(package, accumulator); });
        is_advancing_ = true;
        const Transformer::Mark mark = run.mark();
        if (changes_.empty()) next_ = {to.node.root(), false};
        failure_ = run.attempt([&] { in_own_context(run, code.frame_size, site, [&] { traverse(to, code, run); }); });
        run.rewind(mark);
        is_advancing_ = false;
    }

    void traverse(TraversalEvent to, const AccumulatorCode& code, Transformer& run) {
        if (changes_.empty()) change(0, *code.initial_value, run);
        for (const std::uint64_t last = to.order(); next_.node && next_.order() <= last; next_ = next_.next()) {
            run.poll();
            for (const AccumulatorRule& rule : next_.is_end ? code.at_end : code.at_start) {
                if (!rule.match->matches(next_.node, run)) continue;
                change(next_.order(), *rule.value, run);
                break;
            }
        }
    }

    void change(std::uint64_t order, const Expr& expression, Transformer& run) {
        const Transformer::Mark mark = run.mark();
        const Value before = changes_.empty() ? Value::empty() : changes_.back().value;
        run.frame[0] = before;
        Value value = expression.value({next_.node, 1, 1, run});
        value = adds_to(before, value) ? keep_added(before, value, mark, run) : run.rewind_to_lasting(mark, value);
        // Nobody looks into a map or an array that lasts for the trees that it needs.
        if (value.type() == xpath::Type::cell || value.type() == xpath::Type::items)
            run.keep_for_run(*next_.node.document);
        changes_.push_back({order, value});
    }

    static std::size_t bytes_of(Value sequence) {
        return sequence.count() * (sequence.has_only_nodes() ? sizeof(Node) : sizeof(Value));
    }

    static bool adds_to(Value before, Value after) {
        const bool are_alike = before.has_only_nodes()
                                   ? after.has_only_nodes()
                                   : before.type() == xpath::Type::items && after.type() == before.type();
        return are_alike && before.count() >= xpath::long_sequence && after.count() >= before.count() &&
               std::memcmp(before.data(), after.data(), bytes_of(before)) == 0;
    }

    // The values of `$value, .` share their items, or they would take memory in the square of their number.
    Value keep_added(Value before, Value after, Transformer::Mark mark, Transformer& run) {
        const Value added =
            run.rewind_to_lasting(mark, xpath::slice(after, before.count(), after.count() - before.count()));
        if (before.data() != room_.data() || bytes_of(before) != used_ || bytes_of(after) > room_.size()) {
            room_ = {run.caches().storage.allocate_array<char>(2 * bytes_of(after)), 2 * bytes_of(after)};
            used_ = bytes_of(before);
            std::memcpy(room_.data(), before.data(), used_);
        }
        for (const Value item : xpath::Items(added)) {
            const std::size_t size = after.has_only_nodes() ? sizeof(Node) : sizeof(Value);
            std::memcpy(room_.data() + used_, after.has_only_nodes() ? item.data() : &item, size);
            used_ += size;
        }
        return after.as_grown(false).moved_to(room_.data());
    }

    tree::Buffer<Change> changes_;  // The first is the initial value.
    TraversalEvent next_{};
    std::optional<Error> failure_;  // §18.2.5: at `next_`. It is held back for whoever asks from there on.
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
        return run.caches(document).get<Provenance>(run.program.part<AccumulatorsDeclared>());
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
    auto& known = run.caches(*node.document).get<AccumulatorInTree>(&accumulator);
    known.is_applicable = known.is_applicable || provenance->admits(accumulator, program_of(*call.site.context));
    if (!known.is_applicable) {
        call.site.raise("XTDE3362", "the accumulator " + in_quotes(name) +
                                        " does not apply to this tree; list it in use-accumulators on the xsl:mode, "
                                        "xsl:source-document or xsl:merge-source that brought the tree");
    }
    return known.timeline.value_at({node, is_end}, accumulator, run, call.site);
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
