#include "tree/html/compat_construction.hpp"

#include "tree/html/compat_tokenizer.hpp"
#include "tree/html/open_elements.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::tree::html {
namespace {

// For the innermost open element, the start tags that close it.
constexpr WordTable<WordSet> closed_by{
    {"a", "a fieldset table td th"},
    {"b i", "center p td th"},
    {"big s small strike tt", "p"},
    {"font", "center td th"},
    {"span", "td th"},
    {"u", "p td th"},
    {"address", "dd dl dt form li ul"},
    {"h1 h2 h3 h4 h5 h6", "fieldset form li p table"},
    {"listing pre xmp", "dd dl dt fieldset form li table ul"},
    {"p",
     "address blockquote body caption center col colgroup dd dir div dl dt fieldset form frameset h1 h2 h3 h4 h5 h6 "
     "head hr li listing menu ol p pre table tbody td tfoot th title tr ul xmp"},
    {"dd", "dt"},
    {"dir menu", "dd dl dt form ul"},
    {"dl", "form li"},
    {"dt", "dd dl"},
    {"li", "li"},
    {"ol", "form ul"},
    {"ul", "address form menu ol pre"},
    {"form", "form"},
    {"legend", "fieldset"},
    {"option", "optgroup option"},
    {"caption", "col colgroup tbody tfoot thead tr"},
    {"colgroup", "colgroup tbody tfoot thead tr"},
    {"tbody thead", "tbody tfoot"},
    {"td th", "tbody td tfoot th tr"},
    {"tfoot", "tbody"},
    {"tr", "tbody tfoot tr"},
    {"script", "noscript"},
    {"style title", "body frameset"},
    {"head",
     "a abbr acronym address b bdo big blockquote body br center cite code dd dfn dir div dl dt em fieldset font form "
     "frameset h1 h2 h3 h4 h5 h6 hr i iframe img kbd li listing map menu ol p pre q s samp small span strike strong "
     "sub sup table tt u ul var xmp"},
};

constexpr WordTable<std::uint8_t> ranks{
    {"div", 1}, {"td th", 2}, {"tr", 3}, {"tbody tfoot thead", 4}, {"table", 5}, {"body head", 6}, {"html", 7},
};
constexpr std::array ranked{"div"_word,   "td"_word,    "th"_word,   "tr"_word,   "tbody"_word, "tfoot"_word,
                            "thead"_word, "table"_word, "body"_word, "head"_word, "html"_word};

constexpr WordSet void_elements = "area base basefont br col frame hr img input isindex link meta param";
constexpr WordSet head_elements = "base link meta script style title";
constexpr WordSet frame_elements = "frame frameset noframes";
constexpr WordSet skeleton = "body head html";

class CompatConstruction {
public:
    explicit CompatConstruction(Draft& draft) : draft_(draft), tokenizer_(draft), open_(draft) {}

    void run() {
        for (Budget* const budget = Budget::watched();;) {
            if (budget != nullptr) budget->poll();
            if (in_script()) close_for(tokenizer_.peek_start_tag());
            token_ = tokenizer_.next(in_script());
            switch (token_.kind) {
            case Token::Kind::end_of_page: return;
            case Token::Kind::start_tag: start_tag(); break;
            case Token::Kind::end_tag: end_tag(); break;
            case Token::Kind::text: text(); break;
            case Token::Kind::doctype: has_doctype_ = true; break;
            default: draft_.append(open_.current().node, draft_.make(token_));
            }
        }
    }

private:
    Word current() const { return open_.current().name; }
    bool in_script() const { return current() == "script"_word || current() == "style"_word; }

    void close_for(Word name) {
        while (closed_by[current()].has(name)) open_.pop();
    }

    // What follows the end of html goes into it if that is the page's first node, and otherwise beside it.
    void open(NodeId element) {
        NodeId parent = open_.current().node;
        if (parent == 0 && !has_doctype_ && draft_[draft_[0].first_child].kind == Token::Kind::start_tag) {
            parent = draft_[0].first_child;
        }
        draft_.append(parent, element);
        const Word name = draft_[element].name;
        open_.push({.node = element, .name = name});
        had_body_ = had_body_ || name == "body"_word;
        had_head_ = had_head_ || name == "head"_word;
    }

    void imply(Word name) { open(draft_.make_implied(name, token_.offset)); }

    void make_room_for(Word name) {
        close_for(name);
        if (open_.top() == 0 && name != "html"_word) imply("html"_word);
        if (had_body_ || skeleton.has(name) || frame_elements.has(name)) return;
        if (open_.top() == 1 && head_elements.has(name)) {
            if (!had_head_) imply("head"_word);
        } else if (open_.find("head"_word) == 0) {
            imply("body"_word);
        }
    }

    bool is_misplaced(Word name) const {
        if (name == "html"_word) return open_.top() != 0;
        if (name == "head"_word) return open_.top() != 1;
        return name == "body"_word && open_.find(name) != 0;
    }

    // The `/>` of a misplaced tag closes the element around it.
    void start_tag() {
        make_room_for(token_.name);
        if (is_misplaced(token_.name)) {
            ++misplaced_;
        } else {
            open(draft_.make(token_));
        }
        if (token_.is_self_closing || void_elements.has(token_.name)) open_.pop();
    }

    void end_tag() {
        if (misplaced_ != 0 && skeleton.has(token_.name)) {
            --misplaced_;
            return;
        }
        const Position element = open_.find(token_.name);
        const auto protects = [&](Word name) { return ranks[name] > ranks[token_.name] && open_.find(name) > element; };
        if (element != 0 && (element == open_.top() || std::ranges::none_of(ranked, protects))) open_.close(element);
    }

    void text() {
        if ((open_.top() == 0 || current() == "html"_word || current() == "head"_word) &&
            tokenizer_.needs_paragraph()) {
            make_room_for("p"_word);
            imply("p"_word);
        }
        if (open_.top() != 0 && token_.content.length != 0) draft_.append(open_.current().node, draft_.make(token_));
    }

    Draft& draft_;
    CompatTokenizer tokenizer_;
    OpenElements open_;
    Token token_;
    std::size_t misplaced_ = 0;  // Dropped tags of html, head and body. As many end tags of any of them are dropped.
    bool has_doctype_ = false;
    bool had_head_ = false;
    bool had_body_ = false;
};

}  // namespace

void construct_compat_tree(Draft& draft) { CompatConstruction(draft).run(); }

}  // namespace lathe::tree::html
