// Comparing sort key values (XSLT 3.0 §13.1.2, §13.1.3).
#include <algorithm>
#include <bit>
#include <map>

#include "lib/instructions/sort.hpp"
#include "lib/instructions/typed_sort.hpp"
#include "xpath/text/collator.hpp"

namespace lathe::engine {
namespace {

namespace kinds = xpath::kinds;

// The empty sequence comes before NaN, and that before every other value.
int rank_of(Value value) { return value.is_empty() ? 0 : (xpath::is_nan(value) ? 1 : 2); }

// Rounding to a double may lose a difference, but never turns one round.
std::uint64_t head_of_value(Value value, xpath::Zone& zone) {
    if (value.is(kinds::texts)) return head_of(value.text(), false);
    if (value.is(kinds::numbers)) return bits_in_order(xpath::as_double(value));
    if (!value.is(kinds::moments)) return 0;
    const xpath::DateTime moment = xpath::moment_of(value);
    return bits_in_order(static_cast<double>(moment.instant(moment.zone ? 0 : zone.implicit_zone())));
}

template <class T>
std::span<T> scratch_span(std::size_t size, xpath::Environment& env) {
    return {env.scratch.allocate_array<T>(size), size};
}

}  // namespace

std::span<const KeyOrder> SortTable::evaluate_orders(const ItemOrder& order, const Context& context) {
    const std::span orders = scratch_span<KeyOrder>(order.keys.size(), context.env);
    for (std::size_t at = 0; at < orders.size(); ++at) orders[at] = order.keys[at].effective_order(context);
    return orders;
}

SortTable::SortTable(const ItemOrder& order, std::uint32_t rows, const Context& context, std::string_view w3c_code)
    : run_(Transformer::of(context)),
      keys_(order.keys),
      orders_(evaluate_orders(order, context)),
      columns_(scratch_span<Column>(keys_.size(), run_)),
      values_(scratch_span<Value>(rows * keys_.size(), run_)),
      compared_(values_),
      w3c_code_(w3c_code),
      collector_(run_) {
    std::ranges::transform(orders_, columns_.begin(), [](const KeyOrder& each) {
        return Column{each.order == "descending", each.data_type == "text", each.data_type == "number"};
    });
}

Value SortTable::evaluate(const KeyComponent& key, Column column, const Context& focus) const {
    Value value = key.select->value(focus);
    if (key.takes_first && value.has_only_nodes() && value.count() > 1) value = xpath::item_at(value, 0);
    value = key.site.placing([&] { return xpath::atomize(value, run_); });
    if (value.count() > 1) {
        if (!key.takes_first) key.site.raise("XTTE1020", "a key must be at most one value, but is " + describe(value));
        value = xpath::item_at(value, 0);
    }
    if (column.is_text) return Value::of_string(xpath::string_of(value, run_));
    if (column.is_number) return Value::of_number(value.is_empty() ? xpath::not_a_number : xpath::number_or_nan(value));
    return value;
}

void SortTable::add_row(const ItemOrder& order, const Context& focus) {
    run_.poll();
    const Mode* const outer_mode = std::exchange(run_.situation.mode, nullptr);
    const Rule* const outer_rule = std::exchange(run_.current_rule, nullptr);
    for (std::size_t at = 0; at < columns_.size(); ++at)
        values_[filled_++] = evaluate(order.keys[at], columns_[at], focus);
    run_.situation.mode = outer_mode;
    run_.current_rule = outer_rule;
    collector_.keep_only(values_.first(filled_));
    for (std::size_t at = 0; at < columns_.size() && filled_ == values_.size(); ++at)
        keys_[at].site.placing([&] { make_comparable(at); });
}

const xpath::Collator* SortTable::collator_for(const KeyOrder& order) const {
    if (order.names_collation || (order.lang.empty() && order.case_order.empty())) return nullptr;
    auto case_order = xpath::CaseOrder::unspecified;
    if (!order.case_order.empty())
        case_order = order.case_order == "lower-first" ? xpath::CaseOrder::lower_first : xpath::CaseOrder::upper_first;
    static constexpr char collators_owner = 0;
    using Collators = std::map<std::pair<std::string, xpath::CaseOrder>, xpath::Collator>;
    auto& known = run_.caches().get<Collators>(&collators_owner);
    constexpr std::size_t most_kept = 64;
    if (known.size() > most_kept) known.clear();
    return &known.try_emplace({std::string(order.lang), case_order}, order.lang, case_order).first->second;
}

void SortTable::make_comparable(std::size_t column) {
    xpath::Kinds seen = 0;
    for (std::size_t at = column; at < values_.size(); at += columns_.size())
        seen |= values_[at].is_empty() ? 0 : only(values_[at].kind());
    if (column == 0) {
        has_heads_ =
            xpath::is_subset(seen, kinds::texts) || xpath::is_subset(seen, kinds::numbers) ||
            (std::has_single_bit(seen) && xpath::is_subset(seen, from_to(xpath::Kind::date_time, xpath::Kind::time)));
    }
    const auto replace = [&](xpath::Kinds which, const auto& replacement) {
        if (compared_.data() == values_.data()) compared_ = run_.scratch.copy_array(values_);
        for (std::size_t at = column; at < values_.size(); at += columns_.size()) {
            run_.poll();
            if (values_[at].is(which)) compared_[at] = replacement(values_[at]);
        }
    };
    if ((seen & kinds::floating) != 0 && !std::has_single_bit(seen)) {
        const auto promote = xpath::is_in(xpath::Kind::double_, seen) ? xpath::as_double : xpath::as_float;
        replace(kinds::numbers, [&](Value number) { return Value::of_number(promote(number)); });
    }
    if ((seen & kinds::texts) == 0) return;
    const xpath::Collator* const collator = collator_for(orders_[column]);
    const xpath::Collation* const collation = orders_[column].collation;
    if (collator == nullptr && collation == nullptr) return;
    replace(kinds::texts, [&](Value text) {
        xpath::TextBuilder key(run_);
        collator != nullptr ? collator->append_key(text.text(), key.buffer())
                            : collation->append_key(text.text(), key.buffer());
        return Value::of_string(key.finish());
    });
}

int SortTable::compare_values(std::size_t left, std::size_t right) const {
    const Value one = compared_[left];
    const Value other = compared_[right];
    if (one.type() == xpath::Type::string && other.type() == xpath::Type::string)
        return one.text().compare(other.text());
    if (one.is_empty() || other.is_empty()) return rank_of(one) - rank_of(other);
    switch (xpath::Comparer{nullptr, run_}.order(one, other)) {
    case xpath::Order::less: return -1;
    case xpath::Order::equal: return 0;
    case xpath::Order::greater: return 1;
    case xpath::Order::unequal: return rank_of(one) - rank_of(other);
    case xpath::Order::incomparable: break;
    }
    keys_[left % keys_.size()].site.raise(
        w3c_code_, describe(values_[left]) + " cannot be put in order with " + describe(values_[right]));
}

int SortTable::compare(std::uint32_t one, std::uint32_t other) const {
    run_.poll();
    const std::size_t width = columns_.size();
    for (std::size_t at = 0; at < width; ++at) {
        const int comparison = compare_values(one * width + at, other * width + at);
        if (comparison != 0) return (comparison < 0) != columns_[at].is_descending ? -1 : 1;
    }
    return 0;
}

std::span<const std::uint32_t> SortTable::sorted() const {
    const std::span indexes = scratch_span<std::uint32_t>(values_.size() / columns_.size(), run_);
    const Transformer::Mark mark = run_.mark();
    const std::span rows = scratch_span<SortItem>(indexes.size(), run_);
    for (std::uint32_t index = 0; index < rows.size(); ++index) {
        const std::uint64_t head = has_heads_ ? head_of_value(compared_[index * columns_.size()], run_) : 0;
        rows[index] = {columns_[0].is_descending ? ~head : head, index};
    }
    std::ranges::sort(rows, [&](const SortItem& one, const SortItem& other) {
        if (one.head != other.head) return one.head < other.head;
        const int comparison = one.index != other.index ? compare(one.index, other.index) : 0;
        return comparison != 0 ? comparison < 0 : one.index < other.index;
    });
    std::ranges::transform(rows, indexes.begin(), &SortItem::index);
    run_.rewind(mark);
    return indexes;
}

}  // namespace lathe::engine
