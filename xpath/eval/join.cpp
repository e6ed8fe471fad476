#include "xpath/eval/join.hpp"

#include <cmath>

#include "xpath/items/atomic.hpp"

namespace lathe::xpath {
namespace {

constexpr Kinds joined_texts = kinds::strings | only(Kind::untyped_atomic);

// Exact numbers of up to 15 digits compare as their doubles do.
std::optional<double> faithful_double(Value number) {
    constexpr std::int64_t limit = 1'000'000'000'000'000;
    if (number.is(Kind::double_)) return number.number();
    const bool is_word = number.type() == Type::integer || (number.type() == Type::decimal && number.size() <= 15);
    if (!is_word || number.integer() <= -limit || number.integer() >= limit) return std::nullopt;
    return as_double(number);
}

std::optional<double> faithful_milliseconds(Value moment, Environment& env) {
    constexpr Ticks millisecond = ticks_per_second / 1000;
    constexpr Ticks limit = Ticks{1} << 53;
    const DateTime date = moment_of(moment);
    const Ticks ticks = date.instant(date.zone ? 0 : env.implicit_zone());
    const Ticks whole = ticks / millisecond;
    if (ticks % millisecond != 0 || whole <= -limit || whole >= limit) return std::nullopt;
    return static_cast<double>(whole);
}

std::optional<Domain> domain_of(Kinds given) {
    if (is_subset(given, kinds::numbers)) return Domain::number;
    if (is_subset(given, only(Kind::date))) return Domain::date;
    if (is_subset(given, with_subtypes(Kind::date_time))) return Domain::date_time;
    return std::nullopt;
}

}  // namespace

Join::Join(const Term& term, Generator& generator)
    : match(term.match()),
      is_exact(term.is_exact),
      key_is_item(term[0].op == Op::context),
      key(generator.generate(term[0])),
      value(generator.generate(term[1])),
      rules_(term.rules),
      key_type_(term[0].type),
      key_kinds_(term[0].static_type.kinds),
      has_plain_rules_(generator.context.default_collation() == nullptr &&
                       (rules_ != Op::general_comparison || generator.context.level != Level::backwards)) {}

std::optional<Domain> Join::domain_for(Value wanted) const {
    if (wanted.type() == Type::boolean) return std::nullopt;
    if (rules_ == Op::equal) {
        const bool is_numeric = is_range() || wanted.type() == Type::number || key_type_ == Type::number;
        return is_numeric ? Domain::number : Domain::text;
    }
    if (!has_plain_rules_) return std::nullopt;
    if (const std::optional<Domain> of_keys = domain_of(key_kinds_)) return of_keys;
    if (wanted.has_only_nodes()) return Domain::text;
    // Two untyped values would be compared as strings.
    const Kinds given = type_of(wanted).kinds;
    return is_subset(given, kinds::nodes | joined_texts) ? Domain::text : domain_of(given);
}

bool Join::visit_atomic(Value atomic, Domain domain, Environment& env, ComparandVisitor visit) const {
    if (rules_ == Op::equal) {
        if (atomic.type() == Type::boolean || (domain == Domain::text && atomic.type() == Type::number)) return false;
        visit(domain == Domain::text ? Comparand{env.to_string(atomic), 0} : Comparand{{}, env.to_number(atomic)});
        return true;
    }
    if (domain == Domain::text) {
        if (atomic.is(joined_texts)) visit({atomic.text(), 0});
        return atomic.is(joined_texts);
    }
    if (atomic.is(Kind::untyped_atomic) && rules_ == Op::general_comparison) {
        const Kind moment = domain == Domain::date ? Kind::date : Kind::date_time;
        atomic = try_cast(atomic, domain == Domain::number ? Kind::double_ : moment, env.scratch);
    }
    if (!atomic.is(kinds::atomics) || domain_of(only(atomic.kind())) != domain) return false;
    const std::optional<double> number =
        domain == Domain::number ? faithful_double(atomic) : faithful_milliseconds(atomic, env);
    if (number) visit({{}, *number});
    return number.has_value();
}

bool Join::for_each_member(Value sequence, Domain domain, Environment& env, ComparandVisitor visit) const {
    if (rules_ == Op::value_comparison && sequence.count() > 1) return false;
    for (Value item : Items(sequence)) {
        env.poll();
        if (item.is_node()) {
            const bool is_string = item.node().kind() >= tree::NodeKind::comment;
            item = Value::of_text(env.string_value(item.node()), is_string ? Kind::string : Kind::untyped_atomic);
        }
        if (!visit_atomic(item, domain, env, visit)) return false;
    }
    return true;
}

bool Join::for_each_key(const Context& focus, Domain domain, ComparandVisitor visit) const {
    Environment& env = focus.env;
    env.poll();
    const Environment::Mark mark = env.mark();
    bool fits = true;
    if (match == Match::contains || match == Match::within) {
        visit({key->string(focus), 0});
    } else {
        fits = for_each_member(key->value(focus), domain, env, visit);
    }
    env.rewind(mark);
    return fits;
}

// Adding zero makes both zeros the same.
std::optional<std::string_view> Join::bytes_of(const Comparand& member, Domain domain, double& room) {
    if (domain == Domain::text) return member.text;
    if (std::isnan(member.number)) return std::nullopt;
    room = member.number + 0.0;
    return std::string_view(reinterpret_cast<const char*>(&room), sizeof room);
}

}  // namespace lathe::xpath
