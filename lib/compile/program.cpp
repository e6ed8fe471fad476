// Compiling a stylesheet: the stages that run at once, and those that wait for first use.
#include "lib/runtime/program.hpp"

#include "lib/compile/checker.hpp"
#include "lib/compile/declarations.hpp"
#include "lib/compile/generator.hpp"
#include "lib/runtime/functions.hpp"
#include "tree/document_builder.hpp"

namespace lathe::engine {
namespace {

// Enough for the deepest stylesheet and expression that the limits allow. Only what is used is ever touched.
constexpr std::size_t compiler_stack = tree::StackGuard::room_for(16'000);

std::shared_ptr<Program> new_program(const CompileSettings& settings, tree::LoadSettings& load) {
    auto program = std::make_shared<Program>();
    program->loader = settings.loader;
    program->extensions = settings.extensions;
    program->departures = settings.departures;
    program->optimize = settings.optimize;
    program->is_lenient = settings.departures.tolerate_errors || !settings.strict;
    load = settings.load;
    load.parse.names = program->names;
    load.parse.space_rules = nullptr;
    return program;
}

void check(Program& program, const CompileSettings& settings, const tree::LoadSettings& load) {
    tree::StackGuard().run(compiler_stack, [&] {
        Problems problems(settings);
        const Modules modules = gather_modules(program, load, problems);
        // What a missing module declares would be reported at each use.
        if (!modules.complete) problems.throw_if_any();
        const std::vector<const Routine*> routines = declare_all(modules.declarations, program, problems);
        Checker checker(program, problems);
        for (const Module* module : modules.modules) checker.check_module(*module);
        for (const Declaration& link : modules.links) checker.check_declaration(link, nullptr);
        for (std::size_t at = 0; at < routines.size(); ++at)
            checker.check_declaration(modules.declarations[at], routines[at]);
        problems.sum_up(program.documents.front()->uri());
        problems.throw_if_any();
        program.stack_per_call = tree::StackGuard::room_for(2 * checker.depth());
    });
}

template <class T, class Make>
void make_once(const Program& program, const Lazy<T>& lazy, const Make& make) {
    const std::lock_guard lock(program.making);
    if (lazy.get() == nullptr) lazy.set(make());
}

}  // namespace

Program::Program() : names(std::make_shared<tree::NameTable>()) { intern_vocabulary(*names); }

Program::~Program() = default;

void Program::make(const Routine& routine, bool traced) const {
    make_once(*this, routine.bodies[traced ? 1 : 0], [&] {
        Generator generator(*this, routine.declaration);
        return traced ? generator.traced_routine(routine) : generator.routine(routine);
    });
}

void Program::make(const Rule& rule) const {
    make_once(*this, rule.pattern, [&] { return Generator(*this, rule.routine->declaration).rule(rule); });
}

void Program::make(const Mode& mode) const {
    make_once(*this, mode.index, [&] { return storage.make<RuleIndex>(mode, storage); });
}

void Program::make(const Key& key) const {
    make_once(*this, key.definitions, [&] {
        std::vector<KeyDefinition> definitions;
        for (const Declaration& declaration : key.declarations)
            definitions.push_back(Generator(*this, declaration).key());
        return storage.make<std::span<const KeyDefinition>>(storage.copy_array(definitions));
    });
}

const xpath::Function* Program::find_function(std::string_view uri, std::string_view local) const {
    if (uri.empty()) {
        if (const xpath::Function* core = xpath::find_core_function(local)) return core;
        const auto found = std::ranges::find(xslt_functions(), local, &xpath::Function::local);
        return found != xslt_functions().end() ? &*found : nullptr;
    }
    const UserFunction* const own = functions.get(names->find_expanded(local, uri));
    return own != nullptr ? &own->function : extensions->find_function(uri, local);
}

std::shared_ptr<const Program> compile(tree::Input input, const CompileSettings& settings) {
    tree::LoadSettings load;
    const std::shared_ptr<Program> program = new_program(settings, load);
    program->documents.push_back(program->loader->parse(std::move(input), load));
    check(*program, settings, load);
    return program;
}

std::shared_ptr<const Program> compile_embedded(std::shared_ptr<const tree::Document> host, std::string_view id,
                                                const CompileSettings& settings) {
    tree::LoadSettings load;
    const std::shared_ptr<Program> program = new_program(settings, load);
    program->documents.push_back(tree::rebind_document(*host, program->names, nullptr));
    program->storage.own<std::shared_ptr<const tree::Document>>(std::move(host));
    program->principal_element = embedded_stylesheet(*program->documents.front(), id);
    check(*program, settings, load);
    return program;
}

void prepare_source(const std::shared_ptr<const Program>& program, tree::ParseSettings& settings) {
    struct Table {
        explicit Table(std::shared_ptr<const Program> program) : owner(std::move(program)), names(owner->names.get()) {}
        std::shared_ptr<const Program> owner;
        tree::NameTable names;
    };
    auto table = std::make_shared<Table>(program);
    tree::NameTable* const names = &table->names;
    settings.names = {std::move(table), names};
    settings.space_rules = program->space_rules();
}

const tree::OutputSettings& output_settings(const Program& program) { return program.output; }

std::string explain(const Program& program) {
    std::string text;
    const std::lock_guard lock(program.making);
    const auto add = [&](const Routine& routine) { Generator(program, routine.declaration, &text).routine(routine); };
    tree::StackGuard().run(program.stack_per_call, [&] {
        for (const Global& global : program.globals) add(global.routine);
        for (const auto& key : program.keys.entries()) {
            for (const Declaration& declaration : key.value->declarations) Generator(program, declaration, &text).key();
        }
        for (const auto& set : program.attribute_sets.entries()) add(set.value->routine);
        for (const auto& function : program.functions.entries()) add(function.value->routine);
        for (const Routine& routine : program.templates) add(routine);
    });
    return text;
}

std::vector<std::string> extension_elements() {
    std::vector<std::string> names;
    for (const ElementRule& rule : element_rules()) {
        if (rule.element >= Element::document)
            names.push_back("{" + std::string(rule.uri) + "}" + std::string(rule.local));
    }
    return names;
}

}  // namespace lathe::engine
