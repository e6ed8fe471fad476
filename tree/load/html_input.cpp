#include "tree/load/html_input.hpp"

#include <gumbo.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "tree/load/html_source.hpp"
#include "tree/load/splicer.hpp"
#include "tree/memory/arena.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

// Put before every page. Without it HTML5 has a quirk that libxml2 lacks: a table does not end a paragraph.
constexpr std::string_view doctype = "<!DOCTYPE html>";
constexpr NamespaceBinding xlink{"xlink", "http://www.w3.org/1999/xlink"};
// HTML 4: written without a value, these have their name as one.
constexpr std::string_view boolean_attributes =
    " checked compact declare defer disabled ismap multiple nohref noresize noshade nowrap readonly selected ";
constexpr std::string_view paragraph_enders =
    " address blockquote center dd dir div dl dt fieldset form h1 h2 h3 h4 h5 h6 hr li listing menu ol p pre table ul "
    "xmp ";

std::string_view view(GumboStringPiece piece) { return {piece.data, piece.length}; }

template <class T>
const T& item(const GumboVector& vector, unsigned index) {
    return *static_cast<const T*>(vector.data[index]);
}

bool is_element(const GumboNode& node) { return node.type == GUMBO_NODE_ELEMENT || node.type == GUMBO_NODE_TEMPLATE; }
bool is_written(const GumboElement& element) { return element.original_tag.length != 0; }

// libxml2 supplies html, and head and body where they have content, but no tbody, tr, colgroup or reopened element.
bool is_kept(const GumboNode& node) {
    const GumboElement& element = node.v.element;
    if (element.tag == GUMBO_TAG_HTML || element.tag == GUMBO_TAG_HEAD || element.tag == GUMBO_TAG_BODY) {
        return is_written(element) || element.children.length != 0 || element.tag == GUMBO_TAG_HTML;
    }
    constexpr int supplied = GUMBO_INSERTION_IMPLIED | GUMBO_INSERTION_CONVERTED_FROM_END_TAG |
                             GUMBO_INSERTION_RECONSTRUCTED_FORMATTING_ELEMENT;
    return (node.parse_flags & supplied) == 0;
}

// In lower case, with `_` for each character that XML does not allow there.
std::string to_ncname(std::string_view name) {
    std::string result;
    for (const char* at = name.data(); at != name.data() + name.size();) {
        const char* begin = at;
        const char32_t c = decode_utf8(at);
        if (c >= 'A' && c <= 'Z') {
            result += static_cast<char>(c + ('a' - 'A'));
        } else if (result.empty() ? is_name_start(c) : is_name_character(c)) {
            result.append(begin, at);
        } else {
            result += '_';
        }
    }
    if (result.empty()) result += '_';
    return result;
}

std::string tag_name(const GumboElement& element) {
    if (element.tag != GUMBO_TAG_UNKNOWN) return to_ncname(gumbo_normalized_tagname(element.tag));
    TextBuffer written;
    append_unmasked(view(element.original_tag), written);
    // A tag's text may begin with an ignored `</>`.
    const std::string_view tag =
        written.view().substr(std::min(written.view().find_first_not_of("</>"), written.size()));
    return to_ncname(split_qname(tag.substr(0, tag.find_first_of(" \t\n/>"))).local);
}

class HtmlTreeBuilder {
public:
    HtmlTreeBuilder(Document& document, NameTable& names, const ParseSettings& settings)
        : builder_(document), names_(names), settings_(settings) {}

    void build(const Input& input) {
        const TextBuffer page = prepare_html(input, settings_);
        uri_ = input.uri;
        builder_.set_uri(input.uri);
        source_ = builder_.add_source(input.uri, page.view());
        parts_ = split_html(page.view());
        walk(*parse().document);
        add_trailing(parts_.after_html, false);
        builder_.end_document();
    }

private:
    struct Open {
        const GumboVector* children;
        const Name* name;  // Null if the element is left out.
        unsigned next = 0;
    };

    // gumbo's own destructor recurses as deep as the page nests, so its tree lives in an arena instead.
    const GumboOutput& parse() {
        GumboOptions options = kGumboDefaultOptions;
        options.allocator = [](void* arena, std::size_t size) {
            Budget::check();
            return static_cast<Arena*>(arena)->allocate(size);
        };
        options.deallocator = [](void* /*arena*/, void* /*block*/) {};
        options.userdata = &arena_;
        options.max_errors = 0;
        parsed_.append(doctype).append(parts_.main);
        return *gumbo_parse_with_options(&options, parsed_.data(), parsed_.size());
    }

    void walk(const GumboNode& document) {
        open_.push_back({&document.v.document.children, nullptr});
        while (!open_.empty()) {
            Open& parent = open_.back();
            if (parent.next == parent.children->length) {
                close();
                continue;
            }
            const auto& node = item<GumboNode>(*parent.children, parent.next++);
            if (is_element(node)) {
                open(node);
            } else {
                add_leaf(node);
            }
        }
    }

    void open(const GumboNode& node) {
        const GumboElement& element = node.v.element;
        const Name& name = names_.intern({}, tag_name(element), {});
        if (open_.size() == body_depth && is_among(name.local, paragraph_enders)) end_paragraph();
        if (open_.size() > settings_.limits.max_element_depth) {
            throw Error(ErrorCode::limit_exceeded,
                        "elements nest more than " + std::to_string(settings_.limits.max_element_depth) +
                            " deep; raise the limit with --maxparserdepth (Limits::max_element_depth)",
                        {.file = uri_, .line = element.start_pos.line});
        }
        open_.push_back({&element.children, is_kept(node) ? &name : nullptr});
        if (open_.back().name == nullptr) return;
        set_place(element.start_pos);
        start_element(name, element.attributes);

        // HTML5 drops the white space before the head, and a line feed that starts preformatted text.
        if (element.tag == GUMBO_TAG_HTML) builder_.text(space_after(element.original_tag));
        if (is_among(name.local, " pre listing textarea ") && space_after(element.original_tag).starts_with('\n')) {
            builder_.text("\n");
        }
        // libxml2 puts text that starts an unwritten body in a paragraph.
        if (element.tag == GUMBO_TAG_BODY && !is_written(element) &&
            item<GumboNode>(element.children, 0).type == GUMBO_NODE_TEXT) {
            paragraph_ = &names_.intern({}, "p", {});
            builder_.start_element(*paragraph_, {}, {});
        }
    }

    void close() {
        if (open_.size() == body_depth) end_paragraph();
        if (open_.size() == html_depth) add_trailing(parts_.after_body, true);
        if (open_.back().name != nullptr) builder_.end_element(*open_.back().name);
        open_.pop_back();
    }

    void end_paragraph() {
        if (paragraph_ != nullptr) builder_.end_element(*std::exchange(paragraph_, nullptr));
    }

    void start_element(const Name& name, const GumboVector& written) {
        std::vector<Attribute> attributes;
        std::span<const NamespaceBinding> namespaces;
        for (unsigned index = 0; index < written.length; ++index) {
            const auto& attribute = item<GumboAttribute>(written, index);
            const Name* attribute_name = name_of(attribute);
            if (attribute_name == nullptr || std::ranges::count(attributes, attribute_name, &Attribute::name) != 0)
                continue;
            if (attribute_name->uri == xlink.uri) namespaces = {&xlink, 1};
            const bool has_value = *attribute.value != 0 || view(attribute.original_value).ends_with('"') ||
                                   view(attribute.original_value).ends_with('\'');
            const bool is_boolean = !has_value && is_among(attribute_name->qualified, boolean_attributes);
            attributes.push_back(
                {attribute_name, is_boolean ? attribute_name->local : arena_.copy(clean(attribute.value))});
        }
        builder_.start_element(name, namespaces, attributes);
        for (std::size_t position = 0; position < attributes.size(); ++position) {
            const std::string_view attribute = attributes[position].name->qualified;
            if (attribute == "id" || (attribute == "name" && name.local == "a")) builder_.mark_id(position);
        }
    }

    // Null for a namespace declaration, which cannot be an attribute.
    const Name* name_of(const GumboAttribute& attribute) {
        const auto [prefix, local] = split_qname(attribute.name);
        if ((prefix.empty() ? local : prefix) == "xmlns") return nullptr;
        if (prefix == "xml") return &names_.intern(prefix, to_ncname(local), xml_namespace);
        if (prefix == xlink.prefix) return &names_.intern(prefix, to_ncname(local), xlink.uri);
        return &names_.intern({}, to_ncname(attribute.name), {});
    }

    void add_leaf(const GumboNode& node) {
        const GumboText& leaf = node.v.text;
        if (node.type == GUMBO_NODE_COMMENT && view(leaf.original_text).ends_with(html_text_barrier)) return;
        set_place(leaf.start_pos);
        if (node.type != GUMBO_NODE_COMMENT) return builder_.text(clean(leaf.text));
        if (view(leaf.original_text).starts_with("<?") && *leaf.text == '?') {
            add_processing_instruction(clean(leaf.text + 1));
        } else {
            builder_.comment(clean(leaf.text));
        }
        if (open_.size() == html_depth && is_before_head(node)) builder_.text(space_after(leaf.original_text));
    }

    static bool is_before_head(const GumboNode& node) {
        const GumboVector& siblings = node.parent->v.element.children;
        unsigned first = 0;
        while (first < node.index_within_parent && !is_element(item<GumboNode>(siblings, first))) ++first;
        return first == node.index_within_parent;
    }

    // HTML5 reads one as a comment. It ends at `>`, so an XML-style one keeps its `?`.
    void add_processing_instruction(std::string_view text) {
        const std::string_view target = text.substr(0, ncname_length(text));
        if (target.empty() || equal_ignoring_ascii_case(target, "xml")) return;
        text.remove_prefix(std::min(text.find_first_not_of(" \t\n", target.size()), text.size()));
        builder_.processing_instruction(target, text);
    }

    void add_trailing(std::string_view text, bool with_space) {
        while (!text.empty()) {
            builder_.set_place({source_, static_cast<std::uint32_t>(text.data() - parts_.main.data())});
            const std::size_t comment = text.find("<!--");
            if (with_space) builder_.text(text.substr(0, comment));
            if (comment == std::string_view::npos) return;
            text.remove_prefix(comment + 4);
            const std::size_t end = text.find("-->");
            builder_.comment(text.substr(0, end));
            text.remove_prefix(end + 3);
        }
    }

    std::string_view space_after(GumboStringPiece markup) const {
        if (markup.length == 0) return {};
        const std::string_view rest(markup.data + markup.length, parsed_.data() + parsed_.size());
        return rest.substr(0, rest.find_first_not_of(" \t\n"));
    }

    // The result lasts until the next call.
    std::string_view clean(std::string_view text) {
        cleaned_.clear();
        append_unmasked(text, cleaned_);
        return cleaned_.view();
    }

    void set_place(GumboSourcePosition position) {
        const bool is_known = position.offset >= doctype.size();
        builder_.set_place(
            {source_, is_known ? static_cast<std::uint32_t>(position.offset - doctype.size()) : Place::unknown});
    }

    // The size of open_ within these elements.
    static constexpr std::size_t html_depth = 2;
    static constexpr std::size_t body_depth = 3;

    DocumentBuilder builder_;
    NameTable& names_;
    const ParseSettings& settings_;
    std::string uri_;
    SourceId source_ = 0;
    HtmlParts parts_;
    std::string parsed_;
    Arena arena_;
    std::vector<Open> open_;
    const Name* paragraph_ = nullptr;
    TextBuffer cleaned_;
};

}  // namespace

std::unique_ptr<Document> parse_html(const Input& input, const ParseSettings& settings) {
    const auto names = settings.names != nullptr ? settings.names : std::make_shared<NameTable>();
    auto document = std::make_unique<Document>(names);
    HtmlTreeBuilder(*document, *names, settings).build(input);
    if (settings.space_rules == nullptr) return document;
    Splicer stripped(input.uri, settings);
    stripped.append({document.get(), 0}, [](Node /*element*/) { return false; });
    return stripped.finish();
}

}  // namespace lathe::tree
