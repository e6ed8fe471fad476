#include "lathe/parameter.hpp"

#include "lib/api/access.hpp"

namespace lathe::api {
namespace {

struct ValueForEngine {
    using Value = decltype(engine::Parameter::value);

    Value operator()(const std::string& text) const { return text; }
    Value operator()(double number) const { return number; }
    Value operator()(bool truth) const { return truth; }
    Value operator()(const Expression& expression) const { return engine::Parameter::Expression{expression.text}; }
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

std::vector<engine::Parameter> to_engine(std::span<const Parameter> parameters) {
    std::vector<engine::Parameter> converted;
    converted.reserve(parameters.size());
    for (const Parameter& parameter : parameters) {
        converted.push_back({parameter.name, std::visit(ValueForEngine{}, parameter.value)});
    }
    return converted;
}

}  // namespace lathe::api
