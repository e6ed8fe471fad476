// Expressions that are evaluated once for each combination of their inputs. An input counts by its value, however that
// was reached: a node or a long sequence by its identity, anything else by its contents. The result is kept with the
// largest input, and so goes when that does. Nothing is evaluated before it is first asked for.

#include <algorithm>

#include "xpath/eval/generator.hpp"
#include "xpath/eval/given.hpp"
#include "xpath/eval/kept.hpp"

namespace lathe::xpath {
namespace {

// Looking at fewer records costs about as much as finding a result.
constexpr std::size_t small_tree = 128;

bool has_cells(Value value) {
    return value.type() == Type::cell || (value.type() == Type::items && std::ranges::any_of(value.items(), has_cells));
}

// The bytes that stand for the values of the inputs, and the caches that none of those outlives.
class InputKey {
public:
    explicit InputKey(Environment& env) : env_(env) {}

    // These are false if the value cannot be part of a key.
    bool add_document(const tree::Document& document) {
        document_ = &document;
        return live_in(&env_.caches(document));
    }
    bool add(Value value, bool as_text) {
        const std::size_t count = value.count();
        if (count >= long_list && value.type() != Type::range) {
            if (value.has_only_nodes()) document_ = value.nodes().front().document;
            return live_in(caches_of(value, env_)) && append('L', identity_of(value).view());
        }
        if (value.has_only_nodes() || value.type() == Type::items) {
            const auto add_member = [&](Value item) {
                return item.is_node() ? add(item.node(), as_text) : add(item, false);
            };
            return append(static_cast<char>(value.type()), Words<1>({count}).view()) &&
                   std::ranges::all_of(Items(value), add_member);
        }
        if (value.type() == Type::fragment) return append('F', {}) && add(value.fragment_root(), as_text);
        if (value.type() == Type::cell) return false;
        const bool is_view = value.has_text() || value.type() == Type::packed;
        const auto words = std::bit_cast<std::array<std::uint64_t, 2>>(is_view ? value.moved_to(nullptr) : value);
        return append('A', Words<2>(words).view()) && (!is_view || append('T', value.text()));
    }

    template <class State>
    Remembered<State> find(const void* owner) const {
        Kept<State>& kept = Kept<State>::in(caches_ != nullptr ? *caches_ : env_.caches(), owner);
        if (document_ != nullptr) kept.grant_for(*document_);
        return {kept.find({bytes_.data(), size_}), &kept};
    }

private:
    bool add(Node node, bool as_text) {
        if (!as_text || node.end() - node.index >= small_tree)
            return add_document(*node.document) && append('N', identity_of(node).view());
        const std::string_view text = env_.string_value(node);
        const Words<2> header({static_cast<std::uint64_t>(node.kind()), text.size()});
        return append('S', header.view()) && append('T', text);
    }
    bool append(char tag, std::string_view bytes) {
        if (bytes.size() >= bytes_.size() - size_) return false;
        bytes_[size_] = tag;
        tree::copy_bytes(&bytes_[size_] + 1, bytes.data(), bytes.size());
        size_ += 1 + bytes.size();
        return true;
    }
    bool live_in(Caches* caches) {
        if (caches == nullptr) return false;
        if (caches == &env_.caches()) return true;
        if (caches_ == nullptr) caches_ = caches;
        return caches_ == caches;
    }

    Environment& env_;
    Caches* caches_ = nullptr;  // Null for those of the run.
    const tree::Document* document_ = nullptr;
    std::size_t size_ = 0;
    std::array<char, 640> bytes_;
};

class Cached final : public Expr {
public:
    Cached(const Term& term, Generator& generator)
        : inner_(generator.generate(term[0])),
          by_document_(term.op == Op::cached && term[1].op == Op::root),
          source_(term.op == Op::cached && !by_document_ ? generator.generate(term[1]) : nullptr),
          keys_(generator.generate(term.operands.subspan(term.op == Op::cached ? 2 : 1))),
          text_keys_(term.detail),
          is_for_focus_(source_ != nullptr && term[1].op == Op::context),
          keeps_trees_(term.op == Op::cached_for_run && term.operands.size() == 1 && term.has(property::creates_nodes)),
          is_nodes_(term.type == Type::nodes),
          looks_inside_(term.looks_inside) {}

    Value value(const Context& context) const override {
        return with_entry(context, [&](const Context& inner, Memory memory, Value source) {
            return memory ? whole(inner, memory, source) : inner_->value(inner);
        });
    }
    Nodes nodes(const Context& context) const override {
        return is_nodes_ ? value(context).nodes() : Expr::nodes(context);
    }

    // A test for existence, or a string, needs only one node.
    Node first(const Context& context) const override {
        if (!is_nodes_ || keeps_trees_) return Expr::first(context);
        return with_entry(context, [&](const Context& inner, Memory memory, Value) {
            if (!memory) return inner_->first(inner);
            if (!memory->first) memory->first = inner_->first(inner);
            return *memory->first;
        });
    }
    bool boolean(const Context& context) const override {
        if (!is_nodes_) return truth_of(value(context));
        return with_entry(context, [&](const Context& inner, Memory memory, Value) {
            if (!memory) return inner_->boolean(inner);
            if (!memory->truth) memory->truth = inner_->boolean(inner);
            return *memory->truth;
        });
    }
    std::string_view string(const Context& context) const override {
        if (!is_nodes_) return Expr::string(context);
        const Node node = first(context);
        return node ? context.env.string_value(node) : std::string_view{};
    }
    double number(const Context& context) const override {
        return is_nodes_ ? context.env.to_number(string(context)) : Expr::number(context);
    }

    bool visit(const Context& context, NodeVisitor visitor) const override {
        if (!is_nodes_) return Expr::visit(context, visitor);
        return go_through(
            context, [&](Value all) { return visit_all(all.nodes(), visitor); },
            [&](const Context& inner) { return inner_->visit(inner, visitor); });
    }
    bool each(const Context& context, ItemVisitor visitor) const override {
        return go_through(
            context, [&](Value all) { return visit_items(all, context.env, visitor); },
            [&](const Context& inner) { return inner_->each(inner, visitor); });
    }

private:
    struct Entry {
        Value value{};
        std::optional<Node> first{};
        std::optional<bool> truth{};
        bool is_worth_keeping = false;  // The sequence has been asked for before.
    };
    using Memory = Remembered<Entry>;

    bool has_inputs() const { return source_ != nullptr || !keys_.empty(); }

    // `use` gets the focus for `inner_`, the entry if there is one, and the value of the source.
    template <class Use>
    std::invoke_result_t<Use, Context, Memory, Value> with_entry(const Context& context, const Use& use) const {
        if (source_ == nullptr) return use(context, entry_for(context, {}), Value());
        if (is_for_focus_ && context.node.end() - context.node.index < small_tree)
            return use(context, Memory(), Value());
        const Value source = source_->value(context);
        return use(Giving(context, source).context(), is_large(source) ? entry_for(context, source) : Memory(), source);
    }

    bool is_large(Value source) const {
        if (source.count() >= long_list) return true;
        if (!looks_inside_ || !source.has_only_nodes()) return false;
        return std::ranges::any_of(source.nodes(), [](Node node) { return node.end() - node.index >= small_tree; });
    }

    Memory entry_for(const Context& context, Value source) const {
        Environment& env = context.env;
        if (by_document_ && (!context.node || context.node.document->size() < small_tree)) return {};
        if (has_inputs()) return entry_for_inputs(context, source);
        Kept<Entry>& kept = Kept<Entry>::in(by_document_ ? env.caches(*context.node.document) : env.caches(), this);
        return {kept.find({}), &kept};
    }

    // The expression might not have evaluated a key, so one that fails only rules out the cache.
    [[gnu::noinline]] Memory entry_for_inputs(const Context& context, Value source) const {
        InputKey key(context.env);
        bool fits =
            by_document_ ? key.add_document(*context.node.document) : !source.is_set() || key.add(source, false);
        const auto add_keys = [&] {
            for (std::size_t at = 0; fits && at < keys_.size(); ++at)
                fits = key.add(keys_[at]->value(context), (text_keys_ >> at & 1U) != 0);
        };
        if (!keys_.empty() && context.env.attempt(add_keys)) return {};
        return fits ? key.find<Entry>(this) : Memory();
    }

    Value whole(const Context& context, Memory memory, Value source) const {
        if (memory->value.is_set()) return memory->value;
        Value fresh = inner_->value(context);
        for (const Node node : keeps_trees_ ? fresh.nodes() : Nodes()) context.env.keep_for_run(*node.document);
        Allowance& allowance = *memory.allowance;
        if (!is_self_contained(fresh) && !is_nodes_at_hand(fresh, source, allowance.storage())) {
            // Relocation takes a cell outside the scratch space to last for the run.
            if ((by_document_ || has_inputs()) && has_cells(fresh)) return fresh;
            if (has_inputs()) {
                allowance.grant_for(fresh);
                if (!std::exchange(memory->is_worth_keeping, true) || allowance.is_spent()) return fresh;
                for (const Value item : Items(fresh.type() == Type::items ? fresh : Value::empty()))
                    allowance.charge(bytes_viewed(item));
                allowance.charge(bytes_viewed(fresh));
            }
            relocate({&fresh, 1}, {context.env.scratch, nullptr, true}, allowance.storage());
        }
        return memory->value = fresh;
    }

    // Whether it needs no copy: it is the long source itself, or a list in the same caches.
    static bool is_nodes_at_hand(Value value, Value source, const Storage& storage) {
        if (!value.has_only_nodes() || value.count() < long_list) return false;
        return (source.has_only_nodes() && value.data() == source.data()) ||
               storage.allocated_since(nullptr, value.data());
    }

    // A visitor may stop early, so for values that may never come again the whole is made only if it was once needed.
    template <class OverValue, class Lazily>
    bool go_through(const Context& context, const OverValue& over_value, const Lazily& lazily) const {
        return with_entry(context, [&](const Context& inner, Memory memory, Value source) {
            if (!memory) return lazily(inner);
            const bool keeps = !has_inputs() || (memory->is_worth_keeping && !memory.allowance->is_spent());
            if (keeps || memory->value.is_set()) return over_value(whole(inner, memory, source));
            const bool completed = lazily(inner);
            memory->is_worth_keeping = completed || keys_.empty();
            return completed;
        });
    }

    const Expr* inner_;
    bool by_document_;
    const Expr* source_;
    Operands keys_;
    std::uint8_t text_keys_;
    bool is_for_focus_;
    bool keeps_trees_;
    bool is_nodes_;
    bool looks_inside_;
};

}  // namespace

Expr* generate_cached(const Term& term, Generator& generator) { return generator.make<Cached>(term, generator); }

}  // namespace lathe::xpath
