// Functions and Operators §5.1 to §5.5, and the escaping of URIs in §6.
#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"
#include "tree/text/unicode.hpp"
#include "tree/uri.hpp"
#include "xpath/eval/generate.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/long_text.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

using Where = Collation::Where;

Value codepoints_to_string(const Call& call) {
    const Value codes = call.value(0);
    TextBuilder text(call.env());
    for (const Value code : Items(codes)) {
        const std::int64_t number = exact::saturated(code);
        if (number > 0x10FFFF || number < 0 || !tree::is_xml_character(static_cast<char32_t>(number)))
            raise_error("FOCH0001", describe(code) + " is the code point of no character of XML");
        text.buffer().commit(tree::encode_utf8(static_cast<char32_t>(number), text.buffer().spare(4)));
    }
    return Value::of_string(text.finish());
}

Value string_to_codepoints(const Call& call) {
    const std::string_view text = call.string(0);
    SequenceBuilder codes(call.env());
    for (const char* at = text.data(); at != text.data() + text.size();)
        codes.add(Value::of_integer(tree::decode_utf8(at)));
    return codes.finish();
}

Value compare_strings(const Call& call) {
    const Value left = call.value(0);
    const Value right = call.value(1);
    const Comparer comparer = comparer_argument(call, 2);
    if (left.is_empty() || right.is_empty()) return Value::empty();
    return Value::of_integer(static_cast<int>(comparer.order(left, right)) - static_cast<int>(Order::equal));
}

Value codepoint_equal(const Call& call) {
    const Value left = call.value(0);
    const Value right = call.value(1);
    return left.is_empty() || right.is_empty() ? Value::empty() : Value::of_boolean(left.text() == right.text());
}

Value collation_key(const Call& call) {
    const std::string_view text = call.string(0);
    const Collation* const collation = collation_argument(call, 1);
    TextBuilder key(call.env());
    collation != nullptr ? collation->append_key(text, key.buffer()) : key.append(text);
    return Value::of_packed(key.finish(), Kind::base64_binary);
}

Value contains_token(const Call& call) {
    const Value lists = call.value(0);
    const Value wanted = Value::of_string(tree::trim(call.string(1)));
    const Comparer comparer = comparer_argument(call, 2);
    bool found = false;
    for (const Value list : Items(lists)) {
        tree::for_each_token(list.text(), [&](std::string_view token) {
            found = found || comparer.same(Value::of_string(token), wanted);
        });
    }
    return Value::of_boolean(found && !wanted.text().empty());
}

// The first long part is extended where it lies, for a fold that adds to a string.
Value concatenate(const Call& call) {
    TextBuilder joined(call.env());
    std::string_view long_part;
    std::size_t before = 0;
    for (const Expr* part : call.arguments) {
        const Value value = part->value(call.context);
        if (long_part.empty() && value.type() == Type::string && value.size() >= long_text) {
            long_part = value.text();
            before = joined.view().size();
        } else if (!value.is_empty()) {
            append_atomic(value, joined.buffer());
        }
    }
    if (long_part.empty()) return Value::of_string(joined.finish());
    const std::string_view added = joined.view();
    joined.discard();
    return Value::of_string(call.env().extend(added.substr(0, before), long_part, added.substr(before)));
}

// XPath 1.0 writes only doubles in another way.
Expr* specialize_concatenation(const Binding& binding) {
    const auto may_be_floating = [](const Term* part) { return part->static_type.may_be(kinds::floating); };
    if (std::ranges::any_of(binding.term.operands, may_be_floating)) return nullptr;
    return generate_concatenation(binding.term.operands, binding.arguments, binding.storage);
}

Value string_join(const Call& call) {
    const std::string_view separator = call.size() > 1 ? call.string(1) : "";
    TextBuilder joined(call.env());
    bool is_first = true;
    call.arguments[0]->each(call.context, [&](Value part) {
        if (!std::exchange(is_first, false)) joined.append(separator);
        append_atomic(part, joined.buffer());
        return true;
    });
    return Value::of_string(joined.finish());
}

Value length_of_string(const Call& call) { return Value::of_size(count_characters(call.string(0), call)); }

template <tree::Case to>
Value in_case(const Call& call) {
    const std::string_view text = call.string(0);
    TextBuilder changed(call.env());
    tree::append_in_case(text, to, changed.buffer());
    return Value::of_string(changed.finish());
}

Value normalize_unicode(const Call& call) {
    const std::string_view text = call.string(0);
    const std::string_view name = call.size() > 1 ? tree::trim(call.string(1)) : "NFC";
    if (name.empty()) return Value::of_string(text);
    const std::optional<tree::NormalForm> form = tree::find_normal_form(name);
    if (!form) raise_error("FOCH0003", in_quotes(name) + " is not NFC, NFD, NFKC, NFKD or FULLY-NORMALIZED");
    TextBuilder normal(call.env());
    tree::append_normalized(text, *form, normal.buffer());
    return Value::of_string(normal.finish());
}

// The first argument, and the part of it that matches the second.
struct Found {
    std::string_view text;
    std::optional<std::string_view> match;
};

Found search(const Call& call, Where where) {
    const std::string_view text = call.string(0);
    const std::string_view part = call.string(1);
    if (const Collation* collation = collation_argument(call, 2)) return {text, collation->find(text, part, where)};
    if (where != Where::anywhere)
        return {text, (where == Where::at_start ? text.starts_with(part) : text.ends_with(part)) ? std::optional(part)
                                                                                                 : std::nullopt};
    const std::size_t at = tree::find_text(text, part);
    return {text, at != std::string_view::npos ? std::optional(text.substr(at, part.size())) : std::nullopt};
}

template <Where where>
Value has_part(const Call& call) {
    return Value::of_boolean(search(call, where).match.has_value());
}

Value before_part(const Call& call) {
    const auto [text, match] = search(call, Where::anywhere);
    return Value::of_string(match ? std::string_view(text.data(), match->data()) : "");
}

Value after_part(const Call& call) {
    const auto [text, match] = search(call, Where::anywhere);
    return Value::of_string(match ? std::string_view(match->data() + match->size(), text.data() + text.size()) : "");
}

Value encode_for_uri(const Call& call) {
    return string_result(call, tree::percent_encode(call.string(0), R"(!"#$%&'()*+,/:;<=>?@[\]^`{|})"));
}
Value iri_to_uri(const Call& call) { return string_result(call, tree::percent_encode(call.string(0), R"(<>"{}|\^`)")); }

Value escape_html_uri(const Call& call) {
    std::string_view rest = call.string(0);
    TextBuilder escaped(call.env());
    for (std::size_t space = 0; space != std::string_view::npos; rest.remove_prefix(space + 1)) {
        space = rest.find(' ');
        escaped.append(tree::percent_encode(rest.substr(0, space), {}));
        if (space != std::string_view::npos) escaped.append(" ");
    }
    return Value::of_string(escaped.finish());
}

constexpr std::string_view string_to_string = "xs:string? -> xs:string";
constexpr std::string_view test_of_two = "xs:string?, xs:string? -> xs:boolean";
constexpr std::string_view test_by_collation = "xs:string?, xs:string?, xs:string -> xs:boolean";

constexpr auto string_rows = std::to_array<LibraryRow>({
    {"codepoints-to-string", "xs:integer* -> xs:string", codepoints_to_string},
    {"string-to-codepoints", "xs:string? -> xs:integer*", string_to_codepoints, never_fails},
    {"compare", "xs:string?, xs:string? | xs:string -> xs:integer?", compare_strings},
    {"codepoint-equal", "xs:string?, xs:string? -> xs:boolean?", codepoint_equal, never_fails},
    {"collation-key", "xs:string | xs:string -> xs:base64Binary", collation_key},
    {"contains-token", "xs:string*, xs:string | xs:string -> xs:boolean", contains_token},
    {"concat", "xs:anyAtomicType?, xs:anyAtomicType? ... -> xs:string", concatenate, never_fails,
     specialize_concatenation},
    {"string-join", "xs:anyAtomicType* | xs:string -> xs:string", string_join, never_fails},
    {"substring", "xs:string?, xs:double | xs:double -> xs:string", nullptr, never_fails},
    {"string-length", "| xs:string? = string(.) -> xs:integer", length_of_string, never_fails},
    {"normalize-space", "| xs:string? = string(.) -> xs:string", nullptr, never_fails},
    {"normalize-unicode", "xs:string? | xs:string -> xs:string", normalize_unicode},
    {"upper-case", string_to_string, in_case<tree::Case::upper>, never_fails},
    {"lower-case", string_to_string, in_case<tree::Case::lower>, never_fails},
    {"translate", "xs:string?, xs:string, xs:string -> xs:string", nullptr, never_fails},
    {"contains", test_of_two, has_part<Where::anywhere>, never_fails},
    {"contains", test_by_collation, has_part<Where::anywhere>},
    {"starts-with", test_of_two, has_part<Where::at_start>, never_fails},
    {"starts-with", test_by_collation, has_part<Where::at_start>},
    {"ends-with", test_of_two, has_part<Where::at_end>, never_fails},
    {"ends-with", test_by_collation, has_part<Where::at_end>},
    {"substring-before", "xs:string?, xs:string? -> xs:string", before_part, never_fails},
    {"substring-before", "xs:string?, xs:string?, xs:string -> xs:string", before_part},
    {"substring-after", "xs:string?, xs:string? -> xs:string", after_part, never_fails},
    {"substring-after", "xs:string?, xs:string?, xs:string -> xs:string", after_part},
    {"encode-for-uri", string_to_string, encode_for_uri, never_fails},
    {"iri-to-uri", string_to_string, iri_to_uri, never_fails},
    {"escape-html-uri", string_to_string, escape_html_uri, never_fails},
});

}  // namespace

Chapter string_chapter() { return string_rows; }

}  // namespace lathe::xpath
