// The xml, xhtml and html methods of Serialization 3.1. The other emitters write xsltproc's bytes.
//
// Indentation holds back nothing but white space. A line starts before a tag unless text, or the tag of an inline
// element, is beside that place, and it replaces any white space there. Once an element that is not HTML's has had
// text, the rest of it is left as it is.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "lathe/receiver.hpp"
#include "tree/serialize/character_expansion.hpp"
#include "tree/serialize/output_buffer.hpp"

namespace lathe::tree {

enum class MarkupMethod : std::uint8_t { xml, xhtml, html };

class MarkupEmitter final : public Receiver {
public:
    // `dialect` is one of HTML for the html method, and of XML for the others. `html5` is for xhtml too.
    MarkupEmitter(const OutputSettings& settings, MarkupMethod method, Dialect dialect, bool html5, ByteSink& sink,
                  const WarningHandler* on_warning);

    std::string_view encoding() const { return out_.encoding(); }

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override;
    void end_element(const Name& name) override;
    void text(std::string_view text) override;
    void unescaped_text(std::string_view text) override;
    void comment(std::string_view text) override;
    void processing_instruction(std::string_view target, std::string_view data) override;
    void end_document() override;

private:
    using Escaping = MarkupEscaper::Escaping;

    // An open element, or the root.
    struct Frame {
        bool is_html = false;
        bool is_block = true;
        bool is_void = false;
        bool is_raw = false;       // It is a script or style element, or inside one.
        bool is_verbatim = false;  // No white space is added inside it.
        bool is_cdata = false;
        bool has_elements = false;
    };

    std::size_t depth() const { return frames_.size() - 1; }
    Frame frame_for(const Name& name, std::span<const Attribute> attributes) const;
    bool suppresses_indentation(const Name& name) const;
    void write_declaration(Dialect dialect);
    void start_top_level_element(const Name& name, const Frame& frame);
    void require_one_element() const;
    void write_attribute(const Name& element, const Frame& frame, const Attribute& attribute);
    void start_markup(bool allows_break, std::size_t level);
    void start_other_node(std::string_view text);
    void write_pending();
    void write_characters(std::string_view text);
    void note_text();

    const OutputSettings& settings_;
    MarkupMethod method_;
    bool html5_;
    bool indents_;
    bool escapes_uris_;
    bool is_empty_ = false;   // The last thing written is a start tag.
    bool may_break_ = false;  // White space may follow the last thing written.
    bool follows_other_node_ = false;
    bool has_top_level_text_ = false;
    OutputBuffer out_;
    MarkupEscaper escaper_;
    Buffer<Frame> frames_;
    TextBuffer pending_;  // White space that indentation may replace, or a text node that must be seen whole.
};

}  // namespace lathe::tree
