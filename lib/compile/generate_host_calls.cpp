// Extension elements, and the events of a traced body.
#include "lib/compile/generator.hpp"
#include "lib/extend/host_instructions.hpp"

namespace lathe::engine {

// The element may run its content any number of times, and inside elements of its own.
const Instruction* Generator::extension_element(Node element, const HostElement& definition) {
    auto* const result = make<ExtensionElement>(element);
    result->element = &definition;
    state_.literal_parent = {};
    const bool was_repeated = std::exchange(repeated_, true);
    const bool saw_before = std::exchange(saw_function_result_, false);
    result->body = body(element, false);
    result->sets_result = saw_function_result_;
    saw_function_result_ = saw_function_result_ || saw_before;
    repeated_ = was_repeated;
    return result;
}

const Instruction* Generator::traced(const Instruction* code, Node element, const Scope* scope) {
    if (!traced_) return code;
    auto* const result = program_.storage.make<TracedInstruction>();
    result->site.context = program_.storage.make<ExpressionContext>(program_, element, scope);
    result->inner = code;
    return result;
}

const Body* Generator::traced_routine(const Routine& routine) {
    traced_ = true;
    const Body* const inner = this->routine(routine);
    if (routine.kind == Routine::Kind::variable) return inner;

    auto* const code = program_.storage.make<TracedRoutine>();
    code->site.context = program_.storage.make<ExpressionContext>(program_, declaration_.element, nullptr);
    code->info = template_info();
    code->inner = *inner;
    Body* const outer = program_.storage.make<Body>();
    outer->frame_size = inner->frame_size;
    outer->defaults = program_.storage.copy_array(
        std::vector<const Expr*>(inner->defaults.size(), program_.storage.make<NoDefault>()));
    outer->code = code;
    return outer;
}

const TemplateInfo* Generator::template_info() {
    const Node element = declaration_.element;
    const Location place = tree::locate(element);
    const bool simplified = element == declaration_.module->element;
    const auto value = [&](std::string_view name) {
        return simplified ? "" : attribute_value(element, name).value_or("");
    };
    return program_.storage.make<TemplateInfo>(TemplateInfo{value("name"), simplified ? "/" : value("match"),
                                                            value("mode"), program_.storage.copy(place.file),
                                                            place.line});
}

}  // namespace lathe::engine
