// What a processor that does not validate needs from a DTD: entities, attribute types and defaults, and which elements
// hold no text.
//
// The internal and the external subset are separate objects, and the internal one is asked first. That lets many
// documents share one parsed external subset, which is immutable and refers to none of them.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "tree/memory/arena.hpp"
#include "tree/parse/parser.hpp"

namespace lathe::tree {

struct ExternalIdentifier {
    std::string_view public_id{};
    std::string_view system_id{};
    std::string_view base_uri{};
};

struct Entity {
    std::string_view name{};
    std::string_view text{};                       // The replacement text of an internal entity, padded for scanning.
    const ExternalIdentifier* external = nullptr;  // Null for an internal entity.
    std::uint32_t number = 0;                      // Small, and unique among the entities of one document.
    EntityKind kind = EntityKind::general_entity;
    bool is_unparsed = false;
    bool is_declared_externally = false;  // In the external subset or a parameter entity (XML 1.0 §2.9).
};

enum class AttributeType : std::uint8_t { cdata, id, idrefs, other_tokens };

struct AttributeDeclaration {
    std::string_view name{};                          // Once kept, it is followed by readable padding.
    const std::string_view* default_value = nullptr;  // Normalised.
    AttributeType type = AttributeType::cdata;
};

using AttributeRun = std::span<const AttributeDeclaration>;

class Subset {
public:
    enum class Kind : std::uint8_t { internal, external };

    explicit Subset(Kind kind);
    Subset(const Subset&) = delete;
    Subset& operator=(const Subset&) = delete;
    ~Subset();

    // Copies the entity. The first of a name is binding.
    void declare(const Entity& entity);
    // The runs come from keep(), and may be given for many elements.
    void declare(std::string_view element, std::span<const AttributeRun> runs);
    void declare_element_content(std::string_view element);
    // Their default values must have been kept already.
    AttributeRun keep(AttributeRun attributes);
    const std::string_view* keep(std::string_view value) { return arena_.make<std::string_view>(arena_.copy(value)); }

    const Entity* find(EntityKind kind, std::string_view name) const;
    bool has_element_content(std::string_view element) const;
    // In their order, repeated names included.
    void for_each_attribute(std::string_view element, FunctionRef<void(const AttributeDeclaration&)> visit) const;
    std::span<const Entity* const> entities() const { return entities_.span(); }
    std::span<const Entity* const> unparsed_entities() const { return unparsed_entities_.span(); }

private:
    struct Tables;

    const ExternalIdentifier* keep(const ExternalIdentifier& id);

    Kind kind_;
    Arena arena_;
    Buffer<const Entity*> entities_;
    Buffer<const Entity*> unparsed_entities_;
    std::string_view last_base_uri_;
    std::unique_ptr<Tables> tables_;
};

// Bytes counted towards Limits::max_entity_expansion.
struct Expansion {
    std::uint64_t read = 0;      // From files, each counted once.
    std::uint64_t expanded = 0;  // From references and attribute defaults.
};

struct ExternalSubset : Subset {
    ExternalSubset() : Subset(Kind::external) {}
    // Whether it would have been read the same after this internal subset.
    bool is_unaffected_by(const Subset& internal) const;

    bool uses_general_entities = false;  // In the default value of an attribute.
    Expansion cost;
};

std::shared_ptr<const ExternalSubset> find_cached(DtdCache& cache, const std::string& key);
void add_cached(DtdCache& cache, std::string key, std::shared_ptr<const ExternalSubset> subset);

// The DTD of one document.
struct Dtd {
    bool has_element_content(std::string_view element) const {
        return (internal && internal->has_element_content(element)) ||
               (external && external->has_element_content(element));
    }

    std::unique_ptr<Subset> internal;
    std::shared_ptr<const ExternalSubset> external;
    // With an external subset or a parameter entity reference, an undeclared entity is no fatal error (§4.1).
    bool may_declare_externally = false;
    // Why part of it was not read; empty if all was.
    std::string gap;
};

}  // namespace lathe::tree
