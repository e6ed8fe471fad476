#include "lib/runtime/program.hpp"

#include <algorithm>

#include "lib/runtime/rule_index.hpp"

namespace lathe::engine {

Program::Program(const Language& language) : language(language), names(std::make_shared<tree::NameTable>()) {}

Program::~Program() = default;

Program& Program::add_library() {
    Program& library = *libraries_.emplace_back(std::make_unique<Program>(language));
    library.top_ = this;
    library.is_xslt_3 = true;
    library.names = names;
    library.loader = loader;
    library.extensions = extensions;
    library.departures = departures;
    library.optimize = optimize;
    return library;
}

void Program::make(const Routine& routine, BodyKind kind) const {
    const Program& owner = language.owner_of(routine.declaration);
    owner.make_once(routine.bodies[static_cast<std::size_t>(kind)], [&] {
        return kind == BodyKind::streamed ? language.make_streamed_body(owner, routine)
                                          : language.make_body(owner, routine, kind == BodyKind::traced);
    });
}

void Program::make(const Rule& rule) const {
    const Program& owner = language.owner_of(rule.routine->declaration);
    owner.make_once(rule.pattern, [&] { return language.make_pattern(owner, rule); });
}

void Program::make(const Mode& mode) const {
    make_once(mode.index, [&] { return storage.make<RuleIndex>(mode, is_xslt_3, storage); });
}

const xpath::Function* Program::find_function(std::string_view uri, std::string_view local) const {
    if (uri.empty()) {
        if (is_xslt_3) return nullptr;
        if (const xpath::Function* core = xpath::find_core_function(local)) return core;
        const auto found = std::ranges::find(language.functions, local, &xpath::Function::local);
        return found != language.functions.end() ? *found : nullptr;
    }
    const UserFunction* const own = functions.get(names->find_expanded(local, uri));
    return own != nullptr ? &own->function : extensions->find_function(uri, local);
}

const xpath::Function* Program::find_typed_function(const xpath::QName& name, std::size_t arity) const {
    const xpath::Function* found = nullptr;
    language.typed_functions().for_each_named(
        name, [&](const xpath::Function& each) { found = each.accepts(arity) ? &each : found; });
    for (const UserFunction* own = functions.get(names->find_expanded(name.local, name.uri));
         own != nullptr && found == nullptr; own = own->namesake) {
        if (own->function.accepts(arity)) found = &own->function;
    }
    return found != nullptr || name.uri.empty() ? found : extensions->find_function(name.uri, name.local);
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
    settings.space_rules = program->space_rules;
    settings.strips_element_content = program->is_xslt_3;
}

const tree::OutputSettings& output_settings(const Program& program) { return program.output; }

bool Key::calls_generate_id() const {
    return std::ranges::any_of(declarations, [](const Declaration& declaration) {
        return std::ranges::any_of(std::array{"match", "use"}, [&](std::string_view name) {
            return attribute_value(declaration.element, name).value_or("").find("generate-id") !=
                   std::string_view::npos;
        });
    });
}

}  // namespace lathe::engine
