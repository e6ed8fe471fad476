#include "tree/serialize/xml_emitter.hpp"

#include <algorithm>
#include <utility>

#include "tree/serialize/markup.hpp"

namespace lathe::tree {
namespace {

bool preserves_space(const Attribute& attribute) {
    return attribute.name->qualified == "xml:space" && attribute.value == "preserve";
}

}  // namespace

XmlEmitter::XmlEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning)
    : indent_(settings.indent.value_or(false)),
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

void XmlEmitter::break_line(std::size_t depth, std::size_t level) {
    if (indent_) indenter_.break_line(depth, level);
}

void XmlEmitter::start_markup_node(std::size_t level) {
    if (depth_ == 0) start_top_level_node();
    break_line(depth_, level);
    empty_ = false;
}

inline void XmlEmitter::start_text_node() {
    if (depth_ == 0) [[unlikely]]
        start_top_level_node();
    if (indent_) indenter_.keep_verbatim(depth_);
    empty_ = false;
}

void XmlEmitter::write_attribute(std::string_view name, std::string_view value) {
    // Without a declared encoding xsltproc keeps attribute values, though not text, in ASCII.
    if (!write_plain_attribute<XmlAttribute>(out_, name, value))
        write_xml_attribute(out_, name, value, !settings_.encoding);
}

void XmlEmitter::open_tag(const Name& name, std::span<const NamespaceBinding> namespaces,
                          std::span<const Attribute> attributes) {
    if (depth_ == 0) [[unlikely]]
        declare_doctype(name.qualified);
    if (out_.checks_characters()) [[unlikely]]
        require_encodable_names(out_, name, attributes);
    break_line(depth_, depth_);
    write_tag(out_, "<", name.qualified, "");
    if (!namespaces.empty()) write_namespaces(out_, namespaces);
}

void XmlEmitter::enter_element(std::span<const Attribute> attributes) {
    ++depth_;
    empty_ = true;
    if (!indent_) return;
    indenter_.enter(depth_);
    // XSLT 1.0 §16.1: stripping must be able to remove the added white space again.
    if (!settings_.compat && std::ranges::any_of(attributes, preserves_space)) indenter_.keep_verbatim(depth_);
}

void XmlEmitter::leave_element(const Name& name, std::string_view empty_close) {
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

[[gnu::flatten]] void XmlEmitter::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                                                std::span<const Attribute> attributes) {
    open_tag(name, namespaces, attributes);
    for (const Attribute& attribute : attributes) write_attribute(attribute.name->qualified, attribute.value);
    out_.append('>');
    enter_element(attributes);
}

[[gnu::flatten]] void XmlEmitter::end_element(const Name& name) { leave_element(name, "/>"); }

void XmlEmitter::text(std::string_view text) {
    if (text.empty()) return;
    start_text_node();
    write_text<XmlText>(out_, text);
}

void XmlEmitter::unescaped_text(std::string_view text) {
    if (text.empty()) return;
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
