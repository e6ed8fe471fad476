// Reads XPath's regular expressions: XML Schema 1.1 Part 2 appendix G, as Functions and Operators §5.6 extends it.
#include <unicode/uchar.h>

#include "tree/text/characters.hpp"
#include "xpath/text/regex_terms.hpp"

namespace lathe::xpath {
namespace {

// XML 1.0 fifth edition, productions 4 and 4a.
CharacterSet name_characters(bool only_initial) {
    CharacterSet::Ranges ranges{{':', ':'},       {'A', 'Z'},       {'_', '_'},       {'a', 'z'},
                                {0xC0, 0xD6},     {0xD8, 0xF6},     {0xF8, 0x2FF},    {0x370, 0x37D},
                                {0x37F, 0x1FFF},  {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF},
                                {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF}};
    if (!only_initial)
        ranges.insert(ranges.end(), {{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}});
    return CharacterSet(std::move(ranges));
}

// ICU ignores case and punctuation in names, and has more of them, so its answers are checked against its own spelling.
std::optional<CharacterSet> category_named(const std::string& name) {
    const std::int32_t mask = u_getPropertyValueEnum(UCHAR_GENERAL_CATEGORY_MASK, name.c_str());
    const char* const spelled = u_getPropertyValueName(UCHAR_GENERAL_CATEGORY_MASK, mask, U_SHORT_PROPERTY_NAME);
    if (spelled == nullptr || name != spelled || name == "LC" || name == "Cs") return std::nullopt;
    return CharacterSet::of_categories(static_cast<std::uint32_t>(mask));
}

std::optional<CharacterSet> block_named(std::string name) {
    // XML Schema 1.0 has these three names from Unicode 3.1.
    if (name == "PrivateUse") return CharacterSet{{0xE000, 0xF8FF}, {0xF0000, 0xFFFFD}, {0x100000, 0x10FFFD}};
    if (name == "Greek") name = "GreekandCoptic";
    if (name == "CombiningMarksforSymbols") name = "CombiningDiacriticalMarksforSymbols";
    const std::int32_t block = u_getPropertyValueEnum(UCHAR_BLOCK, name.c_str());
    if (block <= UBLOCK_NO_BLOCK) return std::nullopt;
    const std::string full = u_getPropertyValueName(UCHAR_BLOCK, block, U_LONG_PROPERTY_NAME);
    std::string letters = full;
    std::erase(letters, '_');
    std::erase(name, '-');
    if (!tree::equal_ignoring_ascii_case(name, letters)) return std::nullopt;
    return CharacterSet::of_property("Block=" + full);
}

std::string without_space(std::string_view pattern) {
    std::string kept;
    std::size_t classes = 0;
    bool is_escaped = false;
    for (const char c : pattern) {
        if (classes == 0 && tree::is_space(c)) continue;
        kept += c;
        if (!is_escaped && c == '[') ++classes;
        if (!is_escaped && c == ']' && classes > 0) --classes;
        is_escaped = !is_escaped && c == '\\';
    }
    return kept;
}

class XPathRegexParser final : public RegexParser {
public:
    XPathRegexParser(std::string_view pattern, std::string_view text, RegexOptions flags)
        : RegexParser(pattern, text, flags) {}

    RegexTerm parse_literally() {
        RegexTerm sequence{.kind = Kind::sequence};
        while (!rest.empty()) sequence.parts.push_back(literal(take_character()));
        return sequence;
    }

private:
    RegexTerm piece() override { return quantified(atom()); }

    RegexTerm atom() {
        if (take("(?:")) return enclosed({.kind = Kind::sequence});
        if (take("(")) return group();
        if (take("[")) return one_of(class_expression(1));
        if (take("^")) return {.kind = Kind::anchor, .text = options.multiline ? "(?m:^)" : "\\A", .number = 1};
        if (take("$"))
            return {.kind = Kind::anchor, .text = options.multiline ? R"((?=\n|\z(?<!\n)))" : "\\z", .number = 3};
        if (take("."))
            return one_of(
                (options.dot_matches_all ? CharacterSet{} : CharacterSet{{'\n', '\n'}, {'\r', '\r'}}).complement());
        if (const auto set = take_class_escape()) return one_of(*set);
        if (take("\\")) return at_digit() ? back_reference() : literal(escaped_character());
        if (std::string_view("?*+{}]").find(rest.front()) != std::string_view::npos)
            fail(std::string("a ") + rest.front() + " is out of place; write \\" + rest.front() + " for the character");
        return literal(take_character());
    }

    RegexTerm group() {
        is_closed_.push_back(false);
        RegexTerm term = enclosed({.kind = Kind::group, .number = is_closed_.size() - 1});
        is_closed_[term.number] = true;
        return term;
    }

    RegexTerm back_reference() {
        std::size_t number = take_character() - '0';
        while (number != 0 && at_digit() &&
               number * 10 + static_cast<std::size_t>(rest.front() - '0') < is_closed_.size())
            number = number * 10 + (take_character() - '0');
        if (number >= is_closed_.size() || !is_closed_[number])
            fail("\\" + std::to_string(number) + " refers to no group that ends before it");
        return {.kind = Kind::back_reference, .number = number};
    }

    // After the backslash.
    char32_t escaped_character() {
        if (take("n")) return '\n';
        if (take("r")) return '\r';
        if (take("t")) return '\t';
        const std::string_view before = rest;
        const char32_t c = take_character();
        if (std::u32string_view(U"\\|.?*+(){}$-[]^").find(c) == std::u32string_view::npos)
            fail("\\" + std::string(before.substr(0, before.size() - rest.size())) + " is not an escape");
        return c;
    }

    std::optional<CharacterSet> take_class_escape() {
        if (rest.size() < 2 || rest[0] != '\\' ||
            std::string_view("sSiIcCdDwWpP").find(rest[1]) == std::string_view::npos)
            return std::nullopt;
        const char letter = rest[1];
        rest.remove_prefix(2);
        return letter >= 'a' ? class_escape(letter) : class_escape(static_cast<char>(letter - 'A' + 'a')).complement();
    }

    CharacterSet class_escape(char letter) {
        switch (letter) {
        case 's': return {{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}};
        case 'i': return name_characters(true);
        case 'c': return name_characters(false);
        case 'd': return CharacterSet::of_categories(U_GC_ND_MASK);
        case 'w': return CharacterSet::of_categories(~(U_GC_P_MASK | U_GC_Z_MASK | U_GC_C_MASK));
        default: break;
        }
        if (!take("{") || rest.find('}') == std::string_view::npos) fail("\\p and \\P take a name in braces");
        const std::string name(rest.substr(0, rest.find('}')));
        rest.remove_prefix(name.size() + 1);
        std::optional<CharacterSet> set = name.starts_with("Is") ? block_named(name.substr(2)) : category_named(name);
        if (!set) fail("'" + name + "' is neither a category such as Lu nor a block such as IsBasicLatin");
        return std::move(*set);
    }

    // After the opening bracket.
    CharacterSet class_expression(std::size_t depth) {
        check_nesting(depth);
        const bool is_negative = take("^");
        CharacterSet::Ranges members;
        do {
            class_member(members);
        } while (!rest.starts_with(']') && !rest.starts_with("-["));
        CharacterSet set(std::move(members));
        if (is_negative) set = set.complement();
        if (take("-[")) set = set.without(class_expression(depth + 1));
        if (!take("]")) fail("a subtraction does not end its class");
        return set;
    }

    void class_member(CharacterSet::Ranges& members) {
        if (const auto set = take_class_escape()) return add(members, *set);
        const bool starts_with_hyphen = rest.starts_with('-');
        const char32_t first = class_character();
        char32_t last = first;
        if (!rest.starts_with("-[") && !rest.starts_with("-]") && !rest.starts_with("--[") && take("-")) {
            if (starts_with_hyphen || rest.starts_with('-'))
                fail("a hyphen at either end of a range must be written \\-");
            last = class_character();
            if (last < first) fail("a range ends before it begins");
        }
        add(members, cased({{first, last}}));
    }

    char32_t class_character() {
        if (rest.empty()) fail("a [ has no ]");
        if (rest.starts_with('[') || rest.starts_with(']'))
            fail("a class is empty, or has a bracket without a backslash");
        return take("\\") ? escaped_character() : take_character();
    }

    std::vector<bool> is_closed_{false};  // For each group that has begun.
};

}  // namespace

std::optional<RegexOptions> parse_xpath_regex_flags(std::string_view flags) {
    RegexOptions options{.dialect = RegexDialect::xpath};
    for (const char flag : flags) {
        switch (flag) {
        case 's': options.dot_matches_all = true; break;
        case 'm': options.multiline = true; break;
        case 'i': options.ignore_case = true; break;
        case 'x': options.ignore_space = true; break;
        case 'q': options.literal = true; break;
        default: return std::nullopt;
        }
    }
    return options;
}

RegexTerm parse_xpath_regex(std::string_view pattern, RegexOptions options) {
    if (options.literal) return XPathRegexParser(pattern, pattern, options).parse_literally();
    const std::string text = options.ignore_space ? without_space(pattern) : std::string(pattern);
    return XPathRegexParser(pattern, text, options).parse();
}

}  // namespace lathe::xpath
