// ELEMENT declarations (XML 1.0 §3.2), whose syntax is checked. Of their meaning, only whether they allow text counts.
//
// Large DTDs repeat long choices of elements through parameter entities. Each such entity is checked once.
#pragma once

#include "tree/parse/dtd_scanner.hpp"

namespace lathe::tree {

class ElementDeclarationParser {
public:
    explicit ElementDeclarationParser(DtdScanner& scanner) : in_(scanner) {}

    // Reads from after the keyword up to the '>'.
    void parse(Subset& subset);

private:
    void mixed_content();
    void element_content();
    void member();
    void occurrence();
    bool take_choice_entity();
    bool is_choice(const Entity& entity);

    DtdScanner& in_;
    TextBuffer name_;
    TextBuffer connectors_;   // The ',' or '|' of each open group, or 0 before its second member.
    Buffer<bool> is_choice_;  // By entity number: it is known to be two or more names with '|' between them.
};

}  // namespace lathe::tree
