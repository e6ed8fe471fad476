// The content of a new element.
#pragma once

#include "lib/compile/generator.hpp"
#include "lib/runtime/copying.hpp"

namespace lathe::engine {

struct UninheritingContent final : Instruction {
    void execute(const Context& context) const override {
        write_without_inheritance(site, Transformer::of(context), [&] { body->execute(context); });
    }
    const Instruction* body = nullptr;
};

// `uri` is the namespace of the element's inherit-namespaces attribute.
inline const Instruction* generate_element_content(Generator& generator, Node element, std::string_view uri = {}) {
    const bool passes_on = !generator.program.is_xslt_3 ||
                           parse_boolean(attribute_value(element, "inherit-namespaces", uri).value_or("")) != false;
    generator.state.writes_tree = passes_on;
    if (!passes_on) generator.state.literal_parent = {};
    const Instruction* const body = generator.body(element, false);
    if (passes_on || body == nullptr) return body;
    auto* const result = generator.make<UninheritingContent>(element);
    result->body = body;
    return result;
}

}  // namespace lathe::engine
