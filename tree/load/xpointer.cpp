#include "tree/load/xpointer.hpp"

#include <algorithm>
#include <charconv>
#include <deque>
#include <optional>
#include <string>
#include <utility>

#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

class PointerReader {
public:
    PointerReader(std::string_view pointer, const Document& document, PointerEvaluator evaluate)
        : pointer_(pointer), rest_(trim(pointer)), root_{&document, 0}, evaluate_(evaluate) {}

    std::vector<Node> select() {
        if (rest_.empty()) fail("it is empty");
        // A shorthand pointer is a child sequence without steps. Drafts allowed the steps too, as libxml2 does.
        if (rest_.find('(') == std::string_view::npos) select_element(std::exchange(rest_, {}));
        while (selected_.empty() && !rest_.empty()) read_part();
        if (selected_.empty() && first_failure_) throw Error(*first_failure_);
        std::ranges::sort(selected_, {}, &Node::order);
        selected_.erase(std::unique(selected_.begin(), selected_.end()), selected_.end());
        return std::move(selected_);
    }

private:
    // Framework §3.3: a part that has an unknown scheme, or identifies nothing for any other reason, is skipped.
    void read_part() {
        Budget::check();
        const std::string_view scheme = rest_.substr(0, rest_.find('('));
        if (!is_qname(scheme) || scheme.size() == rest_.size()) fail("expected a part such as element(...)");
        rest_.remove_prefix(scheme.size() + 1);
        const std::string_view data = data_.emplace_back(read_data());
        rest_ = trim(rest_);
        try {
            apply(scheme, data);
        } catch (const Error& error) {
            if (error.code() == ErrorCode::limit_exceeded) throw;
            if (!first_failure_) first_failure_ = error;
        }
    }

    void apply(std::string_view scheme, std::string_view data) {
        if (scheme == "element") {
            select_element(data);
        } else if (scheme == "xmlns") {
            bind_prefix(data);
        } else if (scheme == "xpointer" || scheme == "xpath1") {
            if (evaluate_ == nullptr) throw Error(ErrorCode::unsupported, "xpointer() needs an XPath evaluator");
            evaluate_(data, namespaces_, root_, [&](Node node) { selected_.push_back(node); });
        }
    }

    // Up to the closing parenthesis, without the circumflex escapes (Framework §3.1).
    std::string read_data() {
        std::string data;
        std::size_t depth = 1;
        for (std::size_t at = 0; at < rest_.size(); ++at) {
            if (rest_[at] == '^') {
                if (rest_.find_first_of("()^", at + 1) != at + 1) fail("^ must be followed by (, ) or ^");
                ++at;
            } else if (rest_[at] == '(') {
                ++depth;
            } else if (rest_[at] == ')' && --depth == 0) {
                rest_.remove_prefix(at + 1);
                return data;
            }
            data += rest_[at];
        }
        fail("a parenthesis is not closed");
    }

    void bind_prefix(std::string_view data) {
        const std::size_t equals = data.find('=');
        const std::string_view prefix = trim(data.substr(0, equals));
        if (equals == std::string_view::npos || !is_ncname(prefix)) fail("expected xmlns(prefix=uri)");
        if (prefix == "xml" || prefix == "xmlns") return;
        std::erase_if(namespaces_, [&](const NamespaceBinding& binding) { return binding.prefix == prefix; });
        namespaces_.push_back({prefix, trim(data.substr(equals + 1))});
    }

    // An optional ID, then the positions of child elements: intro/2/1.
    void select_element(std::string_view steps) {
        const std::string_view id = steps.substr(0, steps.find('/'));
        if (steps.empty() || (!id.empty() && !is_qname(id))) fail("expected an ID or steps such as /1/2");
        const NodeIndex start = id.empty() ? 0 : root_.document->element_with_id(id);
        Node node = start == no_index ? Node{} : root_.at(start);
        const char* const end = steps.data() + steps.size();
        for (const char* at = steps.data() + id.size(); at != end;) {
            std::uint32_t position = 0;
            if (*at == '/') at = std::from_chars(at + 1, end, position).ptr;
            if (position == 0) fail("each step must be a slash and a number from 1");
            if (node) node = child_element(node, position);
        }
        if (node) selected_.push_back(node);
    }

    static Node child_element(Node parent, std::uint32_t position) {
        Node child = parent.first_child();
        while (child && !(child.is_element() && --position == 0)) child = child.next_sibling();
        return child;
    }

    [[noreturn]] void fail(const std::string& cause) const {
        throw Error(ErrorCode::xpath_syntax, "the XPointer \"" + std::string(pointer_) + "\" is malformed: " + cause);
    }

    std::string_view pointer_;
    std::string_view rest_;
    Node root_;
    PointerEvaluator evaluate_;
    std::deque<std::string> data_;  // What namespaces_ points into.
    std::vector<NamespaceBinding> namespaces_;
    std::vector<Node> selected_;
    std::optional<Error> first_failure_;
};

}  // namespace

std::vector<Node> select_by_pointer(std::string_view pointer, const Document& document, PointerEvaluator evaluate) {
    return PointerReader(pointer, document, evaluate).select();
}

}  // namespace lathe::tree
