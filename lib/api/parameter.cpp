#include "lathe/parameter.hpp"

#include "lib/access.hpp"
#include "tree/parse/scan.hpp"

namespace lathe::api {
namespace {

struct ValueForEngine {
    using Value = decltype(engine::Parameter::value);

    std::string_view name;

    Value operator()(const std::string& text) const {
        require_xml_text(text, "the value of parameter ", name);
        return text;
    }
    Value operator()(double number) const { return number; }
    Value operator()(bool truth) const { return truth; }
    Value operator()(const Expression& expression) const {
        require_xml_text(expression.text, "the value of parameter ", name);
        return engine::Parameter::Expression{expression.text};
    }
    Value operator()(const NodeSet& handles) const {
        std::vector<tree::Node> nodes;
        nodes.reserve(handles.size());
        for (const Node handle : handles) {
            if (handle) nodes.push_back(Access::unwrap(handle));
        }
        return nodes;
    }
};

}  // namespace

void require_xml_text(const std::string& text, std::string_view what, std::string_view name) {
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t length = tree::xml_character_length(text.c_str() + at);
        if (length == 0) {
            throw Error(ErrorCode::invalid_argument,
                        std::string(what).append(name) +
                            " is not UTF-8, or has a character that XML forbids, at byte " + std::to_string(at + 1));
        }
        at += length;
    }
}

std::vector<engine::Parameter> to_engine(std::span<const Parameter> parameters, xpath::Level level) {
    std::vector<engine::Parameter> converted;
    converted.reserve(parameters.size());
    for (const Parameter& parameter : parameters) {
        require_xml_text(parameter.name, "the name of a parameter");
        if (parameter.sequence && level == xpath::Level::xpath_1)
            throw Error(ErrorCode::invalid_argument,
                        "parameter " + parameter.name + " is a Sequence, which XPath 1.0 lacks");
        converted.push_back({parameter.name.substr(parameter.name.starts_with("Q{") ? 1 : 0),
                             std::visit(ValueForEngine{parameter.name}, parameter.value), parameter.sequence});
    }
    return converted;
}

}  // namespace lathe::api
