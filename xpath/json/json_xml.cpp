#include "xpath/json/json_xml.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "tree/memory/budget.hpp"
#include "tree/node_error.hpp"
#include "tree/serialize/text_sink.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/namespaces.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/json/escapes.hpp"
#include "xpath/json/json_writer.hpp"

namespace lathe::xpath {
namespace {

constexpr Name json_name(std::string_view local, std::string_view uri = functions_namespace) {
    return {.qualified = local, .local = local, .uri = uri};
}

// In the order of JsonEvent.
constexpr std::array json_elements{json_name("map"),    json_name("array"),   json_name("string"),
                                   json_name("number"), json_name("boolean"), json_name("null")};
constexpr Name key_attribute = json_name("key", {});
constexpr Name escaped_attribute = json_name("escaped", {});
constexpr Name escaped_key_attribute = json_name("escaped-key", {});

const Name& element_for(JsonEvent event) { return json_elements[static_cast<std::size_t>(event)]; }

void send_json_start_tag(const JsonReader& reader, JsonEvent event, bool escapes, bool is_top, Receiver& receiver) {
    static constexpr NamespaceBinding binding{{}, functions_namespace};
    const auto is_escaped = [&](std::string_view text) { return escapes && text.find('\\') != std::string_view::npos; };
    std::array<Attribute, 3> attributes;
    std::size_t count = 0;
    if (reader.key()) attributes[count++] = {&key_attribute, *reader.key()};
    if (reader.key() && is_escaped(*reader.key())) attributes[count++] = {&escaped_key_attribute, "true"};
    if (event == JsonEvent::string && is_escaped(reader.value())) attributes[count++] = {&escaped_attribute, "true"};
    receiver.start_element(element_for(event), {&binding, is_top ? 1U : 0U}, {attributes.data(), count});
}

class XmlToJson {
public:
    XmlToJson(tree::OutputBuffer& out, bool indents) : out_(out), writer_(out, indents) {}

    void write(Node top) {
        if (top.kind() == tree::NodeKind::root) top = only_element(top);
        if (!top.is_element()) refuse(top, "only a document or an element can be written as JSON");
        for (Node element = top;;) {
            tree::Budget::check();
            const JsonEvent kind = start(element, element == top);
            if (kind <= JsonEvent::start_array) {
                if (const Node child = element_from(element.first_child())) {
                    element = child;
                    continue;
                }
                close(element);
            }
            for (; element != top; close(element = element.parent())) {
                if (const Node sibling = element_from(element.next_sibling())) {
                    element = sibling;
                    break;
                }
            }
            if (element == top) return;
        }
    }

private:
    struct Marks {
        std::optional<std::string_view> key;
        bool is_key_escaped = false;
        bool is_escaped = false;
    };

    [[noreturn]] static void refuse(Node node, const std::string& message, std::string_view code = "FOJS0006") {
        refuse_node(node, code, message);
    }

    // The first element among a node and its following siblings.
    static Node element_from(Node node) {
        for (; node && !node.is_element(); node = node.next_sibling()) {
            if (node.kind() == tree::NodeKind::text && !tree::is_blank(node.text()))
                refuse(node, "the text " + tree::in_quotes(tree::trim(node.text())) + " must be in a string element");
        }
        return node;
    }

    static Node only_element(Node document) {
        const Node element = element_from(document.first_child());
        if (!element || element_from(element.next_sibling()))
            refuse(document, "a document that is written as JSON must have exactly one element at its top");
        return element;
    }

    static bool truth_of(Node node, std::string_view text) {
        text = tree::trim(text);
        if (text != "true" && text != "1" && text != "false" && text != "0")
            refuse(node, tree::in_quotes(text) + " is not a boolean; write true or false");
        return text == "true" || text == "1";
    }

    static JsonEvent kind_of(Node element) {
        const Name& name = element.name();
        const auto* const found = std::ranges::find(json_elements, name.local, &Name::local);
        if (found != json_elements.end() && name.uri == functions_namespace)
            return static_cast<JsonEvent>(found - json_elements.begin());
        refuse(element, "the element " + tree::in_quotes(name.qualified) +
                            " is not map, array, string, number, boolean or null in the namespace " +
                            std::string(functions_namespace));
    }

    static Marks marks_of(Node element, bool may_have_key, bool may_be_escaped) {
        Marks marks;
        for (tree::NodeIndex index = element.index + 1, end = element.children_begin(); index < end; ++index) {
            const Node attribute = element.at(index);
            const Name& name = attribute.name();
            if (name.qualified == key_attribute.local && may_have_key) {
                marks.key = attribute.text();
            } else if (name.qualified == escaped_key_attribute.local && may_have_key) {
                marks.is_key_escaped = truth_of(attribute, attribute.text());
            } else if (name.qualified == escaped_attribute.local && may_be_escaped) {
                marks.is_escaped = truth_of(attribute, attribute.text());
            } else if (name.uri.empty() || name.uri == functions_namespace) {
                refuse(attribute, "this " + std::string(element.name().local) + " element cannot have the attribute " +
                                      tree::in_quotes(name.qualified));
            }
        }
        return marks;
    }

    // Writes all of an element but a map's or an array's members and end.
    JsonEvent start(Node element, bool is_top) {
        const JsonEvent kind = kind_of(element);
        const bool is_entry = !is_top && element.parent().name().local == "map";
        const Marks marks = marks_of(element, is_top || is_entry, is_top || kind == JsonEvent::string);
        writer_.start_member();
        if (is_entry) write_key(element, marks);
        switch (kind) {
        case JsonEvent::start_object:
            keys_.open_object();
            writer_.open('{');
            break;
        case JsonEvent::start_array: writer_.open('['); break;
        case JsonEvent::string: write_string(element, content_of(element), marks.is_escaped); break;
        case JsonEvent::number: write_number(element); break;
        case JsonEvent::boolean: out_.append(truth_of(element, content_of(element)) ? "true" : "false"); break;
        default:
            if (!tree::is_blank(content_of(element))) refuse(element, "a null element must be empty");
            out_.append("null");
        }
        return kind;
    }

    void close(Node element) {
        const bool is_map = element.name().local == "map";
        if (is_map) keys_.close_object();
        writer_.close(is_map ? '}' : ']');
    }

    std::string_view content_of(Node element) {
        content_.clear();
        for (Node child = element.first_child(); child; child = child.next_sibling()) {
            if (child.is_element())
                refuse(child, "a " + std::string(element.name().local) + " element cannot have elements inside it");
            if (child.kind() == tree::NodeKind::text) content_.append(child.text());
        }
        return content_.view();
    }

    void write_number(Node element) {
        const std::optional<double> number = parse_double(content_of(element));
        if (!number || !std::isfinite(*number))
            refuse(element, tree::in_quotes(tree::trim(content_.view())) + " is not a finite number");
        content_.clear();
        append_atomic(Value::of_number(*number), content_);
        out_.append(content_.view());
    }

    void write_key(Node element, const Marks& marks) {
        if (!marks.key) refuse(element, "a child of a map element needs the attribute 'key'");
        write_string(element, *marks.key, marks.is_key_escaped);
        if (!keys_.add(marks.is_key_escaped ? unescaped_.view() : *marks.key))
            refuse(element, "a map element has two children with the key " + tree::in_quotes(*marks.key));
        writer_.end_key();
    }

    // What an escaped string stands for is left in `unescaped_`.
    void write_string(Node element, std::string_view text, bool is_escaped) {
        out_.append('"');
        unescaped_.clear();
        for (std::size_t at = 0; is_escaped && (at = text.find('\\')) != std::string_view::npos;) {
            const JsonEscape escape = read_json_escape(text.substr(at));
            if (escape.length == 0)
                refuse(element, tree::in_quotes(text.substr(at)) + " starts with no escape sequence of JSON",
                       "FOJS0007");
            writer_.write_escaped(text.substr(0, at));
            out_.append(text.substr(at, escape.length));
            unescaped_.append(text.substr(0, at));
            unescaped_.commit(tree::encode_utf8(escape.character, unescaped_.spare(4)));
            text.remove_prefix(at + escape.length);
        }
        if (is_escaped) unescaped_.append(text);
        writer_.write_escaped(text);
        out_.append('"');
    }

    tree::OutputBuffer& out_;
    JsonWriter writer_;
    OpenKeys keys_;
    tree::TextBuffer content_;
    tree::TextBuffer unescaped_;
};

}  // namespace

void send_json_as_xml(std::string_view text, const JsonOptions& options, Receiver& receiver) {
    const bool drops_duplicates = options.duplicates == JsonOptions::Duplicates::use_first;
    JsonReader reader(text, options);
    OpenKeys keys;
    do {
        const std::size_t depth = reader.depth();
        const JsonEvent event = reader.next();
        if (drops_duplicates && reader.key() && !keys.add(*reader.key())) {
            while (reader.depth() > depth) reader.next();
        } else if (reader.depth() < depth) {
            if (drops_duplicates && event == JsonEvent::end_object) keys.close_object();
            receiver.end_element(
                element_for(event == JsonEvent::end_object ? JsonEvent::start_object : JsonEvent::start_array));
        } else {
            if (drops_duplicates && event == JsonEvent::start_object) keys.open_object();
            send_json_start_tag(reader, event, options.escape, depth == 0, receiver);
            if (reader.depth() > depth) continue;
            if (event != JsonEvent::null) receiver.text(reader.value());
            receiver.end_element(element_for(event));
        }
    } while (reader.depth() != 0);
}

void append_xml_as_json(Node node, bool indents, tree::TextBuffer& out) {
    const tree::OutputSettings settings;
    tree::TextSink sink(out);
    tree::OutputBuffer buffer(settings, sink, nullptr);
    XmlToJson(buffer, indents).write(node);
    buffer.finish(false);
}

}  // namespace lathe::xpath
