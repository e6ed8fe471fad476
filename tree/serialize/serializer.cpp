#include "tree/serialize/serializer.hpp"

#include <algorithm>
#include <cstdint>
#include <variant>

#include "tree/memory/budget.hpp"
#include "tree/placeholder.hpp"
#include "tree/serialize/cdata_filter.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/serialize/html5_prefix_filter.hpp"
#include "tree/serialize/html_emitter.hpp"
#include "tree/serialize/output_buffer.hpp"
#include "tree/serialize/standard_serializer.hpp"
#include "tree/serialize/xhtml_emitter.hpp"
#include "tree/serialize/xhtml_method.hpp"
#include "tree/serialize/xml_emitter.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

// XSLT 1.0 §16.3.
class TextEmitter final : public Receiver {
public:
    TextEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning)
        : out_(settings, sink, on_warning) {}

    void start_element(const Name& /*name*/, std::span<const NamespaceBinding> /*namespaces*/,
                       std::span<const Attribute> /*attributes*/) override {
        empty_ = false;
    }
    void end_element(const Name& /*name*/) override {}
    void text(std::string_view text) override {
        if (text.empty()) return;
        empty_ = false;
        out_.require_encodable(text, "the text output method");
        out_.append(text);
    }
    void unescaped_text(std::string_view characters) override { text(characters); }
    void comment(std::string_view /*text*/) override { empty_ = false; }
    void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override { empty_ = false; }
    void end_document() override { out_.finish(empty_); }

private:
    bool empty_ = true;
    OutputBuffer out_;
};

std::unique_ptr<XmlEmitter> make_xml_emitter(const OutputSettings& settings, ByteSink& sink,
                                             const WarningHandler* on_warning) {
    if (has_xhtml_doctype(settings)) return std::make_unique<XhtmlEmitter>(settings, sink, on_warning);
    if (settings.character_map) return std::make_unique<MappedXmlEmitter>(settings, sink, on_warning);
    return std::make_unique<XmlEmitter>(settings, sink, on_warning);
}

std::unique_ptr<Receiver> add_character_map(const OutputSettings& settings, std::unique_ptr<Receiver> next,
                                            std::span<const ExpandedName> cdata_elements = {}) {
    if (!settings.character_map) return next;
    return make_character_map_filter(*settings.character_map, cdata_elements, std::move(next));
}

std::unique_ptr<Receiver> add_filters(const OutputSettings& settings, std::unique_ptr<XmlEmitter> emitter) {
    if (settings.cdata_section_elements.empty()) return add_character_map(settings, std::move(emitter));
    return add_character_map(settings, std::make_unique<CdataFilter>(settings, std::move(emitter)),
                             settings.cdata_section_elements);
}

std::unique_ptr<Receiver> make_html_serializer(const OutputSettings& settings, ByteSink& sink,
                                               const WarningHandler* on_warning) {
    auto html = add_character_map(settings, std::make_unique<HtmlEmitter>(settings, sink, on_warning));
    return is_html5(settings) ? make_html5_prefix_filter(true, std::move(html)) : std::move(html);
}

std::unique_ptr<Receiver> make_xhtml_serializer(const OutputSettings& settings, ByteSink& sink,
                                                const WarningHandler* on_warning) {
    auto emitter = std::make_unique<XhtmlMethodEmitter>(settings, sink, on_warning);
    std::string type =
        settings.media_type.value_or("text/html").append("; charset=").append(emitter->output().encoding());
    auto xhtml =
        make_meta_filter(std::move(type), {.html5 = is_html5(settings)}, add_filters(settings, std::move(emitter)));
    return is_html5(settings) ? make_html5_prefix_filter(false, std::move(xhtml)) : std::move(xhtml);
}

// XSLT 1.0 §16.1 and §16.2 put the document type just before the first element. libxslt puts it before everything,
// except in secondary XML results.
bool hoists_doctype(const OutputSettings& settings, bool is_html) {
    if (!settings.compat) return false;
    if (is_html) return settings.doctype_public || settings.doctype_system || settings.version;
    return !settings.secondary && (settings.doctype_public || settings.doctype_system);
}

// Keeps the nodes before the first element until the method and the document type's name are known. After that it
// calls the plain emitters directly.
class DeferredSerializer final : public Receiver {
public:
    DeferredSerializer(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning)
        : settings_(settings), sink_(sink), on_warning_(on_warning), may_be_html_(!settings.method) {}

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        if (auto* xml = std::get_if<XmlEmitter>(&plain_)) {
            xml->XmlEmitter::start_element(name, namespaces, attributes);
        } else if (auto* html = std::get_if<HtmlEmitter>(&plain_)) {
            html->start_element(name, namespaces, attributes);
        } else {
            decided(&name).start_element(name, namespaces, attributes);
        }
    }
    void end_element(const Name& name) override {
        if (auto* xml = std::get_if<XmlEmitter>(&plain_)) {
            xml->XmlEmitter::end_element(name);
        } else if (auto* html = std::get_if<HtmlEmitter>(&plain_)) {
            html->end_element(name);
        } else {
            next_->end_element(name);
        }
    }
    void text(std::string_view text) override {
        if (auto* xml = std::get_if<XmlEmitter>(&plain_)) {
            xml->XmlEmitter::text(text);
        } else if (auto* html = std::get_if<HtmlEmitter>(&plain_)) {
            html->text(text);
        } else {
            take(Kind::text, {}, text);
        }
    }
    void unescaped_text(std::string_view text) override { take(Kind::unescaped_text, {}, text); }
    void comment(std::string_view text) override { take(Kind::comment, {}, text); }
    void processing_instruction(std::string_view target, std::string_view data) override {
        take(Kind::processing_instruction, target, data);
    }
    void end_document() override { decided(nullptr).end_document(); }

private:
    enum class Kind : std::uint8_t { text, unescaped_text, comment, processing_instruction };
    struct KeptNode {
        Kind kind;
        std::string target;
        std::string text;
        bool is_placeholder;
    };

    [[gnu::noinline]] void take(Kind kind, std::string_view target, std::string_view text) {
        if (next_ == nullptr) {
            const bool is_text = kind == Kind::text || kind == Kind::unescaped_text;
            if (is_text && text.empty() && !is_placeholder(text)) return;
            if (is_text && !is_blank(text)) may_be_html_ = false;
            if (may_be_html_ || (!is_explicit_html() && hoists_doctype(settings_, false))) {
                kept_bytes_ += target.size() + text.size();
                Budget::require_room_for_output(kept_bytes_);
                Budget::take_memory(sizeof(KeptNode) + target.size() + text.size());
                kept_.push_back({kind, std::string(target), std::string(text), is_placeholder(text)});
                return;
            }
            decide(nullptr, true);
        }
        pass_on(kind, target, text);
    }

    void pass_on(Kind kind, std::string_view target, std::string_view text) {
        switch (kind) {
        case Kind::text: next_->text(text); break;
        case Kind::unescaped_text: next_->unescaped_text(text); break;
        case Kind::comment: next_->comment(text); break;
        case Kind::processing_instruction: next_->processing_instruction(target, text); break;
        }
    }

    bool is_explicit_html() const { return settings_.method && settings_.method->local == "html"; }

    Receiver& decided(const Name* first_element) {
        if (next_ == nullptr) decide(first_element, first_element != nullptr);
        return *next_;
    }

    [[gnu::noinline]] void decide(const Name* first_element, bool has_nodes) {
        const bool looks_like_html = first_element != nullptr && first_element->uri.empty() &&
                                     equal_ignoring_ascii_case(first_element->local, "html");
        const bool is_html = is_explicit_html() || (may_be_html_ && looks_like_html);
        if (settings_.serialization_3) {
            ExpandedName method = default_method(may_be_html_ ? first_element : nullptr);
            if (method.local == "xhtml" && !settings_.defaults_to_xhtml) method.local = "xml";
            filtered_ = make_standard_serializer(settings_, method, sink_, on_warning_);
            next_ = filtered_.get();
        } else if (is_html && (settings_.character_map || is_html5(settings_))) {
            filtered_ = make_html_serializer(settings_, sink_, on_warning_);
            next_ = filtered_.get();
        } else if (is_html) {
            auto& html = plain_.emplace<HtmlEmitter>(settings_, sink_, on_warning_);
            if (has_nodes && hoists_doctype(settings_, true))
                html.declare_doctype(looks_like_html ? first_element->qualified : "html");
            next_ = &html;
        } else {
            XmlEmitter& xml = open_xml();
            if (first_element != nullptr && hoists_doctype(settings_, false))
                xml.declare_doctype(first_element->qualified);
        }
        Budget::return_memory(kept_.size() * sizeof(KeptNode) + kept_bytes_);
        for (const KeptNode& node : std::exchange(kept_, {}))
            pass_on(node.kind, node.target, node.is_placeholder ? placeholder : std::string_view(node.text));
    }

    XmlEmitter& open_xml() {
        if (settings_.cdata_section_elements.empty() && !has_xhtml_doctype(settings_) && !settings_.character_map) {
            auto& xml = plain_.emplace<XmlEmitter>(settings_, sink_, on_warning_);
            next_ = &xml;
            return xml;
        }
        auto emitter = make_xml_emitter(settings_, sink_, on_warning_);
        XmlEmitter& xml = *emitter;
        filtered_ = add_filters(settings_, std::move(emitter));
        next_ = filtered_.get();
        return xml;
    }

    const OutputSettings& settings_;
    ByteSink& sink_;
    const WarningHandler* on_warning_;
    bool may_be_html_;
    Receiver* next_ = nullptr;
    std::vector<KeptNode> kept_;
    std::size_t kept_bytes_ = 0;
    std::unique_ptr<Receiver> filtered_;
    std::variant<std::monostate, XmlEmitter, HtmlEmitter> plain_;
};

}  // namespace

bool is_listed(const Name& name, std::span<const ExpandedName> list) {
    return std::ranges::any_of(
        list, [&](const ExpandedName& listed) { return listed.local == name.local && listed.uri == name.uri; });
}

bool is_html5(const OutputSettings& settings) {
    const std::optional<std::string>& version = settings.html_version ? settings.html_version : settings.version;
    return !settings.compat && version && (trim(*version) == "5" || trim(*version) == "5.0");
}

std::unique_ptr<Receiver> make_serializer(const OutputSettings& settings, ByteSink& sink,
                                          const WarningHandler* on_warning) {
    if (!settings.method) return std::make_unique<DeferredSerializer>(settings, sink, on_warning);
    if (settings.serialization_3) return make_standard_serializer(settings, *settings.method, sink, on_warning);
    const std::string_view uri = settings.method->uri;
    const std::string_view local = settings.method->local;
    if (uri.empty() && local == "xhtml") return make_xhtml_serializer(settings, sink, on_warning);
    if (!uri.empty() || (local != "xml" && local != "html" && local != "text")) {
        std::string name(local);
        if (!uri.empty()) name.append(" in the namespace ").append(uri);
        throw Error(ErrorCode::output_method, "unknown output method " + name + "; use xml, html, xhtml or text");
    }
    if (local == "text") return add_character_map(settings, std::make_unique<TextEmitter>(settings, sink, on_warning));
    if (hoists_doctype(settings, local == "html"))
        return std::make_unique<DeferredSerializer>(settings, sink, on_warning);
    if (local == "html") return make_html_serializer(settings, sink, on_warning);
    return add_filters(settings, make_xml_emitter(settings, sink, on_warning));
}

}  // namespace lathe::tree
