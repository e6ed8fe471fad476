// Makes the bytes of a document or external entity ready to scan: UTF-8, legal XML characters only, line ends
// normalised (XML 1.0 §2.11), and zero bytes after the end. UTF-8 input stays where it is.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "tree/parse/parser.hpp"

namespace lathe::tree {

// The XML declaration of a document, or the text declaration of an external entity.
struct XmlDeclaration {
    std::size_t length = 0;  // 0 if there is none.
    std::string_view version{};
    std::string_view encoding{};
    bool standalone = false;
};

// A fragment has the syntax of an entity, but stands alone.
enum class FileRole : std::uint8_t { document, entity, fragment };

// `source` is padded, but need not be checked yet. Throws Error.
XmlDeclaration parse_xml_declaration(const Source& source, FileRole role);

struct EntityFile {
    // Throws Error.
    EntityFile(Input input, FileRole role, const ParseSettings& settings);
    // For text that is already decoded and padded.
    explicit EntityFile(Input input)
        : uri(std::move(input.uri)), storage(std::move(input.bytes)), text(storage.view()) {}

    Source source() const { return {uri, text, &lines, pieces}; }
    const char* body() const { return text.data() + body_offset; }

    std::string uri;
    TextBuffer storage;  // Passes to the Document if nodes come from this file.
    std::string_view text;
    std::size_t body_offset = 0;  // Past the declaration.
    bool is_version_1_1 = false;
    bool standalone = false;
    bool sets_base;
    SourceId source_id = no_index;  // Once the Document knows it.
    Lazy<LineIndex> lines;
    // Of a streamed document.
    std::span<const StreamedPiece> pieces;
    bool is_unfinished = false;  // More follows `text`, and starts with '<'.
};

// XML 1.0 §2.11, in place. Returns the new length.
std::size_t normalise_line_ends(std::span<char> text);
// What is wrong with the bytes at `at`, which are no XML character in UTF-8.
std::string explain_bad_character(const char* at, bool declares_encoding, FileRole role);

}  // namespace lathe::tree
