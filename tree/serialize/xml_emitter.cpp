#include "tree/serialize/xml_emitter.hpp"

#include <utility>

#include "tree/placeholder.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/serialize/markup.hpp"

namespace lathe::tree {

XmlEmitter::XmlEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning,
                       bool indents_by_default)
    : indent_(settings.indent.value_or(indents_by_default)),
      // XSLT 1.0 §16.1: doctype-public is ignored without doctype-system.
      needs_doctype_(settings.doctype_system || (settings.doctype_public && settings.compat)),
      settings_(settings),
      out_(settings, sink, on_warning) {}

void XmlEmitter::write_declaration() {
    std::string_view version = "1.0";
    if (settings_.version && (settings_.compat || *settings_.version == "1.1")) version = *settings_.version;
    if (version == "1.0") {
        out_.append("<?xml version=\"1.0\"");
    } else {
        out_.append("<?xml");
        write_attribute("version", version);
    }
    if (settings_.encoding) write_attribute("encoding", out_.encoding());
    if (settings_.standalone) write_attribute("standalone", *settings_.standalone ? "yes" : "no");
    out_.append("?>\n");
}

// xsltproc writes these line feeds unless indent="no" is explicit.
void XmlEmitter::end_top_level_line() {
    if (settings_.indent.value_or(true)) out_.append('\n');
}

[[gnu::noinline]] void XmlEmitter::start_top_level_node() {
    if (!std::exchange(started_, true) && !settings_.omit_xml_declaration.value_or(false)) write_declaration();
    if (std::exchange(after_top_level_comment_, false)) end_top_level_line();
}

[[gnu::noinline]] void XmlEmitter::declare_doctype(std::string_view name) {
    start_top_level_node();
    if (!std::exchange(needs_doctype_, false)) return;
    ExternalId id{.public_id = settings_.doctype_public, .system_id = ""};
    if (settings_.doctype_system) id.system_id = *settings_.doctype_system;
    write_doctype(out_, name, id);
    end_top_level_line();
}

void XmlEmitter::start_markup_node(std::size_t level) {
    if (depth_ == 0) start_top_level_node();
    break_line(depth_, level);
    empty_ = false;
}

inline void XmlEmitter::start_text_node() {
    if (depth_ == 0) [[unlikely]]
        start_top_level_node();
    keep_verbatim();
    empty_ = false;
}

void XmlEmitter::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                               std::span<const Attribute> attributes) {
    const std::string_view tag = name.qualified;
    if (!attributes.empty() || !namespaces.empty() || indent_ || depth_ == 0 || out_.checks_characters() ||
        !is_quick_tag(out_, tag)) {
        start_any_element(name, namespaces, attributes);
        return;
    }
    ++depth_;
    empty_ = true;
    write_quick_tag(out_, "<", tag);
}

[[gnu::noinline, gnu::flatten]] void XmlEmitter::start_any_element(const Name& name,
                                                                   std::span<const NamespaceBinding> namespaces,
                                                                   std::span<const Attribute> attributes) {
    open_tag(name, namespaces, attributes);
    for (const Attribute& attribute : attributes) write_attribute(attribute.name->qualified, attribute.value);
    out_.append('>');
    enter_element(attributes);
}

void XmlEmitter::write_attribute_through_map(const Attribute& attribute) {
    if (!settings_.character_map || !write_mapped_attribute(out_, attribute, *settings_.character_map, false))
        write_xml_attribute(out_, attribute.name->qualified, attribute.value, !settings_.encoding);
}

void XmlEmitter::start_mapped_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                                      std::span<const Attribute> attributes) {
    open_tag(name, namespaces, attributes);
    for (const Attribute& attribute : attributes) write_attribute_through_map(attribute);
    out_.append('>');
    enter_element(attributes);
}

void XmlEmitter::end_element(const Name& name) {
    const std::string_view tag = name.qualified;
    if (empty_ || indent_ || !is_quick_tag(out_, tag)) {
        end_any_element(name);
        return;
    }
    --depth_;
    write_quick_tag(out_, "</", tag);
}

[[gnu::noinline, gnu::flatten]] void XmlEmitter::end_any_element(const Name& name) { leave_element(name, "/>"); }

void XmlEmitter::text(std::string_view text) {
    if (text.empty() || indent_ || depth_ == 0) {
        write_any_text(text);
        return;
    }
    empty_ = false;
    write_text<XmlText>(out_, text);
}

[[gnu::noinline]] void XmlEmitter::write_any_text(std::string_view text) {
    if (text.empty()) return;
    start_text_node();
    write_text<XmlText>(out_, text);
}

void XmlEmitter::unescaped_text(std::string_view text) {
    if (text.empty() && !is_placeholder(text)) return;
    start_text_node();
    out_.append_unescaped(text);
}

void XmlEmitter::start_cdata() { start_text_node(); }

void XmlEmitter::comment(std::string_view text) {
    start_markup_node(depth_);
    write_comment(out_, text);
    after_top_level_comment_ = depth_ == 0;
}

void XmlEmitter::processing_instruction(std::string_view target, std::string_view data) {
    start_markup_node(depth_);
    write_processing_instruction(out_, target, data, "?>");
}

void XmlEmitter::end_document() {
    if (started_) end_top_level_line();
    out_.finish(!started_);
}

}  // namespace lathe::tree
