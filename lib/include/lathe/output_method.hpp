// Output methods of your own, for xsl:output method="prefix:name". A method makes a Receiver that turns one result
// into bytes: by itself, or as a ReceiverFilter in front of a standard serializer. See docs/output.md.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lathe/byte_sink.hpp"
#include "lathe/error.hpp"
#include "lathe/receiver.hpp"
#include "lathe/receiver_filter.hpp"

namespace lathe {

/// The attributes of xsl:output but `method`. Names are written `local` or `{uri}local`.
struct OutputProperties {
    std::optional<std::string> version{};
    std::optional<std::string> html_version{};
    std::optional<std::string> encoding{};
    std::optional<bool> omit_xml_declaration{};
    std::optional<bool> standalone{};
    std::optional<std::string> doctype_public{};
    std::optional<std::string> doctype_system{};
    std::vector<std::string> cdata_section_elements{};
    std::optional<bool> indent{};
    std::optional<std::string> media_type{};
    std::map<char32_t, std::string> character_map{};            ///< The maps of use-character-maps, merged.
    std::map<std::string, std::string> extension_attributes{};  ///< Those in a namespace.
};

enum class StandardMethod : std::uint8_t { xml, xhtml, html, text };

/// A built-in serializer, with the indentation, CDATA sections and character map that `properties` ask for. It keeps
/// a reference to `sink` alone. Its end_document() writes what it has held back and commits the sink.
[[nodiscard]] std::unique_ptr<Receiver> make_serializer(StandardMethod method, const OutputProperties& properties,
                                                        ByteSink& sink, WarningHandler on_warning = {});

/// One object serves every transformation, on any number of threads at once. Keep a result's state in its Receiver.
class OutputMethod {
public:
    OutputMethod() = default;
    OutputMethod(const OutputMethod&) = delete;
    OutputMethod& operator=(const OutputMethod&) = delete;
    virtual ~OutputMethod() = default;

    /// What holds where the stylesheet says nothing. Lists and maps are joined with the stylesheet's.
    virtual OutputProperties defaults() const { return {}; }

    /// Called for each result. The arguments outlive the receiver, and `on_warning` can always be called. Lathe
    /// commits the output after the receiver's end_document(). Throw an Error to refuse the properties or the result.
    virtual std::unique_ptr<Receiver> open(const OutputProperties& properties, ByteSink& sink,
                                           const WarningHandler& on_warning) const = 0;
};

}  // namespace lathe
