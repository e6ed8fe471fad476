// Searches in sequences that are not known to be node-sets: filters, `=` and index-of(). A filter whose input turns out
// to be one is searched as such. Otherwise a join on equal keys has a table from them to positions.
#include <algorithm>

#include "xpath/context/sequences.hpp"
#include "xpath/eval/given.hpp"
#include "xpath/eval/lazy_sequence.hpp"
#include "xpath/eval/search.hpp"

namespace lathe::xpath {
namespace {

class PositionIndex {
public:
    // With `only_first`, a key that was met before is left out.
    bool build(const Join& join, Domain domain, Value sequence, bool only_first, Environment& env) {
        std::uint32_t position = 0;
        double room = 0;
        const auto add = [&](const Comparand& key) {
            const auto bytes = Join::bytes_of(key, domain, room);
            if (!bytes) return;
            auto found = latest_.find(*bytes);
            if (found != latest_.end() && only_first) return;
            if (found == latest_.end()) found = latest_.emplace(keys_.copy(*bytes), 0).first;
            links_.push_back({position, found->second});
            found->second = focus_size(links_.size());
            bytes_ += bytes->size() + sizeof(Link) + sizeof(*found);
        };
        for (const Value item : Items(sequence)) {
            if (!join.for_each_key(focus_on(item, 1, 1, env), domain, add)) return false;
            ++position;
        }
        return true;
    }
    std::size_t bytes() const { return bytes_; }

    // Adds those whose keys are equal. False once there are more than `most`.
    bool find(const Comparand& member, Domain domain, std::size_t most, tree::Buffer<std::uint32_t>& positions) const {
        double room = 0;
        const auto bytes = Join::bytes_of(member, domain, room);
        const auto found = bytes ? latest_.find(*bytes) : latest_.end();
        for (std::uint32_t at = found != latest_.end() ? found->second : 0; at != 0; at = links_[at - 1].earlier) {
            if (positions.size() == most) return false;
            positions.push_back(links_[at - 1].position);
        }
        return true;
    }

private:
    struct Link {
        std::uint32_t position;
        std::uint32_t earlier;  // Counts from 1.
    };

    tree::Arena keys_;
    std::size_t bytes_ = 0;
    tree::FlatMap<std::string_view, std::uint32_t, tree::TextHash> latest_;
    tree::Buffer<Link> links_;
};

struct SearchedItems {
    std::size_t scans = 0;
    std::size_t scanned = 0;
    std::array<PositionIndex*, domain_count> indexes{};
    std::array<bool, domain_count> tried{};
};

// The positions that may pass, in order. `wanted` may be unset. False if all must be tried.
bool find_positions(const Join& join, Value sequence, Value wanted, bool only_first, const Context& focus,
                    Remembered<SearchedItems> memory, tree::Buffer<std::uint32_t>& positions) {
    Environment& env = focus.env;
    bool answered = false;
    const auto ask = [&] {
        if (!wanted.is_set()) wanted = join.value->value(focus);
        const std::optional<Domain> domain = join.domain_for(wanted);
        if (!domain) return;
        const auto slot = static_cast<std::size_t>(*domain);
        if (!memory.allowance->is_spent() && !std::exchange(memory->tried[slot], true)) {
            auto* const fresh = memory.allowance->storage().own<PositionIndex>();
            if (fresh->build(join, *domain, sequence, only_first, env)) memory->indexes[slot] = fresh;
            memory.allowance->charge(fresh->bytes());
        }
        const PositionIndex* const index = memory->indexes[slot];
        if (index == nullptr) return;
        bool are_few = true;
        const auto find = [&](const Comparand& member) {
            are_few = are_few && index->find(member, *domain, memory->scanned / memory->scans, positions);
        };
        answered = join.for_each_member(wanted, *domain, env, find) && are_few;
    };
    if (env.attempt(ask) || !answered) return false;
    std::ranges::sort(positions);
    positions.truncate(static_cast<std::size_t>(std::ranges::unique(positions).begin() - positions.begin()));
    return true;
}

bool has_paid(Remembered<SearchedItems> memory, Value sequence) {
    return memory && memory->scanned >= 2 * sequence.count();
}

void note_scan(Remembered<SearchedItems> memory, std::size_t items) {
    if (!memory) return;
    memory->scanned += items;
    ++memory->scans;
}

class SearchedItemFilter final : public LazySequence {
public:
    SearchedItemFilter(const Term& term, Generator& generator)
        : input_(generator.generate(term[0])), search_(term[1], generator) {}

    Value value(const Context& context) const override {
        const Value input = input_->value(context);
        if (input.type() == Type::nodes) {
            Search::Query query{input.nodes(), input.nodes(), context.env};
            search_.begin(query);
            return Value::of_nodes(search_.nodes(query));
        }
        SequenceBuilder kept(context.env);
        visit_passing(input, context.env, [&](Value item) {
            kept.add(item);
            return true;
        });
        return kept.finish();
    }

    bool each(const Context& context, ItemVisitor visitor) const override {
        Environment& env = context.env;
        const Value input = input_->value(context);
        if (input.type() != Type::nodes)
            return visit_passing(input, env, [&](Value item) { return visit_items(item, env, visitor); });
        Search::Query query{input.nodes(), input.nodes(), env};
        search_.begin(query);
        return search_.visit(query, false,
                             [&](Node node) { return visit_items(Value::of_nodes(env.single(node)), env, visitor); });
    }

    std::size_t count_items(const Context& context) const override { return value(context).count(); }

private:
    bool visit_passing(Value input, Environment& env, ItemVisitor visitor) const {
        Search::Wanted wanted;
        const auto offer = [&](std::size_t at) {
            const Value item = item_at(input, at);
            return !search_.holds(focus_on(item, 1, 1, env), wanted) || visitor(item);
        };
        const std::size_t size = input.count();
        const Join* const join = size >= long_list ? search_.equal_join() : nullptr;
        const auto memory = join != nullptr ? remembered<SearchedItems>(this, input, env) : Remembered<SearchedItems>();
        if (has_paid(memory, input)) {
            const Value head = item_at(input, 0);
            search_.need(wanted, focus_on(head, 1, 1, env));
            tree::Buffer<std::uint32_t> positions;
            if (find_positions(*join, input, wanted.value, false, focus_on(head, 1, 1, env), memory, positions))
                return std::ranges::all_of(positions, offer);
        }
        std::size_t at = 0;
        while (at < size && offer(at)) ++at;
        note_scan(memory, std::min(at + 1, size));
        return at == size;
    }

    const Expr* input_;
    Search search_;
};

// The comparison or call is evaluated only if the index has no answer.
class ItemJoin final : public Expr {
public:
    ItemJoin(const Term& term, Generator& generator)
        : test_(generator.generate(term[0])),
          join_(term[1], generator),
          sequence_(generator.generate(term[2])),
          gives_positions_(term[0].op == Op::call) {}

    Value value(const Context& context) const override {
        const Value sequence = sequence_->value(context);
        const Value found = sequence.count() >= long_list ? look_up(sequence, context) : Value();
        return found.is_set() ? found : test_->value(Giving(context, sequence).context());
    }

private:
    Value look_up(Value sequence, const Context& context) const {
        const auto memory = remembered<SearchedItems>(this, sequence, context.env);
        tree::Buffer<std::uint32_t> positions;
        if (!has_paid(memory, sequence)) {
            note_scan(memory, sequence.count());
            return {};
        }
        if (!find_positions(join_, sequence, {}, !gives_positions_, context, memory, positions)) return {};
        if (!gives_positions_) return Value::of_boolean(!positions.empty());
        SequenceBuilder found(context.env);
        for (const std::size_t at : positions) found.add(Value::of_size(at + 1));
        return found.finish();
    }

    const Expr* test_;
    Join join_;
    const Expr* sequence_;
    bool gives_positions_;
};

}  // namespace

Expr* generate_item_search(const Term& term, Generator& generator) {
    if (term.op == Op::item_join) return generator.make<ItemJoin>(term, generator);
    return generator.make<SearchedItemFilter>(term, generator);
}

}  // namespace lathe::xpath
