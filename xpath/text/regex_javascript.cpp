// Reads JavaScript's regular expressions: ECMA-262 §22.2 with the leniency of B.1.2. From its Unicode mode come
// \p{...},
// \u{...}, and that a character is a code point.
#include <unicode/uchar.h>

#include <charconv>
#include <map>

#include "tree/text/characters.hpp"
#include "xpath/text/regex_terms.hpp"

namespace lathe::xpath {
namespace {

CharacterSet within_line() { return CharacterSet{{'\n', '\n'}, {'\r', '\r'}, {0x2028, 0x2029}}.complement(); }

// A pattern is read twice, since what \2 and \k mean depends on the groups that follow them too.
struct Groups {
    std::size_t count = 0;
    std::map<std::u32string, std::size_t> named;
};

class JavaScriptParser final : public RegexParser {
public:
    JavaScriptParser(std::string_view pattern, RegexOptions flags, const Groups& all)
        : RegexParser(pattern, pattern, flags), all_(all) {}
    const Groups& groups() const { return seen_; }

private:
    RegexTerm piece() override {
        const auto anchor = [](std::string text) {
            return RegexTerm{.kind = Kind::anchor, .text = std::move(text), .number = 3};
        };
        if (take("^")) return anchor(options.multiline ? "(?<!" + within_line().spell().text + ')' : "\\A");
        if (take("$")) return anchor(options.multiline ? "(?!" + within_line().spell().text + ')' : "\\z");
        if (take("\\b")) return anchor("\\b");
        if (take("\\B")) return anchor("\\B");
        if (take("(?<=")) return enclosed({.kind = Kind::look_behind});
        if (take("(?<!")) return enclosed({.kind = Kind::look_behind, .is_negative = true});
        if (take_quantifier()) fail("a quantifier has nothing to repeat");
        return quantified(atom());
    }

    RegexTerm atom() {
        if (take("(?:")) return enclosed({.kind = Kind::sequence});
        if (take("(?=")) return enclosed({.kind = Kind::look_ahead});
        if (take("(?!")) return enclosed({.kind = Kind::look_ahead, .is_negative = true});
        if (take("(?<")) {
            if (!seen_.named.emplace(group_name(), seen_.count + 1).second) fail("two groups have the same name");
            return enclosed({.kind = Kind::group, .number = ++seen_.count});
        }
        if (take("(?")) fail("JavaScript has no such kind of group; flags go in an argument of their own");
        if (take("(")) return enclosed({.kind = Kind::group, .number = ++seen_.count});
        if (take("[")) return one_of(character_class());
        if (take(".")) return one_of(options.dot_matches_all ? CharacterSet{}.complement() : within_line());
        if (const auto set = take_class_escape()) return one_of(cased(*set));
        if (!take("\\")) return literal(take_character());
        if (const std::size_t number = take_back_reference()) return {.kind = Kind::back_reference, .number = number};
        return literal(escaped_character(false));
    }

    // With the closing >.
    std::u32string group_name() {
        std::u32string name;
        do {
            const char32_t c = take("\\u") ? unicode_escape().value_or(0) : (rest.empty() ? 0 : take_character());
            const bool is_joiner = c == 0x200C || c == 0x200D;
            const UProperty property = name.empty() ? UCHAR_ID_START : UCHAR_ID_CONTINUE;
            if (c != '$' && c != '_' && (!is_joiner || name.empty()) &&
                u_hasBinaryProperty(static_cast<UChar32>(c), property) == 0)
                fail("a group's name is not an identifier");
            name += c;
        } while (!take(">"));
        return name;
    }

    // After the backslash. 0 if it is something else.
    std::size_t take_back_reference() {
        if (!all_.named.empty() && take("k<")) {
            const auto found = all_.named.find(group_name());
            if (found == all_.named.end()) fail("it refers to a group that it does not have");
            return found->second;
        }
        const std::string_view before = rest;
        const std::size_t number = rest.starts_with('0') ? 0 : take_number();
        if (number <= all_.count) return number;
        rest = before;
        return 0;
    }

    std::optional<char32_t> take_hexadecimal(std::size_t size) {
        std::uint32_t value = 0;
        if (size == 0 || size > rest.size()) return std::nullopt;
        const auto [end, error] = std::from_chars(rest.data(), rest.data() + size, value, 16);
        if (error != std::errc{} || end != rest.data() + size || value > UCHAR_MAX_VALUE) return std::nullopt;
        rest.remove_prefix(size);
        return value;
    }

    // After \u.
    std::optional<char32_t> unicode_escape() {
        std::string_view before = rest;
        if (take("{")) {
            if (const auto c = take_hexadecimal(rest.find('}')); c && take("}")) return c;
            rest = before;
            return std::nullopt;
        }
        const std::optional<char32_t> c = take_hexadecimal(4);
        before = rest;
        if (c && U16_IS_LEAD(*c) && take("\\u")) {
            if (const auto trail = take_hexadecimal(4); trail && U16_IS_TRAIL(*trail))
                return static_cast<char32_t>(U16_GET_SUPPLEMENTARY(*c, *trail));
            rest = before;
        }
        return c;
    }

    // After the backslash.
    char32_t escaped_character(bool in_class) {
        if (rest.starts_with('c')) {
            const char next = rest.size() > 1 ? rest[1] : '\0';
            const bool is_letter = (next >= 'a' && next <= 'z') || (next >= 'A' && next <= 'Z');
            if (!is_letter && !(in_class && (tree::is_digit(next) || next == '_'))) return '\\';
            rest.remove_prefix(2);
            return static_cast<char32_t>(next % 32);
        }
        const char32_t c = take_character();
        switch (c) {
        case 'b': return '\b';
        case 'f': return '\f';
        case 'n': return '\n';
        case 'r': return '\r';
        case 't': return '\t';
        case 'v': return '\v';
        case 'x': return take_hexadecimal(2).value_or(c);
        case 'u': return unicode_escape().value_or(c);
        default: break;
        }
        if (c == 'k' && !all_.named.empty()) fail("\\k has no group's name");
        if (c < '0' || c > '7') return c;
        char32_t octal = c - '0';
        for (int more = c <= '3' ? 2 : 1; more > 0 && at_digit() && rest.front() <= '7'; --more)
            octal = octal * 8 + (take_character() - '0');
        return octal;
    }

    std::optional<CharacterSet> take_class_escape() {
        const bool has_name = rest.starts_with("\\p{") || rest.starts_with("\\P{");
        if (!has_name &&
            (rest.size() < 2 || rest[0] != '\\' || std::string_view("dDsSwW").find(rest[1]) == std::string_view::npos))
            return std::nullopt;
        const char letter = rest[1];
        rest.remove_prefix(has_name ? 3 : 2);
        return letter >= 'a' ? class_escape(letter) : class_escape(static_cast<char>(letter - 'A' + 'a')).complement();
    }

    CharacterSet class_escape(char letter) {
        if (letter == 'd') return {{'0', '9'}};
        if (letter == 'w') return {{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}};
        if (letter == 's') {
            CharacterSet::Ranges spaces = CharacterSet::of_categories(U_GC_Z_MASK).ranges();
            spaces.insert(spaces.end(), {{'\t', '\r'}, {0xFEFF, 0xFEFF}});
            return CharacterSet(std::move(spaces));
        }
        const std::string name(rest.substr(0, rest.find('}')));
        rest.remove_prefix(name.size());
        std::optional<CharacterSet> set = take("}") ? CharacterSet::of_property(name) : std::nullopt;
        if (!set) fail("\\p names no property of characters, such as {L} or {Script=Greek}");
        return std::move(*set);
    }

    // After the opening bracket.
    CharacterSet character_class() {
        const bool is_negative = take("^");
        CharacterSet::Ranges members;
        while (!take("]")) {
            const std::optional<char32_t> first = class_atom(members);
            if (rest.starts_with("-]") || !take("-")) continue;
            const std::optional<char32_t> last = class_atom(members);
            if (first && last && *last < *first) fail("a range ends before it begins");
            // Beside a class such as \w, the hyphen stands for itself.
            members.push_back(first && last ? CharacterSet::Range{*first, *last} : CharacterSet::Range{'-', '-'});
        }
        const CharacterSet set = cased(CharacterSet(std::move(members)));
        return is_negative ? set.complement() : set;
    }

    // Adds it to `members`, and returns it if it is one character.
    std::optional<char32_t> class_atom(CharacterSet::Ranges& members) {
        if (rest.empty()) fail("a [ has no ]");
        if (const auto set = take_class_escape()) {
            add(members, *set);
            return std::nullopt;
        }
        const char32_t c = take("\\") ? escaped_character(true) : take_character();
        members.push_back({c, c});
        return c;
    }

    const Groups& all_;
    Groups seen_;
};

}  // namespace

RegexTerm parse_javascript_regex(std::string_view pattern, RegexOptions options) {
    const Groups none;
    JavaScriptParser first(pattern, options, none);
    first.parse();
    return JavaScriptParser(pattern, options, first.groups()).parse();
}

}  // namespace lathe::xpath
