// xsl:number in XSLT 3.0 (§12), whose numbers are integers of any size.
#include <algorithm>
#include <cmath>

#include "lib/compile/checker.hpp"
#include "lib/instructions/effective_values.hpp"
#include "lib/instructions/number.hpp"
#include "lib/runtime/sequence_content.hpp"
#include "xpath/items/exact.hpp"
#include "xpath/text/locale/locales.hpp"
#include "xpath/text/pictures/format_limit.hpp"
#include "xpath/text/pictures/place_marker_format.hpp"

namespace lathe::engine {
namespace {

namespace exact = xpath::exact;

// §12.1. Empty if the text is malformed.
std::span<const Value> read_start_at(std::string_view text, tree::Arena& arena) {
    tree::Buffer<Value> starts;
    bool is_valid = true;
    tree::for_each_token(text, [&](std::string_view token) {
        starts.push_back(token.starts_with('+') ? Value() : exact::parse(token, xpath::Kind::integer, arena));
        is_valid = is_valid && starts.back().is_set();
    });
    return is_valid ? arena.copy_array(starts) : std::span<Value>();
}

void check_start_at(Checker& checker, Node attribute) {
    if (is_fixed_text(attribute) && read_start_at(attribute.text(), checker.arena).empty())
        checker.problems.error("XTSE0020", attribute, "start-at must be a list of integers");
}

void check_grouping_size(Checker& checker, Node attribute) {
    if (is_fixed_text(attribute) &&
        !exact::parse(tree::trim(attribute.text()), xpath::Kind::integer, checker.arena).is_set())
        checker.problems.error("XTSE0020", attribute, "grouping-size must be an integer");
}

constexpr auto typed_number_attributes = std::to_array<AttributeRule>({
    {"value", Syntax::expression},
    {"select", Syntax::expression},
    {"level", Syntax::choice, is_optional, "single multiple any"},
    {"count", Syntax::pattern},
    {"from", Syntax::pattern},
    {"format", Syntax::value_template},
    lang_attribute,
    {"letter-value", Syntax::template_choice, is_optional, "alphabetic traditional"},
    {"ordinal", Syntax::value_template},
    {.name = "start-at", .syntax = Syntax::value_template, .check = check_start_at},
    {"grouping-separator", Syntax::value_template},
    {.name = "grouping-size", .syntax = Syntax::value_template, .check = check_grouping_size},
});

void check_typed_number(Checker& checker, const CheckedElement& checked) {
    if (!tree::find_attribute(checked.element, "value")) return;
    for (const std::string_view name : {"select", "level", "count", "from"}) {
        if (const Node other = tree::find_attribute(checked.element, name))
            checker.problems.error("XTSE0975", other, std::string(name) + " cannot go with a value attribute");
    }
}

// §12.2. Unset if there is none that is not negative.
Value as_place_number(Value atomic, tree::Arena& arena) {
    if (!atomic.is(xpath::kinds::exact)) {
        const double number = xpath::number_or_nan(atomic);
        if (!std::isfinite(number)) return {};
        atomic = exact::of_double(xpath::round_half_up(number), arena);
    }
    const Value whole = exact::to_integer(exact::round(atomic, 0, exact::Rounding::half_ceiling, arena), arena);
    return exact::sign(whole) >= 0 ? whole : Value();
}

struct PlaceMarker final : xpath::StringExpr {
    std::string_view string(const Context& context) const override;
    Node selected_node(const Context& context) const;
    void append_given_numbers(const Context& context, tree::Buffer<Value>& numbers) const;
    void rebase(std::span<Value> numbers, const Context& context) const;
    xpath::PlaceMarkerFormat effective_format(const Context& context) const;

    const Expr* given = nullptr;
    const Expr* select = nullptr;
    Counting counting;
    bool is_backwards_compatible = false;
    Setting start_at;
    Setting format;
    Setting lang;
    Setting letter_value;
    Setting ordinal;
    Setting grouping_separator;
    Setting grouping_size;
    const xpath::PlaceMarkerFormat* fixed_format = nullptr;
};

Node PlaceMarker::selected_node(const Context& context) const {
    if (select == nullptr) {
        if (!context.node) site.raise("XTTE0990", "without value or select, xsl:number needs a context node");
        return context.node;
    }
    const Value selected = select->value(context);
    if (!selected.is_node()) select->site.raise("XTTE1000", "this must be one node, but is " + describe(selected));
    return selected.node();
}

// NaN is an unset value.
void PlaceMarker::append_given_numbers(const Context& context, tree::Buffer<Value>& numbers) const {
    xpath::Environment& env = context.env;
    const Value atomics = xpath::atomize(given->value(context), env);
    if (is_backwards_compatible)
        return numbers.push_back(atomics.is_empty() ? Value() : as_place_number(item_at(atomics, 0), env.scratch));
    for (const Value atomic : xpath::Items(atomics)) {
        env.poll();
        numbers.push_back(as_place_number(atomic, env.scratch));
        if (!numbers.back().is_set())
            given->site.raise("XTDE0980", "xsl:number needs numbers that are not negative, not " + describe(atomic));
    }
}

void PlaceMarker::rebase(std::span<Value> numbers, const Context& context) const {
    const std::optional<std::string_view> text = start_at.get(context);
    if (!text) return;
    tree::Arena& arena = context.env.scratch;
    const std::span<const Value> starts = read_start_at(*text, arena);
    if (starts.empty()) refuse_effective_value("start-at", "a list of integers", *text, site);
    for (std::size_t at = 0; at < numbers.size(); ++at) {
        context.env.poll();
        const Value shift = exact::subtract(starts[std::min(at, starts.size() - 1)], Value::of_integer(1), arena);
        if (numbers[at].is_set()) numbers[at] = exact::add(numbers[at], shift, arena);
    }
}

xpath::PlaceMarkerFormat PlaceMarker::effective_format(const Context& context) const {
    xpath::NumberStyle style{
        .format = format.get(context).value_or("1"),
        .letter_value = effective_choice(letter_value, "letter-value", "alphabetic", "traditional", context, site),
        .grouping_separator = grouping_separator.get(context).value_or("")};
    if (const std::optional<std::string_view> text = grouping_size.get(context)) {
        const Value size = exact::parse(tree::trim(*text), xpath::Kind::integer, context.env.scratch);
        if (!size.is_set()) refuse_effective_value("grouping-size", "an integer", *text, site);
        style.grouping_size =
            static_cast<unsigned>(std::clamp<std::int64_t>(exact::saturated(size), 0, exact::most_digits));
    }
    const std::string_view variation = tree::trim(ordinal.get(context).value_or(""));
    xpath::check_format_size(style.format, "the format of xsl:number");
    xpath::check_format_size(style.grouping_separator, "the grouping separator");
    xpath::check_format_size(variation, "the ordinal attribute");
    return {style, variation};
}

std::string_view PlaceMarker::string(const Context& context) const {
    xpath::Environment& env = context.env;
    return site.placing([&] {
        tree::Buffer<Value> numbers;
        if (given != nullptr) {
            append_given_numbers(context, numbers);
        } else {
            tree::Buffer<double> counts;
            counting.append_numbers(selected_node(context), env, counts);
            for (const double count : counts) numbers.push_back(Value::of_integer(static_cast<std::int64_t>(count)));
        }
        rebase(numbers, context);
        const std::span digits(env.scratch.allocate_array<std::string_view>(numbers.size()), numbers.size());
        std::ranges::transform(numbers, digits.begin(), [&](Value number) {
            return number.is_set() ? xpath::string_of(number, env) : std::string_view("NaN");
        });
        std::optional<xpath::PlaceMarkerFormat> computed;
        const auto& formatter = fixed_format != nullptr ? *fixed_format : computed.emplace(effective_format(context));
        const std::string_view language = effective_language(lang, context, site);
        xpath::TextBuilder text(env);
        formatter.format(digits, env.caches().get<xpath::Locales>(&typed_number_attributes).language(language),
                         text.buffer());
        return text.finish();
    });
}

const Instruction* generate_typed_number(Generator& generator, Node element, bool /*tail*/) {
    auto* const marker = generator.make<PlaceMarker>(element);
    marker->given = generator.expression(element, "value", xpath::Use::value);
    marker->select = generator.expression(element, "select", xpath::Use::value);
    marker->counting = generate_counting(generator, element);
    marker->is_backwards_compatible = generator.state.surroundings.backwards_compatible;
    marker->start_at = generator.setting(element, "start-at");
    marker->format = generator.setting(element, "format");
    marker->lang = generator.setting(element, "lang");
    marker->letter_value = generator.setting(element, "letter-value");
    marker->ordinal = generator.setting(element, "ordinal");
    marker->grouping_separator = generator.setting(element, "grouping-separator");
    marker->grouping_size = generator.setting(element, "grouping-size");
    const auto settings = {marker->format, marker->letter_value, marker->ordinal, marker->grouping_separator,
                           marker->grouping_size};
    if (std::ranges::none_of(settings, [](const Setting& setting) { return setting.computed != nullptr; })) {
        xpath::Environment env(nullptr, generator.program.departures);
        marker->fixed_format = generator.program.storage.own<xpath::PlaceMarkerFormat>(
            marker->site.placing([&] { return marker->effective_format({{}, 0, 0, env}); }));
    }
    auto* const result = generator.make<ComputedText>(element);
    result->text = marker;
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_number_3{
    .local = "number",
    .attributes = typed_number_attributes,
    .check = check_typed_number,
    .generate = generate_typed_number,
};

}  // namespace lathe::engine
