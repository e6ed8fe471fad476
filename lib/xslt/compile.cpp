// Compiling a stylesheet: the stages that run at once, and those that wait for first use.
#include <utility>

#include "lib/compile/checker.hpp"
#include "lib/compile/modules.hpp"
#include "lib/compile/streamed_selection.hpp"
#include "lib/declarations/accumulator.hpp"
#include "lib/declarations/key.hpp"
#include "lib/declarations/template.hpp"
#include "lib/extend/tracing.hpp"
#include "lib/packages/linker.hpp"
#include "lib/xslt/functions.hpp"
#include "tree/document_builder.hpp"

namespace lathe::engine {
namespace {

// Enough for the deepest stylesheet and expression that the limits allow. Only what is used is ever touched.
constexpr std::size_t compiler_stack = tree::StackGuard::room_for(16'000);

const Program& owner_of(const Declaration& declaration) { return *declaration.module->program; }

const Body* generate_routine(const Program& program, const Routine& routine, bool is_traced) {
    Generator generator(program, routine.declaration);
    return is_traced ? generate_traced_routine(generator, routine) : generator.routine(routine);
}

const Body* generate_streamed_routine(const Program& program, const Routine& routine) {
    Generator generator(program, routine.declaration);
    generator.streams = stream_aggregates;
    return generator.routine(routine);
}

std::shared_ptr<Program> new_program(const CompileSettings& settings, tree::LoadSettings& load) {
    auto program = std::make_shared<Program>(Language{xslt_functions, typed_xslt_functions, owner_of, generate_routine,
                                                      generate_rule_pattern, generate_streamed_routine});
    intern_vocabulary(*program->names);
    program->loader = settings.loader;
    program->extensions = settings.extensions;
    program->departures = settings.departures;
    program->output.compat = settings.departures.output;
    program->optimize = settings.optimize;
    program->is_lenient = settings.departures.tolerate_errors || !settings.strict;
    load = settings.load;
    load.parse.names = program->names;
    load.parse.space_rules = nullptr;
    return program;
}

// Returns Checker::depth().
std::size_t check_package(const DeclaredPackage& package, Problems& problems) {
    const Modules& modules = package.modules;
    Checker checker(*package.program, problems);
    for (const Module* module : modules.modules) checker.check_module(*module);
    for (const Declaration& link : modules.links) checker.check_declaration(link, nullptr);
    for (std::size_t at = 0; at < package.routines.size(); ++at)
        checker.check_declaration(modules.declarations[at], package.routines[at]);
    return checker.depth();
}

void check_program(Program& program, const CompileSettings& settings, const tree::LoadSettings& load) {
    tree::StackGuard().run(compiler_stack, [&] {
        const bool asks_for_3 = asks_for_xslt_3(program) && !settings.departures.processing;
        program.is_xslt_3 = settings.is_xslt_3.value_or(asks_for_3);
        if (program.is_xslt_3) program.departures.of_saxon = std::exchange(program.is_lenient, false);
        for (const CollationAlias& alias : settings.collations)
            program.collations.add_alias(alias.uri, alias.stands_for);
        Problems problems(settings, program.is_xslt_3);
        std::size_t depth = 0;
        const std::vector<DeclaredPackage> packages = declare_packages(program, settings, load, problems);
        for (const DeclaredPackage& package : packages) {
            depth = std::max(depth, check_package(package, problems));
            program.reads_size = program.reads_size || package.program->reads_size;
        }
        problems.sum_up(program.documents.front()->uri());
        problems.throw_if_any();
        for (const DeclaredPackage& package : packages)
            package.program->stack_per_call = tree::StackGuard::room_for(2 * depth);
    });
}

}  // namespace

std::shared_ptr<const Program> compile(tree::Input input, const CompileSettings& settings) {
    tree::LoadSettings load;
    const std::shared_ptr<Program> program = new_program(settings, load);
    program->documents.push_back(program->loader->parse(std::move(input), load));
    check_program(*program, settings, load);
    return program;
}

std::shared_ptr<const Program> compile_embedded(std::shared_ptr<const tree::Document> host, std::string_view id,
                                                const CompileSettings& settings) {
    tree::LoadSettings load;
    const std::shared_ptr<Program> program = new_program(settings, load);
    program->documents.push_back(tree::rebind_document(*host, program->names, nullptr));
    program->storage.own<std::shared_ptr<const tree::Document>>(std::move(host));
    program->principal_element = embedded_stylesheet(*program->documents.front(), id);
    check_program(*program, settings, load);
    return program;
}

std::string explain(const Program& program) {
    std::string text;
    const std::lock_guard lock(program.making);
    const auto add = [&](const Routine& routine) {
        if (&owner_of(routine.declaration) == &program) Generator(program, routine.declaration, &text).routine(routine);
    };
    tree::StackGuard().run(program.stack_per_call, [&] {
        for (const Global& global : program.globals) add(global.routine);
        explain_keys(program, text);
        explain_accumulators(program, text);
        for (const auto& set : program.attribute_sets.entries()) add(set.value->routine);
        for (const auto& entry : program.functions.entries()) {
            for (const UserFunction* function = entry.value; function != nullptr; function = function->namesake)
                add(function->routine);
        }
        for (const Routine& routine : program.templates) add(routine);
    });
    return text;
}

}  // namespace lathe::engine
