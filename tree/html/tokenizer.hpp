// HTML5's tokenizer. It reads a whole token at a time, and text comes in runs that are never empty. The page has no
// zero byte before its padding. Document types are passed over, and `<?` begins an instruction, not a comment.
#pragma once

#include "tree/html/draft.hpp"

namespace lathe::tree::html {

class Tokenizer {
public:
    explicit Tokenizer(Draft& draft) : draft_(draft), at_(draft.begin()) {}

    // Only foreign content has CDATA sections.
    Token next(bool in_foreign_content);
    // After a start tag: if that element holds no markup, as script and title do, reads its content, which may be
    // empty. Otherwise reads nothing.
    Token raw_text(Word element);

private:
    bool starts_markup(const char* at) const;
    void read_text(Token& token);
    void read_tag(Token& token);
    void read_attribute();
    TextRange read_value();
    void read_declaration(Token& token, bool in_foreign_content);
    void read_comment(Token& token);
    TextRange read_to_bracket();

    Draft& draft_;
    const char* at_;
};

}  // namespace lathe::tree::html
