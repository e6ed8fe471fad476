// Functions and Operators §4.6, §4.7, §9.8 and §9.9.
#include <array>
#include <limits>
#include <optional>

#include "tree/text/characters.hpp"
#include "xpath/eval/generate.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/items/exact.hpp"
#include "xpath/text/ietf_date.hpp"
#include "xpath/text/pictures/date_picture.hpp"
#include "xpath/text/pictures/decimal_format.hpp"

namespace lathe::xpath {
namespace {

Locales& locales_of(const Call& call) { return call.env().caches().get<Locales>(&default_calendar); }

// A lexical QName, which without a prefix is in no namespace, or Q{uri}local.
std::optional<QName> expand_eqname(std::string_view text, const Namespaces& namespaces) {
    text = tree::trim(text);
    if (text.starts_with("Q{")) {
        const std::size_t close = text.find_first_of("{}", 2);
        if (close == std::string_view::npos || text[close] != '}' || !tree::is_ncname(text.substr(close + 1)))
            return std::nullopt;
        return QName{tree::trim(text.substr(2, close - 2)), text.substr(close + 1)};
    }
    if (!tree::is_qname(text)) return std::nullopt;
    const auto [prefix, local] = tree::split_qname(text);
    const std::optional<std::string_view> uri = prefix.empty() ? "" : namespaces.namespace_uri(prefix);
    return uri ? std::optional(QName{*uri, local, prefix}) : std::nullopt;
}

const DecimalSymbols& decimal_format(std::optional<std::string_view> name, const StaticContext& context) {
    static const DecimalSymbols standard;
    const std::optional<QName> expanded = name ? expand_eqname(*name, context) : QName{};
    if (const DecimalSymbols* declared = expanded ? context.find_decimal_format(*expanded) : nullptr) return *declared;
    if (name) raise_error("FODF1280", "there is no decimal format named " + in_quotes(*name));
    return standard;
}

// The call with its picture parsed, if that is a literal. It is an error only to evaluate a malformed one.
template <class Picture, class... More>
Expr* with_picture(const Binding& binding, const More&... more) {
    const std::optional<std::string_view> picture = binding.literal(1);
    try {
        return picture ? generate_call_with(binding, binding.storage.own<Picture>(*picture, more()...)) : nullptr;
    } catch (const Error&) {
        return nullptr;
    }
}

template <class Picture>
Expr* specialize_picture(const Binding& binding) {
    return with_picture<Picture>(binding);
}

Expr* specialize_number_picture(const Binding& binding) {
    const bool is_named = binding.arguments.size() > 2;
    const std::optional<std::string_view> name = is_named ? binding.literal(2) : std::nullopt;
    if (is_named && !name) return nullptr;
    return with_picture<ExactPicture>(binding,
                                      [&]() -> const DecimalSymbols& { return decimal_format(name, binding.context); });
}

// Writes the result with the picture that was parsed for this call, or else with the one that `parse` makes.
template <class Picture>
Value formatted(const Call& call, const auto& parse, const auto& write) {
    std::optional<Picture> computed;
    const Picture& picture = call.data != nullptr ? *static_cast<const Picture*>(call.data) : computed.emplace(parse());
    TextBuilder text(call.env());
    write(picture, text.buffer());
    return Value::of_string(text.finish());
}

Value format_number(const Call& call) {
    const Value given = call.value(0);
    const Value number = given.is_empty() ? Value::of_number(std::numeric_limits<double>::quiet_NaN()) : given;
    return formatted<ExactPicture>(
        call,
        [&] {
            const DecimalSymbols& symbols = decimal_format(optional_string(call, 2), *call.site.context);
            return ExactPicture(call.string(1), symbols);
        },
        [&](const ExactPicture& picture, tree::TextBuffer& out) {
            if (number.is(Kind::double_)) return picture.format(number.number(), out);
            if (number.is(Kind::float_)) return picture.format(static_cast<float>(number.number()), out);
            picture.format(atomic_to_string(number, call.env().scratch), out);
        });
}

Value format_integer(const Call& call) {
    const Value number = call.value(0);
    if (number.is_empty()) return Value::of_string({});
    const std::string_view language = optional_string(call, 2).value_or("");
    return formatted<IntegerFormat>(
        call, [&] { return IntegerFormat(call.string(1)); },
        [&](const IntegerFormat& picture, tree::TextBuffer& out) {
            picture.format(atomic_to_string(number, call.env().scratch), locales_of(call).language(language), out);
        });
}

const Calendar* calendar_argument(const Call& call) {
    const std::optional<std::string_view> given = optional_string(call, 3);
    if (!given) return nullptr;
    const std::optional<QName> name = expand_eqname(*given, *call.site.context);
    const Calendar* calendar = !name ? nullptr : name->uri.empty() ? find_calendar(name->local) : &foreign_calendar;
    if (calendar == nullptr)
        raise_error("FOFD1340", in_quotes(*given) + " is not the name of a calendar, such as AD or ISO");
    return calendar;
}

Value format_moment(const Call& call) {
    const Value moment = call.value(0);
    if (moment.is_empty()) return moment;
    const DateConventions conventions{optional_string(call, 2).value_or(""), calendar_argument(call),
                                      optional_string(call, 4).value_or("")};
    return formatted<DatePicture>(
        call, [&] { return DatePicture(call.string(1)); },
        [&](const DatePicture& picture, tree::TextBuffer& out) {
            picture.format(moment_of(moment), conventions, locales_of(call), out);
        });
}

Value read_ietf_date(const Call& call) {
    const std::optional<std::string_view> text = optional_string(call, 0);
    return text ? make_moment(parse_ietf_date(*text), Kind::date_time, call.env().scratch) : Value::empty();
}

constexpr LibraryRow date_row(std::string_view name, std::string_view signature) {
    return {name, signature, format_moment, 0, specialize_picture<DatePicture>};
}

constexpr auto formatting_rows = std::to_array<LibraryRow>({
    {"format-number", "xs:numeric?, xs:string | xs:string? -> xs:string", format_number, 0, specialize_number_picture},
    {"format-integer", "xs:integer?, xs:string | xs:string? -> xs:string", format_integer, 0,
     specialize_picture<IntegerFormat>},
    date_row("format-dateTime", "xs:dateTime?, xs:string -> xs:string?"),
    date_row("format-dateTime", "xs:dateTime?, xs:string, xs:string?, xs:string?, xs:string? -> xs:string?"),
    date_row("format-date", "xs:date?, xs:string -> xs:string?"),
    date_row("format-date", "xs:date?, xs:string, xs:string?, xs:string?, xs:string? -> xs:string?"),
    date_row("format-time", "xs:time?, xs:string -> xs:string?"),
    date_row("format-time", "xs:time?, xs:string, xs:string?, xs:string?, xs:string? -> xs:string?"),
    {"parse-ietf-date", "xs:string? -> xs:dateTime?", read_ietf_date},
});

}  // namespace

Chapter formatting_chapter() { return formatting_rows; }

}  // namespace lathe::xpath
