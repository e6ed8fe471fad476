#include "tree/load/html_source.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>

#include "tree/load/text_decoding.hpp"
#include "tree/parse/encoding.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::string_view void_elements =
    " area base basefont br col embed frame hr img input keygen link meta param source track wbr ";
// What browsers mean by Latin-1 too.
constexpr std::string_view legacy_encoding = "windows-1252";

// libxml2 has no rules for these, and gumbo 0.10 aborts on some misplaced SVG and MathML. A private character after
// the name makes each an unknown element.
constexpr std::array<std::string_view, 4> masked_names{"svg", "math", "image", "isindex"};
constexpr std::string_view mask = "\U0010FFFD";

constexpr char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c; }

std::size_t find_ignoring_case(std::string_view text, std::string_view word, std::size_t from = 0) {
    const auto found = std::ranges::search(text.substr(from), word, {}, lower, lower);
    return found.empty() ? npos : static_cast<std::size_t>(found.begin() - text.begin());
}

struct HtmlTag {
    std::string_view text;  // From `<` to `>`.
    std::string_view name;  // With the slash of an end tag.

    // In `<a href=b/>` the slash belongs to the value.
    bool is_empty_element() const {
        if (!text.ends_with("/>") || name.starts_with('/')) return false;
        const char before = text[text.size() - 3];
        return is_space(before) || before == '"' || before == '\'' || text.size() == name.size() + 3;
    }
};

// Finds tags, passing over comments, quoted values and the content of scripts.
class TagScanner {
public:
    explicit TagScanner(std::string_view page) : page_(page) {}

    std::optional<HtmlTag> next() {
        while ((at_ = page_.find('<', at_)) != npos && at_ + 1 < page_.size()) {
            const char first = lower(page_[at_ + 1]);
            if ((first >= 'a' && first <= 'z') || first == '/') return read_tag();
            at_ = page_.substr(at_).starts_with("<!--") ? page_.find("-->", at_ + 2) : at_ + 1;
        }
        return std::nullopt;
    }

private:
    std::optional<HtmlTag> read_tag() {
        const std::size_t begin = at_;
        while ((at_ = page_.find_first_of("=>", at_)) != npos && page_[at_] == '=') {
            at_ = page_.find_first_not_of(" \t\r\n", at_ + 1);
            if (at_ != npos && (page_[at_] == '"' || page_[at_] == '\'')) at_ = page_.find(page_[at_], at_ + 1);
        }
        if (at_ == npos) return std::nullopt;
        const std::string_view text = page_.substr(begin, ++at_ - begin);
        const HtmlTag tag{text, text.substr(1, text.find_first_of(" \t\r\n/>", 2) - 1)};
        if (!tag.is_empty_element() && is_among(tag.name, " script style textarea title xmp iframe noframes ")) {
            at_ = find_ignoring_case(page_, "</" + std::string(tag.name), at_);
        }
        return tag;
    }

    std::string_view page_;
    std::size_t at_ = 0;
};

// Of `key=value` anywhere in a tag, quoted or not.
std::string_view value_after(std::string_view tag, std::string_view key) {
    const std::size_t at = find_ignoring_case(tag, key);
    if (at == npos) return {};
    std::string_view rest = trim(tag.substr(at + key.size()));
    if (!rest.starts_with('=')) return {};
    rest.remove_prefix(std::min(rest.find_first_not_of("= \t\r\n\"'"), rest.size()));
    return rest.substr(0, rest.find_first_of(" \t\r\n\"';/>"));
}

std::string_view declared_encoding(std::string_view page) {
    std::string_view name = page.starts_with("<?xml") ? value_after(page.substr(0, page.find('>')), "encoding") : "";
    TagScanner scanner(page);
    for (std::optional<HtmlTag> tag; name.empty() && (tag = scanner.next());) {
        if (is_among(tag->name, " meta ")) name = value_after(tag->text, "charset");
    }
    return name;
}

std::string_view detect_encoding(const Input& input, const ParseSettings& settings) {
    const std::string_view page = input.bytes.view();
    if (const Signature signature = signature_of(page); signature.mark_length != 0) return signature.name;
    if (!settings.encoding.empty()) return settings.encoding;
    const std::string_view declared = declared_encoding(page);
    const Encoding known = encoding_named(declared);
    if (known == Encoding::latin1) return legacy_encoding;
    TextBuffer nothing;
    const bool is_other = known == Encoding::other && !declared.empty();
    if (is_other && convert_to_utf8({}, declared, nothing) != Conversion::unknown_encoding) return declared;

    // A page whose declaration can be read as ASCII is not in UTF-16, whatever it says.
    const std::string_view guess = is_utf8(page) ? "UTF-8" : legacy_encoding;
    if ((is_other || (known == Encoding::utf8 && guess != "UTF-8")) && settings.on_warning != nullptr &&
        *settings.on_warning) {
        TextBuffer name;
        append_xml_characters(declared, name);
        (*settings.on_warning)({.severity = Severity::warning,
                                .code = ErrorCode::malformed_xml,
                                .message = "the page cannot be read as \"" + std::string(name.view()) +
                                           "\", which it declares, and is read as " + std::string(guess) +
                                           "; name its encoding with --encoding",
                                .location = {.file = input.uri}});
    }
    return guess;
}

void append_lines(std::string_view text, TextBuffer& out) {
    for (std::size_t end = 0; (end = text.find('\r')) != npos; text.remove_prefix(end + 1)) {
        append_xml_characters(text.substr(0, end), out);
        if (text.substr(end + 1, 1) != "\n") out.push_back('\n');
    }
    append_xml_characters(text, out);
}

// Copies `text`, with the mask after each masked name that follows `<` or `</` put in or taken out. It does so in
// scripts and values too, so that nothing rests on reading the page just as gumbo does.
void copy_masked(std::string_view text, bool with_mask, TextBuffer& out) {
    for (std::size_t at = 0; (at = text.find('<', at)) != npos;) {
        at += text.substr(at).starts_with("</") ? 2 : 1;
        const auto* name = std::ranges::find_if(masked_names, [&](std::string_view masked) {
            return equal_ignoring_ascii_case(text.substr(at, masked.size()), masked);
        });
        if (name == masked_names.end()) continue;
        out.append(text.substr(0, at + name->size()));
        text.remove_prefix(std::exchange(at, 0) + name->size());
        if (with_mask) {
            out.append(mask);
        } else if (text.starts_with(mask)) {
            text.remove_prefix(mask.size());
        }
    }
    out.append(text);
}

// Takes an end tag that only white space and comments follow off the page, and returns what followed it.
std::string_view take_after_end_tag(std::string_view& page, std::string_view end_tag) {
    std::string_view rest = page;
    while (true) {
        while (!rest.empty() && is_space(rest.back())) rest.remove_suffix(1);
        const std::size_t comment = rest.ends_with("-->") ? rest.rfind("<!--") : npos;
        if (comment == npos || rest.find("-->", comment + 4) != rest.size() - 3) break;
        rest = rest.substr(0, comment);
    }
    if (rest.size() < end_tag.size() ||
        !equal_ignoring_ascii_case(rest.substr(rest.size() - end_tag.size()), end_tag)) {
        return {};
    }
    const std::string_view after = page.substr(rest.size());
    page = rest.substr(0, rest.size() - end_tag.size());
    return after;
}

}  // namespace

TextBuffer prepare_html(const Input& input, const ParseSettings& settings) {
    const TextBuffer decoded = decode_text(input, detect_encoding(input, settings));
    const char* copied = decoded.begin();
    TextBuffer page;
    TagScanner scanner(decoded.view());
    while (const std::optional<HtmlTag> tag = scanner.next()) {
        if (is_among(tag->name, " /form ")) {
            append_lines({copied, tag->text.data()}, page);
            page.append(html_text_barrier);
            copied = tag->text.data();
        }
        if (!tag->is_empty_element() || is_among(tag->name, void_elements)) continue;
        const char* slash = &tag->text[tag->text.size() - 2];
        append_lines({copied, slash}, page);
        page.append("></");
        append_lines(tag->name, page);
        copied = slash + 1;
    }
    append_lines({copied, decoded.end()}, page);
    TextBuffer masked;
    copy_masked(page.view(), true, masked);
    return masked;
}

void append_unmasked(std::string_view text, TextBuffer& out) {
    TextBuffer unmasked;
    if (text.find(mask) != npos) {
        copy_masked(text, false, unmasked);
        text = unmasked.view();
    }
    append_xml_characters(text, out);
}

HtmlParts split_html(std::string_view page) {
    const std::string_view after_html = take_after_end_tag(page, "</html>");
    const std::string_view after_body = take_after_end_tag(page, "</body>");
    return {page, after_body, after_html};
}

bool is_among(std::string_view word, std::string_view list) {
    std::string key(1, ' ');
    for (const char c : word) key += lower(c);
    return list.find(key += ' ') != npos;
}

}  // namespace lathe::tree
