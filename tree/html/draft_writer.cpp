#include "tree/html/draft_writer.hpp"

#include <string>

#include "tree/memory/budget.hpp"

namespace lathe::tree::html {
namespace {

constexpr NamespaceBinding xlink{"xlink", "http://www.w3.org/1999/xlink"};

// With `_` for each character that XML does not allow there.
std::string to_ncname(std::string_view name) {
    std::string result;
    for (const char* at = name.data(); at != name.data() + name.size();) {
        const char* begin = at;
        const char32_t c = decode_utf8(at);
        result += (result.empty() ? is_name_start(c) : is_name_character(c)) ? between(begin, at) : "_";
    }
    if (result.empty()) result += '_';
    return result;
}

template <class T>
void grow_to(Buffer<T>& items, std::size_t size) {
    while (items.size() < size) items.push_back({});
}

class DraftWriter {
public:
    DraftWriter(Draft& draft, TreeWriter& writer, const ParseSettings& settings)
        : draft_(draft), writer_(writer), settings_(settings) {
        grow_to(elements_, draft.words.size());
        grow_to(attributes_, draft.words.size());
    }

    void run() {
        Budget* const budget = Budget::watched();
        open_.push_back({});
        for (NodeId id = draft_[0].first_child; id != 0;) {
            if (budget != nullptr) budget->poll();
            enter(draft_[id]);
            if (draft_[id].first_child != 0) {
                id = draft_[id].first_child;
                continue;
            }
            for (; id != 0; id = draft_[id].parent) {
                if (is_written_element(draft_[id])) end_element();
                if (draft_[id].next != 0) break;
            }
            id = draft_[id].next;
        }
        writer_.decoded().swap(draft_.decoded);
        writer_.publish();
    }

private:
    struct ElementName {
        const InternedName* name;
        bool strips;
    };
    struct AttributeName {
        enum class Use : std::uint8_t { unseen, plain, id, anchor_id, xlink, space, dropped };
        Use use;
        Tag tag;
        NameId id;
    };
    struct Open {
        NodeIndex element;
        bool preserves;  // xml:space="preserve" is in scope.
        bool strips;
    };
    using Use = AttributeName::Use;

    // Of the implied elements, libxml2 has only html, and head and body where they hold something.
    bool is_written_element(const DraftNode& node) const {
        if (node.kind != Token::Kind::start_tag) return false;
        if (!node.is_implied || settings_.compat || node.name == "html"_word) return true;
        return (node.name == "head"_word || node.name == "body"_word) &&
               (node.first_child != 0 || node.content.length != 0);
    }

    void enter(const DraftNode& node) {
        switch (node.kind) {
        case Token::Kind::text:
            if (text_.length == 0) text_offset_ = node.offset;
            text_ = text_.length == 0 ? node.content : draft_.join(text_, node.content);
            break;
        case Token::Kind::comment:
            end_text();
            add_leaf(make_tag(NodeKind::comment), node.content, node.offset);
            break;
        case Token::Kind::instruction:
            end_text();
            add_leaf(make_tag(NodeKind::processing_instruction, intern({}, draft_.words[node.name], {}).expanded),
                     node.content, node.offset);
            break;
        default:
            if (is_written_element(node)) start_element(node);
        }
    }

    void add_leaf(Tag tag, TextRange text, std::uint32_t offset) {
        if (text.offset >= draft_.offset_of(draft_.end())) writer_.set_offset(offset);
        writer_.add_leaf(tag, open_.back().element, text);
    }

    void end_text() {
        if (text_.length == 0) return;
        if (!open_.back().strips || !is_blank(draft_.text(text_))) {
            add_leaf(make_tag(NodeKind::text), text_, text_offset_);
        }
        text_ = {};
    }

    void start_element(const DraftNode& node) {
        end_text();
        if (open_.size() > settings_.limits.max_element_depth) {
            draft_.refuse(node.offset, "elements nest more than " + std::to_string(settings_.limits.max_element_depth) +
                                           " deep; raise the limit with --maxparserdepth (Limits::max_element_depth)");
        }
        ElementName& name = elements_[number(node.name)];
        if (name.name == nullptr) name = element_name(draft_.words[node.name]);
        Open opened{writer_.size(), open_.back().preserves, false};
        writer_.add({make_tag(NodeKind::element, name.name->expanded),
                     open_.back().element,
                     {no_index},
                     node.offset,
                     {name.name->id()}});
        for (const DraftAttribute& attribute : draft_.attributes_in(node.content)) {
            add_attribute(attribute, node.name, opened);
        }
        opened.strips = name.strips && !opened.preserves;
        open_.push_back(opened);
    }

    void add_attribute(const DraftAttribute& attribute, Word element, Open& opened) {
        AttributeName& name = attributes_[number(attribute.name)];
        if (name.use == Use::unseen) name = attribute_name(draft_.words[attribute.name]);
        if (name.use == Use::dropped || std::exchange(last_bearer_[name.id], opened.element) == opened.element) return;
        if (name.use == Use::id || (name.use == Use::anchor_id && element == "a"_word)) {
            writer_.add_id(writer_.size());
        } else if (name.use == Use::xlink && !declares_xlink(opened.element)) {
            writer_[opened.element].element_name |= NodeRecord::declares_namespaces;
            writer_.add_binding(xlink.prefix, xlink.uri);
            writer_.open_scope(opened.element, 1);
        } else if (name.use == Use::space) {
            const std::string_view value = draft_.text(attribute.value);
            opened.preserves = value == "preserve" || (opened.preserves && value != "default");
        }
        if (settings_.compat && draft_.is_bare(attribute)) writer_.mark_placeholder(writer_.size());
        writer_.add({name.tag, opened.element, {name.id}, attribute.value.offset, {attribute.value.length}});
    }

    bool declares_xlink(NodeIndex element) const {
        return (writer_[element].element_name & NodeRecord::declares_namespaces) != 0;
    }

    void end_element() {
        end_text();
        writer_[open_.back().element].end = writer_.size();
        if (declares_xlink(open_.back().element)) writer_.close_scope();
        open_.pop_back();
    }

    const InternedName& intern(std::string_view prefix, std::string_view local, std::string_view uri) {
        return writer_.names().intern(prefix, local, uri);
    }

    ElementName element_name(std::string_view written) {
        const std::string_view local = split_qname(written).local;
        const InternedName& name =
            settings_.compat ? intern({}, local.empty() ? written : local, {}) : intern({}, to_ncname(local), {});
        // libxml2 holds these elements' text as CDATA sections, which libxslt does not strip.
        if (settings_.compat && (written == "script" || written == "style")) return {&name, false};
        return {&name, settings_.space_rules != nullptr && settings_.space_rules->strips(name)};
    }

    AttributeName attribute_name(std::string_view written) {
        const auto as = [&](Use use, const InternedName& name) {
            grow_to(last_bearer_, name.id() + 1);
            return AttributeName{use, make_tag(NodeKind::attribute, name.expanded), name.id()};
        };
        const Use use = written == "id" ? Use::id : (written == "name" ? Use::anchor_id : Use::plain);
        // libxml2 reads no namespaces in HTML, so `xmlns` and `xml:lang` are names like any other.
        if (settings_.compat) return as(written == "xml:id" ? Use::id : use, intern({}, written, {}));
        const auto [prefix, local] = split_qname(written);
        if ((prefix.empty() ? local : prefix) == "xmlns") return {Use::dropped, 0, 0};
        if (prefix == xlink.prefix) return as(Use::xlink, intern(prefix, to_ncname(local), xlink.uri));
        if (prefix != "xml") return as(use, intern({}, to_ncname(written), {}));
        const bool is_heeded = settings_.space_rules != nullptr && settings_.space_rules->heeds_xml_space;
        return as(local == "space" && is_heeded ? Use::space : use, intern(prefix, to_ncname(local), xml_namespace));
    }

    Draft& draft_;
    TreeWriter& writer_;
    const ParseSettings& settings_;
    Buffer<ElementName> elements_;      // By word.
    Buffer<AttributeName> attributes_;  // By word.
    Buffer<NodeIndex> last_bearer_;     // By the id of an attribute's name: the last element that had it.
    Buffer<Open> open_;
    TextRange text_{};  // Not yet written, since more may follow.
    std::uint32_t text_offset_ = 0;
};

}  // namespace

void write_draft(Draft& draft, TreeWriter& writer, const ParseSettings& settings) {
    DraftWriter(draft, writer, settings).run();
}

}  // namespace lathe::tree::html
