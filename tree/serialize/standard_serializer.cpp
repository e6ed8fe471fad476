#include "tree/serialize/standard_serializer.hpp"

#include <charconv>
#include <string>
#include <utility>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/serialize/html5_prefix_filter.hpp"
#include "tree/serialize/html_names.hpp"
#include "tree/serialize/markup_emitter.hpp"
#include "tree/serialize/xhtml_method.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/floating.hpp"

namespace lathe::tree {
namespace {

// §8.
class StandardTextEmitter final : public Receiver {
public:
    StandardTextEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning)
        : out_(settings, sink, on_warning), expander_(settings, out_) {}

    void start_element(const Name& /*name*/, std::span<const NamespaceBinding> /*namespaces*/,
                       std::span<const Attribute> /*attributes*/) override {}
    void end_element(const Name& /*name*/) override {}
    void text(std::string_view text) override {
        // No form joins an ASCII character to what precedes it.
        if (!text.empty() && static_cast<unsigned char>(text.front()) < 0x80) write_pending();
        expander_.normalizes() ? pending_.append(text) : expander_.write_raw(text, place);
    }
    void comment(std::string_view /*text*/) override {}
    void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override {}
    void end_document() override {
        write_pending();
        out_.finish(false);
    }

private:
    static constexpr const char* place = "the text output method";

    void write_pending() {
        if (!pending_.empty()) expander_.write_raw(pending_.view(), place);
        pending_.clear();
    }

    OutputBuffer out_;
    CharacterExpander expander_;
    TextBuffer pending_;
};

// §7.4.1.
bool asks_for_html5(std::string_view version) {
    constexpr double latest = 5;
    double number = 0;
    const char* const end = version.data() + version.size();
    const char* const begin = version.data() + (version.starts_with('+') ? 1 : 0);
    if (read_floating(begin, end, number).ptr != end || version.find_first_of("eE") != std::string_view::npos ||
        !(number >= 1 && number <= latest))
        raise_error("SESU0013", "Lathe writes HTML of the versions from 1 to 5, and not " + in_quotes(version));
    return number == latest;
}

// §5.1.1, §5.1.6 and §5.1.8.
Dialect checked_xml_dialect(const OutputSettings& settings) {
    const std::string version = settings.version.value_or("1.0");
    const bool is_1_0 = version == "1.0";
    if (settings.omit_xml_declaration.value_or(false)) {
        if (settings.standalone) raise_error("SEPM0009", "standalone needs the XML declaration, which is omitted");
        if (!is_1_0 && settings.doctype_system)
            raise_error("SEPM0009", "a document type needs the XML declaration unless the version is 1.0");
    }
    if (!is_1_0 && version != "1.1")
        raise_error("SESU0013", "Lathe writes XML of version 1.0 or 1.1, and not " + in_quotes(version));
    if (is_1_0 && settings.undeclare_prefixes.value_or(false))
        raise_error("SEPM0010", "undeclare-prefixes needs version 1.1 of XML");
    return is_1_0 ? Dialect::xml_1_0 : Dialect::xml_1_1;
}

std::unique_ptr<Receiver> make_page_serializer(const OutputSettings& settings, bool is_html, ByteSink& sink,
                                               const WarningHandler* on_warning) {
    const bool html5 = asks_for_html5(settings.html_version.value_or(is_html ? settings.version.value_or("5") : "1"));
    const Dialect dialect = is_html ? (html5 ? Dialect::html_5 : Dialect::html_4) : checked_xml_dialect(settings);
    auto emitter = std::make_unique<MarkupEmitter>(settings, is_html ? MarkupMethod::html : MarkupMethod::xhtml,
                                                   dialect, html5, sink, on_warning);
    std::string type = settings.media_type.value_or("text/html").append("; charset=").append(emitter->encoding());
    std::unique_ptr<Receiver> page = std::move(emitter);
    if (settings.include_content_type.value_or(true))
        page = make_meta_filter(std::move(type), {.as_html = is_html, .html5 = html5}, std::move(page));
    return html5 ? make_html5_prefix_filter(false, std::move(page)) : std::move(page);
}

}  // namespace

std::unique_ptr<Receiver> make_standard_serializer(const OutputSettings& settings, const ExpandedName& method,
                                                   ByteSink& sink, const WarningHandler* on_warning) {
    const std::string_view name = method.uri.empty() ? std::string_view(method.local) : std::string_view();
    if (name == "text") return std::make_unique<StandardTextEmitter>(settings, sink, on_warning);
    if (name == "html" || name == "xhtml") return make_page_serializer(settings, name == "html", sink, on_warning);
    if (name != "xml")
        raise_error("SEPM0016",
                    "there is no output method Q{" + method.uri + "}" + method.local + " that writes a tree");
    return std::make_unique<MarkupEmitter>(settings, MarkupMethod::xml, checked_xml_dialect(settings), false, sink,
                                           on_warning);
}

ExpandedName default_method(const Name* first_element) {
    if (first_element == nullptr) return {"", "xml"};
    if (first_element->uri == xhtml_namespace && first_element->local == "html") return {"", "xhtml"};
    return {"", first_element->uri.empty() && equal_ignoring_ascii_case(first_element->local, "html") ? "html" : "xml"};
}

}  // namespace lathe::tree
