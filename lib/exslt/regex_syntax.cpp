// Rewrites what JavaScript and ICU read differently (ECMA-262 §22.2 and B.1.2), and leaves the rest for ICU to judge.
#include <algorithm>

#include "lib/exslt/regex.hpp"

namespace lathe::exslt {
namespace {

constexpr std::string_view any_character = R"([\x{0}-\x{10FFFF}])";
constexpr std::string_view within_line = R"([^\n\r\u2028\u2029])";

// The length of the {n}, {n,} or {n,m} that `text` starts with, or 0.
std::size_t quantifier_length(std::string_view text) {
    constexpr std::string_view digits = "0123456789";
    std::size_t at = text.find_first_not_of(digits, 1);
    if (at == 1 || at == std::string_view::npos) return 0;
    if (text[at] == ',') at = text.find_first_not_of(digits, at + 1);
    return at != std::string_view::npos && text[at] == '}' ? at + 1 : 0;
}

class Translator {
public:
    Translator(std::string_view pattern, RegexOptions options) : rest_(pattern), options_(options) {}

    std::string translate() {
        while (!rest_.empty()) {
            if (rest_.front() == '\\' && rest_.size() > 1) {
                escape();
            } else if (in_class_) {
                class_member();
            } else {
                term();
            }
        }
        return result_.empty() ? "(?:)" : result_;
    }

private:
    void put(std::size_t consumed, std::string_view text) {
        result_ += text;
        rest_.remove_prefix(consumed);
    }
    void copy(std::size_t size) { put(size, rest_.substr(0, size)); }
    void quote() {
        result_ += '\\';
        copy(1);
    }

    void escape() {
        switch (rest_[1]) {
        case 'd': return put_set("[0-9]");
        case 'D': return put_set("[^0-9]");
        case 'w': return put_set("[0-9A-Za-z_]");
        case 'W': return put_set("[^0-9A-Za-z_]");
        case 's': return put_set(R"([\t-\r\p{Z}\uFEFF])");
        case 'S': return put_set(R"([^\t-\r\p{Z}\uFEFF])");
        case 'b':
            return put(
                2, in_class_ ? R"(\x08)" : "(?:(?<![0-9A-Za-z_])(?=[0-9A-Za-z_])|(?<=[0-9A-Za-z_])(?![0-9A-Za-z_]))");
        case 'B':
            return put(2, in_class_ ? "B" : "(?:(?<=[0-9A-Za-z_])(?=[0-9A-Za-z_])|(?<![0-9A-Za-z_])(?![0-9A-Za-z_]))");
        case 'v': return put(2, R"(\x0B)");
        default: break;
        }
        const bool has_braces =
            rest_.size() > 2 && rest_[2] == '{' && std::string_view("pPu").find(rest_[1]) != std::string_view::npos;
        if (!has_braces) return copy(2);
        if (rest_[1] == 'u') put(2, "\\x");
        copy(std::min(rest_.find('}'), rest_.size() - 1) + 1);
    }

    // After a set, ICU would take a hyphen for an operator.
    void put_set(std::string_view set) {
        put(2, set);
        if (in_class_ && rest_.starts_with('-')) quote();
    }

    void class_member() {
        const char c = rest_.front();
        if (c == ']') in_class_ = false;
        const bool is_set_next = rest_.size() > 2 && rest_[1] == '\\' &&
                                 std::string_view("dDwWsSpP").find(rest_[2]) != std::string_view::npos;
        if (c == '-' && (is_set_next || result_.ends_with('[') || result_.ends_with("[^"))) return quote();
        if (rest_.starts_with("--")) return put(2, "-\\-");
        if (std::string_view("[&:${}").find(c) != std::string_view::npos) return quote();
        copy(1);
    }

    void term() {
        if (rest_.starts_with("[^]")) return put(3, any_character);
        if (rest_.starts_with("[]")) return put(2, R"([^\x{0}-\x{10FFFF}])");
        switch (rest_.front()) {
        case '[': in_class_ = true; return copy(1);
        case '.': return put(1, options_.dot_matches_all ? any_character : within_line);
        case '^': return put(1, options_.multiline ? "(?<!" + std::string(within_line) + ")" : "^");
        case '$': return put(1, options_.multiline ? "(?!" + std::string(within_line) + ")" : "\\z");
        case '{': return quantifier_length(rest_) != 0 ? copy(quantifier_length(rest_)) : quote();
        case '}':
        case ']': return quote();
        default: return copy(1);
        }
    }

    std::string_view rest_;
    RegexOptions options_;
    std::string result_;
    bool in_class_ = false;
};

}  // namespace

std::string to_icu_syntax(std::string_view pattern, RegexOptions options) {
    return Translator(pattern, options).translate();
}

}  // namespace lathe::exslt
