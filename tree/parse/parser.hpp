// The XML 1.0 parser with namespaces. It checks well-formedness, reads DTDs for entities, attribute defaults and
// IDs, and does not validate.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lathe/error.hpp"
#include "lathe/limits.hpp"
#include "tree/document.hpp"
#include "tree/document_builder.hpp"
#include "tree/memory/buffer.hpp"

namespace lathe::tree {

// Undecoded bytes and the URI or path that they came from.
struct Input {
    std::string uri;
    TextBuffer bytes;
};

// Spare room after an input's bytes that saves the parser from moving them.
inline constexpr std::size_t input_padding = 128;

enum class EntityKind : std::uint8_t { dtd, parameter_entity, general_entity };

// How the parser reaches external subsets and entities.
class EntityLoader {
public:
    // Where the entity is to be read from, after catalogs and the policy. Throws Error, without a place.
    virtual std::string locate(EntityKind kind, std::string_view public_id, std::string_view system_id,
                               std::string_view base_uri) const = 0;
    // Reads what locate() found. Throws Error, without a place.
    virtual Input read(const std::string& located) const = 0;
    // XML Catalogs §5.1: the document names a catalog for its own entities.
    virtual void add_catalog(std::string_view /*reference*/, std::string_view /*base_uri*/) const {}
    // Whether a DTD may then mean something else than it does to other documents.
    virtual bool has_catalogs() const { return false; }

protected:
    ~EntityLoader() = default;
};

// Parsed external DTDs, shared by the inputs of a process. Safe to use from several threads.
class DtdCache;
std::shared_ptr<DtdCache> make_dtd_cache();

struct ParseSettings {
    std::shared_ptr<NameTable> names{};       // Null: a new table.
    const SpaceRules* space_rules = nullptr;  // Null: strip nothing.
    bool strips_element_content =
        false;  // Also strip where the DTD allows no text, as the data model 3.1 does (§6.7.3).
    const EntityLoader* entities = nullptr;  // Null: read nothing external.
    DtdCache* dtd_cache = nullptr;
    bool load_external_dtd = true;
    bool default_attributes = true;
    // Warn where libxml2 carries on: namespace errors, and entities that are undeclared or cannot be read.
    bool compat = false;
    bool skip_unread_entities = false;
    std::string_view encoding{};  // Overrides what the document says.
    Limits limits{};
    const WarningHandler* on_warning = nullptr;
};

// Throws Error.
std::unique_ptr<Document> parse_xml(Input input, const ParseSettings& settings);

// A fragment is an external parsed entity (production 78).
enum class TextForm : std::uint8_t { document, fragment };
// Parses characters, whatever encoding they declare, in place of what `document` holds. It keeps its table of names,
// and the source's URI is only its base. Throws Error.
void parse_xml_text(const Source& source, TextForm form, ParseSettings settings, Document& document);

}  // namespace lathe::tree
