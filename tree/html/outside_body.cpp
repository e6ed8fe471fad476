// The insertion modes before and after the body, and those of templates and frames.
#include "tree/html/tree_construction.hpp"

namespace lathe::tree::html {
namespace {

constexpr WordSet elements_of_head = "base basefont bgsound link meta noframes script style template title";
// Other end tags are ignored until the body begins.
constexpr WordSet early_end_tags = "body br head html";

}  // namespace

// Takes the white space that starts a text, and gives it as a node without a parent; 0 if there is none.
NodeId TreeConstruction::take_space() {
    if (token_.kind != Kind::text) return 0;
    const std::string_view text = draft_.text(token_.content);
    const auto length = static_cast<std::uint32_t>(std::ranges::find_if_not(text, is_space) - text.begin());
    if (length == 0) return 0;
    const NodeId space = draft_.make(token_);
    draft_[space].content.length = length;
    token_.content = {token_.content.offset + length, token_.content.length - length};
    return space;
}

// Inserts the white space that starts a text, except outside the html element. Tells whether that was all of it.
bool TreeConstruction::keep_space() {
    const NodeId space = take_space();
    if (space != 0 && open_.top() != 0) insert(space, open_.top());
    return space != 0 && token_.content.length == 0;
}

void TreeConstruction::keep_only_space() {
    while (token_.kind == Kind::text && token_.content.length != 0 && !keep_space()) {
        token_.content = {token_.content.offset + 1, token_.content.length - 1};
    }
}

// Also the "initial" mode.
void TreeConstruction::before_html() {
    if (keep_space() || (token_.kind == Kind::end_tag && !is_end(early_end_tags))) return;
    mode_ = &TreeConstruction::before_head;
    if (is_start("html"_word)) {
        insert_element();
    } else {
        insert_implied("html"_word);
        before_head();
    }
}

void TreeConstruction::before_head() {
    if (keep_space() || (token_.kind == Kind::end_tag && !is_end(early_end_tags))) return;
    if (is_start("html"_word)) return in_body();
    mode_ = &TreeConstruction::in_head;
    if (is_start("head"_word)) {
        head_ = insert_element();
    } else {
        head_ = insert_implied("head"_word);
        in_head();
    }
}

// The rules of "in head" that other modes share. Tells whether there is one for the token.
bool TreeConstruction::handle_head_element() {
    constexpr WordSet raw_text_elements = "noframes script style title";
    if (is_start("template"_word)) {
        insert_element();
        formatting_.push_marker();
        frameset_ok_ = false;
        template_modes_.push_back(mode_ = &TreeConstruction::in_template);
    } else if (is_end("template"_word)) {
        if (template_modes_.empty()) return true;
        open_.close(open_.find("template"_word));
        formatting_.clear_to_marker();
        template_modes_.pop_back();
        reset_mode();
    } else if (is_start(raw_text_elements)) {
        insert_raw_text_element();
    } else if (is_start(elements_of_head)) {
        insert_leaf();
    } else {
        return false;
    }
    return true;
}

void TreeConstruction::in_head() {
    if (keep_space() || handle_head_element() || is_start("head"_word)) return;
    if (is_start("html"_word)) return in_body();
    if (is_start("noscript"_word)) {
        insert_element();
        mode_ = &TreeConstruction::in_head_noscript;
    } else if (token_.kind != Kind::end_tag || is_end(early_end_tags)) {
        open_.pop();
        reprocess(&TreeConstruction::after_head);
    }
}

void TreeConstruction::in_head_noscript() {
    constexpr WordSet allowed = "basefont bgsound html link meta noframes style";
    if (keep_space() || is_start("head"_word) || is_start("noscript"_word)) return;
    if (is_start(allowed)) return in_head();
    if (token_.kind == Kind::end_tag && !is_end("noscript"_word) && !is_end("br"_word)) return;
    open_.pop();
    reprocess(&TreeConstruction::in_head);
}

void TreeConstruction::after_head() {
    if (keep_space() || token_.name == "head"_word) return;
    if (is_start("html"_word)) return in_body();
    if (is_start("body"_word)) {
        body_ = insert_element();
        frameset_ok_ = false;
        mode_ = &TreeConstruction::in_body;
    } else if (is_start("frameset"_word)) {
        insert_element();
        mode_ = &TreeConstruction::in_frameset;
    } else if (is_start(elements_of_head)) {
        push(head_);
        handle_head_element();
        remove_open(draft_[head_].open_at);
    } else if (token_.kind != Kind::end_tag || is_end(early_end_tags)) {
        body_ = insert_implied("body"_word);
        reprocess(&TreeConstruction::in_body);
    }
}

void TreeConstruction::in_template() {
    constexpr WordSet table_children = "caption colgroup tbody tfoot thead";
    if (token_.kind == Kind::text) return in_body();
    if (handle_head_element() || token_.kind == Kind::end_tag) return;
    Mode mode = &TreeConstruction::in_body;
    if (is_start(table_children)) mode = &TreeConstruction::in_table;
    if (is_start("col"_word)) mode = &TreeConstruction::in_column_group;
    if (is_start("tr"_word)) mode = &TreeConstruction::in_table_body;
    if (is_start("td"_word) || is_start("th"_word)) mode = &TreeConstruction::in_row;
    reprocess(template_modes_.back() = mode);
}

void TreeConstruction::after_body() {
    if (is_end("html"_word)) {
        mode_ = &TreeConstruction::after_html;
    } else if (is_blank_text()) {
        space_after_body_.push_back(take_space());
        draft_.append(open_[1].node, space_after_body_.back());
    } else {
        return_to_body();
    }
}

// "After after body".
void TreeConstruction::after_html() {
    if (is_blank_text()) {
        space_after_body_.push_back(take_space());
    } else {
        return_to_body();
    }
}

void TreeConstruction::return_to_body() {
    if (is_start("html"_word)) return in_body();
    if (is_end("html"_word) && mode_ == &TreeConstruction::after_html) return;
    for (const NodeId space : space_after_body_) draft_.move(space, open_.current().node);
    space_after_body_.clear();
    reprocess(&TreeConstruction::in_body);
}

void TreeConstruction::in_frameset() {
    if (is_start("frameset"_word)) {
        insert_element();
    } else if (is_start("frame"_word)) {
        insert_leaf();
    } else if (is_end("frameset"_word)) {
        open_.pop();
        if (current() != "frameset"_word) mode_ = &TreeConstruction::after_frameset;
    } else if (!is_end("html"_word)) {
        after_frameset();
    }
}

void TreeConstruction::after_frameset() {
    keep_only_space();
    after_frameset_html();
    if (is_end("html"_word)) mode_ = &TreeConstruction::after_frameset_html;
}

// "After after frameset".
void TreeConstruction::after_frameset_html() {
    if (is_start("html"_word) || is_start("noframes"_word)) in_body();
}

}  // namespace lathe::tree::html
