// Expressions that are evaluated once and then remembered: for the run, a document or an ancestor, or for as long as
// the node-set in a variable lives. Nothing is evaluated before it is first asked for.

#include <algorithm>

#include "tree/memory/flat_tables.hpp"
#include "xpath/eval/generator.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::xpath {
namespace {

bool has_cells(Value value) {
    return value.type() == Type::cell || (value.type() == Type::items && std::ranges::any_of(value.items(), has_cells));
}

class Cached final : public Expr {
public:
    Cached(const Term& term, Generator& generator)
        : op_(term.op),
          is_nodes_(term.type == Type::nodes),
          inner_(generator.generate(term[0])),
          key_(term.operands.size() > 1 ? generator.generate(term[1]) : nullptr) {}

    Value value(const Context& context) const override {
        Entry* const entry = entry_for(context);
        if (entry == nullptr) return inner_->value(context);
        if (!entry->value.is_set()) {
            Value fresh = inner_->value(context);
            // Relocation takes a cell outside the scratch space to last for the run.
            if (op_ != Op::cached_for_run && has_cells(fresh)) return fresh;
            relocate({&fresh, 1}, {context.env.scratch, nullptr, true}, *entry->storage);
            entry->value = fresh;
        }
        return entry->value;
    }

    // A test for existence, or a string, needs only the first node.
    Node first(const Context& context) const override {
        Entry* const entry = entry_for(context);
        if (entry == nullptr) return inner_->first(context);
        if (!entry->first) entry->first = inner_->first(context);
        return *entry->first;
    }
    bool boolean(const Context& context) const override {
        return is_nodes_ ? static_cast<bool>(first(context)) : truth_of(value(context));
    }
    std::string_view string(const Context& context) const override {
        if (!is_nodes_) return Expr::string(context);
        const Node node = first(context);
        return node ? context.env.string_value(node) : std::string_view{};
    }

private:
    static constexpr std::size_t small_tree = 128;
    static constexpr std::size_t small_set = 16;

    struct Entry {
        Storage* storage = nullptr;
        Value value{};
        std::optional<Node> first{};
    };

    Entry* entry_in(Caches& caches) const {
        auto& entry = caches.get<Entry>(this);
        entry.storage = &caches.storage;
        return &entry;
    }

    // Null where the input is too small for a cache to pay.
    Entry* entry_for(const Context& context) const {
        Environment& env = context.env;
        if (op_ == Op::cached_for_run) return entry_in(env.caches());
        if (op_ == Op::cached_by_document) {
            return !context.node || context.node.document->size() < small_tree
                       ? nullptr
                       : entry_in(env.caches(*context.node.document));
        }
        if (op_ == Op::cached_by_node) return entry_for_node(key_->first(context), env);
        const Value source = key_->value(context);
        if (source.type() != Type::nodes || source.nodes().empty()) return nullptr;
        const Node head = source.nodes().front();
        const bool small = source.nodes().size() < small_set && head.end() - head.index < 8 * small_tree;
        return small ? nullptr : entry_in(env.caches(source.nodes()));
    }

    Entry* entry_for_node(Node node, Environment& env) const {
        if (!node || node.end() - node.index < small_tree) return nullptr;
        Caches& caches = env.caches(*node.document);
        Entry*& entry = caches.get<tree::FlatMap<tree::NodeIndex, Entry*>>(this)[node.index];
        if (entry == nullptr) entry = caches.storage.make<Entry>(&caches.storage);
        return entry;
    }

    Op op_;
    bool is_nodes_;
    const Expr* inner_;
    const Expr* key_;  // The variable or node that the value is remembered for.
};

}  // namespace

Expr* generate_cached(const Term& term, Generator& generator) { return generator.make<Cached>(term, generator); }

}  // namespace lathe::xpath
