#include "lib/compile/declarations.hpp"

#include <algorithm>
#include <numeric>
#include <string>

#include "lib/compile/attribute_sets.hpp"
#include "lib/compile/character_maps.hpp"
#include "lib/compile/stylesheet_node.hpp"
#include "lib/runtime/instructions.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

class Declarer {
public:
    Declarer(Program& program, Problems& problems) : program_(program), problems_(problems) {}

    const Routine* declare(const Declaration& declaration) {
        if (declaration.element == declaration.module->element) return declare_template(declaration);
        const ElementRule* const rule = rule_of(declaration.element);
        switch (rule != nullptr ? rule->element : Element::stylesheet) {
        case Element::template_: return declare_template(declaration);
        case Element::variable:
        case Element::param: return declare_global(declaration);
        case Element::attribute_set: return declare_attribute_set(declaration);
        case Element::function: return declare_function(declaration);
        case Element::key:
            entry(program_.keys, name_of(declaration)).declarations.push_back(declaration);
            return nullptr;
        default: return nullptr;
        }
    }

    // libxslt evaluates the globals from the lowest precedence up, and those of one precedence from the last to the
    // first.
    void order_globals() {
        std::vector<std::uint32_t>& order = program_.global_order;
        order.resize(program_.globals.size());
        std::iota(order.begin(), order.end(), 0);
        if (!program_.departures.processing) return;
        std::ranges::sort(order, {}, [&](std::uint32_t slot) {
            return std::pair(program_.globals[slot].routine.declaration.precedence, ~sequence_[slot]);
        });
    }

private:
    template <class T>
    T& entry(NameMap<T*>& map, NameId name) {
        T*& known = map[name];
        if (known == nullptr) known = program_.storage.own<T>();
        return *known;
    }

    NameId name_of(const Declaration& declaration) { return intern_name(program_, declaration.element, "name"); }

    std::span<const NameId> parameters_of(Node element) {
        parameters_.clear();
        for (Node child = element.first_child(); child; child = child.next_sibling()) {
            if (is(child, Element::param)) parameters_.push_back(intern_name(program_, child, "name"));
        }
        return program_.storage.copy_array(parameters_);
    }

    void reject_twin(const Declaration& declaration, const Declaration& earlier, std::string_view what,
                     Compat compat = Compat::refuses) {
        if (earlier.precedence != declaration.precedence) return;
        const Node name = tree::find_attribute(declaration.element, "name");
        problems_.report(compat, name,
                         "there is already " + std::string(what) + " named '" + std::string(name.text()) +
                             "' with the same import precedence",
                         {{"it is declared here", tree::locate(earlier.element)}});
    }

    const Routine* declare_template(const Declaration& declaration) {
        Routine& routine = program_.templates.emplace_back(Routine::Kind::template_, declaration);
        if (declaration.element == declaration.module->element) return &routine;
        routine.parameters = parameters_of(declaration.element);
        if (const NameId name = name_of(declaration); name != tree::no_name) {
            const Routine*& known = program_.named_templates[name];
            if (known != nullptr) reject_twin(declaration, known->declaration, "a template");
            known = &routine;
        }
        if (const NameId mode = intern_name(program_, declaration.element, "mode"); mode != tree::no_name)
            entry(program_.modes, mode);
        return &routine;
    }

    const Routine* declare_global(const Declaration& declaration) {
        const NameId name = name_of(declaration);
        if (name == tree::no_name) return nullptr;
        // libxslt lets the caller set any variable that is imported.
        const bool is_parameter = is(declaration.element, Element::param);
        const Global global{{Routine::Kind::variable, declaration},
                            name,
                            is_parameter || (program_.departures.processing && declaration.module->is_imported)};
        if (const std::uint32_t* slot = program_.global_slots.find(name)) {
            Global& earlier = program_.globals[*slot];
            // Unless both are variables, libxslt keeps the first.
            reject_twin(declaration, earlier.routine.declaration, "a global variable or parameter",
                        is_parameter                                              ? Compat::tolerates
                        : is(earlier.routine.declaration.element, Element::param) ? Compat::accepts
                                                                                  : Compat::refuses);
            if (earlier.routine.declaration.precedence == declaration.precedence) return nullptr;
            earlier = global;
            sequence_[*slot] = declared_++;
        } else {
            program_.global_slots[name] = static_cast<std::uint32_t>(program_.globals.size());
            program_.globals.push_back(global);
            program_.initial_globals.emplace_back();
            sequence_.push_back(declared_++);
        }
        return nullptr;
    }

    const Routine* declare_attribute_set(const Declaration& declaration) {
        const NameId name = name_of(declaration);
        if (name == tree::no_name) return nullptr;
        AttributeSet& set = entry(program_.attribute_sets, name);
        set.name = name;
        set.routine = {Routine::Kind::attribute_set, declaration};
        set.definitions.push_back(declaration);
        return nullptr;
    }

    const Routine* declare_function(const Declaration& declaration) {
        const NameId id = name_of(declaration);
        if (id == tree::no_name) return nullptr;
        const Name& name = (*program_.names)[id];
        if (name.uri.empty())
            problems_.error(tree::find_attribute(declaration.element, "name"),
                            "a function's name needs a namespace prefix");
        const std::span<const NameId> parameters = parameters_of(declaration.element);
        const std::string_view signature = program_.storage.copy("?" + std::string(parameters.size(), 'a'));
        auto* function =
            program_.storage.make<UserFunction>(Routine{Routine::Kind::function, declaration, parameters},
                                                xpath::Function{name.uri, name.local, signature, xpath::Type::unknown,
                                                                call_user_function, xpath::property::anything});
        function->function.data = function;
        const UserFunction*& known = program_.functions[id];
        if (known != nullptr) reject_twin(declaration, known->routine.declaration, "a function");
        known = function;
        return &function->routine;
    }

    Program& program_;
    Problems& problems_;
    std::vector<NameId> parameters_;
    std::vector<std::uint32_t> sequence_;  // For each global, how many were declared before it.
    std::uint32_t declared_ = 0;
};

}  // namespace

NameId intern_name(Program& program, Node element, std::string_view attribute) {
    const std::string_view qname = tree::trim(attribute_value(element, attribute).value_or(""));
    if (!tree::is_qname(qname)) return tree::no_name;
    const auto [prefix, local] = tree::split_qname(qname);
    const auto uri = prefix.empty() ? "" : element.document->namespace_uri(element.index, prefix);
    return uri ? program.names->intern(prefix, local, *uri).expanded : tree::no_name;
}

std::vector<const Routine*> declare_all(std::span<const Declaration> declarations, Program& program,
                                        Problems& problems) {
    Declarer declarer(program, problems);
    std::vector<const Routine*> routines;
    routines.reserve(declarations.size());
    for (const Declaration& declaration : declarations) routines.push_back(declarer.declare(declaration));
    declarer.order_globals();
    check_attribute_sets(program, problems);
    declare_character_maps(declarations, program, problems);
    declare_settings(declarations, program, problems);
    return routines;
}

}  // namespace lathe::engine
