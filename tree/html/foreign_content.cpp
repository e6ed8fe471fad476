// SVG and MathML within a page. They nest by their own rules, but their names stay in lower case and no namespace.
#include "tree/html/tree_construction.hpp"

namespace lathe::tree::html {

using Holds = OpenElement::Holds;

// When the current node is foreign.
bool TreeConstruction::is_for_foreign_rules() const {
    const OpenElement& element = open_.current();
    if (token_.kind == Kind::end_tag) return true;
    if (element.holds == Holds::text) return is_start("mglyph"_word) || is_start("malignmark"_word);
    if (element.holds == Holds::html) return false;
    return !is_start("svg"_word) || element.language != Language::mathml ||
           draft_[element.node].name != "annotation-xml"_word;
}

void TreeConstruction::in_foreign_content() {
    constexpr WordSet html_only =
        "b big blockquote body br center code dd div dl dt em embed h1 h2 h3 h4 h5 h6 head hr i img li listing menu "
        "meta nobr ol p pre ruby s small span strike strong sub sup table tt u ul var";
    const auto has = [&](Word attribute) { return draft_.find_attribute(token_, attribute) != nullptr; };
    if (token_.kind == Kind::text) {
        insert_leaf();
        frameset_ok_ = frameset_ok_ && is_blank_text();
    } else if (is_start(html_only) || is_end("br"_word) || is_end("p"_word) ||
               (is_start("font"_word) && (has("color"_word) || has("face"_word) || has("size"_word)))) {
        while (open_.current().language != Language::html && open_.current().holds == Holds::nothing) open_.pop();
        reprocess(mode_);
    } else if (token_.kind == Kind::start_tag) {
        insert_foreign(open_.current().language);
    } else if (const Position element = open_.find_foreign(token_.name); element > open_.find(OpenElement::in_html)) {
        open_.close(element);
    } else {
        reprocess(mode_);
    }
}

void TreeConstruction::insert_foreign(Language language) {
    constexpr WordSet svg_holding_html = "desc foreignobject title";
    constexpr WordSet mathml_holding_text = "mi mn mo ms mtext";
    OpenElement element{.node = insert_leaf(), .language = language};
    if (token_.is_self_closing) return;
    const bool is_annotation = language == Language::mathml && token_.name == "annotation-xml"_word;
    if (is_annotation ? draft_.has_attribute(token_, "encoding"_word, "text/html") ||
                            draft_.has_attribute(token_, "encoding"_word, "application/xhtml+xml")
                      : language == Language::svg && svg_holding_html.has(token_.name)) {
        element.holds = Holds::html;
    } else if (language == Language::mathml && mathml_holding_text.has(token_.name)) {
        element.holds = Holds::text;
    }
    if (is_annotation || element.holds != Holds::nothing) {
        element.classes =
            1 << OpenElement::special | 1 << OpenElement::ends_scope | 1 << OpenElement::ends_list_item_search;
    }
    open_.push(element);
}

}  // namespace lathe::tree::html
