// Expressions that are evaluated once and then remembered: for the run, for a document, or for as long as the
// node-set in a variable lives. Nothing is evaluated before it is first asked for.
#include "xpath/eval/generator.hpp"

namespace lathe::xpath {
namespace {

class Cached final : public Expr {
public:
    Cached(const Term& term, Generator& generator)
        : op_(term.op),
          is_nodes_(term.type == Type::nodes),
          inner_(generator.generate(term[0])),
          variable_(term.op == Op::cached_by_variable ? generator.generate(term[1]) : nullptr) {}

    Value value(const Context& context) const override {
        Caches* const caches = caches_for(context);
        if (caches == nullptr) return inner_->value(context);
        auto& entry = caches->get<Entry>(this);
        if (!entry.value.is_set()) {
            const Value fresh = inner_->value(context);
            if (fresh.has_text()) {
                entry.value = Value::of_string(caches->storage.copy(fresh.text()), fresh.type());
            } else {
                entry.value =
                    fresh.type() == Type::nodes ? Value::of_nodes(caches->storage.copy_array(fresh.nodes())) : fresh;
            }
        }
        return entry.value;
    }

    // A test for existence, or a string, needs only the first node.
    Node first(const Context& context) const override {
        Caches* const caches = caches_for(context);
        if (caches == nullptr) return inner_->first(context);
        auto& entry = caches->get<Entry>(this);
        if (!entry.first) entry.first = inner_->first(context);
        return *entry.first;
    }
    bool boolean(const Context& context) const override {
        return is_nodes_ ? static_cast<bool>(first(context)) : Environment::to_boolean(value(context));
    }
    std::string_view string(const Context& context) const override {
        if (!is_nodes_) return Expr::string(context);
        const Node node = first(context);
        return node ? context.env.string_value(node) : std::string_view{};
    }

private:
    struct Entry {
        Value value;
        std::optional<Node> first;
    };

    // Null where the input is too small for a cache to pay.
    Caches* caches_for(const Context& context) const {
        constexpr std::size_t small_tree = 128;
        constexpr std::size_t small_set = 16;
        Environment& env = context.env;
        if (op_ == Op::cached_for_run) return &env.caches();
        if (op_ == Op::cached_by_document) {
            return context.node.document->size() < small_tree ? nullptr : &env.caches(*context.node.document);
        }
        const Value source = variable_->value(context);
        if (source.type() != Type::nodes || source.nodes().empty()) return nullptr;
        const Node head = source.nodes().front();
        const bool small = source.nodes().size() < small_set && head.end() - head.index < 8 * small_tree;
        return small ? nullptr : &env.caches(source.nodes());
    }

    Op op_;
    bool is_nodes_;
    const Expr* inner_;
    const Expr* variable_;
};

}  // namespace

Expr* generate_cached(const Term& term, Generator& generator) { return generator.make<Cached>(term, generator); }

}  // namespace lathe::xpath
