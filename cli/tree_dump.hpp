// --debug: a result as an outline of its nodes, laid out like xsltproc's.
#pragma once

#include <string>

#include "lathe/lathe.hpp"

namespace lathe::cli {

class TreeDump final : public Receiver {
public:
    explicit TreeDump(ByteSink& sink) : sink_(sink) {}

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override;
    void end_element(const Name& name) override;
    void text(std::string_view text) override;
    void comment(std::string_view text) override;
    void processing_instruction(std::string_view target, std::string_view data) override;
    void end_document() override;

private:
    void add_line(std::size_t extra_depth, std::string_view label, std::string_view detail = {});
    void add_node(std::size_t extra_depth, std::string_view kind, std::string_view name, std::string_view content);
    void finish_text();

    ByteSink& sink_;
    std::string lines_ = "DOCUMENT\n";
    std::string text_start_;  // As much of the current text node as will be shown.
    std::size_t depth_ = 1;
};

}  // namespace lathe::cli
