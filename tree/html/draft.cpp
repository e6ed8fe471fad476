#include "tree/html/draft.hpp"

#include <algorithm>
#include <utility>

#include "tree/node.hpp"

namespace lathe::tree::html {

Draft::Draft(Source source, bool has_controls) : source_(std::move(source)), has_controls_(has_controls) {
    if (source_.text.size() >= no_index) refuse_size();
    make({});
}

void Draft::refuse(std::uint32_t offset, std::string message) const {
    throw Error(ErrorCode::limit_exceeded, std::move(message), locate(source_, offset));
}

void Draft::refuse_size() const {
    throw Error(ErrorCode::limit_exceeded, "the page is too large: one tree holds at most 4 GiB of text; split it",
                {.file = source_.uri});
}

TextRange Draft::decoded_since(std::size_t start) const {
    if (source_.text.size() + decoded.size() >= no_index) refuse_size();
    return {static_cast<std::uint32_t>(source_.text.size() + start),
            static_cast<std::uint32_t>(decoded.size() - start)};
}

// Only libxml2's rules leave zero bytes in a page, and they read one as a space.
TextRange Draft::drop_controls(TextRange range) {
    const std::size_t start = decoded.size();
    decoded.spare(range.length);
    const std::string_view original = text(range);
    for (const char* at = original.data(); at != original.data() + original.size();) {
        const char* character = at;
        const char32_t c = decode_utf8(at);
        if (c == 0) decoded.push_back(' ');
        if (is_xml_character(c)) decoded.append(between(character, at));
    }
    if (decoded.view().substr(start) != original) return decoded_since(start);
    decoded.truncate(start);
    return range;
}

void Draft::append_copy(TextRange range) {
    char* to = decoded.spare(range.length);
    copy_bytes(to, text(range).data(), range.length);
    decoded.commit(range.length);
}

TextRange Draft::join(TextRange first, TextRange second) {
    const std::size_t first_end = std::size_t{first.offset} + first.length;
    if (first_end == second.offset && first_end != source_.text.size()) {
        return {first.offset, first.length + second.length};
    }
    if (decoded.empty() || first_end != source_.text.size() + decoded.size()) append_copy(first);
    const std::size_t start = decoded.size() - first.length;
    append_copy(second);
    return decoded_since(start);
}

void Draft::add_bare_attribute(Word name) {
    constexpr WordSet booleans =
        "checked compact declare defer disabled ismap multiple nohref noresize noshade nowrap readonly selected";
    const std::size_t start = decoded.size();
    if (booleans.has(name)) decoded.append(words[name]);
    attributes.push_back({name, decoded_since(start)});
}

const DraftAttribute* Draft::find_attribute(const Token& tag, Word name) const {
    const auto written = attributes_in(tag.content);
    const auto found = std::ranges::find(written, name, &DraftAttribute::name);
    return found != written.end() ? &*found : nullptr;
}

bool Draft::has_attribute(const Token& tag, Word name, std::string_view value) const {
    const DraftAttribute* found = find_attribute(tag, name);
    return found != nullptr && equal_ignoring_ascii_case(text(found->value), value);
}

NodeId Draft::make_implied(Word name, std::uint32_t offset) {
    const NodeId element = make({.kind = Token::Kind::start_tag, .name = name, .offset = offset});
    nodes_[element].is_implied = true;
    return element;
}

void Draft::insert_before(NodeId sibling, NodeId node) {
    DraftNode& added = nodes_[node];
    added.parent = nodes_[sibling].parent;
    added.next = sibling;
    added.previous = std::exchange(nodes_[sibling].previous, node);
    NodeId& first = nodes_[added.parent].first_child;
    (first == sibling ? first : nodes_[added.previous].next) = node;
}

void Draft::detach(NodeId node) {
    DraftNode& child = nodes_[node];
    if (child.previous == 0) return;
    NodeId& first = nodes_[child.parent].first_child;
    nodes_[child.next != 0 ? child.next : first].previous = child.previous;
    (first == node ? first : nodes_[child.previous].next) = child.next;
    child.parent = child.next = child.previous = 0;
}

}  // namespace lathe::tree::html
