#include "tree/serialize/character_expansion.hpp"

#include <string>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/memory/budget.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/serialize/html_attributes.hpp"
#include "tree/serialize/markup.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr char32_t next_line = 0x85;
constexpr char32_t no_break_space = 0xA0;
constexpr char32_t line_separator = 0x2028;

// §5: these would not be read back as they are.
constexpr bool needs_reference(char32_t c) { return c < ' ' || (c >= 0x7F && c <= 0x9F) || c == line_separator; }

// The bytes that such a character may start with, other than tab and line feed.
struct FragileByte {
    static auto has(auto c) {
        constexpr auto starts_c1 = static_cast<signed char>(0xC2);
        constexpr auto starts_separator = static_cast<signed char>(0xE2);
        return ((c >= 0) & (c < ' ') & (c != '\n') & (c != '\t')) | (c == 0x7F) | (c == starts_c1) |
               (c == starts_separator);
    }
};
struct SpecialInText {
    static auto has(auto c) { return FragileByte::has(c) | HtmlText::has(c); }
};
struct SpecialInValue {
    static auto has(auto c) { return SpecialInText::has(c) | (c == '"') | (c == '\'') | (c == '\n') | (c == '\t'); }
};

}  // namespace

CharacterExpander::CharacterExpander(const OutputSettings& settings, OutputBuffer& out)
    : out_(out), map_(settings.character_map.get()) {
    if (!settings.normalization_form || *settings.normalization_form == "none") return;
    form_ = find_normal_form(*settings.normalization_form);
    if (!form_) {
        raise_error("SESU0011", "the normalization form " + in_quotes(*settings.normalization_form) +
                                    " is unknown; use NFC, NFD, NFKC, NFKD, fully-normalized or none");
    }
}

std::string_view CharacterExpander::normalized(std::string_view text) {
    if (!form_) return text;
    normalized_.clear();
    append_normalized(text, *form_, normalized_);
    // That form puts a space before a combining character.
    if (form_ == NormalForm::fully_normalized && normalized_.view().starts_with(' ') && !text.starts_with(' '))
        raise_error("SERE0012", "fully normalized text cannot start with a combining character: " + in_quotes(text));
    return normalized_.view();
}

void CharacterExpander::expand(std::string_view text, FunctionRef<void(std::string_view)> escape) {
    if (map_ == nullptr) return escape(normalized(text));
    map_->apply(
        text, [&](std::string_view run) { escape(normalized(run)); },
        [&](std::string_view replacement) {
            Budget::check();
            out_.require_encodable(replacement, "the string of a character map");
            out_.append(replacement);
        });
}

void CharacterExpander::write_raw(std::string_view text, const char* place) {
    expand(text, [&](std::string_view run) {
        out_.require_encodable(run, place);
        out_.append(run);
    });
}

void MarkupEscaper::write_text(std::string_view text, Escaping escaping) {
    if (escaping == Escaping::none) {
        require_literal(text);
        expander_.write_raw(text, "a script or style element");
    } else if (expander_.changes_nothing()) {
        escape_text(text);
    } else {
        expander_.expand(text, [&](std::string_view run) { escape_text(run); });
    }
}

void MarkupEscaper::escape_text(std::string_view text) {
    write_specially<SpecialInText>(out_, text,
                                   [&](char32_t c, std::string_view written) { write_special(c, written); });
}

void MarkupEscaper::write_special(char32_t c, std::string_view written) {
    if (needs_reference(c)) {
        require_allowed(c, true);
        write_hexadecimal_reference(out_, c);
    } else if (c == no_break_space && dialect_ >= Dialect::html_4) {
        out_.append("&nbsp;");
    } else {
        out_.append(c < 0x80 ? reference_for(written.front()) : written);
    }
}

// §5.1.5.
void MarkupEscaper::write_cdata(std::string_view text) {
    const auto write_section = [&](std::string_view content) {
        while (!content.empty()) {
            const std::size_t closer = content.find("]]>");
            const std::string_view part = content.substr(0, closer == std::string_view::npos ? closer : closer + 2);
            out_.append("<![CDATA[");
            out_.append(part);
            out_.append("]]>");
            content.remove_prefix(part.size());
        }
    };
    const auto write_run = [&](std::string_view run) {
        const char* const end = run.data() + run.size();
        const char* begin = run.data();
        for (const char* at = begin; (at += length_before<FragileByte>({at, end})) != end;) {
            const char* const special = at;
            const char32_t c = decode_utf8(at);
            if (!needs_reference(c)) continue;
            write_section({begin, special});
            write_special(c, {});
            begin = at;
        }
        write_section({begin, end});
    };
    out_.require_encodable("[]", "the markup of a CDATA section");
    out_.split_by_encoding(expander_.normalized(text), write_run,
                           [&](char32_t lacking) { write_hexadecimal_reference(out_, lacking); });
}

void MarkupEscaper::escape_value(std::string_view value, Escaping escaping, char quote) {
    if (escaping == Escaping::none) {
        require_literal(value);
        out_.require_encodable(value, "a script or style element");
        return out_.append(value);
    }
    write_specially<SpecialInValue>(out_, value, [&](char32_t c, std::string_view written) {
        if (c == '"' || c == '\'')
            return out_.append(written.front() != quote ? written : c == '"' ? "&#34;" : "&#39;");
        // §7.2.
        const std::string_view rest(written.data(), value.data() + value.size());
        const bool stays = escaping == Escaping::html && (c == '<' || c == '>' || rest.starts_with("&{"));
        stays ? out_.append(written) : write_special(c, written);
    });
}

void MarkupEscaper::write_unexpanded_value(std::string_view value, Escaping escaping) {
    out_.append("=\"");
    escape_value(value, escaping, '"');
    out_.append('"');
}

void MarkupEscaper::write_value(std::string_view value, Escaping escaping) {
    if (expander_.changes_nothing() && escaping != Escaping::none) return write_unexpanded_value(value, escaping);
    const char quote = quote_for(value, expander_.map(), escaping == Escaping::none);
    out_.append('=');
    out_.append(quote);
    expander_.expand(value, [&](std::string_view run) { escape_value(run, escaping, quote); });
    out_.append(quote);
}

// §4: as fn:escape-html-uri does it, after NFC.
void MarkupEscaper::write_uri_value(std::string_view uri, Escaping escaping) {
    TextBuffer composed;
    append_normalized(uri, NormalForm::nfc, composed);
    write_unexpanded_value(percent_encode_for_html(composed.view()), escaping);
}

void MarkupEscaper::require_literal(std::string_view text) const {
    const char* const end = text.data() + text.size();
    for (const char* at = text.data(); (at += length_before<FragileByte>({at, end})) != end;)
        require_allowed(decode_utf8(at), false);
}

void MarkupEscaper::require_allowed(char32_t c, bool as_reference) const {
    const bool is_low_control = !is_xml_character(c);
    if (!is_low_control && (c < 0x7F || c > 0x9F)) return;
    if (dialect_ == Dialect::html_4)
        raise_error("SERE0014", "HTML 4 does not allow the control character " + code_point_name(c) + "; use HTML5");
    const bool is_refused =
        dialect_ == Dialect::xml_1_0 ? is_low_control : dialect_ == Dialect::xml_1_1 && !as_reference && c != next_line;
    if (is_refused)
        raise_error("SERE0006", "this version of XML does not allow the character " + code_point_name(c) + " here");
}

}  // namespace lathe::tree
