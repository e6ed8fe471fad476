// ATTLIST declarations (XML 1.0 §3.3).
//
// Large DTDs give hundreds of elements the same attributes through one parameter entity. An entity that holds whole
// definitions and refers to nothing is read once, and its definitions are shared by every list that uses it.
#pragma once

#include <cstdint>
#include <string_view>

#include "tree/parse/dtd_scanner.hpp"

namespace lathe::tree {

class AttributeListParser {
public:
    AttributeListParser(DtdScanner& scanner, Subset& subset) : in_(scanner), subset_(subset) {}

    // Reads from after the keyword up to the '>'.
    void parse();

private:
    bool reuse(const Entity& entity);
    void remember_if_complete();
    AttributeRun end_run();
    void attribute_definition();
    AttributeType attribute_type();
    void enumeration(bool of_notations);
    const std::string_view* default_value(AttributeType type);

    DtdScanner& in_;
    Subset& subset_;
    Buffer<AttributeDeclaration> attributes_;  // Since the last run.
    Buffer<AttributeRun> runs_;
    TextBuffer text_;
    Buffer<std::uint32_t> known_index_;  // By entity number: 1 + the index in `known_`, or 0.
    Buffer<AttributeRun> known_;
    const Entity* candidate_ = nullptr;      // The entity that `attributes_` began with.
    std::uint64_t candidate_expansion_ = 0;  // The count once it was open, which opening any other would change.
};

}  // namespace lathe::tree
