// The html output method (XSLT 1.0 §16.2), with xsltproc's line breaks:
//
//   after a block's start tag   if it has two or more children and the first is not text
//   before a block's end tag    if it has two or more children and the last is not text
//   after a block               if the next sibling is not text
//
// and never directly inside an element whose name starts with `p`. The first of these, and the added meta element,
// are written at once and retracted if there is no second child, or if the head has a meta element of its own.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "lathe/receiver.hpp"
#include "tree/memory/buffer.hpp"
#include "tree/serialize/output_buffer.hpp"
#include "tree/serialize/serializer.hpp"

namespace lathe::tree {

class HtmlEmitter final : public Receiver {
public:
    HtmlEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning);

    // Writes the document type declaration, if any, now and not just before the first element.
    void declare_doctype(std::string_view name);

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override;
    void end_element(const Name& name) override;
    void text(std::string_view text) override;
    void unescaped_text(std::string_view text) override;
    void comment(std::string_view text) override;
    void processing_instruction(std::string_view target, std::string_view data) override;
    void end_document() override;

private:
    enum class Child : std::uint8_t { none, text, block, other };
    enum class MetaSearch : std::uint8_t { before_html, in_html, in_head, done };

    // An open element, or the root.
    struct Frame {
        std::size_t held_at = 0;  // Where its content starts, while that is held.
        std::uint8_t traits = 0;
        Child last_child = Child::none;
        bool has_several_children = false;
        bool breaks_inside = false;
        bool breaks_after_blocks = false;
        bool holds_break = false;
        bool drops_content = false;
        bool is_xml = false;
    };

    Frame frame_for(const Name& name, std::uint8_t traits) const;
    void end_any_element(const Name& name);
    void write_any_text(std::string_view text);
    void start_child(Child child);
    void start_unusual_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                               std::span<const Attribute> attributes);
    void write_attributes(const Name& element, std::span<const Attribute> attributes);
    void write_attributes_through_map(const Name& element, std::span<const Attribute> attributes);
    template <bool MayMap>
    void open_element(const Name& name, std::uint8_t traits, std::span<const NamespaceBinding> namespaces,
                      std::span<const Attribute> attributes);
    void open_element_near_meta(const Name& name, std::uint8_t traits, std::span<const NamespaceBinding> namespaces,
                                std::span<const Attribute> attributes);
    void open_own_meta(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes, const Attribute& content);
    void add_meta();
    void retract_meta();
    void end_meta_search();
    std::string content_type() const;

    Buffer<Frame> frames_;
    bool indent_;
    bool compat_;
    bool html5_;
    bool needs_doctype_;
    bool is_unusual_;  // The next element may need the document type, HTML5's names or a character map.
    MetaSearch meta_search_ = MetaSearch::before_html;
    std::size_t search_depth_ = 0;  // The number of frames while a child of the searched element starts.
    std::size_t meta_begin_ = 0;
    std::size_t meta_end_ = 0;
    const OutputSettings& settings_;
    OutputBuffer out_;
};

// libxslt begins an HTML result that has a document type with a node for it, so it writes a file, if only an empty one.
inline bool starts_with_doctype_node(const OutputSettings& settings) {
    return settings.compat && settings.method == ExpandedName{"", "html"} &&
           (settings.doctype_public || settings.doctype_system);
}

}  // namespace lathe::tree
