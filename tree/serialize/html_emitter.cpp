#include "tree/serialize/html_emitter.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tree/placeholder.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/serialize/html_attributes.hpp"
#include "tree/serialize/html_names.hpp"
#include "tree/serialize/markup.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

using namespace html_element;

// xsltproc derives a document type from the version attribute. For an unknown version it has one only in the main
// result, and only if the method is explicit.
std::optional<ExternalId> doctype_of_version(std::string_view version, bool has_fallback) {
    constexpr std::string_view strict = "-//W3C//DTD HTML 4.01//EN";
    constexpr std::string_view loose = "-//W3C//DTD HTML 4.01 Transitional//EN";
    constexpr std::string_view frames = "-//W3C//DTD HTML 4.01 Frameset//EN";
    const auto is = [&](std::string_view known) { return equal_ignoring_ascii_case(version, known); };
    if (is("5")) return ExternalId{};
    if (is("4.01") || is("4.01trans"))
        return ExternalId{loose, "http://www.w3.org/TR/1999/REC-html401-19991224/loose.dtd"};
    if (is("4.01strict")) return ExternalId{strict, "http://www.w3.org/TR/1999/REC-html401-19991224/strict.dtd"};
    if (is("4.01frame")) return ExternalId{frames, "http://www.w3.org/TR/1999/REC-html401-19991224/frameset.dtd"};
    if (is("4.0") || is("4.0trans")) return ExternalId{loose, "http://www.w3.org/TR/html4/loose.dtd"};
    if (is("4.0strict")) return ExternalId{strict, "http://www.w3.org/TR/html4/strict.dtd"};
    if (is("4.0frame")) return ExternalId{frames, "http://www.w3.org/TR/html4/frameset.dtd"};
    if (is("3.2")) return ExternalId{.public_id = "-//W3C//DTD HTML 3.2//EN"};
    if (!has_fallback) return std::nullopt;
    return ExternalId{"-//W3C//DTD HTML 4.0 Transitional//EN", "http://www.w3.org/TR/REC-html40/loose.dtd"};
}

std::optional<ExternalId> doctype_of(const OutputSettings& settings) {
    if (!settings.doctype_public && settings.doctype_system == "about:legacy-compat") return ExternalId{};
    if (settings.doctype_public || settings.doctype_system)
        return ExternalId{settings.doctype_public, settings.doctype_system};
    if (is_html5(settings)) return ExternalId{};
    return settings.version ? doctype_of_version(*settings.version, settings.method && !settings.secondary)
                            : std::nullopt;
}

// The content attribute of <meta http-equiv="Content-Type">.
const Attribute* find_content_type(std::span<const Attribute> attributes) {
    const Attribute* content = nullptr;
    bool is_content_type = false;
    for (const Attribute& attribute : attributes) {
        if (equal_ignoring_ascii_case(attribute.name->local, "content")) content = &attribute;
        is_content_type |= equal_ignoring_ascii_case(attribute.name->local, "http-equiv") &&
                           equal_ignoring_ascii_case(attribute.value, "Content-Type");
    }
    return is_content_type ? content : nullptr;
}

const Attribute* find_charset(std::span<const Attribute> attributes) {
    const auto found = std::ranges::find_if(attributes, [](const Attribute& attribute) {
        return equal_ignoring_ascii_case(attribute.name->qualified, "charset");
    });
    return found != attributes.end() ? &*found : nullptr;
}

// libxml2 is content with a longer name too, such as ISO-8859-15 for ISO-8859-1.
bool names_encoding(std::string_view content, std::string_view encoding, bool compat) {
    for (; content.size() >= encoding.size() && !content.empty(); content.remove_prefix(1)) {
        if (!equal_ignoring_ascii_case(content.substr(0, encoding.size()), encoding)) continue;
        if (compat || ncname_length(content) == encoding.size()) return true;
    }
    return false;
}

}  // namespace

HtmlEmitter::HtmlEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning)
    : indent_(settings.indent.value_or(true)),
      compat_(settings.compat),
      html5_(is_html5(settings)),
      needs_doctype_(settings.doctype_public || settings.doctype_system || settings.version || html5_),
      is_unusual_(needs_doctype_ || settings.character_map),
      settings_(settings),
      out_(settings, sink, on_warning) {
    frames_.push_back({});
}

[[gnu::noinline]] void HtmlEmitter::declare_doctype(std::string_view name) {
    if (!std::exchange(needs_doctype_, false)) return;
    is_unusual_ = html5_ || settings_.character_map;
    if (const auto id = doctype_of(settings_)) {
        for (const auto& identifier : {id->public_id, id->system_id}) {
            if (compat_ || !identifier || identifier->find('>') == std::string_view::npos) continue;
            throw Error(ErrorCode::output_method, "the document type identifier " + std::string(*identifier) +
                                                      " has a '>', which would end the declaration in HTML");
        }
        write_doctype(out_, settings_.method ? "html" : name, *id);
        out_.append('\n');
    }
}

[[gnu::always_inline]] inline HtmlEmitter::Frame HtmlEmitter::frame_for(const Name& name, std::uint8_t traits) const {
    // XSLT 1.0 §16.2: an element in a namespace is XML. libxml2 still leaves the text of scripts unescaped.
    if (!name.uri.empty()) traits &= compat_ ? is_raw : 0;
    const bool breaks = indent_ && name.local.front() != 'p' && (compat_ || (traits & is_pre) == 0);
    return {.traits = traits,
            .breaks_inside = breaks && (traits & (is_block | is_void)) == is_block,
            .breaks_after_blocks = breaks,
            .drops_content = compat_ && (traits & is_void) != 0,
            .is_xml = !compat_ && !name.uri.empty()};
}

[[gnu::always_inline]] inline void HtmlEmitter::start_child(Child child) {
    Frame& parent = frames_.back();
    const Child previous = std::exchange(parent.last_child, child);
    if (previous == Child::none) {
        if (parent.drops_content) [[unlikely]]
            parent.held_at = out_.hold();
        if (child == Child::text || !parent.breaks_inside) return;
        parent.held_at = out_.hold();
        parent.holds_break = true;
        out_.append('\n');
    } else if (previous != Child::text || child != Child::text) {
        parent.has_several_children = true;
        if (std::exchange(parent.holds_break, false)) out_.release();
        if (previous == Child::block && child != Child::text && parent.breaks_after_blocks) out_.append('\n');
    }
}

[[gnu::always_inline]] inline void HtmlEmitter::write_attributes(const Name& element,
                                                                 std::span<const Attribute> attributes) {
    if (element.uri.empty() || compat_) {
        write_html_attributes(out_, element, attributes, compat_);
    } else {
        for (const Attribute& attribute : attributes)
            write_xml_attribute(out_, attribute.name->qualified, attribute.value);
    }
}

// URIs are percent-encoded and not mapped.
void HtmlEmitter::write_attributes_through_map(const Name& element, std::span<const Attribute> attributes) {
    const bool as_html = element.uri.empty();
    for (const Attribute& attribute : attributes) {
        if ((as_html && is_uri_attribute(element.local, *attribute.name)) ||
            !write_mapped_attribute(out_, attribute, *settings_.character_map, as_html))
            write_attributes(element, {&attribute, 1});
    }
}

template <bool MayMap>
[[gnu::always_inline]] inline void HtmlEmitter::open_element(const Name& name, std::uint8_t traits,
                                                             std::span<const NamespaceBinding> namespaces,
                                                             std::span<const Attribute> attributes) {
    const Frame frame = frame_for(name, traits);
    start_child((frame.traits & is_block) != 0 ? Child::block : Child::other);
    frames_.push_back(frame);
    if (attributes.empty() && namespaces.empty()) {
        write_tag(out_, "<", name.qualified, ">");
        return;
    }
    write_tag(out_, "<", name.qualified, "");
    if (!namespaces.empty()) write_namespaces(out_, namespaces);
    if (MayMap && settings_.character_map) {
        write_attributes_through_map(name, attributes);
    } else {
        write_attributes(name, attributes);
    }
    out_.append('>');
}

void HtmlEmitter::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                                std::span<const Attribute> attributes) {
    if (is_unusual_) [[unlikely]]
        return start_unusual_element(name, namespaces, attributes);
    if (out_.checks_characters()) [[unlikely]]
        require_encodable_names(out_, name, attributes);
    const std::uint8_t traits = html_element_traits(name.local);
    if ((traits & (is_html | is_head | is_meta)) != 0) [[unlikely]] {
        open_element_near_meta(name, traits, namespaces, attributes);
    } else {
        open_element<false>(name, traits, namespaces, attributes);
    }
}

[[gnu::noinline]] void HtmlEmitter::start_unusual_element(const Name& name,
                                                          std::span<const NamespaceBinding> namespaces,
                                                          std::span<const Attribute> attributes) {
    declare_doctype(name.qualified);
    if (out_.checks_characters()) require_encodable_names(out_, name, attributes);
    open_element_near_meta(name, (html5_ ? html5_elements : html_elements).find(name.local), namespaces, attributes);
}

// The Recommendation asks for a meta element in the head, wherever that is. libxml2 looks only at the top level and
// in the first html element, takes any namespace, and lets a meta element outside a head stand for one.
[[gnu::noinline]] void HtmlEmitter::open_element_near_meta(const Name& name, std::uint8_t traits,
                                                           std::span<const NamespaceBinding> namespaces,
                                                           std::span<const Attribute> attributes) {
    using enum MetaSearch;
    const bool is_searched = frames_.size() == (meta_search_ == before_html ? 1 : search_depth_);
    const bool seeks_head = meta_search_ == before_html || meta_search_ == in_html;
    const bool counts = compat_ ? is_searched : name.uri.empty() && (seeks_head || is_searched);
    if (counts && (traits & is_meta) != 0) {
        if (compat_ && seeks_head) add_meta();
        const Attribute* content = find_content_type(attributes);
        if (html5_ && content == nullptr) content = find_charset(attributes);
        if (meta_search_ == in_head && content != nullptr) {
            open_own_meta(name, namespaces, attributes, *content);
            return;
        }
    }
    open_element<true>(name, traits, namespaces, attributes);
    if (counts && seeks_head && (traits & is_head) != 0) add_meta();
    if (counts && compat_ && meta_search_ == before_html && (traits & is_html) != 0) {
        meta_search_ = in_html;
        search_depth_ = frames_.size();
    }
}

std::string HtmlEmitter::content_type() const {
    std::string type = settings_.media_type && !compat_ ? *settings_.media_type : "text/html";
    return type.append("; charset=").append(out_.encoding());
}

void HtmlEmitter::add_meta() {
    meta_search_ = MetaSearch::in_head;
    search_depth_ = frames_.size();
    meta_begin_ = meta_end_ = out_.hold();
    if (frames_.size() == 1) return;
    start_child(Child::block);
    out_.append("<meta http-equiv=\"Content-Type\"");
    write_xml_attribute(out_, "content", content_type());
    out_.append('>');
    meta_end_ = out_.position();
}

void HtmlEmitter::retract_meta() {
    Frame& head = frames_.back();
    out_.retract(meta_begin_, meta_end_);
    if (!head.has_several_children && meta_end_ != meta_begin_) {
        head.last_child = Child::none;
        if (std::exchange(head.holds_break, false)) out_.release();
    }
}

void HtmlEmitter::open_own_meta(const Name& name, std::span<const NamespaceBinding> namespaces,
                                std::span<const Attribute> attributes, const Attribute& content) {
    retract_meta();
    end_meta_search();
    const bool is_charset = equal_ignoring_ascii_case(content.name->local, "charset");
    const std::string corrected_type = is_charset ? std::string(out_.encoding()) : content_type();
    std::vector<Attribute> corrected(attributes.begin(), attributes.end());
    if (!names_encoding(content.value, out_.encoding(), compat_))
        corrected[static_cast<std::size_t>(&content - attributes.data())].value = corrected_type;
    open_element<true>(name, html_element_traits(name.local), namespaces, corrected);
}

[[gnu::noinline]] void HtmlEmitter::end_meta_search() {
    if (meta_search_ == MetaSearch::in_head) out_.release();
    meta_search_ = MetaSearch::done;
    search_depth_ = 0;
}

void HtmlEmitter::end_element(const Name& name) {
    const Frame& frame = frames_.back();
    const std::string_view tag = name.qualified;
    if (frame.last_child != Child::text || (frame.traits & is_void) != 0 || frames_.size() == search_depth_ ||
        !is_quick_tag(out_, tag)) {
        end_any_element(name);
        return;
    }
    frames_.pop_back();
    write_quick_tag(out_, "</", tag);
}

[[gnu::noinline]] void HtmlEmitter::end_any_element(const Name& name) {
    if (frames_.size() == search_depth_) [[unlikely]]
        end_meta_search();
    const Frame frame = frames_.back();
    frames_.pop_back();
    if (frame.last_child == Child::none) {
        if ((frame.traits & (is_void | may_omit_end)) != 0) return;
    } else if ((frame.traits & is_void) != 0) [[unlikely]] {
        if (!frame.drops_content) return;
        out_.cut(frame.held_at, out_.position());
        out_.release();
        return;
    } else if (frame.holds_break) {
        out_.cut(frame.held_at, frame.held_at + 1);
        out_.release();
    } else if (frame.breaks_inside && frame.has_several_children && frame.last_child != Child::text) {
        out_.append('\n');
    }
    write_tag(out_, "</", name.qualified, ">");
}

void HtmlEmitter::text(std::string_view text) {
    Frame& parent = frames_.back();
    const bool follows_markup = parent.last_child != Child::none && parent.last_child != Child::text;
    if (text.empty() || follows_markup || (parent.traits & (is_raw | is_void)) != 0 || parent.is_xml) {
        write_any_text(text);
        return;
    }
    parent.last_child = Child::text;
    write_text<HtmlText>(out_, text);
}

[[gnu::noinline]] void HtmlEmitter::write_any_text(std::string_view text) {
    if (text.empty()) return;
    start_child(Child::text);
    const Frame& parent = frames_.back();
    if ((parent.traits & is_raw) != 0) [[unlikely]] {
        out_.require_encodable(text, "a script or style element");
        out_.append(text);
    } else if (parent.is_xml) [[unlikely]] {
        write_with_references<XmlText>(out_, text);
    } else {
        write_text<HtmlText>(out_, text);
    }
}

void HtmlEmitter::unescaped_text(std::string_view text) {
    if (text.empty() && !is_placeholder(text)) return;
    start_child(Child::text);
    out_.append_unescaped(text);
}

void HtmlEmitter::comment(std::string_view text) {
    start_child(Child::other);
    // In HTML, <!--> and <!---> are whole comments.
    const bool would_end = !compat_ && (text.starts_with('>') || text.starts_with("->"));
    write_comment(out_, would_end ? " " + std::string(text) : text);
}

void HtmlEmitter::processing_instruction(std::string_view target, std::string_view data) {
    start_child(Child::other);
    // The first '>' ends an instruction in HTML, but PHP reads on to the '?' that its author puts last.
    const bool is_php = target == "php" && data.ends_with('?');
    std::string escaped;
    for (const char c : data) escaped += c == '>' && !compat_ && !is_php ? reference_for(c) : std::string_view(&c, 1);
    write_processing_instruction(out_, target, data.empty() ? data : escaped, ">");
}

void HtmlEmitter::end_document() {
    end_meta_search();
    const bool empty = frames_.back().last_child == Child::none;
    if (!empty) out_.append('\n');
    out_.finish(empty && !starts_with_doctype_node(settings_));
}

}  // namespace lathe::tree
