// The xml method under an XHTML 1.0 document type. As in xsltproc, empty elements are written so that HTML browsers
// read them (XHTML 1.0 appendix C). With `compat` it also makes libxml2's additions to the tree: the namespace, a
// meta element, id beside name, and lang beside xml:lang.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "tree/serialize/xml_emitter.hpp"

namespace lathe::tree {

bool has_xhtml_doctype(const OutputSettings& settings);

class XhtmlEmitter final : public XmlEmitter {
public:
    using XmlEmitter::XmlEmitter;

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override;
    void end_element(const Name& name) override;
    void comment(std::string_view text) override;
    void processing_instruction(std::string_view target, std::string_view data) override;
    void start_cdata() override;

private:
    void write_completed_attributes(const Name& element, std::span<const Attribute> attributes);
    void add_meta();
    void settle_meta(bool keep);

    bool in_html_ = false;
    bool meta_pending_ = false;  // The head's own meta element would replace the added one.
    std::size_t meta_begin_ = 0;
    std::size_t meta_end_ = 0;
};

}  // namespace lathe::tree
