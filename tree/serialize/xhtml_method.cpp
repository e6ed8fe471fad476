#include "tree/serialize/xhtml_method.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "lathe/receiver_filter.hpp"
#include "tree/serialize/html_attributes.hpp"
#include "tree/serialize/html_names.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

using namespace html_element;

bool is_xhtml(const Name& name, bool html5) { return name.uri == xhtml_namespace || (html5 && name.uri.empty()); }

class MetaFilter final : public ReceiverFilter {
public:
    MetaFilter(std::string content_type, PageSyntax syntax, std::unique_ptr<Receiver> next)
        : ReceiverFilter(std::move(next)), content_type_(std::move(content_type)), syntax_(syntax) {
        is_head_.push_back(false);
    }

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        const auto states_encoding = [&](const Attribute& attribute) { return is_of_encoding(attribute); };
        if (dropped_depth_ != 0 ||
            (is_head_.back() && is(name, "meta") && std::ranges::any_of(attributes, states_encoding))) {
            ++dropped_depth_;
            return;
        }
        is_head_.push_back(is(name, "head"));
        next().start_element(name, namespaces, attributes);
        if (is_head_.back()) add_meta(name);
    }
    void end_element(const Name& name) override {
        if (dropped_depth_ != 0) {
            --dropped_depth_;
            return;
        }
        is_head_.pop_back();
        next().end_element(name);
    }
    void text(std::string_view text) override {
        if (dropped_depth_ == 0) next().text(text);
    }
    void unescaped_text(std::string_view text) override {
        if (dropped_depth_ == 0) next().unescaped_text(text);
    }
    void comment(std::string_view text) override {
        if (dropped_depth_ == 0) next().comment(text);
    }
    void processing_instruction(std::string_view target, std::string_view data) override {
        if (dropped_depth_ == 0) next().processing_instruction(target, data);
    }

private:
    bool is_same(std::string_view name, std::string_view other) const {
        return syntax_.as_html ? equal_ignoring_ascii_case(name, other) : name == other;
    }

    bool is_of_encoding(const Attribute& attribute) const {
        const std::string_view name = attribute.name->qualified;
        return is_same(name, "charset") ||
               (is_same(name, "http-equiv") && equal_ignoring_ascii_case(trim(attribute.value), "Content-Type"));
    }

    bool is(const Name& name, std::string_view local) const {
        return is_same(name.local, local) &&
               (syntax_.as_html && !syntax_.html5 ? name.uri.empty() : is_xhtml(name, syntax_.html5));
    }

    void add_meta(const Name& head) {
        static constexpr Name http_equiv{.qualified = "http-equiv", .local = "http-equiv"};
        static constexpr Name content{.qualified = "content", .local = "content"};
        const std::string qualified = head.prefix.empty() ? "meta" : std::string(head.prefix) + ":meta";
        const Name meta{qualified, head.prefix, "meta", head.uri};
        next().start_element(meta, {},
                             std::array{Attribute{&http_equiv, "Content-Type"}, Attribute{&content, content_type_}});
        next().end_element(meta);
    }

    std::string content_type_;
    PageSyntax syntax_;
    Buffer<bool> is_head_;  // For the root and each open element.
    std::size_t dropped_depth_ = 0;
};

}  // namespace

XhtmlMethodEmitter::XhtmlMethodEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning)
    : XmlEmitter(settings, sink, on_warning, true),
      html5_(is_html5(settings)),
      needs_html5_doctype_(html5_ && !settings.doctype_system) {}

void XhtmlMethodEmitter::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                                       std::span<const Attribute> attributes) {
    const bool is_own = is_xhtml(name, html5_);
    const std::uint8_t traits = is_own ? (html5_ ? html5_elements : html_elements).find(name.local) : 0;
    if (std::exchange(needs_html5_doctype_, false) && (traits & is_html) != 0) {
        start_markup_node(0);
        write_doctype(output(), name.qualified, {});
        output().append('\n');
    }
    // White space beside an inline element, or inside one, would show.
    if ((traits & (is_block | is_raw)) == 0) keep_verbatim();
    traits_.push_back(traits);
    open_tag(name, namespaces, attributes);
    for (const Attribute& attribute : attributes) {
        if (is_own && is_uri_attribute(name.local, *attribute.name)) {
            write_attribute(attribute.name->qualified, percent_encode_for_html(attribute.value, true));
        } else {
            write_attribute_through_map(attribute);
        }
    }
    output().append('>');
    enter_element(attributes);
    if ((traits & (is_pre | is_raw)) != 0) keep_verbatim();
}

void XhtmlMethodEmitter::end_element(const Name& name) {
    const bool is_void_element = (traits_.back() & is_void) != 0;
    traits_.pop_back();
    leave_element(name, is_void_element ? " />" : is_xhtml(name, html5_) ? "" : "/>");
}

std::unique_ptr<Receiver> make_meta_filter(std::string content_type, PageSyntax syntax,
                                           std::unique_ptr<Receiver> next) {
    return std::make_unique<MetaFilter>(std::move(content_type), syntax, std::move(next));
}

}  // namespace lathe::tree
