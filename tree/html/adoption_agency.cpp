// The repair of formatting elements that overlap others, as in <b>1<p>2</b>3.
#include "tree/html/tree_construction.hpp"

namespace lathe::tree::html {

// "Reconstruct the active formatting elements", when the last one is closed.
void TreeConstruction::reopen_formatting() {
    std::size_t index = formatting_.size() - 1;
    while (index > 0 && formatting_.is_closed(index - 1)) --index;
    for (; index < formatting_.size(); ++index) {
        const NodeId copy = formatting_.renew(index);
        insert(copy, open_.top());
        push(copy);
    }
}

// "The adoption agency algorithm".
void TreeConstruction::end_formatting() {
    if (current() == token_.name && !draft_[open_.current().node].is_active) return open_.pop();
    for (int turn = 0; turn < 8; ++turn) {
        const NodeId element = formatting_.find(token_.name);
        if (element == 0) return end_other();
        const Position position = draft_[element].open_at;
        if (position == 0) return formatting_.remove(element);
        if (in_scope(position) == 0) return;
        if (open_.find(OpenElement::special) < position) {
            open_.close(position);
            return formatting_.remove(element);
        }
        adopt(element);
    }
}

// One turn: moves the outermost block within the element out of it, and gives the block's content to a copy.
void TreeConstruction::adopt(NodeId element) {
    const Position position = draft_[element].open_at;
    allowance_.charge(open_.top() - position);
    Position block_at = position + 1;
    while (!open_[block_at].is(OpenElement::special)) ++block_at;
    for (; open_.top() > block_at; open_.pop()) lifted_.push_back(open_.current());
    const NodeId block = open_.current().node;
    open_.pop();

    // Of the elements between, the formatting ones among the nearest three are copied around the block.
    NodeId outermost = block;
    NodeId bookmark = 0;
    for (int count = 1; open_.top() > position; ++count, open_.pop()) {
        const NodeId between = open_.current().node;
        if (count > 3 && draft_[between].is_active) formatting_.remove(between);
        if (!draft_[between].is_active) continue;
        const NodeId copy = formatting_.renew(formatting_.index_of(between));
        if (bookmark == 0) bookmark = copy;
        draft_.move(std::exchange(outermost, copy), copy);
    }
    open_.pop();
    draft_.detach(outermost);
    insert(outermost, open_.top());
    for (NodeId node = outermost; node != block; node = draft_[node].first_child) push(node);
    push(block);

    const NodeId copy = formatting_.renew(formatting_.index_of(element));
    if (bookmark != 0) formatting_.move_after(copy, bookmark);
    while (draft_[block].first_child != 0) draft_.move(draft_[block].first_child, copy);
    draft_.append(block, copy);
    push(copy);
    for (; !lifted_.empty(); lifted_.pop_back()) open_.push(lifted_.back());
}

}  // namespace lathe::tree::html
