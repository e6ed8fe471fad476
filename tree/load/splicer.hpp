// Builds one document from pieces of others. Each piece keeps its namespaces, base URI, IDs and places, and white
// space is stripped from the joined result. The originals must outlive the splicer, but not the result.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tree/memory/function_ref.hpp"
#include "tree/parse/parser.hpp"

namespace lathe::tree {

class Splicer {
public:
    // `settings` must outlive this.
    Splicer(std::string uri, const ParseSettings& settings);

    // Appends a node, or a root's children. Each element is first offered to `replace`, which may append something
    // else for it and return true. `xml_base` overrides the xml:base that the top elements would be given.
    void append(Node top, FunctionRef<bool(Node)> replace, std::optional<std::string_view> xml_base = {});
    void append_text(std::string_view text, Node place);
    std::unique_ptr<Document> finish();

    bool at_top_level() const { return open_.empty(); }
    std::size_t top_level_elements() const { return top_level_elements_; }
    bool has_top_level_text() const { return has_top_level_text_; }
    // About how many bytes have been copied.
    std::uint64_t size() const { return size_; }

private:
    struct Open {
        Node original;
        std::size_t outer_bindings;
        bool preserves_space;
    };

    void start_element(Node element, std::optional<std::string_view> xml_base);
    void end_element();
    void append_leaf(Node node);
    void flush_text();
    void set_place(Node original);
    void declare_inherited_namespaces(Node element);
    std::optional<std::string> base_to_write(Node element, std::optional<std::string_view> xml_base) const;

    const ParseSettings& settings_;
    std::unique_ptr<Document> document_;
    DocumentBuilder builder_;
    std::map<const Document*, SourceId> first_sources_;
    std::vector<Open> open_;
    std::vector<NamespaceBinding> bindings_;  // Those of all open elements, outermost first.
    std::vector<Attribute> attributes_;
    TextBuffer text_;  // Waits until it is known to be complete, since only then can it be judged blank.
    Node text_place_;
    std::size_t top_level_elements_ = 0;
    bool has_top_level_text_ = false;
    std::uint64_t size_ = 0;
};

}  // namespace lathe::tree
