#include "tree/html/declared_encoding.hpp"

#include <algorithm>

#include "tree/html/compat_tokenizer.hpp"
#include "tree/html/tokenizer.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::tree::html {
namespace {

using Kind = Token::Kind;
constexpr std::string_view white_space = " \t\n\f\r";

// Spares a page that declares nothing from being tokenized twice.
bool mentions_charset(std::string_view page) {
    for (std::size_t offset = 0; offset < page.size(); offset += block_size) {
        const char* at = page.data() + offset;
        std::uint32_t found = bits(((load<Block>(at) | 0x20) == 'c') & ((load<Block>(at + 4) | 0x20) == 's'));
        for (; found != 0; found &= found - 1) {
            if (starts_with_folded(at + first_bit(found), "charset")) return true;
        }
    }
    return false;
}

// Drops the text up to the end of `word`, in either case, or all of it.
bool skip_past(std::string_view& text, std::string_view word) {
    const auto found = std::ranges::search(text, word, {}, to_lower);
    text.remove_prefix(static_cast<std::size_t>(found.end() - text.begin()));
    return !found.empty();
}

void skip_any(std::string_view& text, std::string_view characters) {
    text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
}

// The standard's "algorithm for extracting a character encoding from a meta element", for any key.
std::string_view value_after(std::string_view text, std::string_view key) {
    while (skip_past(text, key)) {
        skip_any(text, white_space);
        if (!text.starts_with('=')) continue;
        text.remove_prefix(1);
        skip_any(text, white_space);
        if (!text.starts_with('"') && !text.starts_with('\'')) return text.substr(0, text.find_first_of("; \t\n\f\r"));
        const std::size_t end = text.find(text.front(), 1);
        return end != std::string_view::npos ? text.substr(1, end - 1) : "";
    }
    return {};
}

// The `content` of a meta element that has http-equiv="content-type", or "".
std::string_view content_type(const Draft& draft, const Token& meta) {
    const DraftAttribute* content = draft.find_attribute(meta, "content"_word);
    return content != nullptr && draft.has_attribute(meta, "http-equiv"_word, "content-type")
               ? draft.text(content->value)
               : "";
}

bool offer_from_meta(std::string_view page, bool is_prescan, FunctionRef<bool(std::string_view)> accept) {
    constexpr std::size_t prescan_length = 1024;
    Draft draft({{}, page});
    Tokenizer tokenizer(draft);
    const auto offer = [&](std::string_view label) { return !is_blank(label) && accept(trim(label)); };
    for (Token token; (token = tokenizer.next(false)).kind != Kind::end_of_page; draft.attributes.clear()) {
        Budget::check();
        if (is_prescan && token.offset >= prescan_length) break;
        if (token.kind != Kind::start_tag) continue;
        if (token.name == "meta"_word) {
            const DraftAttribute* charset = draft.find_attribute(token, "charset"_word);
            if (charset != nullptr && offer(draft.text(charset->value))) return true;
            if (offer(value_after(content_type(draft, token), "charset"))) return true;
        }
        if (!is_prescan && !token.is_self_closing) tokenizer.raw_text(token.name);
    }
    return false;
}

// The label is all that follows the equals sign.
std::optional<std::string_view> compat_label(const Draft& draft, const Token& meta) {
    const DraftAttribute* charset = draft.find_attribute(meta, "charset"_word);
    if (charset != nullptr && !draft.is_bare(*charset)) return draft.text(charset->value);
    const std::string_view content = content_type(draft, meta);
    std::string_view rest = content;
    if (!skip_past(rest, "charset") || rest.empty()) return std::nullopt;
    if (is_space(rest.front())) rest = content.substr(std::min(content.find('='), content.size()));
    return rest.starts_with('=') ? std::optional(rest.substr(1)) : std::nullopt;
}

}  // namespace

void offer_declared_encodings(std::string_view page, FunctionRef<bool(std::string_view)> accept) {
    if (mentions_charset(page) && (offer_from_meta(page, false, accept) || offer_from_meta(page, true, accept))) return;
    if (!page.starts_with("<?xml")) return;
    const std::string_view label = value_after(page.substr(0, page.find('>')), "encoding");
    if (!label.empty()) accept(label);
}

std::optional<CompatDeclaration> find_compat_declaration(std::string_view page) {
    if (!mentions_charset(page)) return std::nullopt;
    Draft draft({{}, page});
    CompatTokenizer tokenizer(draft);
    Word script = Word::none;
    for (;; draft.attributes.clear()) {
        Budget::check();
        const Token token = tokenizer.next(script != Word::none);
        if (token.kind == Kind::end_of_page) break;
        if (token.kind == Kind::end_tag && token.name == script) script = Word::none;
        if (token.kind != Kind::start_tag) continue;
        if ((token.name == "script"_word || token.name == "style"_word) && !token.is_self_closing) script = token.name;
        if (const auto label = token.name == "meta"_word ? compat_label(draft, token) : std::nullopt) {
            return CompatDeclaration{std::string(trim(*label)), tokenizer.offset()};
        }
    }
    return std::nullopt;
}

std::string_view guess_compat_label(std::string_view ahead) {
    if (!skip_past(ahead, "http-equiv") || !skip_past(ahead, "content") || !skip_past(ahead, "charset=")) return {};
    const auto is_in_label = [](char c) {
        return is_letter(c) || is_digit(c) || c == '-' || c == '_' || c == ':' || c == '/';
    };
    return {ahead.begin(), std::ranges::find_if_not(ahead, is_in_label)};
}

}  // namespace lathe::tree::html
