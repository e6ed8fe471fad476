// Tokens as libxml2 2.9.14 reads them. A zero byte is a space within text and comments, and ends the page elsewhere.
#pragma once

#include "tree/html/draft.hpp"

namespace lathe::tree::html {

class CompatTokenizer {
public:
    explicit CompatTokenizer(Draft& draft) : draft_(draft), at_(draft.begin()) {}

    // Within script and style there are only text and end tags.
    Token next(bool in_script);
    // The name of the start tag that comes next, or none.
    Word peek_start_tag();
    // Whether the last text cannot stand directly in html or head.
    bool needs_paragraph() const;
    std::uint32_t offset() const { return draft_.offset_of(at_); }

private:
    void read_token(Token& token, bool in_script);
    void read_text(Token& token);
    void read_script(Token& token);
    void read_start_tag(Token& token);
    TextRange read_value();
    Word read_name();
    void read_comment(Token& token);
    void read_instruction(Token& token);
    void read_doctype();
    void skip_blanks();
    void skip_tag_end();

    enum class Prolog : std::uint8_t { before_doctype, after_doctype, over };

    Draft& draft_;
    const char* at_;
    std::string_view written_text_;
    Prolog prolog_ = Prolog::before_doctype;
    bool follows_stray_doctype_ = false;
};

}  // namespace lathe::tree::html
