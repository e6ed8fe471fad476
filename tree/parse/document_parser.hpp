// The parts of the parser for one document entity (XML 1.0 §2.1). Its code is in parser.cpp.
#pragma once

#include <string_view>

#include "tree/parse/content_parser.hpp"

namespace lathe::tree {

class DocumentParser {
public:
    DocumentParser(EntityFile& file, Document& document, const ParseSettings& settings)
        : reader_(file, settings), writer_(document, file), content_(reader_, writer_) {}

    void parse() {
        epilog(content_.root_element(prolog()));
        writer_.finish();
    }
    void parse_fragment() {
        content_.fragment(reader_.document().body());
        writer_.finish();
    }

private:
    friend class RecordParser;

    // Returns where the root element starts.
    const char* prolog();
    void epilog(const char* at);
    const char* miscellany(const char* at);
    void follow_catalog_instructions();
    void register_unparsed_entities(const Subset* subset);
    [[noreturn]] void refuse_before_root(const char* at) const;
    [[noreturn]] void refuse_after_root(const char* at) const;

    Reader reader_;
    TreeWriter writer_;
    ContentParser content_;
    Buffer<std::string_view> catalog_instructions_;
};

}  // namespace lathe::tree
