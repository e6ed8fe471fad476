// sum(), count(), max() and min() over the first or the last so many items of a list, such as the preceding siblings of
// a node.
//
// Lists that start at one address share a table of running totals, and so do lists that end at one. A total from the
// start makes the same additions in the same order as sum() does. One from the end does not, so it serves only while
// the order cannot show: for exact numbers, and for whole doubles that are small enough never to be rounded.
// Whatever is out of the ordinary, an error included, is left to the call itself.
#include <algorithm>
#include <cmath>

#include "xpath/context/sequences.hpp"
#include "xpath/eval/generator.hpp"
#include "xpath/eval/kept.hpp"
#include "xpath/items/arithmetic.hpp"

namespace lathe::xpath {
namespace {

struct Tally {
    Value sum = Value::empty();
    // That of the doubles' magnitudes, or NaN once the order of addition may show.
    double magnitude = 0;

    bool is_order_free() const { return magnitude < 0x1p53; }
};

struct Tallies {
    tree::Buffer<Tally> after;  // After one item, after two, and so on.
    bool was_seen = false;
    bool is_stuck = false;
};

// Whether all below `earlier` comes before `later`.
bool is_wholly_before(Node earlier, Node later) {
    return earlier.document == later.document && earlier.binding == 0 && later.binding == 0 &&
           earlier.end() <= later.index;
}

// Whether a path takes nothing from below a node but its attributes.
bool stays_on_node(const Term& path) {
    if (path.op == Op::step) return path.axis == Axis::attribute && path.origin().op == Op::context;
    return path.op == Op::context || stays_on_node(path[0]);
}

class RunningTotal final : public Expr {
public:
    RunningTotal(const Term& term, Generator& generator)
        : call_(generator.generate(term[0])),
          parts_(generator.generate(term.operands.subspan(1))),
          counts_(term[0].local == "count"),
          extreme_(term[0].local == "max" ? 1 : (term[0].local == "min" ? -1 : 0)),
          is_typed_(term[0].function->signature != nullptr),
          may_fail_(term.has(property::may_fail)),
          has_paths_(term.looks_inside),
          may_overlap_(has_paths_ && (term.operands.size() > 3 || !stays_on_node(term[2]))) {}

    Value value(const Context& context) const override {
        Tally total;
        bool is_done = false;
        const auto work = [&] { is_done = add_parts(total, context); };
        may_fail_ ? static_cast<void>(context.env.attempt(work)) : work();
        if (!is_done) return call_->value(context);
        if (!total.sum.is_empty()) return total.sum;
        if (extreme_ != 0) return is_typed_ ? total.sum : Value::of_number(not_a_number);
        return is_typed_ ? Value::of_integer(0) : Value::of_number(0);
    }

private:
    struct Part {
        Value list;
        const Expr* const* path;
    };

    bool add_parts(Tally& total, const Context& context) const {
        std::array<Part, most_totalled_lists> room;
        std::size_t count = 0;
        for (std::size_t at = 0; at < parts_.size(); at += 2) {
            const Value list = parts_[at]->value(context);
            if (has_paths_ && list.type() != Type::nodes) return false;
            if (!list.is_empty()) room[count++] = {list, &parts_[at + 1]};
        }
        const std::span parts = std::span(room).first(count);
        if (count == 2 && parts[1].list.nodes().front().index < parts[0].list.nodes().front().index)
            std::swap(parts[0], parts[1]);
        if (count == 2 && !is_wholly_before(parts[0].list.nodes().back(), parts[1].list.nodes().front())) return false;
        return std::ranges::all_of(parts, [&](const Part& part) { return add_list(total, part, context.env); });
    }

    bool add_list(Tally& total, const Part& part, Environment& env) const {
        const std::size_t size = part.list.count();
        if (size >= long_list) {
            const bool is_first = total.sum.is_empty();
            for (const bool from_end : {false, true}) {
                const Tally* const known = is_first || from_end ? look_up(part, from_end, env) : nullptr;
                if (known == nullptr) continue;
                if (is_first) {
                    total = *known;
                    return true;
                }
                Tally both = total;
                if (!known->sum.is_empty() && !add(both, known->sum, env)) continue;
                both.magnitude += known->magnitude;
                if (!both.is_order_free()) continue;
                total = both;
                return true;
            }
        }
        for (std::size_t at = 0; at < size; ++at) {
            if (!add_item(total, part, at, at - 1, env)) return false;
        }
        return true;
    }

    const Tally* look_up(const Part& part, bool from_end, Environment& env) const {
        const std::string_view memory = memory_of(part.list);
        const Words<2> anchor({reinterpret_cast<std::uintptr_t>(from_end ? memory.end() : memory.begin()),
                               static_cast<std::uint64_t>(part.list.type()) << 1 | (from_end ? 1U : 0U)});
        const auto tallies = remembered<Tallies>(part.path, part.list, anchor.view(), env);
        if (!tallies || !std::exchange(tallies->was_seen, true)) return nullptr;
        const std::size_t size = part.list.count();
        // It stays stuck if an error passes.
        while (tallies->after.size() < size && !tallies.allowance->is_spent() &&
               !std::exchange(tallies->is_stuck, true)) {
            const std::size_t done = tallies->after.size();
            const std::size_t at = from_end ? size - 1 - done : done;
            Tally next = done != 0 ? tallies->after.back() : Tally();
            if (!add_item(next, part, at, from_end ? at + 1 : at - 1, env) || (from_end && !next.is_order_free()))
                break;
            tallies->after.push_back(next);
            tallies.allowance->charge(sizeof(Tally));
            tallies->is_stuck = false;
        }
        return size <= tallies->after.size() ? &tallies->after[size - 1] : nullptr;
    }

    // `neighbour` was added before it, unless it is outside the list. A path's nodes would be out of order, or there
    // twice, if one of the two held the other.
    bool add_item(Tally& total, const Part& part, std::size_t at, std::size_t neighbour, Environment& env) const {
        env.poll();
        if (may_overlap_ && neighbour < part.list.count()) {
            const Nodes nodes = part.list.nodes();
            if (!is_wholly_before(nodes[std::min(at, neighbour)], nodes[std::max(at, neighbour)])) return false;
        }
        const Environment::Mark mark = env.mark();
        const Value item = item_at(part.list, at);
        const Context focus = focus_on(item, 1, 1, env);
        const Expr& path = **part.path;
        bool is_added = false;
        if (counts_) {
            const std::size_t count = path.count_items(focus);
            is_added =
                add(total, is_typed_ ? Value::of_size(count) : Value::of_number(static_cast<double>(count)), env);
        } else if (is_typed_) {
            is_added = path.each(focus, [&](Value addend) { return add(total, atomize(addend, env), env); });
        } else {
            is_added = path.visit(focus, [&](Node node) {
                return add(total, Value::of_number(env.to_number(env.string_value(node))), env);
            });
        }
        env.rewind(mark);
        return is_added;
    }

    bool add(Tally& total, Value addend, Environment& env) const {
        if (addend.is(Kind::untyped_atomic)) addend = try_cast(addend, Kind::double_, env.scratch);
        if (extreme_ != 0) return keep_extreme(total.sum, addend);
        if (!addend.is(kinds::exact | only(Kind::double_))) return false;
        const bool is_first = total.sum.is_empty();
        if (!is_first && addend.is(Kind::double_) != total.sum.is(Kind::double_)) total.magnitude = not_a_number;
        // NaN is the total in any order.
        if (addend.is(Kind::double_) && !std::isnan(addend.number())) {
            const double number = addend.number();
            total.magnitude += number == std::trunc(number) ? std::fabs(number) : not_a_number;
        }
        if (is_typed_) {
            total.sum = is_first ? addend : calculate(Arithmetic::add, total.sum, addend, env.scratch, env);
        } else {
            total.sum = Value::of_number((is_first ? 0 : total.sum.number()) + addend.number());
        }
        return is_self_contained(total.sum);
    }

    // Only the order would tell which of the two zeros is kept.
    bool keep_extreme(Value& best, Value rival) const {
        if (!rival.is(Kind::double_) || (rival.number() == 0 && std::signbit(rival.number()))) return false;
        if (best.is_empty() || std::isnan(rival.number()) || extreme_ * rival.number() > extreme_ * best.number())
            best = rival;
        return true;
    }

    const Expr* call_;
    Operands parts_;  // Each list, then its path.
    bool counts_;
    int extreme_;  // 1 for the greatest, -1 for the least.
    bool is_typed_;
    bool may_fail_;
    bool has_paths_;
    bool may_overlap_;
};

}  // namespace

Expr* generate_total(const Term& term, Generator& generator) { return generator.make<RunningTotal>(term, generator); }

}  // namespace lathe::xpath
