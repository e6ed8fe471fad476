// The entries of one catalog file, in OASIS XML Catalogs 1.1 or in the SGML Open format (TR 9401).
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tree/memory/function_ref.hpp"
#include "tree/parse/parser.hpp"

namespace lathe::tree {

struct CatalogEntry {
    enum class Subject : std::uint8_t { public_id, system_id, uri, none };
    // In the order in which resolution tries them.
    enum class Action : std::uint8_t { map, rewrite, map_suffix, delegate, next_catalog };

    Subject subject;
    Action action;
    bool prefer_public;
    std::string key;     // Normalised.
    std::string target;  // Resolved, and a plain path where it is local.
};

using CatalogEntryVisitor = FunctionRef<void(CatalogEntry)>;

// Tells the two formats apart by the first character. Throws Error, perhaps after some entries.
void parse_catalog(Input input, CatalogEntryVisitor add);

// XML Catalogs §6.2 and §6.3.
std::string normalize_identifier(CatalogEntry::Subject subject, std::string_view identifier);

}  // namespace lathe::tree
