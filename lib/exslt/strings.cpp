// EXSLT's Strings module. str:replace and the URI functions have files of their own.
#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <cstring>

#include "lib/exslt/modules.hpp"
#include "lib/exslt/new_nodes.hpp"
#include "lib/exslt/string_limit.hpp"
#include "tree/text/characters.hpp"

namespace lathe::exslt {
namespace {

// The `token` elements of a string. None is empty.
class Tokens {
public:
    explicit Tokens(Environment& env) : nodes_(env), name_(nodes_.name("token")) {}
    void add(std::string_view token) {
        if (!token.empty()) nodes_.add_element(name_, token);
    }
    Value finish() { return Value::of_nodes(nodes_.finish()); }

private:
    NewNodes nodes_;
    const Name& name_;
};

std::string_view character_at(std::string_view text, std::size_t at) {
    std::size_t end = at + 1;
    while (end < text.size() && tree::is_continuation_byte(text[end])) ++end;
    return text.substr(at, end - at);
}

Value each_character(Environment& env, std::string_view text) {
    Tokens tokens(env);
    while (!text.empty()) {
        const std::string_view character = character_at(text, 0);
        tokens.add(character);
        text.remove_prefix(character.size());
    }
    return tokens.finish();
}

Value tokenize(const Call& call) {
    const std::string_view text = call.string(0);
    const std::string_view delimiters = call.size() > 1 ? call.string(1) : "\t\r\n ";
    if (delimiters.empty()) return each_character(call.env(), text);
    std::bitset<256> first_bytes;
    for (const char byte : delimiters)
        first_bytes[static_cast<unsigned char>(byte)] = !tree::is_continuation_byte(byte);

    Tokens tokens(call.env());
    std::size_t begin = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (!first_bytes[static_cast<unsigned char>(text[at])]) continue;
        const std::string_view character = character_at(text, at);
        if (character.size() > 1) {
            call.env().poll();
            if (delimiters.find(character) == std::string_view::npos) continue;
        }
        tokens.add(text.substr(begin, at - begin));
        begin = at + character.size();
    }
    tokens.add(text.substr(begin));
    return tokens.finish();
}

bool is_ascii_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

std::string_view to_lower_ascii(Environment& env, std::string_view text) {
    char* lower = env.scratch.allocate_array<char>(text.size());
    std::ranges::transform(text, lower, [](char c) { return is_ascii_letter(c) ? static_cast<char>(c | 0x20) : c; });
    return {lower, text.size()};
}

Value split(const Call& call) {
    Environment& env = call.env();
    const std::string_view text = call.string(0);
    std::string_view separator = call.size() > 1 ? call.string(1) : " ";
    if (separator.empty()) return each_character(env, text);
    std::string_view searched = text;
    if (follows_libexslt(env) && std::ranges::any_of(separator, is_ascii_letter)) {
        searched = to_lower_ascii(env, text);
        separator = to_lower_ascii(env, separator);
    }

    Tokens tokens(env);
    for (std::size_t begin = 0; begin < text.size();) {
        const std::size_t end = std::min(tree::find_text(searched, separator, begin), text.size());
        tokens.add(text.substr(begin, end - begin));
        begin = end + separator.size();
    }
    return tokens.finish();
}

Value concat(const Call& call) {
    const Nodes nodes = call.nodes(0);
    xpath::TextBuilder joined(call.env());
    for (const Node node : nodes) tree::append_string_value(node, joined.buffer());
    return Value::of_string(joined.finish());
}

Value padding(const Call& call) {
    const double length = std::floor(call.number(0));
    std::string_view unit = call.size() > 1 ? call.string(1) : " ";
    if (unit.empty() && follows_libexslt(call.env())) unit = " ";
    if (unit.empty() || !(length >= 1)) return Value::of_string({});
    const std::size_t unit_length = tree::count_characters(unit);
    check_string_size(call, length / static_cast<double>(unit_length) * static_cast<double>(unit.size()));

    const auto count = static_cast<std::size_t>(length);
    const std::size_t size = count / unit_length * unit.size() + tree::skip_characters(unit, count % unit_length);
    char* bytes = call.env().scratch.allocate_array<char>(size);
    std::size_t filled = unit.copy(bytes, size);
    for (; filled < size; filled *= 2) std::memcpy(bytes + filled, bytes, std::min(filled, size - filled));
    return Value::of_string({bytes, size});
}

Value align(const Call& call) {
    const std::string_view text = call.string(0);
    const std::string_view field = call.string(1);
    const std::string_view alignment = call.size() > 2 ? call.string(2) : "left";
    const std::size_t length = tree::count_characters(text);
    const std::size_t width = tree::count_characters(field);
    if (length >= width) return Value::of_string(text.substr(0, tree::skip_characters(text, width)));

    std::size_t before = 0;
    if (alignment == "right") before = width - length;
    if (alignment == "center") before = (width - length) / 2;
    xpath::TextBuilder aligned(call.env());
    aligned.append(field.substr(0, tree::skip_characters(field, before)));
    aligned.append(text);
    aligned.append(field.substr(tree::skip_characters(field, before + length)));
    return Value::of_string(aligned.finish());
}

constexpr std::string_view strings_uri = "http://exslt.org/strings";
constexpr std::array strings_functions{
    Function{strings_uri, "align", "ss?s", Type::string, align},
    Function{strings_uri, "concat", "N", Type::string, concat},
    Function{strings_uri, "decode-uri", "s?s", Type::string, decode_uri, property::may_fail},
    Function{strings_uri, "encode-uri", "sb?s", Type::string, encode_uri, property::may_fail},
    Function{strings_uri, "padding", "n?s", Type::string, padding, property::may_fail},
    Function{strings_uri, "replace", "saa", Type::nodes, replace_strings, property::creates_nodes | property::may_fail},
    Function{strings_uri, "split", "s?s", Type::nodes, split, property::creates_nodes},
    Function{strings_uri, "tokenize", "s?s", Type::nodes, tokenize, property::creates_nodes},
};

}  // namespace

Module strings_module() { return strings_functions; }

}  // namespace lathe::exslt
