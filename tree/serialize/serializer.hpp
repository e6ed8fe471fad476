// Streaming serializers for the xml, html and text output methods (XSLT 1.0 §16), and for xhtml. Where the
// Recommendation leaves a choice they write the bytes that xsltproc writes, unless the settings ask for the rules of
// XSLT and XQuery Serialization 3.1.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lathe/byte_sink.hpp"
#include "lathe/error.hpp"
#include "lathe/receiver.hpp"
#include "tree/memory/blocks.hpp"

namespace lathe::tree {

struct ExpandedName {
    std::string uri;
    std::string local;
    friend bool operator==(const ExpandedName&, const ExpandedName&) = default;
};

using ExpandedNames = std::vector<ExpandedName, BlockAllocator<ExpandedName>>;

bool is_listed(const Name& name, std::span<const ExpandedName> list);

class CharacterMap;

struct ExtensionAttribute {
    ExpandedName name;
    std::string value;
};

// The merged attributes of xsl:output; absent ones take the method's default.
struct OutputSettings {
    std::optional<ExpandedName> method{};  // Absent: html or xml, by the first element.
    std::optional<std::string> version{};
    std::optional<std::string> encoding{};
    std::optional<bool> omit_xml_declaration{};
    std::optional<bool> standalone{};
    std::optional<std::string> doctype_public{};
    std::optional<std::string> doctype_system{};
    ExpandedNames cdata_section_elements{};
    std::optional<bool> indent{};
    std::optional<std::string> media_type{};
    std::optional<std::string> html_version{};
    std::shared_ptr<const CharacterMap> character_map{};
    std::vector<ExtensionAttribute> extension_attributes{};  // For registered methods. Of equal names, the last wins.
    bool compat = false;                                     // Keep libxslt's departures from §16.
    bool secondary = false;                                  // Written by exsl:document or one of its like.

    // Follow Serialization 3.1, with its errors, and not xsltproc. The rest count only then; parameters.hpp sets them.
    bool serialization_3 = false;
    bool is_string = false;         // No line feed ends an indented result.
    bool skips_encoding = false;    // UTF-8 is written, with references for what the encoding lacks, and no mark.
    bool refers_anywhere = false;   // What the encoding lacks is a reference even where that would not be read as one.
    bool defaults_to_xhtml = true;  // Otherwise an html element in XHTML's namespace gets the xml method.
    std::optional<bool> build_tree{};  // XSLT's, which no serializer heeds.
    std::optional<bool> allow_duplicate_names{};
    std::optional<bool> byte_order_mark{};
    std::optional<bool> escape_uri_attributes{};
    std::optional<bool> include_content_type{};
    std::optional<bool> undeclare_prefixes{};
    std::optional<std::string> item_separator{};
    std::optional<ExpandedName> json_node_output_method{};
    std::optional<std::string> normalization_form{};
    ExpandedNames suppress_indentation{};
};

// Whether the html and xhtml methods follow HTML5. Under `compat` they never do.
bool is_html5(const OutputSettings& settings);

// The arguments outlive the result. Its end_document() flushes and commits the sink. Errors carry no place.
// An unknown method is an error; an unknown encoding is a warning, and UTF-8 is written. A secondary result without
// nodes is not committed under `compat`, as libxslt makes no file for it.
// The json and adaptive methods, which write items, are in xpath/serialize.
std::unique_ptr<Receiver> make_serializer(const OutputSettings& settings, ByteSink& sink,
                                          const WarningHandler* on_warning = nullptr);

}  // namespace lathe::tree
