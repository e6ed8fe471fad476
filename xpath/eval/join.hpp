// One test of a predicate that an index can answer: a key, which depends only on the item, stands in some relation to a
// value, which does not depend on the item.
//
// Keys and values are compared in a domain: as strings, numbers, dates or moments. XPath 1.0 can convert anything to
// those. For a typed comparison a value that does not fit the domain might have been an error, so there the index is
// refused, and the predicate is left to say.
#pragma once

#include <optional>
#include <string_view>

#include "xpath/eval/generator.hpp"

namespace lathe::xpath {

enum class Domain : std::uint8_t { text, number, date, date_time };
inline constexpr std::size_t domain_count = 4;

// A member of a domain. All but text are numbers.
struct Comparand {
    std::string_view text;
    double number;
};
using ComparandVisitor = tree::FunctionRef<void(const Comparand&)>;

class Join {
public:
    Join(const Term& term, Generator& generator);

    bool is_range() const { return is_order(match); }
    // Absent if no index serves for this value.
    std::optional<Domain> domain_for(Value wanted) const;
    // These are false if something does not fit the domain.
    bool for_each_member(Value sequence, Domain domain, Environment& env, ComparandVisitor visit) const;
    bool for_each_key(const Context& focus, Domain domain, ComparandVisitor visit) const;
    // The bytes under which an equal one is found. Empty for NaN, which equals nothing.
    static std::optional<std::string_view> bytes_of(const Comparand& member, Domain domain, double& room);

    Match match;
    bool is_exact;
    bool key_is_item;  // The key is `.`.
    const Expr* key;
    const Expr* value;

private:
    bool visit_atomic(Value atomic, Domain domain, Environment& env, ComparandVisitor visit) const;

    Op rules_;
    Type key_type_;
    Kinds key_kinds_;
    bool has_plain_rules_;
};

}  // namespace lathe::xpath
