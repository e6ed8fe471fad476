// The "in body" insertion mode. Where the standard generates implied end tags and then pops past them, the popping
// does both.
#include "tree/html/tree_construction.hpp"

namespace lathe::tree::html {
namespace {

// Names that share their rules for start and end tags.
enum class Group : std::uint8_t {
    other,
    ignored,
    head_element,
    block,
    preformatted,
    heading,
    list_item,
    formatting,
    embedding,
    void_in_text,
    void_parameter,
    raw_text,
    ruby_part,
    by_name,
};

constexpr WordTable<Group> groups{
    {"caption col colgroup frame head tbody td tfoot th thead tr", Group::ignored},
    {"base basefont bgsound link meta noframes script style template title", Group::head_element},
    {"address article aside blockquote center details dialog dir div dl fieldset figcaption figure footer header "
     "hgroup main menu nav ol p search section summary ul",
     Group::block},
    {"listing pre", Group::preformatted},
    {"h1 h2 h3 h4 h5 h6", Group::heading},
    {"dd dt li", Group::list_item},
    {"a b big code em font i nobr s small strike strong tt u", Group::formatting},
    {"applet marquee object", Group::embedding},
    {"area br embed img keygen wbr", Group::void_in_text},
    {"param source track", Group::void_parameter},
    {"iframe noembed textarea xmp", Group::raw_text},
    {"rb rp rt rtc", Group::ruby_part},
    {"body button form frameset hr html input math optgroup option plaintext select svg table", Group::by_name},
};

}  // namespace

void TreeConstruction::in_body() {
    if (token_.kind == Kind::start_tag) return start_tag_in_body();
    if (token_.kind == Kind::end_tag) return end_tag_in_body();
    reconstruct_formatting();
    insert_leaf();
    frameset_ok_ = frameset_ok_ && is_blank_text();
}

void TreeConstruction::start_tag_in_body() {
    const Word name = token_.name;
    switch (groups[name]) {
    case Group::other:
        reconstruct_formatting();
        insert_element();
        return;
    case Group::ignored: return;
    case Group::head_element: handle_head_element(); return;
    case Group::preformatted: frameset_ok_ = false; [[fallthrough]];
    case Group::block:
        close_paragraph();
        insert_element();
        return;
    case Group::heading:
        close_paragraph();
        if (groups[current()] == Group::heading) open_.pop();
        insert_element();
        return;
    case Group::list_item: return start_list_item();
    case Group::formatting:
        if (name == "a"_word) start_anchor();
        reconstruct_formatting();
        if (name == "nobr"_word && in_scope(open_.find(name)) != 0) {
            end_formatting();
            reconstruct_formatting();
        }
        return formatting_.push(insert_element());
    case Group::embedding:
        reconstruct_formatting();
        insert_element();
        formatting_.push_marker();
        frameset_ok_ = false;
        return;
    case Group::void_in_text:
        reconstruct_formatting();
        frameset_ok_ = false;
        [[fallthrough]];
    case Group::void_parameter: insert_leaf(); return;
    case Group::raw_text:
        if (name == "xmp"_word) {
            close_paragraph();
            reconstruct_formatting();
        }
        frameset_ok_ = frameset_ok_ && name == "noembed"_word;
        return insert_raw_text_element();
    case Group::ruby_part:
        if (in_scope(open_.find("ruby"_word)) != 0) {
            generate_implied_end_tags(name == "rp"_word || name == "rt"_word ? "rtc"_word : Word::none);
        }
        insert_element();
        return;
    case Group::by_name: return start_named();
    }
}

void TreeConstruction::start_named() {
    switch (number(token_.name)) {
    case number("html"_word): return merge_attributes(html_attributes_);
    case number("frameset"_word): return start_frameset();
    case number("optgroup"_word):
    case number("option"_word): return start_option();
    case number("math"_word):
    case number("svg"_word):
        reconstruct_formatting();
        return insert_foreign(token_.name == "svg"_word ? Language::svg : Language::mathml);
    case number("form"_word):
        if (form_ != 0 && template_modes_.empty()) return;
        close_paragraph();
        insert_element();
        if (template_modes_.empty()) form_ = open_.current().node;
        return;
    case number("plaintext"_word):
        close_paragraph();
        insert_element();
        if (token_.is_self_closing) return;
        token_ = tokenizer_.raw_text(token_.name);
        if (token_.content.length != 0) process();
        return;
    case number("input"_word):
        close_in_scope(open_.find("select"_word));
        reconstruct_formatting();
        insert_leaf();
        if (draft_.has_attribute(token_, "type"_word, "hidden")) return;
        break;
    case number("body"_word): merge_attributes(body_attributes_); break;
    case number("button"_word):
    case number("select"_word):
        if (close_in_scope(open_.find(token_.name)) && token_.name == "select"_word) return;
        reconstruct_formatting();
        insert_element();
        break;
    case number("table"_word):
        close_paragraph();
        insert_element();
        mode_ = &TreeConstruction::in_table;
        break;
    case number("hr"_word):
        close_paragraph();
        if (in_scope(open_.find("select"_word)) != 0) generate_implied_end_tags();
        insert_leaf();
        break;
    default: break;
    }
    frameset_ok_ = false;
}

void TreeConstruction::merge_attributes(Buffer<DraftAttribute>& later) {
    if (template_modes_.empty()) later.append(draft_.attributes_in(token_.content));
}

void TreeConstruction::start_frameset() {
    if (!frameset_ok_) return;
    draft_.detach(body_);
    open_.close(2);
    insert_element();
    mode_ = &TreeConstruction::in_frameset;
}

void TreeConstruction::start_list_item() {
    frameset_ok_ = false;
    const Position item = token_.name == "li"_word ? open_.find("li"_word) : open_.find("dd"_word, "dt"_word);
    if (item == open_.find(OpenElement::ends_list_item_search)) open_.close(item);
    close_paragraph();
    insert_element();
}

void TreeConstruction::start_anchor() {
    const NodeId earlier = formatting_.find("a"_word);
    if (earlier == 0) return;
    end_formatting();
    if (draft_[earlier].is_active) formatting_.remove(earlier);
    if (draft_[earlier].open_at != 0) remove_open(draft_[earlier].open_at);
}

void TreeConstruction::start_option() {
    if (in_scope(open_.find("select"_word)) != 0) {
        generate_implied_end_tags(token_.name == "option"_word ? "optgroup"_word : Word::none);
    } else if (current() == "option"_word) {
        open_.pop();
    }
    reconstruct_formatting();
    insert_element();
}

void TreeConstruction::end_tag_in_body() {
    const Word name = token_.name;
    switch (number(name)) {
    case number("template"_word): handle_head_element(); return;
    case number("body"_word):
    case number("html"_word):
        if (in_scope(open_.find("body"_word)) == 0) return;
        mode_ = name == "body"_word ? &TreeConstruction::after_body : &TreeConstruction::after_html;
        return;
    case number("form"_word): return end_form();
    case number("p"_word):
        if (close_paragraph()) return;
        insert_implied(name);
        return open_.pop();
    case number("br"_word):
        reconstruct_formatting();
        frameset_ok_ = false;
        insert_implied(name);
        return open_.pop();
    case number("li"_word): close_in_scope(open_.find(name), open_.find("ol"_word, "ul"_word)); return;
    case number("button"_word):
    case number("select"_word): close_in_scope(open_.find(name)); return;
    default: break;
    }
    switch (groups[name]) {
    case Group::block:
    case Group::preformatted:
    case Group::list_item: close_in_scope(open_.find(name)); return;
    case Group::heading:
        close_in_scope(open_.find("h1"_word, "h2"_word, "h3"_word, "h4"_word, "h5"_word, "h6"_word));
        return;
    case Group::formatting: return end_formatting();
    case Group::embedding:
        if (close_in_scope(open_.find(name))) formatting_.clear_to_marker();
        return;
    default: return end_other();
    }
}

void TreeConstruction::end_form() {
    if (!template_modes_.empty()) {
        close_in_scope(open_.find("form"_word));
    } else if (const Position form = in_scope(draft_[std::exchange(form_, 0)].open_at); form != 0) {
        generate_implied_end_tags();
        remove_open(form);
    }
}

// "Any other end tag".
void TreeConstruction::end_other() { close_in_scope(open_.find(token_.name), open_.find(OpenElement::special)); }

bool TreeConstruction::close_in_scope(Position element, Position limit) {
    if (in_scope(element, limit) == 0) return false;
    open_.close(element);
    return true;
}

bool TreeConstruction::close_paragraph() { return close_in_scope(open_.find("p"_word), open_.find("button"_word)); }

void TreeConstruction::generate_implied_end_tags(Word except) {
    constexpr WordSet optional_end_tags = "dd dt li optgroup option p rb rp rt rtc";
    while (optional_end_tags.has(current()) && current() != except) open_.pop();
}

}  // namespace lathe::tree::html
