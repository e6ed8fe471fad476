// HTML5's tree construction, for a whole document with scripting off. The functions named for insertion modes are the
// standard's sections, and handle `token_`. Nothing is done at the end of the page, where the standard only closes
// elements and adds empty ones.
//
// Stylesheets are written for libxml2's trees, so these things follow libxml2 instead: `<a/>` is an empty element;
// there is no quirks mode; `image` is not `img`; the line feed that starts a `pre` and the white space around head
// and body stay where they are written; and text that starts an implied body is a paragraph.
#pragma once

#include "tree/html/formatting_elements.hpp"
#include "tree/html/open_elements.hpp"
#include "tree/html/tokenizer.hpp"

namespace lathe::tree::html {

class TreeConstruction {
public:
    TreeConstruction(Draft& draft, const Limits& limits);

    // Throws Error.
    void run();

private:
    using Kind = Token::Kind;
    using Mode = void (TreeConstruction::*)();

    bool is_start(Word name) const { return token_.kind == Kind::start_tag && token_.name == name; }
    bool is_end(Word name) const { return token_.kind == Kind::end_tag && token_.name == name; }
    bool is_start(const WordSet& names) const { return token_.kind == Kind::start_tag && names.has(token_.name); }
    bool is_end(const WordSet& names) const { return token_.kind == Kind::end_tag && names.has(token_.name); }
    bool is_blank_text() const { return token_.kind == Kind::text && is_blank(draft_.text(token_.content)); }
    Word current() const { return open_.current().name; }
    void reprocess(Mode mode) { (this->*(mode_ = mode))(); }

    // The position, or 0 if that element is not in scope. A `limit` ends the scope too.
    Position in_scope(Position element, Position limit = 0) const {
        return element >= std::max(limit, open_.find(OpenElement::ends_scope)) ? element : 0;
    }

    // tree_construction.cpp
    void process();
    void add_comment();
    void finish();
    void wrap_leading_text();
    void insert(NodeId node, Position target);
    void push(NodeId element);
    NodeId insert_leaf();
    NodeId insert_element();
    NodeId insert_implied(Word name);
    void insert_raw_text_element();
    void remove_open(Position position);
    void reset_mode();

    // outside_body.cpp
    NodeId take_space();
    bool keep_space();
    void keep_only_space();
    void before_html();
    void before_head();
    void in_head();
    void in_head_noscript();
    void after_head();
    void in_template();
    void after_body();
    void after_html();
    void return_to_body();
    void in_frameset();
    void after_frameset();
    void after_frameset_html();
    bool handle_head_element();

    // in_body.cpp
    void in_body();
    void start_tag_in_body();
    void start_named();
    void end_tag_in_body();
    void merge_attributes(Buffer<DraftAttribute>& later);
    void start_frameset();
    void start_list_item();
    void start_anchor();
    void start_option();
    void end_form();
    void end_other();
    bool close_in_scope(Position element, Position limit = 0);
    bool close_paragraph();
    void generate_implied_end_tags(Word except = Word::none);

    // adoption_agency.cpp
    void reconstruct_formatting() {
        if (formatting_.size() != 0 && formatting_.is_closed(formatting_.size() - 1)) reopen_formatting();
    }
    void reopen_formatting();
    void end_formatting();
    void adopt(NodeId element);

    // in_table.cpp
    Position in_table_scope(Position element) const;
    Position open_section() const;
    void in_table();
    void start_table_part();
    void foster();
    void in_caption();
    void in_column_group();
    void in_table_body();
    void in_row();
    void in_cell();

    // foreign_content.cpp
    bool is_for_foreign_rules() const;
    void in_foreign_content();
    void insert_foreign(Language language);

    Draft& draft_;
    Tokenizer tokenizer_;
    Token token_;
    RepairAllowance allowance_;
    OpenElements open_;
    FormattingElements formatting_;
    Mode mode_ = &TreeConstruction::before_html;
    Buffer<Mode> template_modes_;
    NodeId head_ = 0;
    NodeId body_ = 0;
    NodeId form_ = 0;
    bool frameset_ok_ = true;
    bool is_fostering_ = false;
    // From further start tags of html and body.
    Buffer<DraftAttribute> html_attributes_;
    Buffer<DraftAttribute> body_attributes_;
    Buffer<NodeId> space_after_body_;  // It moves into the body if that goes on.
    Buffer<OpenElement> lifted_;       // The top of the stack, while something under it is changed.
};

}  // namespace lathe::tree::html
