// Builds a Document from events. It joins adjacent text and drops empty text.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "lathe/receiver.hpp"
#include "tree/document.hpp"
#include "tree/node.hpp"

namespace lathe::tree {

// Which elements lose their white-space-only text children, unless xml:space says otherwise (XSLT 1.0 §3.4).
class SpaceRules {
public:
    virtual bool strips(const Name& element) const = 0;

    bool heeds_xml_space = true;  // libxslt does not.

protected:
    ~SpaceRules() = default;
};

class DocumentBuilder final : public Receiver {
public:
    // Empties `document`, keeping its memory, and starts its root. It may be read after end_document().
    explicit DocumentBuilder(Document& document);
    // The same for a tree that is one node without a parent, and what is inside that.
    struct Parentless {};
    DocumentBuilder(Document& document, Parentless);

    // What has been built so far. An element can be read once it has ended.
    const Document& document() const { return document_; }

    void set_uri(std::string uri);
    // The base URI of a tree that was not read from anywhere.
    void set_base_uri(std::string_view uri);
    // All of a parentless tree that is no element or document. A namespace node's local name is its prefix.
    void only_node(NodeKind kind, const Name& name, std::string_view text);

    // Copies a file's text, in which places can then be given. Lines end at line feeds.
    SourceId add_source(std::string uri, std::string_view text);
    // Copies every source of `other`. Its source n becomes the result plus n.
    SourceId add_sources_of(const Document& other);
    // The nodes that follow begin here, until the next call. An element's offset is that of its '<'.
    void set_place(Place place);
    // They stand where `original` does, whose document's sources were added as `first_source`.
    void set_place_of(Node original, SourceId first_source);
    // Makes an ID of the attribute at `position` in the start_element() just called. xml:id needs no call.
    void mark_id(std::size_t position);
    // The same for an IDREF or IDREFS. Positions are marked in their order.
    void mark_idref(std::size_t position);
    // The first of a name is kept.
    void add_unparsed_entity(std::string_view name, std::string_view uri);
    void add_unparsed_entities_of(const Document& other);

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override;
    void end_element(const Name& name) override;
    void text(std::string_view text) override;
    void unescaped_text(std::string_view text) override;
    // From now on text with and without output escaping makes separate nodes, as in libxslt.
    void separate_unescaped_text() { separates_unescaped_ = true; }
    // A text node without characters, which XPath lacks but some EXSLT functions return.
    void empty_text();
    void comment(std::string_view text) override;
    void processing_instruction(std::string_view target, std::string_view data) override;
    void end_document() override;

private:
    void add_leaf(Tag tag, std::string_view text);
    void mark_if_placeholder(std::string_view text);
    std::uint32_t store(std::string_view text);
    void add_scope(NodeIndex element, std::span<const NamespaceBinding> namespaces);

    Document& document_;
    NodeIndex open_ = 0;
    std::uint32_t open_scope_ = no_index;
    std::uint32_t offset_ = Place::unknown;
    bool separates_unescaped_ = false;
    bool in_text_ = false;  // The last event was text, which more text joins.
};

// A copy of `original` whose names are in `names` and whose white space is stripped by `rules`, which may be null.
// It shares the original's text, so the original must outlive it. IDs, entities and places carry over.
// If `new_indexes` is given, it receives each original record's index in the copy, or no_index.
std::unique_ptr<Document> rebind_document(const Document& original, std::shared_ptr<NameTable> names,
                                          const SpaceRules* rules, Buffer<NodeIndex>* new_indexes = nullptr);

// What becomes of a node that is not the root: it is left out with all that is in it, or as an attribute gets this name
// and value.
struct NodeEdit {
    const InternedName* name = nullptr;
    std::string value{};
};
// The same as rebind_document() with changes. `names` is the original's table. Text nodes may end up adjacent.
std::unique_ptr<Document> edit_document(const Document& original, std::shared_ptr<NameTable> names,
                                        const std::map<NodeIndex, NodeEdit>& edits, Buffer<NodeIndex>& new_indexes);

// Sends a node and its descendants, without end_document(). A top element declares all that it has in scope.
// Attribute and namespace nodes send nothing. Uses no recursion.
void send_subtree(Node node, Receiver& receiver);

}  // namespace lathe::tree
