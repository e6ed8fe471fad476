#include "tree/html/tokenizer.hpp"

#include <array>

namespace lathe::tree::html {
namespace {

using Kind = Token::Kind;

enum : std::uint8_t { space = 1, ends_value = 2, ends_tag_name = 4, ends_attribute_name = 8 };
constexpr auto classes = [] {
    std::array<std::uint8_t, 256> table{};
    table['='] = ends_attribute_name;
    table['/'] = ends_attribute_name | ends_tag_name;
    table[0] = table['>'] = table['/'] | ends_value;
    table[' '] = table['\t'] = table['\n'] = table['\f'] = table['\r'] = table['>'] | space;
    return table;
}();

bool is(char c, std::uint8_t wanted) { return (classes[static_cast<unsigned char>(c)] & wanted) != 0; }

const char* skip_until(const char* at, std::uint8_t wanted) {
    while (!is(*at, wanted)) ++at;
    return at;
}

const char* skip_white_space(const char* at) {
    while (is(*at, space)) ++at;
    return at;
}

bool is_tag_name(const char* at, std::string_view name) {
    return starts_with_folded(at, name) && at[name.size()] != 0 && is(at[name.size()], ends_tag_name);
}

bool is_end_tag(const char* at, std::string_view name) { return at[1] == '/' && is_tag_name(at + 2, name); }

const char* find_end_tag(const char* at, std::string_view name) {
    while (*(at = find_any<'<'>(at)) != 0 && !is_end_tag(at, name)) ++at;
    return at;
}

// Within `<!--` and `-->`, a script can hold `<script>` and the end tag of that.
const char* find_script_end(const char* at) {
    enum class Escape : std::uint8_t { none, single, twice };
    for (Escape escape = Escape::none;; ++at) {
        at = escape == Escape::none ? find_any<'<'>(at) : find_any<'<', '>'>(at);
        if (*at == 0) return at;
        if (*at == '>') {
            if (starts_with(at - 2, "--")) escape = Escape::none;
        } else if (is_end_tag(at, "script")) {
            if (escape != Escape::twice) return at;
            escape = Escape::single;
        } else if (escape == Escape::none) {
            if (starts_with(at, "<!--")) escape = Escape::single;
        } else if (is_tag_name(at + 1, "script")) {
            escape = Escape::twice;
        }
    }
}

}  // namespace

Token Tokenizer::next(bool in_foreign_content) {
    while (true) {
        Token token{.offset = draft_.offset_of(at_)};
        if (*at_ == 0) return token;
        if (*at_ != '<' || !starts_markup(at_)) {
            read_text(token);
        } else if (is_letter(at_[1]) || (at_[1] == '/' && is_letter(at_[2]))) {
            read_tag(token);
        } else {
            read_declaration(token, in_foreign_content);
        }
        if (token.kind == Kind::text ? token.content.length != 0 : token.kind != Kind::doctype) return token;
    }
}

Token Tokenizer::raw_text(Word element) {
    const char* const begin = at_;
    TextRun run(draft_, begin);
    switch (number(element)) {
    case number("script"_word): at_ = find_script_end(at_); break;
    case number("plaintext"_word): at_ = draft_.end(); break;
    case number("iframe"_word):
    case number("noembed"_word):
    case number("noframes"_word):
    case number("style"_word):
    case number("xmp"_word): at_ = find_end_tag(at_, draft_.words[element]); break;
    case number("textarea"_word):
    case number("title"_word):
        while (*(at_ = find_any<'<', '&'>(at_)) != 0 && (*at_ == '&' || !is_end_tag(at_, draft_.words[element]))) {
            at_ = *at_ == '&' ? run.replace(at_, read_reference(at_, false)) : at_ + 1;
        }
        break;
    default: break;
    }
    return {.kind = Kind::text, .offset = draft_.offset_of(begin), .content = run.finish(at_)};
}

// At a `<`.
bool Tokenizer::starts_markup(const char* at) const {
    return is_letter(at[1]) || (at[1] == '/' && at + 2 != draft_.end()) || at[1] == '!' || at[1] == '?';
}

void Tokenizer::read_text(Token& token) {
    TextRun run(draft_, at_);
    const char* at = at_;
    while (*(at = find_any<'<', '&'>(at)) != 0 && (*at == '&' || !starts_markup(at))) {
        at = *at == '&' ? run.replace(at, read_reference(at, false)) : at + 1;
    }
    token.kind = Kind::text;
    token.content = run.finish(at_ = at);
}

// A tag that the page does not finish is dropped.
void Tokenizer::read_tag(Token& token) {
    const bool is_end = at_[1] == '/';
    const char* name = at_ + (is_end ? 2 : 1);
    at_ = skip_until(name, ends_tag_name);
    token.name = draft_.words.fold(between(name, at_));
    const std::size_t first_attribute = draft_.attributes.size();
    while (*(at_ = skip_white_space(at_)) != '>') {
        if (*at_ == 0) return;
        if (*at_ == '/') {
            token.is_self_closing = *++at_ == '>';
        } else {
            read_attribute();
        }
    }
    ++at_;
    if (is_end) draft_.attributes.truncate(first_attribute);
    token.kind = is_end ? Kind::end_tag : Kind::start_tag;
    token.content = draft_.attributes_since(first_attribute);
}

void Tokenizer::read_attribute() {
    const char* name_end = skip_until(at_ + 1, ends_attribute_name);
    const Word name = draft_.words.fold(between(at_, name_end));
    at_ = skip_white_space(name_end);
    if (*at_ != '=') return draft_.add_bare_attribute(name);
    at_ = skip_white_space(at_ + 1);
    draft_.attributes.push_back({name, read_value()});
}

TextRange Tokenizer::read_value() {
    const char quote = *at_ == '"' || *at_ == '\'' ? *at_++ : '\0';
    TextRun run(draft_, at_);
    const char* at = at_;
    for (;; at = run.replace(at, read_reference(at, true))) {
        if (quote == 0) {
            while (*at != '&' && !is(*at, ends_value)) ++at;
        } else {
            at = quote == '"' ? find_any<'"', '&'>(at) : find_any<'\'', '&'>(at);
        }
        if (*at != '&') break;
    }
    at_ = quote != 0 && *at != 0 ? at + 1 : at;
    return run.finish(at);
}

// Whatever begins with `<!`, `<?` or `</` and is no tag.
void Tokenizer::read_declaration(Token& token, bool in_foreign_content) {
    if (starts_with(at_, "<!--")) return read_comment(token);
    if (in_foreign_content && starts_with(at_, "<![CDATA[")) {
        const char* const begin = at_ + 9;
        const char* end = begin;
        while (*(end = find_any<']'>(end)) != 0 && !starts_with(end, "]]>")) ++end;
        at_ = *end != 0 ? end + 3 : end;
        token.kind = Kind::text;
        token.content = draft_.literal(begin, end);
        return;
    }
    const bool is_passed_over = starts_with(at_, "</>") || starts_with_folded(at_, "<!doctype");
    token.kind = is_passed_over ? Kind::doctype : (at_[1] == '?' ? Kind::instruction : Kind::comment);
    at_ += 2;
    token.content = read_to_bracket();
}

TextRange Tokenizer::read_to_bracket() {
    const char* end = find_any<'>'>(at_);
    return draft_.literal(std::exchange(at_, *end != 0 ? end + 1 : end), end);
}

void Tokenizer::read_comment(Token& token) {
    const char* const begin = at_ + 4;
    const char* end = begin;
    if (*begin != '>' && !starts_with(begin, "->")) {
        while (*(end = find_double_hyphen(end)) != 0 && end[2] != '>' && !starts_with(end, "--!>")) ++end;
    }
    if (*end != 0) {
        at_ = find_any<'>'>(end) + 1;
    } else {
        at_ = end;
        for (const std::string_view unfinished : {"--!", "--", "-"}) {
            if (end == at_ && between(begin, end).ends_with(unfinished)) end -= unfinished.size();
        }
    }
    token.kind = Kind::comment;
    token.content = draft_.literal(begin, end);
}

}  // namespace lathe::tree::html
