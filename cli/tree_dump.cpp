#include "tree_dump.hpp"

#include <algorithm>

namespace lathe::cli {
namespace {

constexpr std::size_t shown_bytes = 40;
// Beyond it the outline would grow with the square of the depth.
constexpr std::size_t deepest_indent = 50;

// One line of printable ASCII.
std::string abridge(std::string_view content) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string shown;
    for (const char character : content.substr(0, shown_bytes)) {
        const auto byte = static_cast<unsigned char>(character);
        if (character == '\n' || character == '\t' || character == '\r') {
            shown += ' ';
        } else if (byte < ' ' || byte > '~') {
            shown += {'#', digits[byte >> 4], digits[byte & 15]};
        } else {
            shown += character;
        }
    }
    return content.size() >= shown_bytes ? shown + "..." : shown;
}

}  // namespace

void TreeDump::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                             std::span<const Attribute> attributes) {
    finish_text();
    add_line(0, "ELEMENT ", name.qualified);
    for (const auto& [prefix, uri] : namespaces) {
        add_line(1, prefix.empty() ? "default namespace" : "namespace " + std::string(prefix), " href=" + abridge(uri));
    }
    for (const Attribute& attribute : attributes) {
        add_line(1, "ATTRIBUTE ", attribute.name->qualified);
        add_node(2, "TEXT", {}, attribute.value);
    }
    ++depth_;
}

void TreeDump::end_element(const Name& /*name*/) {
    finish_text();
    --depth_;
}

void TreeDump::text(std::string_view text) { text_start_ += text.substr(0, shown_bytes - text_start_.size()); }

void TreeDump::comment(std::string_view text) {
    finish_text();
    add_node(0, "COMMENT", {}, text);
}

void TreeDump::processing_instruction(std::string_view target, std::string_view data) {
    finish_text();
    add_node(0, "PI ", target, data);
}

void TreeDump::end_document() {
    finish_text();
    sink_.write(lines_);
    sink_.commit();
}

void TreeDump::add_line(std::size_t extra_depth, std::string_view label, std::string_view detail) {
    constexpr std::size_t batch = 1 << 16;
    lines_.append(2 * std::min(depth_ + extra_depth, deepest_indent), ' ').append(label).append(detail).append("\n");
    if (lines_.size() < batch) return;
    sink_.write(lines_);
    lines_.clear();
}

void TreeDump::add_node(std::size_t extra_depth, std::string_view kind, std::string_view name,
                        std::string_view content) {
    add_line(extra_depth, kind, name);
    add_line(extra_depth + 1, "content=", abridge(content));
}

void TreeDump::finish_text() {
    if (!text_start_.empty()) add_node(0, "TEXT", {}, text_start_);
    text_start_.clear();
}

}  // namespace lathe::cli
