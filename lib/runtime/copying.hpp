// Giving items to the output of an XSLT 3.0 run (§5.7.1, §11.9). A tree takes copies of them, and a collection the
// items themselves.
#pragma once

#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

struct CopyRules {
    bool copies_namespaces = true;
    bool passes_on_namespaces = true;  // inherit-namespaces.
    std::string_view base_uri{};       // Of the instruction, for an element with a relative xml:base.
};

// As xsl:sequence.
void write_items(Value items, const xpath::Site& site, Transformer& run);
// Writes nothing, but raises the error that write_items() would for an attribute or a namespace node with no start tag.
void refuse_misplaced_attributes(Value items, const xpath::Site& site, Transformer& run);
// As xsl:copy-of.
void write_copies(Value items, const CopyRules& rules, const xpath::Site& site, Transformer& run);
// As xsl:copy of the context item. `content` runs only for an element or a document.
void write_shallow_copy(const Context& context, const CopyRules& rules, const xpath::Site& site,
                        tree::FunctionRef<void()> content);
// The content of an element with inherit-namespaces="no", whose start tag is open.
void write_without_inheritance(const xpath::Site& site, Transformer& run, tree::FunctionRef<void()> content);

// `name` lasts for the run.
void write_attribute(const Name& name, std::string_view value, const xpath::Site& site, Transformer& run);
void write_namespace(NamespaceBinding binding, const xpath::Site& site, Transformer& run);

// A deep copy as a new temporary tree.
Node copy_of(Node node, const CopyRules& rules, Transformer& run);

}  // namespace lathe::engine
