// The xml output method (XSLT 1.0 §16.1). A start tag is closed at once and reopened if the element proves empty, so
// the events between pay nothing for it.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "lathe/receiver.hpp"
#include "tree/serialize/indenter.hpp"
#include "tree/serialize/markup.hpp"
#include "tree/serialize/output_buffer.hpp"
#include "tree/serialize/serializer.hpp"

namespace lathe::tree {

class XmlEmitter : public Receiver {
public:
    XmlEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning,
               bool indents_by_default = false);

    // Writes the document type declaration now, for an element still to come, and not just before that element.
    void declare_doctype(std::string_view name);

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override;
    void end_element(const Name& name) override;
    void text(std::string_view text) override;
    void unescaped_text(std::string_view text) override;
    void comment(std::string_view text) override;
    void processing_instruction(std::string_view target, std::string_view data) override;
    void end_document() override;

    // Comes before the markup of a text node that is written as CDATA sections, which goes straight to output().
    virtual void start_cdata();
    OutputBuffer& output() { return out_; }

protected:
    const OutputSettings& settings() const { return settings_; }
    std::size_t depth() const { return depth_; }
    bool is_empty() const { return empty_; }
    // The steps of the events, for variants of the method.
    void start_markup_node(std::size_t level);
    void open_tag(const Name& name, std::span<const NamespaceBinding> namespaces,
                  std::span<const Attribute> attributes);
    void write_attribute(std::string_view name, std::string_view value);
    void write_attribute_through_map(const Attribute& attribute);
    void enter_element(std::span<const Attribute> attributes);
    // A whole start tag, for a result with a character map.
    void start_mapped_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                              std::span<const Attribute> attributes);
    // Nothing inside the innermost open element is indented.
    void keep_verbatim() {
        if (indent_) indenter_.keep_verbatim(depth_);
    }
    // `empty_close` ends the tag of an empty element; without it there is an end tag.
    void leave_element(const Name& name, std::string_view empty_close);
    void break_line(std::size_t depth, std::size_t level);

private:
    void start_any_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                           std::span<const Attribute> attributes);
    void end_any_element(const Name& name);
    void write_any_text(std::string_view text);
    void start_text_node();
    void start_top_level_node();
    void end_top_level_line();
    void write_declaration();

    std::size_t depth_ = 0;
    bool empty_ = false;  // The last thing written is a start tag.
    bool indent_;
    bool started_ = false;
    bool needs_doctype_;
    bool after_top_level_comment_ = false;
    const OutputSettings& settings_;
    OutputBuffer out_;
    Indenter indenter_{out_};
};

// The xml method with a character map, for which the plain emitter then need not test.
class MappedXmlEmitter final : public XmlEmitter {
public:
    using XmlEmitter::XmlEmitter;

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        start_mapped_element(name, namespaces, attributes);
    }
};

inline void XmlEmitter::break_line(std::size_t depth, std::size_t level) {
    if (indent_) indenter_.break_line(depth, level);
}

inline void XmlEmitter::write_attribute(std::string_view name, std::string_view value) {
    // Without a declared encoding xsltproc keeps attribute values, though not text, in ASCII.
    if (!write_plain_attribute<XmlAttribute>(out_, name, value))
        write_xml_attribute(out_, name, value, !settings_.encoding);
}

inline void XmlEmitter::open_tag(const Name& name, std::span<const NamespaceBinding> namespaces,
                                 std::span<const Attribute> attributes) {
    if (depth_ == 0) [[unlikely]]
        declare_doctype(name.qualified);
    if (out_.checks_characters()) [[unlikely]]
        require_encodable_names(out_, name, attributes);
    break_line(depth_, depth_);
    write_tag(out_, "<", name.qualified, "");
    if (!namespaces.empty()) write_namespaces(out_, namespaces);
}

inline void XmlEmitter::enter_element(std::span<const Attribute> attributes) {
    ++depth_;
    empty_ = true;
    if (!indent_) return;
    indenter_.enter(depth_);
    // XSLT 1.0 §16.1: stripping must be able to remove the added white space again.
    for (const Attribute& attribute : attributes) {
        if (attribute.name->qualified == "xml:space" && attribute.value == "preserve" && !settings_.compat)
            indenter_.keep_verbatim(depth_);
    }
}

inline void XmlEmitter::leave_element(const Name& name, std::string_view empty_close) {
    if (indent_) indenter_.leave(depth_, empty_);
    if (empty_ && !empty_close.empty()) {
        out_.pop_back();
        out_.append(empty_close);
    } else {
        write_tag(out_, "</", name.qualified, ">");
    }
    empty_ = false;
    if (--depth_ == 0) [[unlikely]]
        indenter_.settle();
}

}  // namespace lathe::tree
