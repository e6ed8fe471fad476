// Streaming serializers for the xml, html and text output methods (XSLT 1.0 §16), and for xhtml. Where the
// Recommendation leaves a choice they write the bytes that xsltproc writes.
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
    std::vector<ExpandedName, BlockAllocator<ExpandedName>> cdata_section_elements{};
    std::optional<bool> indent{};
    std::optional<std::string> media_type{};
    std::optional<std::string> html_version{};
    std::shared_ptr<const CharacterMap> character_map{};
    std::vector<ExtensionAttribute> extension_attributes{};  // For registered methods. Of equal names, the last wins.
    bool compat = false;                                     // Keep libxslt's departures from §16.
    bool secondary = false;                                  // Written by exsl:document or one of its like.
};

// Whether the html and xhtml methods follow HTML5. Under `compat` they never do.
bool is_html5(const OutputSettings& settings);

// The arguments outlive the result. Its end_document() flushes and commits the sink. Errors carry no place.
// An unknown method is an error; an unknown encoding is a warning, and UTF-8 is written. A secondary result without
// nodes is not committed under `compat`, as libxslt makes no file for it.
std::unique_ptr<Receiver> make_serializer(const OutputSettings& settings, ByteSink& sink,
                                          const WarningHandler* on_warning = nullptr);

}  // namespace lathe::tree
