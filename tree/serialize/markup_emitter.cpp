#include "tree/serialize/markup_emitter.hpp"

#include <algorithm>
#include <string>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/serialize/html5_prefix_filter.hpp"
#include "tree/serialize/html_names.hpp"
#include "tree/serialize/html_vocabulary.hpp"
#include "tree/serialize/markup.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t spaces_per_level = 3;

struct OutsidePrintableAscii {
    static auto has(auto c) { return (c < ' ') | (c == 0x7F); }
};

}  // namespace

MarkupEmitter::MarkupEmitter(const OutputSettings& settings, MarkupMethod method, Dialect dialect, bool html5,
                             ByteSink& sink, const WarningHandler* on_warning)
    : settings_(settings),
      method_(method),
      html5_(html5),
      indents_(settings.indent.value_or(method != MarkupMethod::xml)),
      escapes_uris_(settings.escape_uri_attributes.value_or(true)),
      out_(settings, sink, on_warning),
      escaper_(settings, dialect, out_) {
    frames_.push_back({.is_html = method == MarkupMethod::html, .is_verbatim = !indents_});
    if (method != MarkupMethod::html && !settings.omit_xml_declaration.value_or(false)) write_declaration(dialect);
}

void MarkupEmitter::write_declaration(Dialect dialect) {
    out_.append(dialect == Dialect::xml_1_1 ? "<?xml version=\"1.1\"" : "<?xml version=\"1.0\"");
    write_xml_attribute(out_, "encoding", out_.encoding());
    if (settings_.standalone) write_xml_attribute(out_, "standalone", *settings_.standalone ? "yes" : "no");
    out_.append("?>");
    may_break_ = true;
}

MarkupEmitter::Frame MarkupEmitter::frame_for(const Name& name, std::span<const Attribute> attributes) const {
    namespace html = html_vocabulary;
    Frame frame{.is_raw = frames_.back().is_raw, .is_verbatim = frames_.back().is_verbatim};
    if (method_ != MarkupMethod::xml) {
        const std::uint8_t traits = html::traits_of(name.local);
        const bool in_xhtml = name.uri == xhtml_namespace;
        frame.is_html = method_ == MarkupMethod::html ? name.uri.empty() || (html5_ && in_xhtml)
                                                      : in_xhtml || (html5_ && name.uri.empty() && traits != 0);
        if (frame.is_html) {
            frame.is_block = (traits & html::is_block) != 0;
            frame.is_void = (traits & (html5_ ? html::is_void_in_5 : html::is_void_in_4)) != 0;
            frame.is_raw |= method_ == MarkupMethod::html && (traits & html::is_raw) != 0;
            frame.is_verbatim |= (traits & html::is_formatted) != 0;
        } else {
            // SVG and MathML are phrasing content.
            frame.is_block = !is_html5_namespace(name.uri);
        }
    }
    if (!settings_.cdata_section_elements.empty() && !(frame.is_html && method_ == MarkupMethod::html))
        frame.is_cdata = !frame.is_raw && is_listed(name, settings_.cdata_section_elements);
    if (!frame.is_verbatim) {
        const auto preserves = [](const Attribute& attribute) {
            return attribute.name->qualified == "xml:space" && trim(attribute.value) == "preserve";
        };
        frame.is_verbatim = std::ranges::any_of(attributes, preserves) || suppresses_indentation(name);
    }
    return frame;
}

// §6.1.4 and §7.4.3.
bool MarkupEmitter::suppresses_indentation(const Name& name) const {
    return std::ranges::any_of(settings_.suppress_indentation, [&](const ExpandedName& listed) {
        if (listed.local == name.local && listed.uri == name.uri) return true;
        const auto is_html = [&](std::string_view uri) { return uri.empty() || (html5_ && uri == xhtml_namespace); };
        return method_ != MarkupMethod::xml && is_html(listed.uri) && is_html(name.uri) &&
               equal_ignoring_ascii_case(listed.local, name.local);
    });
}

// §5.
void MarkupEmitter::require_one_element() const {
    if (method_ == MarkupMethod::html || !(settings_.doctype_system || settings_.standalone)) return;
    raise_error("SEPM0004", std::string("a result with ") + (settings_.standalone ? "standalone" : "doctype-system") +
                                " must have one element, and no text, at its top");
}

void MarkupEmitter::start_top_level_element(const Name& name, const Frame& frame) {
    if (frames_.back().has_elements) return require_one_element();
    const bool is_html = method_ == MarkupMethod::html;
    if (settings_.doctype_system || (is_html && settings_.doctype_public)) {
        for (const auto& identifier : {settings_.doctype_public, settings_.doctype_system}) {
            if (is_html && identifier && identifier->find('>') != std::string::npos)
                raise_error("SEPM0016", "a '>' would end the document type in HTML: " + in_quotes(*identifier));
        }
        if (may_break_ && !indents_) out_.append('\n');
        write_doctype(out_, is_html ? "html" : name.qualified, {settings_.doctype_public, settings_.doctype_system});
        out_.append('\n');
    } else if (html5_ && frame.is_html && !has_top_level_text_ && equal_ignoring_ascii_case(name.local, "html")) {
        write_doctype(out_, is_html ? "HTML" : name.local, {});
        if (indents_) out_.append('\n');
    }
}

void MarkupEmitter::start_markup(bool allows_break, std::size_t level) {
    const Frame& parent = frames_.back();
    if (allows_break && may_break_ && !parent.is_verbatim &&
        (pending_.empty() || (!parent.is_cdata && is_blank(pending_.view())))) {
        pending_.clear();
        write_line_break(out_, spaces_per_level * level);
    } else if (!pending_.empty()) {
        write_pending();
    }
}

void MarkupEmitter::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                                  std::span<const Attribute> attributes) {
    // Text that is still to be written may stop indentation.
    if (!is_blank(pending_.view())) write_pending();
    const Frame frame = frame_for(name, attributes);
    start_markup(frame.is_block, depth());
    if (out_.checks_characters()) require_encodable_names(out_, name, attributes);
    if (depth() == 0) start_top_level_element(name, frame);
    write_tag(out_, "<", name.qualified, "");
    for (const NamespaceBinding& binding : namespaces) {
        const bool undeclares = binding.uri.empty() && !binding.prefix.empty();
        if (binding.prefix == "xml" ||
            (undeclares && (method_ == MarkupMethod::html || !settings_.undeclare_prefixes.value_or(false))))
            continue;
        out_.require_encodable(binding.prefix, "a name");
        write_tag(out_, binding.prefix.empty() ? " xmlns" : " xmlns:", binding.prefix, "");
        escaper_.write_unexpanded_value(binding.uri, Escaping::xml);
    }
    for (const Attribute& attribute : attributes) write_attribute(name, frame, attribute);
    frames_.back().has_elements = true;
    frames_.push_back(frame);
    out_.append('>');
    is_empty_ = true;
    may_break_ = frame.is_block;
    follows_other_node_ = false;
}

void MarkupEmitter::write_attribute(const Name& element, const Frame& frame, const Attribute& attribute) {
    const Name& name = *attribute.name;
    const std::string_view value = attribute.value;
    write_tag(out_, " ", name.qualified, "");
    // §7.1: what is inside a script is not escaped, though the script's own attributes are.
    if (frames_.back().is_raw) return escaper_.write_value(value, Escaping::none);
    const Escaping escaping = frame.is_html && method_ == MarkupMethod::html ? Escaping::html : Escaping::xml;
    if (frame.is_html && name.uri.empty()) {
        if (escaping == Escaping::html && equal_ignoring_ascii_case(name.local, value) &&
            html_vocabulary::is_boolean(name.local))
            return;
        const bool may_differ = escaper_.maps() || length_before<OutsidePrintableAscii>(value) != value.size();
        if (escapes_uris_ && may_differ && html_vocabulary::holds_uri(element.local, name.local))
            return escaper_.write_uri_value(value, escaping);
    }
    escaper_.write_value(value, escaping);
}

void MarkupEmitter::end_element(const Name& name) {
    start_markup(frames_.back().has_elements && frames_.back().is_block, depth() - 1);
    const Frame frame = frames_.back();
    frames_.pop_back();
    if (is_empty_ && (method_ == MarkupMethod::xhtml ? frame.is_void : !frame.is_html)) {
        out_.pop_back();
        out_.append(frame.is_void && !html5_ ? " />" : "/>");
    } else if (!frame.is_void || method_ != MarkupMethod::html) {
        write_tag(out_, "</", name.qualified, ">");
    }
    is_empty_ = false;
    may_break_ = frame.is_block;
    follows_other_node_ = false;
}

void MarkupEmitter::text(std::string_view text) {
    const Frame& parent = frames_.back();
    if (parent.is_cdata || escaper_.normalizes() || (may_break_ && !parent.is_verbatim && is_blank(text)))
        return pending_.append(text);
    if (!pending_.empty()) write_pending();
    if (!text.empty()) write_characters(text);
}

void MarkupEmitter::write_pending() {
    write_characters(pending_.view());
    pending_.clear();
}

void MarkupEmitter::write_characters(std::string_view text) {
    const Frame& parent = frames_.back();
    is_empty_ = false;
    if ((indents_ || depth() == 0) && !is_blank(text)) {
        if (depth() == 0) require_one_element();
        note_text();
    }
    parent.is_cdata ? escaper_.write_cdata(text)
                    : escaper_.write_text(text, parent.is_raw ? Escaping::none : Escaping::xml);
}

void MarkupEmitter::note_text() {
    Frame& parent = frames_.back();
    may_break_ = false;
    parent.is_verbatim |= !parent.is_html;
    has_top_level_text_ |= depth() == 0;
}

// At the top level it is most often a document type declaration, and so stops no indentation.
void MarkupEmitter::unescaped_text(std::string_view text) {
    if (text.empty()) return;
    if (!pending_.empty()) write_pending();
    is_empty_ = false;
    if (depth() != 0) note_text();
    has_top_level_text_ |= depth() == 0 && !is_blank(text);
    may_break_ = false;
    out_.append_unescaped(text);
}

// White space would be all the content of an element without elements. HTML allows it only beside one.
void MarkupEmitter::start_other_node(std::string_view text) {
    const Frame& parent = frames_.back();
    start_markup(depth() == 0 || (parent.has_elements && !(parent.is_html && follows_other_node_)), depth());
    escaper_.require_literal(text);
    is_empty_ = false;
    may_break_ |= !parent.is_html || (depth() == 0 && !has_top_level_text_);
    follows_other_node_ = true;
}

void MarkupEmitter::comment(std::string_view text) {
    start_other_node(text);
    // In HTML, <!--> and <!---> are whole comments.
    const bool would_end = method_ == MarkupMethod::html && (text.starts_with('>') || text.starts_with("->"));
    write_comment(out_, would_end ? " " + std::string(text) : text);
}

void MarkupEmitter::processing_instruction(std::string_view target, std::string_view data) {
    const bool is_html = method_ == MarkupMethod::html;
    if (is_html && data.find('>') != std::string_view::npos)
        raise_error("SERE0015", "a '>' would end this processing instruction in HTML: " + in_quotes(data));
    start_other_node(data);
    write_processing_instruction(out_, target, data, is_html ? ">" : "?>");
}

void MarkupEmitter::end_document() {
    start_markup(!settings_.is_string && method_ == MarkupMethod::xml, 0);
    out_.finish(false);
}

}  // namespace lathe::tree
