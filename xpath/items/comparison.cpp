#include "xpath/items/comparison.hpp"

#include <bit>
#include <cmath>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/hash.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/exact.hpp"
#include "xpath/items/sequence.hpp"

namespace lathe::xpath {
namespace {

template <class T>
Order order_of(const T& left, const T& right) {
    if (left < right) return Order::less;
    if (left > right) return Order::greater;
    return left == right ? Order::equal : Order::unequal;
}

Order order_numbers(Value left, Value right) {
    if (left.type() == Type::integer && right.type() == Type::integer) return order_of(left.integer(), right.integer());
    if (left.is(Kind::double_) || right.is(Kind::double_)) return order_of(as_double(left), as_double(right));
    if (left.is(Kind::float_) || right.is(Kind::float_)) return order_of(as_float(left), as_float(right));
    return order_of(exact::compare(left, right), 0);
}

// The local name and the URI, as make_qname() packs them.
std::string_view without_prefix(Value qname) { return {std::ranges::find(qname.text(), ' '), qname.text().end()}; }

Ticks instant_of(const DateTime& date, Zone& zone) { return date.instant(date.zone ? 0 : zone.implicit_zone()); }

struct Greenwich final : Zone {
    int implicit_zone() override { return 0; }
};

std::uint64_t hash_ticks(Ticks ticks) {
    return tree::mix(static_cast<std::uint64_t>(ticks), static_cast<std::uint64_t>(ticks >> 64));
}

std::uint64_t hash_double(double number) {
    if (std::fabs(number) <= 0x1p53 && number == std::trunc(number))
        return tree::mix(static_cast<std::uint64_t>(static_cast<std::int64_t>(number)), 0);
    return std::isnan(number) ? 0 : tree::mix(std::bit_cast<std::uint64_t>(number), 1);
}

}  // namespace

Order Comparer::equate(Value left, Value right) const {
    if (left.is(kinds::texts) && right.is(kinds::texts) && collation == nullptr)
        return left.text() == right.text() ? Order::equal : Order::unequal;
    if (left.is(Kind::qname) && right.is(Kind::qname))
        return without_prefix(left) == without_prefix(right) ? Order::equal : Order::unequal;
    const Order ordered = order(left, right);
    if (ordered != Order::incomparable || primitive_of(left.kind()) != primitive_of(right.kind())) return ordered;
    bool equal = false;
    if (left.is(kinds::durations)) {
        const Duration one = duration_of(left);
        const Duration other = duration_of(right);
        equal = one.months == other.months && one.time == other.time;
    } else if (left.is(kinds::moments)) {
        equal = instant_of(moment_of(left), zone) == instant_of(moment_of(right), zone);
    } else {
        equal = qname_of(left) == qname_of(right);
    }
    return equal ? Order::equal : Order::unequal;
}

Order Comparer::order(Value left, Value right) const {
    const auto both_are = [&](Kinds set) { return left.is(set) && right.is(set); };
    if (both_are(kinds::numbers)) return order_numbers(left, right);
    // The order of UTF-8's bytes is that of its code points.
    if (both_are(kinds::texts)) {
        return order_of(
            collation != nullptr ? collation->compare(left.text(), right.text()) : left.text().compare(right.text()),
            0);
    }
    if (both_are(only(Kind::year_month_duration))) return order_of(duration_of(left).months, duration_of(right).months);
    if (both_are(only(Kind::day_time_duration))) return order_of(duration_of(left).time, duration_of(right).time);
    if (primitive_of(left.kind()) != primitive_of(right.kind())) return Order::incomparable;
    if (left.is(Kind::boolean)) return order_of(left.boolean(), right.boolean());
    if (left.is(kinds::binaries)) return order_of(left.text().compare(right.text()), 0);
    if (!left.is(from_to(Kind::date_time, Kind::time))) return Order::incomparable;
    return order_of(instant_of(moment_of(left), zone), instant_of(moment_of(right), zone));
}

bool Comparer::same(Value left, Value right) const {
    return equate(left, right) == Order::equal || (is_nan(left) && is_nan(right));
}

std::uint64_t Comparer::hash(Value value, bool floats) const {
    if (value.is(kinds::texts) && collation != nullptr) {
        tree::TextBuffer key;
        collation->append_key(value.text(), key);
        return tree::hash_text(key.view());
    }
    if (value.is(kinds::texts | kinds::binaries)) return tree::hash_text(value.text());
    if (value.is(kinds::numbers)) return hash_double(floats ? as_float(value) : as_double(value));
    if (value.is(kinds::moments)) return hash_ticks(instant_of(moment_of(value), zone));
    if (value.is(kinds::durations)) return hash_ticks(duration_of(value).time + duration_of(value).months);
    if (value.is(Kind::qname)) return tree::hash_text(qname_of(value).local, tree::hash_text(qname_of(value).uri));
    return value.boolean() ? 1 : 0;
}

void fail_to_compare(Value left, Value right) {
    const bool lack_order = primitive_of(left.kind()) == primitive_of(right.kind());
    tree::raise_error("XPTY0004", describe(left) +
                                      (lack_order ? " cannot be put in order with " : " cannot be compared with ") +
                                      describe(right));
}

bool same_key(Value left, Value right) {
    if (left.type() == Type::string) return right.type() == Type::string && left.text() == right.text();
    if (left.is(kinds::exact) && right.type() == Type::number) return same_key(right, left);
    if (left.type() == Type::number && right.is(kinds::exact)) {
        tree::Arena digits;
        return std::isfinite(left.number()) && exact::compare(exact::of_double(left.number(), digits), right) == 0;
    }
    if (left.is(kinds::moments) && right.is(kinds::moments) &&
        moment_of(left).zone.has_value() != moment_of(right).zone.has_value())
        return false;
    Greenwich zone;
    return Comparer{nullptr, zone}.same(left, right);
}

// Long integers are told apart, which the nearest double would not do.
std::uint64_t hash_key(Value key) {
    if (key.type() == Type::string) return tree::hash_text(key.text());
    if (key.type() == Type::integer || (key.type() == Type::decimal && key.size() == 0))
        return tree::mix(static_cast<std::uint64_t>(key.integer()), 0);
    if (key.type() == Type::number && key.number() >= -0x1p63 && key.number() < 0x1p63 &&
        key.number() == std::trunc(key.number()))
        return hash_key(Value::of_integer(static_cast<std::int64_t>(key.number())));
    Greenwich zone;
    return Comparer{nullptr, zone}.hash(key, false);
}

}  // namespace lathe::xpath
