// The stack of open elements. Position 0 is the root, so 0 also means that nothing was found. Each name knows its
// innermost element, and each element the innermost one of each class around it, so no question about scope walks the
// stack, however deep that is.
#pragma once

#include <algorithm>
#include <array>

#include "tree/html/draft.hpp"

namespace lathe::tree::html {

using Position = std::uint32_t;

enum class Language : std::uint8_t { html, svg, mathml };

struct OpenElement {
    // The classes of HTML5's tree construction.
    enum Class : std::uint8_t { in_html, special, ends_scope, ends_list_item_search, class_count };
    // What HTML a foreign element may hold.
    enum class Holds : std::uint8_t { nothing, text, html };

    NodeId node = 0;
    Word name = Word::none;  // None for a foreign element, so that no rule for HTML matches it.
    Language language = Language::html;
    Holds holds = Holds::nothing;
    std::uint8_t classes = 0;  // A bit for each.

    Position outer_namesake = 0;
    std::array<Position, class_count> innermost{};

    bool is(Class wanted) const { return (classes >> wanted & 1) != 0; }
};

class OpenElements {
public:
    explicit OpenElements(Draft& draft) : draft_(draft) { stack_.push_back({}); }

    Position top() const { return static_cast<Position>(stack_.size() - 1); }
    const OpenElement& current() const { return stack_.back(); }
    const OpenElement& operator[](Position position) const { return stack_[position]; }

    Position find(Word name) const { return lookup(key(name, Language::html)); }
    Position find_foreign(Word name) const { return lookup(key(name, Language::svg)); }
    template <class... Words>
    Position find(Word name, Words... others) const {
        return std::max(find(name), find(others...));
    }
    Position find(OpenElement::Class wanted) const { return current().innermost[wanted]; }

    void push(OpenElement element) {
        const Position position = top() + 1;
        const std::size_t at = key(draft_[element.node].name, element.language);
        while (by_name_.size() <= at) by_name_.push_back(0);
        element.outer_namesake = std::exchange(by_name_[at], position);
        for (std::size_t i = 0; i < element.innermost.size(); ++i) {
            element.innermost[i] = (element.classes >> i & 1) != 0 ? position : current().innermost[i];
        }
        draft_[element.node].open_at = position;
        stack_.push_back(element);
    }
    void pop() {
        DraftNode& node = draft_[current().node];
        by_name_[key(node.name, current().language)] = current().outer_namesake;
        node.open_at = 0;
        stack_.pop_back();
    }
    // Pops that element and those within it.
    void close(Position position) {
        while (top() >= position) pop();
    }

private:
    static std::size_t key(Word name, Language language) {
        return std::size_t{number(name)} * 2 + (language != Language::html ? 1 : 0);
    }
    Position lookup(std::size_t at) const { return at < by_name_.size() ? by_name_[at] : 0; }

    Draft& draft_;
    Buffer<OpenElement> stack_;
    Buffer<Position> by_name_;
};

}  // namespace lathe::tree::html
