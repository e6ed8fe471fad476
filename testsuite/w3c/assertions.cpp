#include "testsuite/w3c/assertions.hpp"

#include <algorithm>
#include <cstdlib>

namespace w3c {
namespace {

using lathe::NodeKind;
using lathe::Sequence;

std::string string_value(const Sequence& sequence) {
    std::string text;
    for (std::size_t index = 0; index < sequence.size(); ++index)
        text += (index == 0 ? "" : " ") + sequence[index].string();
    return text;
}

std::string markup_of(const Sequence& sequence) {
    std::string markup;
    bool after_atomic = false;
    for (std::size_t index = 0; index < sequence.size(); ++index) {
        const Sequence item = sequence[index];
        const bool is_atomic = item.kind() != Sequence::Kind::node;
        if (std::exchange(after_atomic, is_atomic) && is_atomic) markup += ' ';
        if (is_atomic) {
            const auto text = lathe::Document::build([&](lathe::Writer& out) { out.text(item.string()); });
            markup += text.root().to_xml();
        } else {
            markup += item.node().to_xml();
        }
    }
    return markup;
}

// Equal for the same XML, whatever the order of attributes and the declarations of namespaces.
std::string canonical(lathe::Node node, bool with_prefixes) {
    const lathe::Name name = node.name();
    std::string text = "(" + std::to_string(static_cast<int>(node.kind())) + "{" + std::string(name.uri) + "}" +
                       std::string(with_prefixes ? name.qualified : name.local) + " ";
    if (node.kind() != NodeKind::element)
        return text + std::to_string(node.string_value().size()) + ":" + node.string_value() + ")";
    std::vector<std::string> attributes;
    for (const lathe::Node attribute : node.attributes()) attributes.push_back(canonical(attribute, with_prefixes));
    std::ranges::sort(attributes);
    for (const std::string& attribute : attributes) text += attribute;
    const std::vector<lathe::Node> children = node.children();
    const auto is_element = [](lathe::Node child) { return child.kind() == NodeKind::element; };
    const auto has_words = [](lathe::Node child) {
        return child.kind() == NodeKind::text && child.string_value().find_first_not_of(" \t\r\n") != std::string::npos;
    };
    // As in canonical XML, white space around a document's one element is not part of it.
    const bool is_document = !node.parent().parent() && std::ranges::count_if(children, is_element) == 1 &&
                             std::ranges::none_of(children, has_words);
    for (const lathe::Node child : children) {
        if (!is_document || child.kind() != NodeKind::text || has_words(child)) text += canonical(child, with_prefixes);
    }
    return text + ")";
}

bool is_same_xml(const Sequence& result, Element assertion) {
    std::string expected = without_declaration(assertion.content());
    const std::string markup = markup_of(result);
    if (assertion.attribute("file") && !markup.ends_with('\n')) expected.erase(expected.find_last_not_of("\r\n") + 1);
    if (result.size() == 1 && result.type_name() == "document-node()" && markup.ends_with('>'))
        expected.erase(expected.find_last_not_of(" \t\r\n") + 1);
    return is_same_markup(markup, expected, assertion["ignore-prefixes"] != "true");
}

bool holds_of_result(Element assertion, const Sequence& result, lathe::XPathOptions options) {
    options.version = lathe::XPathVersion::v3_1;
    options.default_collation.clear();
    options.variables.emplace_back("result", result);
    const Sequence focus = result.size() == 1 ? result : Sequence();
    const auto test = [&](const std::string& expression) {
        return lathe::select_xpath(expression, focus, options).boolean();
    };
    const std::string_view name = assertion.name();
    const std::string text = assertion.node().string_value();
    if (name == "assert") return test(text);
    if (name == "assert-empty") return result.empty();
    if (name == "assert-count") return result.size() == std::stoul(text);
    if (name == "assert-type") return test("$result instance of " + text);
    if (name == "assert-deep-eq") return test("deep-equal($result, (" + text + "))");
    if (name == "assert-xml") return is_same_xml(result, assertion);
    if (name == "assert-true" || name == "assert-false")
        return result.size() == 1 && result.type_name() == "xs:boolean" && result.boolean() == (name == "assert-true");
    if (name == "assert-eq")
        return result.size() == 1 &&
               test("let $e := (" + text + ") return $result = $e or ($result ne $result and $e ne $e)");
    if (name == "assert-permutation") {
        return test("let $e := (" + text +
                    ") return count($result) eq count($e) and (every $x in $e satisfies "
                    "count($result[deep-equal(., $x)]) eq count($e[deep-equal(., $x)]))");
    }
    if (name != "assert-string-value") throw std::runtime_error("the assertion " + std::string(name) + " is not known");
    const std::string got = string_value(result);
    // The two catalog formats differ in the default.
    const bool is_xslt = assertion.node().name().uri.ends_with("xslt-test-catalog");
    if (assertion.attribute("normalize-space").value_or(is_xslt ? "true" : "false") != "true") return got == text;
    options.variables = {{"got", got}, {"wanted", text}};
    return test("normalize-space($got) eq normalize-space($wanted)");
}

std::string describe(const Sequence& sequence) {
    constexpr std::size_t most_items = 20;
    std::string text;
    for (std::size_t index = 0; index < std::min(sequence.size(), most_items); ++index) {
        const Sequence item = sequence[index];
        text += (index == 0 ? "" : ", ") + item.type_name() + " ";
        switch (item.kind()) {
        case Sequence::Kind::node: text += item.node().to_xml(); break;
        case Sequence::Kind::atomic: text += "'" + item.string() + "'"; break;
        case Sequence::Kind::map:
            for (const auto& [key, value] : item.entries()) text += key.string() + ": " + describe(value);
            break;
        case Sequence::Kind::array:
            for (const Sequence& member : item.members()) text += describe(member);
            break;
        case Sequence::Kind::function: break;
        }
    }
    return "(" + text + ")";
}

}  // namespace

bool holds(Element assertion, const Outcome& outcome, const lathe::XPathOptions& options) {
    const std::vector<Element> parts = assertion.children();
    const auto part_holds = [&](Element part) { return holds(part, outcome, options); };
    if (assertion.name() == "any-of") return std::ranges::any_of(parts, part_holds);
    if (assertion.name() == "all-of" || assertion.name() == "result")
        return !parts.empty() && std::ranges::all_of(parts, part_holds);
    if (assertion.name() == "error") return outcome.error && is_error(*outcome.error, assertion["code"]);
    if (outcome.error) return false;
    if (assertion.name() == "not") return !part_holds(parts.at(0));
    try {
        return holds_of_result(assertion, outcome.result, options);
    } catch (const lathe::Error&) {
        // The result is of a type that the assertion cannot be asked of.
        return false;
    }
}

bool is_error(const lathe::Error& error, std::string code) {
    const std::string standard = "Q{http://www.w3.org/2005/xqt-errors}";
    if (code.starts_with(standard)) code.erase(0, standard.size());
    // Where a stylesheet has several static errors, Lathe reports them all and a case expects one.
    return std::ranges::any_of(error.diagnostics(), [&](const lathe::Diagnostic& reported) {
        return code == "*" ? !reported.w3c_code.empty() : reported.w3c_code == code;
    });
}

bool is_same_markup(const std::string& left, const std::string& right, bool with_prefixes) {
    const auto parsed = [&](const std::string& markup) {
        const auto document = lathe::Document::parse_string("<w>" + markup + "</w>");
        return canonical(document.document_element(), with_prefixes);
    };
    return left == right || parsed(left) == parsed(right);
}

std::string without_declaration(std::string markup) {
    if (markup.starts_with("\xEF\xBB\xBF")) markup.erase(0, 3);
    if (markup.starts_with("<?xml ")) markup.erase(0, markup.find_first_not_of("\r\n", markup.find("?>") + 2));
    return markup;
}

std::string one_line(std::string_view text) {
    static const char* const asked = std::getenv("W3C_WIDTH");
    const std::size_t width = asked != nullptr ? std::stoul(asked) : 300;
    std::string line;
    for (const char c : text) {
        const bool starts_character = (static_cast<unsigned char>(c) & 0xC0) != 0x80;
        if (line.size() >= width && starts_character) return line + "...";
        if (c == '\n') {
            line += "\\n";
        } else if (c != '\r' && c != '\0' && (c != ' ' || !line.ends_with("  "))) {
            line += c;
        }
    }
    return line;
}

std::string describe(const Outcome& outcome) {
    if (!outcome.error) return one_line(describe(outcome.result));
    const lathe::Error& error = *outcome.error;
    const std::string file = std::filesystem::path(error.location().file).filename();
    return one_line("error " + (error.w3c_code().empty() ? "without a code" : error.w3c_code()) + " at " + file + ":" +
                    std::to_string(error.location().line) + ": " + error.message());
}

std::string describe(Element assertion) {
    const std::vector<Element> parts = assertion.children();
    if (assertion.name() == "result" && parts.size() == 1) return describe(parts.front());
    std::string text = std::string(assertion.name()) + " ";
    if (parts.empty()) return one_line(text + assertion["code"] + assertion.content());
    text += assertion["uri"] + "(";
    for (const Element part : parts) text += describe(part) + "; ";
    return one_line(text.substr(0, text.size() - 2) + ")");
}

}  // namespace w3c
