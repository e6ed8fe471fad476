// cdata-section-elements (XSLT 1.0 §16.1): a filter in front of an XML emitter that writes the text children of the
// listed elements as CDATA sections. It streams, and finds `]]>` across the pieces of a text node.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "lathe/receiver.hpp"
#include "tree/memory/buffer.hpp"
#include "tree/serialize/xml_emitter.hpp"

namespace lathe::tree {

class CdataFilter final : public Receiver {
public:
    CdataFilter(const OutputSettings& settings, std::unique_ptr<XmlEmitter> next);

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override;
    void end_element(const Name& name) override;
    void text(std::string_view text) override;
    void unescaped_text(std::string_view text) override;
    void comment(std::string_view text) override;
    void processing_instruction(std::string_view target, std::string_view data) override;
    void end_document() override;

private:
    void write_in_section(std::string_view text);
    void close_section();

    const OutputSettings& settings_;
    std::unique_ptr<XmlEmitter> next_;
    Buffer<bool> listed_;  // For the root and each open element.
    bool in_section_ = false;
    std::uint8_t brackets_ = 0;  // How many `]` end the open section, up to two.
};

}  // namespace lathe::tree
