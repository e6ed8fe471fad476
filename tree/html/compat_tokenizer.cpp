#include "tree/html/compat_tokenizer.hpp"

#include <array>

namespace lathe::tree::html {
namespace {

using Kind = Token::Kind;

constexpr std::size_t longest_name = 100;  // What follows starts another.

constexpr auto name_characters = [] {
    std::array<bool, 256> table{};
    for (char c = 0; c < 127; ++c) {
        table[static_cast<unsigned char>(c)] =
            is_letter(c) || is_digit(c) || c == ':' || c == '-' || c == '_' || c == '.';
    }
    return table;
}();

bool is_in_name(char c) { return name_characters[static_cast<unsigned char>(c)]; }

const char* skip_xml_name(const char* at) {
    if (!is_letter(*at) && *at != '_' && *at != ':') return at;
    while (is_in_name(*at)) ++at;
    return at;
}

bool is_tag_end(const char* at) { return *at == '>' || *at == 0 || starts_with(at, "/>"); }

}  // namespace

Token CompatTokenizer::next(bool in_script) {
    while (true) {
        if (prolog_ != Prolog::over) skip_blanks();
        Token token{.offset = offset()};
        if (*at_ == 0) return token;
        read_token(token, in_script);
        if (token.kind != Kind::end_of_page &&
            (token.kind != Kind::text || token.content.length != 0 || needs_paragraph())) {
            return token;
        }
    }
}

// Leaves the token's kind alone for markup that is dropped.
void CompatTokenizer::read_token(Token& token, bool in_script) {
    const bool can_be_end_tag = !std::exchange(follows_stray_doctype_, false);
    const Prolog prolog = std::exchange(prolog_, Prolog::over);
    if (starts_with(at_, "</") && can_be_end_tag) {
        at_ += 2;
        token.name = read_name();
        token.kind = Kind::end_tag;
        if (token.name != Word::none) skip_tag_end();
    } else if (in_script) {
        read_script(token);
    } else if (*at_ != '<') {
        read_text(token);
    } else if (is_letter(at_[1])) {
        read_start_tag(token);
    } else if (starts_with(at_, "<!--")) {
        prolog_ = prolog;
        read_comment(token);
    } else if (at_[1] == '?') {
        prolog_ = prolog;
        read_instruction(token);
    } else if (can_be_end_tag && starts_with_folded(at_, "<!doctype")) {
        if (prolog == Prolog::before_doctype) prolog_ = Prolog::after_doctype;
        follows_stray_doctype_ = prolog_ == Prolog::over;
        token.kind = Kind::doctype;
        read_doctype();
    } else {
        written_text_ = {};
        token.kind = Kind::text;
        token.content = draft_.literal(at_, at_ + 1);
        ++at_;
    }
}

// libxml2 looks at text in pieces of 1,000 bytes, and takes only a last piece for white space.
bool CompatTokenizer::needs_paragraph() const {
    for (const char* at = written_text_.data(); at != written_text_.data() + written_text_.size(); ++at) {
        if (*at == '&') {
            const Reference reference = read_compat_reference(at);
            if (reference.end == nullptr || reference.first != 0) return true;
            at = reference.end - 1;
        } else if (static_cast<unsigned char>(*at) > ' ' || (is_space(*at) && at[1] == '&')) {
            return true;
        }
    }
    return written_text_.size() >= 1000;
}

Word CompatTokenizer::peek_start_tag() {
    if (*at_ != '<' || !is_letter(at_[1])) return Word::none;
    const char* const tag = at_++;
    const Word name = read_name();
    at_ = tag;
    return name;
}

void CompatTokenizer::read_text(Token& token) {
    TextRun run(draft_, at_);
    const char* at = at_;
    while (*(at = find_any<'<', '&'>(at)) != '<' && at != draft_.end()) {
        if (*at == 0) {
            ++at;
        } else if (at = run.replace(at, read_compat_reference(at)); *at == 0) {
            break;
        }
    }
    written_text_ = between(at_, at);
    token.kind = Kind::text;
    token.content = run.finish(at_ = at);
}

// Any end tag ends the text. If it closes nothing it is lost, and the script goes on.
void CompatTokenizer::read_script(Token& token) {
    const char* at = at_;
    while ((at = find_any<'<'>(at)) != draft_.end() && !(starts_with(at, "</") && is_letter(at[2]))) ++at;
    written_text_ = {};
    token.kind = Kind::text;
    token.content = draft_.literal(std::exchange(at_, at), at);
}

Word CompatTokenizer::read_name() {
    if (!is_in_name(*at_) || is_digit(*at_) || *at_ == '-') return Word::none;
    std::size_t length = 1;
    while (length < longest_name && is_in_name(at_[length])) ++length;
    return draft_.words.fold({std::exchange(at_, at_ + length), length});
}

void CompatTokenizer::read_start_tag(Token& token) {
    ++at_;
    token.kind = Kind::start_tag;
    token.name = read_name();
    const std::size_t first_attribute = draft_.attributes.size();
    for (skip_blanks(); !is_tag_end(at_); skip_blanks()) {
        const Word name = read_name();
        if (name == Word::none) {
            while (!is_space(*at_) && !is_tag_end(at_)) ++at_;
        } else if (skip_blanks(); *at_ == '=') {
            ++at_;
            skip_blanks();
            draft_.attributes.push_back({name, read_value()});
        } else {
            draft_.add_bare_attribute(name);
        }
    }
    token.content = draft_.attributes_since(first_attribute);
    token.is_self_closing = *at_ == '/';
    if (*at_ != 0) at_ += token.is_self_closing ? 2 : 1;
}

// A reference to a character that XML does not allow cuts the value short.
TextRange CompatTokenizer::read_value() {
    const char quote = *at_ == '"' || *at_ == '\'' ? *at_++ : '\0';
    TextRun run(draft_, at_);
    const char* cut = nullptr;
    while (true) {
        if (quote != 0) at_ = quote == '"' ? find_any<'"', '&'>(at_) : find_any<'\'', '&'>(at_);
        if (*at_ == quote || *at_ == 0 || (quote == 0 && (*at_ == '>' || is_space(*at_)))) break;
        const Reference reference = *at_ == '&' && cut == nullptr ? read_compat_reference(at_) : Reference{};
        if (reference.end != nullptr && reference.first == 0) cut = at_;
        at_ = cut == nullptr ? run.replace(at_, reference) : at_ + 1;
    }
    const TextRange value = run.finish(cut != nullptr ? cut : at_);
    if (quote != 0 && *at_ != 0) ++at_;
    return value;
}

// One that does not end is dropped, as is an instruction.
void CompatTokenizer::read_comment(Token& token) {
    const char* const begin = at_ + 4;
    for (at_ = begin; (at_ = find_double_hyphen(at_)) != draft_.end(); ++at_) {
        if (!starts_with(at_, "-->") && !starts_with(at_, "--!>")) continue;
        token.kind = Kind::comment;
        token.content = draft_.literal(begin, at_);
        return skip_tag_end();
    }
}

void CompatTokenizer::read_instruction(Token& token) {
    const std::string_view target = between(at_ + 2, skip_xml_name(at_ + 2));
    at_ += 2 + target.size();
    if (target.empty()) return;
    skip_blanks();
    const char* const begin = at_;
    while ((at_ = find_any<'>'>(at_)) != draft_.end() && *at_ == 0) ++at_;
    if (*at_ == 0) return;
    token.kind = Kind::instruction;
    token.name = draft_.words.intern(target);
    token.content = draft_.literal(begin, at_++);
}

// Only its quoted identifiers can hold a `>`.
void CompatTokenizer::read_doctype() {
    at_ += 9;
    skip_blanks();
    at_ = skip_xml_name(at_);
    skip_blanks();
    int identifiers = starts_with_folded(at_, "public") ? 2 : (starts_with_folded(at_, "system") ? 1 : 0);
    if (identifiers != 0) at_ += 6;
    for (skip_blanks(); identifiers-- > 0 && (*at_ == '"' || *at_ == '\''); skip_blanks()) {
        at_ = *at_ == '"' ? find_any<'"'>(at_ + 1) : find_any<'\''>(at_ + 1);
        if (*at_ != 0) ++at_;
    }
    skip_tag_end();
}

void CompatTokenizer::skip_blanks() {
    while (is_space(*at_)) ++at_;
}

void CompatTokenizer::skip_tag_end() {
    if (*at_ != '>') at_ = find_any<'>'>(at_);
    if (*at_ != 0) ++at_;
}

}  // namespace lathe::tree::html
