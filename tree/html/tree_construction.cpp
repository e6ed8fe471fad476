// The loop over tokens, and the ways to insert a node.
#include "tree/html/tree_construction.hpp"

#include "tree/memory/budget.hpp"

namespace lathe::tree::html {
namespace {

constexpr std::uint8_t special_class = 1 << OpenElement::special;
constexpr std::uint8_t structural_class = special_class | 1 << OpenElement::ends_list_item_search;
constexpr WordTable<std::uint8_t> element_classes{
    {"address div p", special_class},
    {"area article aside base basefont bgsound blockquote body br button center col colgroup dd details dir dl dt "
     "embed fieldset figcaption figure footer form frame frameset h1 h2 h3 h4 h5 h6 head header hgroup hr iframe img "
     "input keygen li link listing main menu meta nav noembed noframes noscript ol param plaintext pre script search "
     "section source style summary tbody textarea tfoot thead title tr track ul wbr xmp",
     structural_class},
    {"applet caption html marquee object select table td template th", structural_class | 1 << OpenElement::ends_scope},
};

}  // namespace

TreeConstruction::TreeConstruction(Draft& draft, const Limits& limits)
    : draft_(draft),
      tokenizer_(draft),
      allowance_(draft, token_, limits),
      open_(draft),
      formatting_(draft, allowance_) {}

void TreeConstruction::run() {
    Budget* const budget = Budget::watched();
    while ((token_ = tokenizer_.next(open_.current().language != Language::html)).kind != Kind::end_of_page) {
        if (budget != nullptr) budget->poll();
        process();
        if (token_.is_self_closing && token_.kind == Kind::start_tag && current() == token_.name &&
            draft_[open_.current().node].offset == token_.offset) {
            token_.kind = Kind::end_tag;
            process();
        }
    }
    finish();
}

void TreeConstruction::process() {
    if (token_.kind == Kind::comment || token_.kind == Kind::instruction) return add_comment();
    if (open_.current().language != Language::html && is_for_foreign_rules()) return in_foreign_content();
    (this->*mode_)();
}

// HTML5 reads an instruction as a comment. It ends at `>`, so one in XML's style keeps its `?`.
void TreeConstruction::add_comment() {
    if (token_.kind == Kind::instruction) {
        const std::string_view text = draft_.text(token_.content);
        const std::string_view target = text.substr(0, ncname_length(text));
        if (target.empty() || equal_ignoring_ascii_case(target, "xml")) return;
        const auto data =
            static_cast<std::uint32_t>(std::min(text.find_first_not_of(" \t\n", target.size()), text.size()));
        token_.name = draft_.words.intern(target);
        token_.content = {token_.content.offset + data, token_.content.length - data};
    }
    Position parent = open_.top();
    if (mode_ == &TreeConstruction::after_body) parent = 1;
    if (mode_ == &TreeConstruction::after_html || mode_ == &TreeConstruction::after_frameset_html) parent = 0;
    draft_.append(open_[parent].node, draft_.make(token_));
}

void TreeConstruction::finish() {
    if (open_.top() == 0) insert_implied("html"_word);
    const auto add = [&](NodeId element, const Buffer<DraftAttribute>& later) {
        if (later.empty()) return;
        const std::size_t first = draft_.attributes.size();
        const TextRange own = draft_[element].content;
        for (std::uint32_t i = 0; i < own.length; ++i) draft_.attributes.push_back(draft_.attributes[own.offset + i]);
        draft_.attributes.append(later.span());
        draft_[element].content = draft_.attributes_since(first);
    };
    add(open_[1].node, html_attributes_);
    add(body_, body_attributes_);
    if (draft_[body_].is_implied) wrap_leading_text();
}

void TreeConstruction::wrap_leading_text() {
    constexpr WordSet paragraph_enders =
        "address blockquote center dd dir div dl dt fieldset form h1 h2 h3 h4 h5 h6 hr li listing menu ol p pre table "
        "ul xmp";
    const NodeId first = draft_[body_].first_child;
    if (draft_[first].kind != Kind::text) return;
    const NodeId paragraph = draft_.make({.kind = Kind::start_tag, .name = "p"_word, .offset = draft_[first].offset});
    draft_.insert_before(first, paragraph);
    for (NodeId node = first; node != 0; node = draft_[paragraph].next) {
        if (draft_[node].kind == Kind::start_tag && paragraph_enders.has(draft_[node].name)) break;
        draft_.move(node, paragraph);
    }
}

// At "the appropriate place for inserting a node".
void TreeConstruction::insert(NodeId node, Position target) {
    constexpr WordSet holds_only_table_parts = "table tbody tfoot thead tr";
    if (is_fostering_ && holds_only_table_parts.has(open_[target].name)) [[unlikely]] {
        target = open_.find("table"_word, "template"_word, "html"_word);
        if (open_[target].name == "table"_word) return draft_.insert_before(open_[target].node, node);
    }
    draft_.append(open_[target].node, node);
}

void TreeConstruction::push(NodeId element) {
    const Word name = draft_[element].name;
    open_.push({.node = element,
                .name = name,
                .classes = static_cast<std::uint8_t>(element_classes[name] | 1 << OpenElement::in_html)});
}

// Text, or an element that is not left open.
NodeId TreeConstruction::insert_leaf() {
    const NodeId node = draft_.make(token_);
    insert(node, open_.top());
    return node;
}

NodeId TreeConstruction::insert_element() {
    const NodeId element = insert_leaf();
    push(element);
    return element;
}

NodeId TreeConstruction::insert_implied(Word name) {
    const NodeId element = draft_.make_implied(name, token_.offset);
    insert(element, open_.top());
    push(element);
    return element;
}

// With its text and its end tag, which is all that the "text" mode does.
void TreeConstruction::insert_raw_text_element() {
    const NodeId element = insert_leaf();
    if (token_.is_self_closing) return;
    const Token text = tokenizer_.raw_text(token_.name);
    if (text.content.length != 0) draft_.append(element, draft_.make(text));
    tokenizer_.next(false);
}

void TreeConstruction::remove_open(Position position) {
    allowance_.charge(open_.top() - position);
    for (; open_.top() > position; open_.pop()) lifted_.push_back(open_.current());
    open_.pop();
    for (; !lifted_.empty(); lifted_.pop_back()) open_.push(lifted_.back());
}

void TreeConstruction::reset_mode() {
    const Position nearest = open_.find("td"_word, "th"_word, "tr"_word, "caption"_word, "colgroup"_word, "table"_word,
                                        "template"_word, "head"_word, "body"_word, "frameset"_word);
    switch (number(open_[std::max(nearest, open_section())].name)) {
    case number("td"_word):
    case number("th"_word): mode_ = &TreeConstruction::in_cell; break;
    case number("tr"_word): mode_ = &TreeConstruction::in_row; break;
    case number("caption"_word): mode_ = &TreeConstruction::in_caption; break;
    case number("colgroup"_word): mode_ = &TreeConstruction::in_column_group; break;
    case number("table"_word): mode_ = &TreeConstruction::in_table; break;
    case number("template"_word): mode_ = template_modes_.back(); break;
    case number("head"_word): mode_ = &TreeConstruction::in_head; break;
    case number("body"_word): mode_ = &TreeConstruction::in_body; break;
    case number("frameset"_word): mode_ = &TreeConstruction::in_frameset; break;
    case number(Word::none): mode_ = &TreeConstruction::after_head; break;
    default: mode_ = &TreeConstruction::in_table_body;
    }
}

}  // namespace lathe::tree::html
