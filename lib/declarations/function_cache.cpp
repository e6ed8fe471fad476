// The results of functions that have cache="yes" or new-each-time="no" (XSLT 3.0 §10.3.7, §10.3.8), by their arguments.
#include "lib/declarations/stylesheet_function.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

// Writes bytes that are the same for two sequences only if those are identical.
class IdentityWriter {
public:
    IdentityWriter(Transformer& run, bool reads_cells) : run_(run), key_(run), reads_cells_(reads_cells) {}

    // False if it has a function that was made lately, or such maps and arrays that reading them on every call could
    // cost more than the call.
    bool add(Value sequence) {
        add_bytes(sequence.count());
        for (const Value item : xpath::Items(sequence)) {
            run_.poll();
            if (!add_item(item)) return false;
        }
        return true;
    }
    std::string_view finish() { return key_.finish(); }

    bool has_read_cells = false;

private:
    void add_bytes(const auto& object) { key_.append({reinterpret_cast<const char*>(&object), sizeof object}); }

    bool add_item(Value item) {
        add_bytes(item.kind());
        if (item.is_node()) {
            // A temporary tree's address is used again, but its rank is not.
            const Node node = item.node();
            if (std::exchange(document_, node.document) != node.document) rank_ = run_.document_rank(*node.document);
            add_bytes(rank_);
            add_bytes(node.order());
            return true;
        }
        add_bytes(item.size() << 8 | static_cast<std::size_t>(item.type()));
        if (item.type() == xpath::Type::cell) return add_cell(item);
        if (item.type() == xpath::Type::number) {
            add_bytes(item.number());
        } else if (item.type() == xpath::Type::integer || item.type() == xpath::Type::decimal) {
            add_bytes(item.integer());
        } else if (item.type() != xpath::Type::boolean) {
            key_.append(item.text());
        }
        return true;
    }

    // One outside the scratch space lasts for the run, so its address tells it.
    bool add_cell(Value item) {
        if (scratch_.empty()) run_.scratch.list_ranges_since(nullptr, scratch_);
        const bool lasts = std::ranges::none_of(
            scratch_, [&](std::span<const char> range) { return xpath::lies_in(range, item.cell()); });
        add_bytes(lasts ? item.data() : nullptr);
        if (lasts) return true;
        if (!reads_cells_ || item.is(xpath::Kind::function) || !spend(item.size()) || depth_ == deepest) return false;
        has_read_cells = true;
        ++depth_;
        const auto add_member = [&](Value member) { return spend(member.count()) && add(member); };
        const auto add_entry = [&](const xpath::MapEntry& entry) {
            return add_item(entry.key) && add_member(entry.value);
        };
        const bool is_whole = item.is(xpath::Kind::map) ? std::ranges::all_of(xpath::Map(item).entries(), add_entry)
                                                        : std::ranges::all_of(xpath::Array(item).members(), add_member);
        --depth_;
        return is_whole;
    }

    bool spend(std::size_t items) { return (items_inside_ += items) <= most_items_inside; }

    static constexpr std::size_t most_items_inside = 256;
    static constexpr int deepest = 8;

    Transformer& run_;
    xpath::TextBuilder key_;
    bool reads_cells_;
    tree::Buffer<std::span<const char>> scratch_;
    const tree::Document* document_ = nullptr;
    std::uint64_t rank_ = 0;
    std::size_t items_inside_ = 0;
    int depth_ = 0;
};

struct RememberedResults {
    tree::FlatMap<std::string_view, Value, tree::TextHash> by_arguments;
    // Of the calls whose maps or arrays were read. Such keys are long, and are given up if they are seldom met again.
    std::size_t kept = 0;
    std::size_t used_again = 0;
    bool is_required = false;  // By new-each-time="no".

    bool do_cells_pay() const { return is_required || kept <= 1000 + 4 * used_again; }
};

}  // namespace

Value call_remembering(const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    const Transformer::Mark before = run.mark();
    const Invocation invocation = evaluate_function_arguments(call);
    auto& results = run.caches().get<RememberedResults>(call.data);
    IdentityWriter identity(run, results.do_cells_pay());
    const bool can_remember = std::ranges::all_of(std::span(invocation.frame, call.size()),
                                                  [&](Value argument) { return identity.add(argument); });
    const std::string_view key = identity.finish();
    if (!can_remember) return run_function(invocation, run);
    xpath::Storage& storage = run.caches().storage;
    auto& known = results.by_arguments;
    if (const auto found = known.find(key); found != known.end()) {
        results.used_again += identity.has_read_cells ? 1 : 0;
        run.rewind(before);
        return found->second;
    }
    Value result = run_function(invocation, run);
    const auto keep_trees = [&](xpath::Nodes nodes) {
        for (const Node node : nodes) run.keep_for_run(*node.document);
    };
    const tree::FunctionRef<void(xpath::Nodes)> on_nodes = keep_trees;
    xpath::relocate({&result, 1}, {run.scratch, nullptr, true, &on_nodes}, storage);
    if (known.empty()) results.is_required = !is_yes(invocation.routine->declaration.element, "new-each-time", true);
    results.kept += identity.has_read_cells ? 1 : 0;
    known.emplace(storage.copy(key), result);
    run.rewind(before);
    return result;
}

}  // namespace lathe::engine
