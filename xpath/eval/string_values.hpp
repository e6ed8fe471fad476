// Equality of string-values without building them. Stylesheets write `$a = .` of whole chapters, and two of those
// nearly always differ within a few bytes.
#pragma once

#include <algorithm>

#include "tree/node.hpp"

namespace lathe::xpath {

// Most unequal strings differ in length or in their first byte.
inline bool same_text(std::string_view left, std::string_view right) {
    return left.size() == right.size() && (left.empty() || (left[0] == right[0] && left == right));
}

// The pieces of a string, or of a node's string-value.
class TextCursor {
public:
    explicit TextCursor(std::string_view text) : piece_(text) {}
    explicit TextCursor(tree::Node node) : document_(node.document) {
        if (node.is_container()) {
            next_ = node.index + 1;
            end_ = node.record().end;
        } else {
            piece_ = node.text();
        }
    }

    friend bool operator==(TextCursor left, TextCursor right) {
        while (left.fill() && right.fill()) {
            const std::size_t size = std::min(left.piece_.size(), right.piece_.size());
            if (!same_text(left.piece_.substr(0, size), right.piece_.substr(0, size))) return false;
            left.piece_.remove_prefix(size);
            right.piece_.remove_prefix(size);
        }
        return !left.fill() && !right.fill();
    }

private:
    // False at the end.
    bool fill() {
        for (; piece_.empty() && next_ != end_; ++next_) {
            const tree::NodeRecord& record = (*document_)[next_];
            if (record.kind() == tree::NodeKind::text) piece_ = document_->text(record);
        }
        return !piece_.empty();
    }

    std::string_view piece_;
    const tree::Document* document_ = nullptr;
    tree::NodeIndex next_ = 0;
    tree::NodeIndex end_ = 0;
};

inline bool has_string_value(tree::Node node, std::string_view text) {
    if (!node.is_container()) return same_text(node.text(), text);
    const tree::NodeRecord* const record = &node.record();
    const bool only_text = record->end == node.index + 2 && record[1].kind() == tree::NodeKind::text;
    return only_text ? same_text(node.document->text(record[1]), text) : TextCursor(node) == TextCursor(text);
}

inline bool same_string_value(tree::Node one, tree::Node other) {
    return one == other || TextCursor(one) == TextCursor(other);
}

}  // namespace lathe::xpath
