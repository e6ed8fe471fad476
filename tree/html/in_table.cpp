// The insertion modes of tables. The end tags that the standard ignores here are left to "in body", which finds no
// such element in scope.
#include "tree/html/tree_construction.hpp"

namespace lathe::tree::html {
namespace {

constexpr WordSet parts = "caption col colgroup tbody td tfoot th thead tr";
constexpr WordSet sections = "tbody tfoot thead";
constexpr WordSet cells = "td th";

}  // namespace

Position TreeConstruction::in_table_scope(Position element) const {
    return element >= open_.find("table"_word, "template"_word) ? element : 0;
}

Position TreeConstruction::open_section() const { return open_.find("tbody"_word, "tfoot"_word, "thead"_word); }

// A text token is a whole run, so "in table text" needs no mode.
void TreeConstruction::in_table() {
    constexpr WordSet holds_space = "table tbody template tfoot thead tr";
    constexpr WordSet head_elements = "script style template";
    if ((holds_space.has(current()) && is_blank_text()) ||
        (is_start("input"_word) && draft_.has_attribute(token_, "type"_word, "hidden"))) {
        insert_leaf();
    } else if (is_start(parts)) {
        start_table_part();
    } else if (token_.name == "table"_word) {
        const Position table = in_table_scope(open_.find("table"_word));
        if (table == 0) return;
        open_.close(table);
        reset_mode();
        if (token_.kind == Kind::start_tag) process();
    } else if (is_start(head_elements) || is_end("template"_word)) {
        handle_head_element();
    } else if (is_start("form"_word)) {
        if (form_ == 0 && template_modes_.empty()) form_ = insert_leaf();
    } else if (!is_end(parts)) {
        foster();
    }
}

void TreeConstruction::start_table_part() {
    open_.close(open_.find("table"_word, "template"_word, "html"_word) + 1);
    if (token_.name == "caption"_word) {
        formatting_.push_marker();
        insert_element();
        mode_ = &TreeConstruction::in_caption;
        return;
    }
    const bool is_column = token_.name == "col"_word || token_.name == "colgroup"_word;
    mode_ = is_column ? &TreeConstruction::in_column_group : &TreeConstruction::in_table_body;
    if (token_.name == "colgroup"_word || sections.has(token_.name)) {
        insert_element();
    } else {
        insert_implied(is_column ? "colgroup"_word : "tbody"_word);
        process();
    }
}

// What cannot be in a table goes before it.
void TreeConstruction::foster() {
    is_fostering_ = true;
    in_body();
    is_fostering_ = false;
}

void TreeConstruction::in_caption() {
    if (!is_start(parts) && !is_end("caption"_word) && !is_end("table"_word)) return in_body();
    const Position caption = in_table_scope(open_.find("caption"_word));
    if (caption == 0) return;
    open_.close(caption);
    formatting_.clear_to_marker();
    reprocess(&TreeConstruction::in_table);
}

void TreeConstruction::in_column_group() {
    if (keep_space() || is_end("col"_word)) return;
    if (is_start("html"_word) || token_.name == "template"_word) return in_body();
    if (is_start("col"_word)) {
        insert_leaf();
    } else if (current() == "colgroup"_word) {
        open_.pop();
        reprocess(&TreeConstruction::in_table);
    } else {
        keep_only_space();
    }
}

void TreeConstruction::in_table_body() {
    if (is_start("tr"_word) || is_start(cells)) {
        open_.close(std::max(open_section(), open_.find("template"_word, "html"_word)) + 1);
        mode_ = &TreeConstruction::in_row;
        if (token_.name == "tr"_word) {
            insert_element();
        } else {
            insert_implied("tr"_word);
            in_row();
        }
    } else if (is_start(parts) || is_end(sections) || is_end("table"_word)) {
        const Position section = in_table_scope(is_end(sections) ? open_.find(token_.name) : open_section());
        if (section == 0) return;
        open_.close(section);
        reprocess(&TreeConstruction::in_table);
    } else {
        in_table();
    }
}

void TreeConstruction::in_row() {
    if (is_start(cells)) {
        open_.close(open_.find("tr"_word, "template"_word, "html"_word) + 1);
        insert_element();
        formatting_.push_marker();
        mode_ = &TreeConstruction::in_cell;
    } else if (is_start(parts) || is_end(sections) || is_end("tr"_word) || is_end("table"_word)) {
        const Position row = in_table_scope(open_.find("tr"_word));
        if (row == 0 || (is_end(sections) && in_table_scope(open_.find(token_.name)) == 0)) return;
        open_.close(row);
        reprocess(&TreeConstruction::in_table_body);
    } else {
        in_table();
    }
}

void TreeConstruction::in_cell() {
    constexpr WordSet closing_end_tags = "table tbody td tfoot th thead tr";
    if (!is_start(parts) && !is_end(closing_end_tags)) return in_body();
    const Position cell = in_table_scope(open_.find("td"_word, "th"_word));
    if (cell == 0 || (token_.kind == Kind::end_tag && in_table_scope(open_.find(token_.name)) == 0)) return;
    open_.close(cell);
    formatting_.clear_to_marker();
    reprocess(&TreeConstruction::in_row);
}

}  // namespace lathe::tree::html
