// Constructors of maps and arrays, and the lookup operator (XPath 3.1 §3.11).
#include <algorithm>

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/eval/generator.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/map.hpp"

namespace lathe::xpath {
namespace {

class MapConstructor final : public Expr {
public:
    explicit MapConstructor(Operands operands) : operands_(operands) {}
    Value value(const Context& context) const override {
        Environment& env = context.env;
        const std::span<MapEntry> entries(env.scratch.allocate_array<MapEntry>(operands_.size() / 2),
                                          operands_.size() / 2);
        for (std::size_t index = 0; index < entries.size(); ++index) {
            const Expr& key = *operands_[2 * index];
            const Value given = key.value(context);
            entries[index].key =
                key.site.placing([&] { return convert(given, {kinds::atomics, occurs::one}, {"a map's key"}, env); });
            entries[index].value = operands_[2 * index + 1]->value(context);
        }
        const auto refuse = [&](const MapEntry& /*earlier*/, const MapEntry& later) -> MapEntry {
            // XSLT 3.0 §21.4.
            site.raise(site.context->host_language() == "XSLT" ? "XTDE3365" : "XQDY0137",
                       "the map has two entries for " + describe(later.key));
        };
        return Map::of(entries, refuse, env.scratch).value();
    }

private:
    Operands operands_;
};

class SquareArray final : public Expr {
public:
    explicit SquareArray(Operands members) : members_(members) {}
    Value value(const Context& context) const override {
        Value* const members = context.env.scratch.allocate_array<Value>(members_.size());
        std::ranges::transform(members_, members, [&](const Expr* member) { return member->value(context); });
        return Array::of({members, members_.size()}, context.env.scratch).value();
    }

private:
    Operands members_;
};

class CurlyArray final : public Expr {
public:
    explicit CurlyArray(const Expr* items) : items_(items) {}
    Value value(const Context& context) const override {
        SequenceBuilder members(context.env);
        members.add(items_->value(context));
        const Array array = Array::of(members.items(), context.env.scratch);
        members.discard();
        return array.value();
    }

private:
    const Expr* items_;
};

class Lookup final : public Expr {
public:
    explicit Lookup(Operands operands)
        : collections_(operands[0]), keys_(operands.size() == 2 ? operands[1] : nullptr) {}
    Value value(const Context& context) const override {
        Environment& env = context.env;
        const Value collections = collections_->value(context);
        if (collections.is_empty()) return collections;
        const Value given = keys_ != nullptr ? keys_->value(context) : Value::empty();
        return site.placing([&] {
            const Value keys = atomize(given, env);
            return concatenate_results(collections, env, [&](Value collection, std::size_t) {
                if (!collection.is(from_to(Kind::map, Kind::array)))
                    tree::raise_error("XPTY0004",
                                      "'?' looks into a map or an array, but this is " + describe(collection));
                if (keys_ == nullptr) return all_values(collection, env);
                return concatenate_results(keys, env,
                                           [&](Value key, std::size_t) { return call_with(collection, env, key); });
            });
        });
    }

private:
    static Value all_values(Value collection, Environment& env) {
        SequenceBuilder values(env);
        if (collection.is(Kind::map)) {
            for (const MapEntry& entry : Map(collection).entries()) values.add(entry.value);
        } else {
            for (const Value member : Array(collection).members()) values.add(member);
        }
        return values.finish();
    }

    const Expr* collections_;
    const Expr* keys_;  // Null for `?*`.
};

}  // namespace

Expr* generate_collection(const Term& term, Generator& generator) {
    const Operands operands = generator.generate(term.operands);
    switch (term.op) {
    case Op::map_constructor: return generator.make<MapConstructor>(operands);
    case Op::square_array: return generator.make<SquareArray>(operands);
    case Op::curly_array: return generator.make<CurlyArray>(operands[0]);
    default: return generator.make<Lookup>(operands);
    }
}

}  // namespace lathe::xpath
