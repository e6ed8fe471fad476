#include "tree/serialize/xhtml_emitter.hpp"

#include <algorithm>
#include <array>

#include "tree/serialize/html_names.hpp"
#include "tree/serialize/markup.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t head_depth = 2;

bool is_void_in_xhtml(const Name& name) {
    return (html_element_traits(name.local) & html_element::is_void) != 0 && name.prefix.empty() &&
           (name.uri.empty() || name.uri == xhtml_namespace) &&
           std::ranges::none_of(name.local, [](char c) { return c >= 'A' && c <= 'Z'; });
}

bool takes_id_from_name(std::string_view element) {
    constexpr std::array elements{"a"sv, "p"sv, "div"sv, "img"sv, "map"sv, "applet"sv, "form"sv, "frame"sv, "iframe"sv};
    return std::ranges::find(elements, element) != elements.end();
}

bool is_content_type(const Attribute& attribute) {
    return attribute.name->local == "http-equiv" && equal_ignoring_ascii_case(attribute.value, "Content-Type");
}

}  // namespace

bool has_xhtml_doctype(const OutputSettings& settings) {
    const auto& system_id = settings.doctype_system;
    const auto& public_id = settings.doctype_public;
    if (!system_id && !(public_id && settings.compat)) return false;
    return public_id == "-//W3C//DTD XHTML 1.0 Strict//EN" || public_id == "-//W3C//DTD XHTML 1.0 Transitional//EN" ||
           public_id == "-//W3C//DTD XHTML 1.0 Frameset//EN" ||
           system_id == "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd" ||
           system_id == "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd" ||
           system_id == "http://www.w3.org/TR/xhtml1/DTD/xhtml1-frameset.dtd";
}

void XhtmlEmitter::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                                 std::span<const Attribute> attributes) {
    if (settings().character_map) return start_mapped_element(name, namespaces, attributes);
    if (!settings().compat) {
        XmlEmitter::start_element(name, namespaces, attributes);
        return;
    }
    if (depth() == 0) in_html_ = name.local == "html";
    if (meta_pending_ && depth() == head_depth && name.local == "meta" &&
        std::ranges::any_of(attributes, is_content_type))
        settle_meta(false);
    open_tag(name, namespaces, attributes);
    if (name.qualified == "html" && name.uri.empty() && namespaces.empty()) write_attribute("xmlns", xhtml_namespace);
    write_completed_attributes(name, attributes);
    output().append('>');
    if (in_html_ && depth() + 1 == head_depth && name.local == "head") add_meta();
    enter_element(attributes);
}

void XhtmlEmitter::write_completed_attributes(const Name& element, std::span<const Attribute> attributes) {
    const Attribute* id = nullptr;
    const Attribute* name = nullptr;
    const Attribute* lang = nullptr;
    const Attribute* xml_lang = nullptr;
    for (const Attribute& attribute : attributes) {
        const std::string_view qualified = attribute.name->qualified;
        if (qualified == "id") id = &attribute;
        if (qualified == "name") name = &attribute;
        if (qualified == "lang") lang = &attribute;
        if (qualified == "xml:lang") xml_lang = &attribute;
        const bool is_bare = attribute.value.empty() && attribute.name->uri.empty() &&
                             html_attribute_kind(qualified) == HtmlAttributeKind::boolean;
        write_attribute(qualified, is_bare ? qualified : attribute.value);
    }
    if (name != nullptr && id == nullptr && takes_id_from_name(element.local)) write_attribute("id", name->value);
    if (lang != nullptr && xml_lang == nullptr) write_attribute("xml:lang", lang->value);
    if (xml_lang != nullptr && lang == nullptr) write_attribute("lang", xml_lang->value);
}

// The line break belongs to the html element: text in the head does not take it back.
void XhtmlEmitter::add_meta() {
    meta_begin_ = output().hold();
    break_line(depth(), head_depth);
    output().append("<meta http-equiv=\"Content-Type\"");
    write_attribute("content", "text/html; charset=" + std::string(output().encoding()));
    output().append(" />");
    meta_end_ = output().position();
    meta_pending_ = true;
}

void XhtmlEmitter::settle_meta(bool keep) {
    if (!keep) output().retract(meta_begin_, meta_end_);
    output().release();
    meta_pending_ = false;
}

void XhtmlEmitter::end_element(const Name& name) {
    if (meta_pending_ && depth() == head_depth) {
        if (is_empty()) break_line(head_depth, 0);
        settle_meta(true);
    }
    leave_element(name, is_empty() && is_void_in_xhtml(name) ? " />" : "");
}

// Under these document types libxml2 starts a line for the following nodes but does not indent it.
void XhtmlEmitter::comment(std::string_view text) {
    if (depth() == 0) {
        XmlEmitter::comment(text);
    } else {
        start_markup_node(0);
        write_comment(output(), text);
    }
}

void XhtmlEmitter::processing_instruction(std::string_view target, std::string_view data) {
    start_markup_node(0);
    write_processing_instruction(output(), target, data, "?>");
}

void XhtmlEmitter::start_cdata() {
    if (settings().compat) {
        start_markup_node(0);
    } else {
        XmlEmitter::start_cdata();
    }
}

}  // namespace lathe::tree
