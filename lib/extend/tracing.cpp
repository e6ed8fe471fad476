#include "lib/extend/tracing.hpp"

#include <vector>

#include "lib/extend/host_context.hpp"

namespace lathe::engine {
namespace {

// In XSLT 3.0 a run may go on after an error, so what the error ends must be left.
template <class Work, class Leave>
void run_and_leave(PointContext& point, const Context& context, const Work& work, const Leave& leave) {
    try {
        work();
    } catch (const Error&) {
        if (Transformer::of(context).open_tries != 0) point.call(leave);
        throw;
    }
    point.call(leave);
}

struct TracedInstruction final : Instruction {
    void execute(const Context& context) const override;
    const Instruction* inner = nullptr;  // Null if it needs no code.
};

void TracedInstruction::execute(const Context& context) const {
    TraceListener& listener = *Transformer::of(context).settings.trace;
    PointContext point(context, site, nullptr);
    point.call([&] { listener.enter_instruction(point); });
    const auto work = [&] {
        if (inner != nullptr) inner->execute(context);
    };
    run_and_leave(point, context, work, [&] { listener.leave_instruction(point.instruction()); });
}

// It evaluates the defaults of the parameters itself, so that they come after the routine is entered.
struct TracedRoutine final : Instruction {
    void execute(const Context& context) const override;
    const TemplateInfo* info = nullptr;
    Body inner;
};

void TracedRoutine::execute(const Context& context) const {
    TraceListener& listener = *Transformer::of(context).settings.trace;
    PointContext point(context, site, nullptr);
    point.call([&] { listener.enter_template(*info, point); });
    const auto work = [&] {
        Value* const frame = context.env.frame;
        for (std::size_t slot = 0; slot < inner.defaults.size(); ++slot) {
            if (!frame[slot].is_set()) frame[slot] = inner.defaults[slot]->value(context);
        }
        if (inner.code != nullptr) inner.code->execute(context);
    };
    run_and_leave(point, context, work, [&] { listener.leave_template(*info); });
}

// The default that leaves a parameter to the TracedRoutine.
struct NoDefault final : Expr {
    Value value(const Context& /*context*/) const override { return {}; }
};

const Instruction* traced(Generator& generator, const Instruction* code, Node element, const Scope* scope) {
    auto* const result = generator.program.storage.make<TracedInstruction>();
    result->site.context = generator.program.storage.make<ExpressionContext>(generator.program, element, scope);
    result->inner = code;
    return result;
}

const TemplateInfo* template_info(Generator& generator) {
    const Node element = generator.declaration.element;
    const Location place = tree::locate(element);
    const bool simplified = element == generator.declaration.module->element;
    const auto value = [&](std::string_view name) {
        return simplified ? "" : attribute_value(element, name).value_or("");
    };
    return generator.program.storage.make<TemplateInfo>(
        TemplateInfo{value("name"), simplified ? "/" : value("match"), value("mode"),
                     generator.program.storage.copy(place.file), place.line});
}

}  // namespace

const Body* generate_traced_routine(Generator& generator, const Routine& routine) {
    generator.trace = traced;
    const Body* const inner = generator.routine(routine);
    if (routine.kind == Routine::Kind::variable) return inner;

    auto* const code = generator.program.storage.make<TracedRoutine>();
    code->site.context =
        generator.program.storage.make<ExpressionContext>(generator.program, generator.declaration.element, nullptr);
    code->info = template_info(generator);
    code->inner = *inner;
    Body* const outer = generator.program.storage.make<Body>();
    outer->frame_size = inner->frame_size;
    outer->parameter_count = inner->parameter_count;
    outer->defaults = generator.program.storage.copy_array(
        std::vector<const Expr*>(inner->defaults.size(), generator.program.storage.make<NoDefault>()));
    outer->code = code;
    return outer;
}

}  // namespace lathe::engine
