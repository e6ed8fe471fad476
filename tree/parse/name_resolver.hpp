// Gives written names their meaning: namespace bindings (Namespaces in XML 1.0), interned names, and what the DTD
// declares about each element's attributes.
#pragma once

#include <span>
#include <string_view>

#include "tree/parse/name_cache.hpp"
#include "tree/parse/reader.hpp"
#include "tree/parse/tree_writer.hpp"

namespace lathe::tree {

// The declarations that change an element's attributes.
struct DeclaredAttributes {
    struct Typed {
        const WrittenName* name;
        AttributeType type;
    };
    struct Default {
        WrittenName* name;
        TextRange value;  // Stored once, for all elements.
        std::string_view text;
    };

    AttributeType type_of(const WrittenName& attribute) const;

    std::span<Typed> types;  // Other than CDATA, ordered by the address of the name.
    std::span<Default> defaults;
};

class NameResolver {
public:
    NameResolver(Reader& reader, TreeWriter& writer);

    // The element or attribute name that NameCache::extent() found.
    [[gnu::always_inline]] WrittenName& read(std::string_view text, NameRole role) {
        WrittenName* name = cache_.find(text, role);
        return name != nullptr ? *name : read_new(text, role);
    }

    // Updates a name that is not resolved. `where` is its start tag.
    void resolve(WrittenName& name, Where where);
    // Applies a namespace declaration, unless it is one that adds nothing or was only tolerated.
    bool bind(const WrittenName& declaration, std::string_view uri, Where where);
    void unbind(std::uint32_t count);

    // For a streamed document, whose text does not stay where it is.
    void copy_new_names() { copies_names_ = true; }
    // Forgets what it knows of records, bindings and text that the writer has dropped or moved.
    void refresh();

private:
    struct Shadowed {
        WrittenName* prefix;
        std::uint32_t binding;
    };

    WrittenName& read_new(std::string_view text, NameRole role);
    WrittenName& add(std::string_view text, NameRole role);
    std::string_view lasting(std::string_view text);
    WrittenName& prefix_named(std::string_view text);
    void classify_attribute(WrittenName& name);
    void gather_declarations(WrittenName& element);

    Reader& reader_;
    TreeWriter& writer_;
    WrittenName default_prefix_;
    WrittenName no_prefix_;  // Of attributes; it is never bound.
    Buffer<Shadowed> shadowed_;
    bool copies_names_ = false;
    NameCache cache_;
};

}  // namespace lathe::tree
