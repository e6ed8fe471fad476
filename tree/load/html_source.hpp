// Prepares the text of a page for an HTML5 parser, so that the tree comes out as libxml2's HTML parser builds it.
#pragma once

#include <string_view>

#include "tree/parse/parser.hpp"

namespace lathe::tree {

// gumbo 0.10 moves the text before `</form>` out of the form unless a node comes between. No page has this comment,
// since XML allows no form feed.
inline constexpr std::string_view html_text_barrier = "<!--\f-->";

// The page as UTF-8, with line feeds for line ends and with an end tag for each `<a/>`. Its encoding is that of the
// byte-order mark, the settings or its own declaration; failing those UTF-8 if it can be, or else Windows-1252.
TextBuffer prepare_html(const Input& input, const ParseSettings& settings);
// For text that the parser gives back: takes out the marks that prepare_html() put after some tag names, and what
// character references brought that XML does not allow.
void append_unmasked(std::string_view text, TextBuffer& out);

// HTML5 moves white space from after `</body>` into the body, so the end of a page is kept from the parser.
struct HtmlParts {
    std::string_view main;
    std::string_view after_body;  // Both hold only white space and comments.
    std::string_view after_html;
};
HtmlParts split_html(std::string_view page);

// Whether a list of lower-case words, each between spaces, has this one in either case.
bool is_among(std::string_view word, std::string_view list);

}  // namespace lathe::tree
