#include "tree/parse/wording.hpp"

#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t longest_part = 1000;

struct HtmlEntity {
    std::string_view name;
    std::uint32_t code;
};
constexpr auto common_html_entities = std::to_array<HtmlEntity>({
    {"nbsp", 160},   {"pound", 163},   {"sect", 167},   {"copy", 169},   {"laquo", 171},  {"shy", 173},
    {"reg", 174},    {"deg", 176},     {"middot", 183}, {"raquo", 187},  {"times", 215},  {"szlig", 223},
    {"agrave", 224}, {"auml", 228},    {"ccedil", 231}, {"egrave", 232}, {"eacute", 233}, {"ouml", 246},
    {"uuml", 252},   {"ndash", 8211},  {"mdash", 8212}, {"lsquo", 8216}, {"rsquo", 8217}, {"ldquo", 8220},
    {"rdquo", 8221}, {"hellip", 8230}, {"bull", 8226},  {"euro", 8364},  {"trade", 8482}, {"rarr", 8594},
});

}  // namespace

std::string join(Message parts) {
    std::string text;
    for (const std::string_view part : parts) {
        const std::size_t kept = skip_characters(part, longest_part);
        text.append(part.substr(0, kept)).append(kept < part.size() ? "..." : "");
    }
    return text;
}

std::string hexadecimal(std::uint32_t value, std::size_t least_digits) {
    std::string digits;
    for (; value != 0 || digits.size() < least_digits; value >>= 4) digits.insert(0, 1, "0123456789ABCDEF"[value & 15]);
    return digits;
}

std::string describe_character(const char* at) {
    if (is_space(*at)) return *at == '\n' ? "a line break" : "white space";
    const char* end = at;
    const char32_t c = decode_utf8(end);
    const std::string_view quote = c == '\'' ? "\"" : "'";
    const std::string quoted = join({quote, {at, end}, quote});
    return c < 0x7F ? quoted : join({quoted, " (U+", hexadecimal(c, 4), ")"});
}

std::string undeclared_entity_remedy(std::string_view name) {
    const auto* html = std::ranges::find(common_html_entities, name, &HtmlEntity::name);
    if (html == common_html_entities.end()) return "declare it in the DTD, or write &amp; for a plain '&'";
    return join(
        {"XML does not know HTML's entities, so write &#", std::to_string(html->code), "; or declare it in the DTD"});
}

}  // namespace lathe::tree
