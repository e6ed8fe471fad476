// The expressions of XPath 3.1 that make sequences, move the focus over them, and turn them into node-sets.
#include <algorithm>
#include <limits>

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/eval/lazy_sequence.hpp"
#include "xpath/eval/node_ranges.hpp"
#include "xpath/eval/predicate.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t largest_focus = std::numeric_limits<std::uint32_t>::max();

// A position, or a size that is only a hint unless `is_read`.
std::uint32_t counted(std::size_t count, bool is_read, const Site& site) {
    if (count <= largest_focus) return static_cast<std::uint32_t>(count);
    return is_read ? site.placing([&] { return focus_size(count); }) : static_cast<std::uint32_t>(largest_focus);
}

// Whether making the whole of it may cost more than visiting a part.
bool is_lazy(const Term& term) {
    return term.op == Op::for_each || term.op == Op::simple_map || term.op == Op::filter_items ||
           term.op == Op::sequence || term.op == Op::let || term.op == Op::conditional;
}

class ContextItem final : public Expr {
public:
    Value value(const Context& context) const override {
        return site.placing([&] { return context_item(context); });
    }
};

// A leading slash.
class DocumentRoot final : public NodesExpr {
public:
    bool visit(const Context& context, NodeVisitor visitor) const override { return visitor(first(context)); }
    Node first(const Context& context) const override {
        if (!context.node) {
            const Value item = site.placing([&] { return context_item(context); });
            site.raise("XPTY0020",
                       "a path that starts with '/' needs a context node, but the context item is " + describe(item));
        }
        const Node root = context.node.root();
        if (root.kind() != tree::NodeKind::root)
            site.raise("XPDY0050",
                       "'/' needs a document node at the root, but that is " + describe(Value::of_nodes({&root, 1})));
        return root;
    }
};

class ToNodes final : public Expr {
public:
    ToNodes(const Term& term, Generator& generator)
        : operand_(generator.generate(term[0])),
          purpose_(static_cast<NodesFor>(term.detail)),
          is_context_(term[0].op == Op::context_item) {}
    Node first(const Context& context) const override {
        return is_context_ && context.node ? context.node : Expr::first(context);
    }
    Value value(const Context& context) const override {
        const Value given = operand_->value(context);
        return Value::of_nodes(site.placing([&] {
            if (purpose_ == NodesFor::operand) return to_node_set(given, context.env, "XPTY0004", "this operand");
            if (purpose_ == NodesFor::step)
                return to_node_set(given, context.env, "XPTY0019", "what stands before a '/'");
            return to_node_set(given, context.env, "XPTY0020", "the focus of a step");
        }));
    }

private:
    const Expr* operand_;
    NodesFor purpose_;
    bool is_context_;
};

class Sequence final : public LazySequence {
public:
    explicit Sequence(Operands parts) : parts_(parts) {}
    // A part that stands alone is not copied, so a range stays one, and a long one is added to in place.
    Value value(const Context& context) const override {
        SequenceBuilder items(context.env);
        Value latest = Value::empty();
        for (const Expr* part : parts_) {
            const Value next = part->value(context);
            if (items.items().empty() && std::max(latest.count(), next.count()) >= long_sequence) {
                latest = append_items(latest, next, context.env);
            } else if (!next.is_empty()) {
                items.add(std::exchange(latest, next));
            }
        }
        if (items.items().empty()) return latest;
        items.add(latest);
        return items.finish();
    }
    bool each(const Context& context, ItemVisitor visitor) const override {
        return std::ranges::all_of(parts_, [&](const Expr* part) { return part->each(context, visitor); });
    }
    std::size_t count_items(const Context& context) const override {
        std::size_t total = 0;
        for (const Expr* part : parts_) total += part->count_items(context);
        return total;
    }

private:
    Operands parts_;
};

class IntegerRange final : public Expr {
public:
    explicit IntegerRange(Operands ends) : ends_(ends) {}
    Value value(const Context& context) const override {
        const std::optional<RangeEnds> ends = evaluate_ends(ends_, context);
        if (!ends) return Value::empty();
        Environment& env = context.env;
        return site.placing([&] {
            const auto steps =
                static_cast<std::size_t>(exact::saturated(exact::subtract(ends->last, ends->first, env.scratch)));
            if (steps >= Value::most_items) tree::raise_error("XPDY0130", "a range may have at most 2^48 - 1 integers");
            if (ends->first.type() == Type::integer && ends->last.type() == Type::integer)
                return Value::of_range(ends->first.integer(), steps + 1);
            return concatenate_results(Value::of_range(0, steps + 1), env, [&](Value step, std::size_t) {
                return exact::add(ends->first, step, env.scratch);
            });
        });
    }

private:
    Operands ends_;
};

class SetOperation final : public Expr {
public:
    SetOperation(Operands operands, bool keeps_common) : operands_(operands), keeps_common_(keeps_common) {}
    Value value(const Context& context) const override {
        Environment& env = context.env;
        const Nodes left = operands_[0]->nodes(context);
        const Nodes right = operands_[1]->nodes(context);
        NodeSetBuilder kept(env);
        for (const Node node : keeps_common_ ? within_ends(left, right) : left) {
            if ((env.find(right, node) != right.end()) == keeps_common_) kept.add(node);
        }
        return Value::of_nodes(kept.finish());
    }

private:
    Operands operands_;
    bool keeps_common_;
};

// An input, and what is evaluated with each of its items as the focus.
class Mapping {
public:
    Mapping(const Term& term, Generator& generator)
        : input(generator.generate(term[0])),
          body(generator.generate(term[1])),
          reads_position_(term[1].has(property::reads_position)),
          reads_size_(term[1].has(property::reads_size)) {}

    Value results(Value items, Environment& env) const {
        const std::uint32_t size = counted(items.count(), reads_size_, body->site);
        return concatenate_results(items, env, [&](Value item, std::size_t position) {
            return body->value(focus_on(item, counted(position, reads_position_, body->site), size, env));
        });
    }
    bool each(const Context& context, ItemVisitor visitor) const {
        const Value items = reads_size_ ? input->value(context) : Value::empty();
        const std::uint32_t size = counted(items.count(), true, body->site);
        std::size_t position = 0;
        const auto turn = [&](Value item) {
            return body->each(focus_on(item, counted(++position, reads_position_, body->site), size, context.env),
                              visitor);
        };
        return reads_size_ ? visit_items(items, context.env, turn) : input->each(context, turn);
    }

    const Expr* input;
    const Expr* body;

private:
    bool reads_position_;
    bool reads_size_;
};

class SimpleMap final : public LazySequence {
public:
    explicit SimpleMap(Mapping mapping) : mapping_(mapping) {}
    Value value(const Context& context) const override {
        return mapping_.results(mapping_.input->value(context), context.env);
    }
    bool each(const Context& context, ItemVisitor visitor) const override { return mapping_.each(context, visitor); }

private:
    Mapping mapping_;
};

// §3.3.1.1.
class Path final : public Expr {
public:
    explicit Path(Mapping mapping) : mapping_(mapping) {}
    Value value(const Context& context) const override {
        const Value origins = mapping_.input->value(context);
        if (!origins.has_only_nodes())
            mapping_.input->site.placing(
                [&] { return to_node_set(origins, context.env, "XPTY0019", "what stands before a '/'"); });
        const Value results = mapping_.results(origins, context.env);
        if (!results.has_only_nodes() &&
            (results.type() != Type::items || std::ranges::none_of(results.items(), &Value::is_node)))
            return results;
        return Value::of_nodes(site.placing(
            [&] { return to_node_set(results, context.env, "XPTY0018", "a step that gives some nodes"); }));
    }

private:
    Mapping mapping_;
};

class ItemFilter final : public LazySequence {
public:
    ItemFilter(const Term& term, Generator& generator)
        : input_(generator.generate(term[0])),
          predicate_(term[1], generator),
          streams_(is_lazy(term[0]) && !predicate_.needs_size()),
          picks_one_(!term.static_type.may_be_many()),
          picks_last_(term[1].op == Op::equal && term[1][0].is_core_call("position") &&
                      term[1][1].is_core_call("last")),
          reads_position_(is_positional(term[1])) {}

    Value value(const Context& context) const override {
        if (streams_ && picks_one_) return first_item(context);
        Environment& env = context.env;
        const Value input = input_->value(context);
        if (const std::optional<Value> part = narrow(input, env)) return *part;
        SequenceBuilder kept(env);
        std::size_t position = 0;
        for (const Value item : Items(input)) {
            if (holds(item, ++position, input.count(), env)) kept.add(item);
        }
        return kept.finish();
    }

    bool each(const Context& context, ItemVisitor visitor) const override {
        if (streams_) return stream(context, visitor);
        Environment& env = context.env;
        const Value input = input_->value(context);
        if (const std::optional<Value> part = narrow(input, env)) return visit_items(*part, env, visitor);
        std::size_t position = 0;
        return visit_items(input, env,
                           [&](Value item) { return !holds(item, ++position, input.count(), env) || visitor(item); });
    }

    std::size_t count_items(const Context& context) const override {
        return !streams_ && predicate_.has_window() ? value(context).count() : LazySequence::count_items(context);
    }

private:
    bool holds(Value item, std::size_t position, std::size_t size, Environment& env) const {
        return predicate_.holds(focus_on(item, counted(position, reads_position_, site),
                                         counted(size, predicate_.needs_size(), site), env));
    }

    std::optional<Value> narrow(Value input, Environment& env) const {
        const std::size_t size = input.count();
        if (size == 0 || picks_last_) return size == 0 ? input : item_at(input, size - 1);
        const Value head = item_at(input, 0);
        const auto window =
            predicate_.window(focus_on(head, 1, predicate_.needs_size() ? counted(size, true, site) : 0, env));
        if (!window) return std::nullopt;
        const std::size_t end = std::min(window->end, size);
        return window->begin < end ? slice(input, window->begin, end - window->begin) : Value::empty();
    }

    bool stream(const Context& context, ItemVisitor visitor) const {
        std::size_t position = 0;
        std::optional<Predicate::Window> part;
        bool going = true;
        input_->each(context, [&](Value item) {
            if (++position == 1) part = predicate_.window(focus_on(item, 1, 0, context.env));
            if (part ? position > part->begin && position <= part->end : holds(item, position, 0, context.env))
                going = visitor(item);
            return going && (!part || position < part->end);
        });
        return going;
    }

    const Expr* input_;
    Predicate predicate_;
    bool streams_;
    bool picks_one_;
    bool picks_last_;
    bool reads_position_;
};

}  // namespace

std::optional<RangeEnds> evaluate_ends(Operands operands, const Context& context) {
    const auto end_of = [&](const Expr& operand) {
        Value given = operand.value(context);
        if (operand.site.context->level == Level::backwards && given.count() > 1) given = item_at(given, 0);
        return operand.site.placing(
            [&] { return convert(given, {kinds::integers, occurs::optional}, {"an operand of 'to'"}, context.env); });
    };
    const RangeEnds ends{end_of(*operands[0]), end_of(*operands[1])};
    if (ends.first.is_empty() || ends.last.is_empty() || exact::compare(ends.first, ends.last) > 0) return std::nullopt;
    return ends;
}

Expr* generate_mapping(const Term& term, Generator& generator) {
    switch (term.op) {
    case Op::context_item: return generator.make<ContextItem>();
    case Op::root: return generator.make<DocumentRoot>();
    case Op::to_nodes: return generator.make<ToNodes>(term, generator);
    case Op::sequence: return generator.make<Sequence>(generator.generate(term.operands));
    case Op::range: return generator.make<IntegerRange>(generator.generate(term.operands));
    case Op::path: return generator.make<Path>(Mapping(term, generator));
    case Op::simple_map: return generator.make<SimpleMap>(Mapping(term, generator));
    case Op::filter_items: return generator.make<ItemFilter>(term, generator);
    default: return generator.make<SetOperation>(generator.generate(term.operands), term.op == Op::intersect);
    }
}

}  // namespace lathe::xpath
