// Character maps (XSLT 2.0 §20.1): chosen characters of text and attribute values are replaced by strings that are
// written without escaping. A filter does this for text; emitters call write_mapped_attribute(), off their fast paths.
#pragma once

#include <bitset>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "lathe/receiver.hpp"
#include "tree/memory/function_ref.hpp"
#include "tree/serialize/output_buffer.hpp"

namespace lathe::tree {

class CharacterMap {
public:
    using Entries = std::map<char32_t, std::string>;
    using Visit = FunctionRef<void(std::string_view)>;

    explicit CharacterMap(Entries entries);

    const Entries& entries() const { return entries_; }
    // Cuts `text` into runs that stay, which may be empty, and the replacements between them.
    void apply(std::string_view text, Visit unchanged, Visit replacement) const;

private:
    Entries entries_;
    std::bitset<256> first_bytes_;
};

// The entries of both, of which those of `above` win. Either may be null.
std::shared_ptr<const CharacterMap> overlaid(std::shared_ptr<const CharacterMap> below, const CharacterMap* above);

// The text children of `cdata_elements` are left alone. `map` and `cdata_elements` outlive the result.
std::unique_ptr<Receiver> make_character_map_filter(const CharacterMap& map,
                                                    std::span<const ExpandedName> cdata_elements,
                                                    std::unique_ptr<Receiver> next);

// The delimiter of an attribute value. It gives way, where it can, to a quotation mark that cannot be escaped: one in
// a replacement of `map`, which may be null, or any if the value `is_unescaped`.
char quote_for(std::string_view value, const CharacterMap* map, bool is_unescaped);

// Writes ` name="value"`, or returns false if the map changes nothing in the value.
bool write_mapped_attribute(OutputBuffer& out, const Attribute& attribute, const CharacterMap& map, bool as_html);

}  // namespace lathe::tree
