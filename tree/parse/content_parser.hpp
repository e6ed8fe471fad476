// Parses the root element (XML 1.0 §3) without recursion.
//
// The loop in content_parser.cpp handles what documents mostly hold: names seen before, attributes without a
// prefix, and text that stands in the input as it is. Everything else leaves the loop for character_data.cpp or
// start_tag.cpp.
#pragma once

#include <compare>
#include <string_view>

#include "tree/parse/name_resolver.hpp"
#include "tree/parse/reader.hpp"
#include "tree/parse/tree_writer.hpp"

namespace lathe::tree {

class ContentParser {
public:
    ContentParser(Reader& reader, TreeWriter& writer);

    // Each starts at the '<' and returns the position after the construct.
    const char* root_element(const char* at);
    const char* comment(const char* at);
    const char* processing_instruction(const char* at);
    // Production 43, up to the end of the file, as the children of the root.
    void fragment(const char* at);

    // For RecordParser.
    const char* first_start_tag(const char* at);
    // Goes on until the root element ends or an unfinished file's text does, and returns where to go on from.
    const char* resume(const char* at);
    std::size_t depth() const { return open_.size() - 1; }
    bool is_open(NodeIndex element) const;
    // Goes back to where the element at `depth` was innermost, and there were `size` records.
    void go_back(std::size_t depth, NodeIndex size);
    NameResolver& names() { return names_; }

private:
    // Bits in one word, because separate bytes that are then copied together stall the processor.
    using Flags = std::uint32_t;
    static constexpr Flags strips = 1;     // The element's name is one whose white-space-only text is dropped.
    static constexpr Flags preserves = 2;  // xml:space="preserve" is in scope.
    static constexpr Flags declares = 4;   // It has a namespace scope.

    // An element whose end tag is still to come, or the root.
    struct Open {
        const WrittenName* name;
        NodeIndex index;
        Flags flags;
    };

    struct ExpandedName {
        Tag tag;
        NodeIndex position;  // Among the attributes.
        auto operator<=>(const ExpandedName&) const = default;
    };

    const Open& open() const { return open_.back(); }

    // content_parser.cpp
    const char* start_tag(const char* at);
    const char* attribute(const char* at, NodeIndex element, bool& is_plain);
    const char* opening_quote(const char* at, const WrittenName& name) const;
    const char* end_tag(const char* at);
    const char* checked_end_tag(const char* at);
    void close(NodeIndex element, Flags flags);
    bool drops_blank_text() const { return (open().flags & (strips | preserves)) == strips; }
    const char* text(const char* at);
    const char* other_markup(const char* at);
    void add_leaf(Tag tag, const char* at, std::string_view text);
    [[noreturn, gnu::cold]] void fail_in_element(Where where, Message message) const;
    [[noreturn, gnu::cold]] void refuse_depth(const char* at) const;

    // character_data.cpp
    const char* joined_text(const char* at);
    const char* text_node(const char* at);
    const char* append_piece(const char* at);
    const char* append_cdata_section(const char* at);
    const char* expand_reference(const char* at);
    const char* leave_entity(const char* at);

    // start_tag.cpp
    Flags complete_start_tag(WrittenName& name, NodeIndex element, const char* at);
    void apply_declarations(const DeclaredAttributes& declared, NodeIndex element, Where where);
    Flags resolve_attributes(NodeIndex element, Where where);
    void register_ids(const DeclaredAttributes& declared, NodeIndex element);
    void normalise_tokens(NodeRecord& attribute);
    bool take_declarations(NodeIndex element, Where where);
    void check_expanded_names(NodeIndex element, Where where);
    void drop_cleared_attributes(NodeIndex element);

    bool text_is_broken_ = false;
    Reader& reader_;
    TreeWriter& writer_;
    Buffer<Open> open_;  // The root, and the elements in it.
    std::size_t max_depth_;
    std::size_t entity_floor_ = 0;     // How many elements were open when the present entity began.
    Buffer<WrittenName*> attributes_;  // The names of the attribute records of the present start tag.
    Buffer<ExpandedName> expanded_names_;
    NameResolver names_;
};

}  // namespace lathe::tree
