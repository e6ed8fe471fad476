// The character expansion phase of Serialization 3.1 §4: character maps, then Unicode normalization, then the escaping
// that the place of the characters needs.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "tree/memory/function_ref.hpp"
#include "tree/serialize/output_buffer.hpp"
#include "tree/text/unicode.hpp"

namespace lathe::tree {

// The part that all methods share.
class CharacterExpander {
public:
    // Throws SESU0011.
    CharacterExpander(const OutputSettings& settings, OutputBuffer& out);

    bool changes_nothing() const { return map_ == nullptr && !form_; }
    // A text node must then be given whole, and not in pieces.
    bool normalizes() const { return form_.has_value(); }
    const CharacterMap* map() const { return map_; }

    // Writes the strings of mapped characters, and gives the runs between them, normalized, to `escape`.
    void expand(std::string_view text, FunctionRef<void(std::string_view)> escape);
    // The same where nothing can be escaped. `place` is for the error if the encoding lacks a character.
    void write_raw(std::string_view text, const char* place);
    // Valid until the next call.
    std::string_view normalized(std::string_view text);

private:
    OutputBuffer& out_;
    const CharacterMap* map_;
    std::optional<NormalForm> form_;
    TextBuffer normalized_;
};

// The rules on characters that differ between the languages.
enum class Dialect : std::uint8_t { xml_1_0, xml_1_1, html_4, html_5 };

// The part for the xml, xhtml and html methods.
class MarkupEscaper {
public:
    MarkupEscaper(const OutputSettings& settings, Dialect dialect, OutputBuffer& out)
        : out_(out), dialect_(dialect), expander_(settings, out) {}

    bool normalizes() const { return expander_.normalizes(); }
    bool maps() const { return expander_.map() != nullptr; }

    enum class Escaping : std::uint8_t { xml, html, none };
    void write_text(std::string_view text, Escaping escaping);
    // A whole text node.
    void write_cdata(std::string_view text);
    // Each writes `="value"`.
    void write_value(std::string_view value, Escaping escaping);
    void write_uri_value(std::string_view uri, Escaping escaping);
    // For a namespace, which is neither mapped nor normalized.
    void write_unexpanded_value(std::string_view value, Escaping escaping);
    // For a comment or a processing instruction. Throws SERE0006 or SERE0014.
    void require_literal(std::string_view text) const;

private:
    void escape_text(std::string_view text);
    void escape_value(std::string_view value, Escaping escaping, char quote);
    void write_special(char32_t c, std::string_view written);
    void require_allowed(char32_t c, bool as_reference) const;

    OutputBuffer& out_;
    Dialect dialect_;
    CharacterExpander expander_;
};

}  // namespace lathe::tree
