#include "tree/html/formatting_elements.hpp"

#include <algorithm>

namespace lathe::tree::html {

RepairAllowance::RepairAllowance(const Draft& draft, const Token& token, const Limits& limits)
    : draft_(draft),
      token_(token),
      left_(std::max(limits.max_entity_expansion,
                     limits.max_entity_expansion + std::uint64_t{10} * draft.offset_of(draft.end()))) {}

void RepairAllowance::refuse() const {
    draft_.refuse(token_.offset,
                  "repairing the page's unclosed or badly nested elements, such as <b> and <font>, takes too much "
                  "for its size; close them, or raise the limit with --huge (Limits::max_entity_expansion)");
}

std::uint64_t FormattingElements::likeness_of(const DraftNode& element) const {
    std::uint64_t sum = mix(number(element.name), 0);
    for (const DraftAttribute& attribute : draft_.attributes_in(element.content)) {
        sum += hash_text(draft_.text(attribute.value), mix(number(attribute.name), 1));
    }
    return sum | 1;
}

// The "Noah's Ark clause": of elements that are alike, three stay after the last marker. An `a` ends the one before.
void FormattingElements::push(NodeId element) {
    DraftNode& node = draft_[element];
    const std::uint64_t likeness = node.name == "a"_word ? 0 : likeness_of(node);
    if (likeness != 0 && alike_[likeness]++ >= 3) {
        std::size_t index = size();
        for (int found = 0; found < 3 && index > 0 && (*this)[index - 1] != marker;) {
            allowance_.charge(1);
            if (entries_[--index].likeness == likeness && ++found == 3) erase(index);
        }
    }
    node.is_active = true;
    ++named_[number(node.name)];
    entries_.push_back({element, likeness});
}

void FormattingElements::erase(std::size_t index) {
    const Entry entry = entries_[index];
    draft_[entry.node].is_active = false;
    --named_[number(draft_[entry.node].name)];
    if (entry.likeness != 0) --alike_[entry.likeness];
    std::copy(entries_.begin() + index + 1, entries_.end(), entries_.begin() + index);
    entries_.pop_back();
}

void FormattingElements::clear_to_marker() {
    while (!entries_.empty() && entries_.back().node != marker) erase(size() - 1);
    if (!entries_.empty()) entries_.pop_back();
}

NodeId FormattingElements::find(Word name) {
    if (named_[number(name)] == 0) return 0;
    for (std::size_t index = size(); index-- > 0 && (*this)[index] != marker; allowance_.charge(1)) {
        if (draft_[(*this)[index]].name == name) return (*this)[index];
    }
    return 0;
}

std::size_t FormattingElements::index_of(NodeId element) {
    std::size_t index = size() - 1;
    while ((*this)[index] != element) --index;
    allowance_.charge(size() - 1 - index);
    return index;
}

NodeId FormattingElements::renew(std::size_t index) {
    constexpr std::uint64_t bytes_of_markup = 16;
    DraftNode& original = draft_[(*this)[index]];
    allowance_.charge(bytes_of_markup);
    for (const DraftAttribute& attribute : draft_.attributes_in(original.content)) {
        allowance_.charge(bytes_of_markup + draft_.words[attribute.name].size() + attribute.value.length);
    }
    original.is_active = false;
    const NodeId copy = draft_.make(
        {.kind = original.kind, .name = original.name, .offset = original.offset, .content = original.content});
    draft_[copy].is_active = true;
    return entries_[index].node = copy;
}

void FormattingElements::move_after(NodeId element, NodeId other) {
    Entry* const from = entries_.begin() + index_of(element);
    Entry* const to = entries_.begin() + index_of(other) + 1;
    if (from < to) {
        std::rotate(from, from + 1, to);
    } else {
        std::rotate(to, from, from + 1);
    }
}

}  // namespace lathe::tree::html
