// The xhtml output method of XSLT 2.0: XML that HTML browsers read too. Empty elements are `<br />` or `<p></p>`,
// the head states the encoding, URIs are percent-encoded, and indentation keeps away from inline content. Elements of
// other namespaces are plain XML. (XhtmlEmitter is something else: what xsltproc does under the xml method.)
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "tree/memory/buffer.hpp"
#include "tree/serialize/xml_emitter.hpp"

namespace lathe::tree {

class XhtmlMethodEmitter final : public XmlEmitter {
public:
    XhtmlMethodEmitter(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning);

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override;
    void end_element(const Name& name) override;

private:
    bool html5_;
    bool needs_html5_doctype_;
    Buffer<std::uint8_t> traits_;  // Of each open element.
};

struct PageSyntax {
    bool as_html = false;  // And not as XHTML.
    bool html5 = false;
};

// Puts a meta element with `content_type` first in each head, and drops those that would contradict it.
std::unique_ptr<Receiver> make_meta_filter(std::string content_type, PageSyntax syntax, std::unique_ptr<Receiver> next);

}  // namespace lathe::tree
