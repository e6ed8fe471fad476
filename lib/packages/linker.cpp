#include "lib/packages/linker.hpp"

#include <algorithm>
#include <deque>

#include "lib/compile/declarer.hpp"
#include "lib/declarations/mode.hpp"
#include "lib/packages/components.hpp"
#include "lib/packages/versions.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

// A package counts each time it is used, since a few can use each other exponentially often.
constexpr std::size_t max_package_uses = 1000;

bool is_explicit_package(const Program& program) {
    const Name& name = program.principal_element.name();
    return program.is_xslt_3 && name.uri == xslt_namespace && name.local == "package";
}

bool is_visible_outside(Visibility visibility) {
    return visibility == Visibility::public_ || visibility == Visibility::final_;
}

template <class Components>
auto* find_homonym(Components& components, const Component& wanted) {
    const auto found =
        std::ranges::find_if(components, [&](const Component& each) { return each.is_homonym_of(wanted); });
    return found != components.end() ? &*found : nullptr;
}

struct Package {
    struct Use {
        Node element;
        Package* library;
        std::vector<Component> overrides{};
    };

    DeclaredPackage declared;
    std::vector<Use> uses{};
    std::vector<Component> accepted{};
    std::vector<Component> components{};  // Its own and the accepted, as a package that uses it sees them.
};

// §3.5.3.5: whatever led to the original, in the library and those that it uses, leads to what overrides it.
void rebind(Package& library, const Component& original, const Component& overriding) {
    Program& program = *library.declared.program;
    if (find_target(program, original) == original.target) bind(program, original.name, overriding);
    for (const Package::Use& use : library.uses) rebind(*use.library, original, overriding);
}

// §3.5.4.1.
void require_declared_modes(const Package& package, Problems& problems) {
    Program& program = *package.declared.program;
    const auto require = [&](const Mode* mode, Node where) {
        if (mode != nullptr && !mode->is_declared)
            problems.error("XTSE3085", where, "this needs a mode that no xsl:mode of the package declares");
    };
    const auto check = [&](Node element) {
        const bool is_xslt = element.name().uri == xslt_namespace;
        if (tree::find_attribute(element, "default-mode", is_xslt ? "" : xslt_namespace))
            require(&default_mode_at(program, element), element);
        if (is_xslt && element.name().local == "apply-templates") require(applied_mode(program, element), element);
        if (!is(element, Element::template_) || !tree::find_attribute(element, "match") ||
            tree::trim(attribute_value(element, "mode").value_or("")) == "#all")
            return true;
        for (const Mode* mode : modes_of_rule(program, element)) require(mode, element);
        return true;
    };
    for (const Module* module : package.declared.modules.modules)
        tree::walk<tree::Axis::descendant_or_self>(module->element, tree::TagTest::of_kind(tree::NodeKind::element),
                                                   check);
}

class Linker {
public:
    Linker(Program& top, const CompileSettings& settings, const tree::LoadSettings& load, Problems& problems)
        : top_(top), settings_(settings), load_(load), problems_(problems) {}

    Package& link(Program& program) {
        Package& package =
            packages_.emplace_back(Package{{&program, gather_modules(program, settings_, load_, problems_), {}}});
        Modules& modules = package.declared.modules;
        // What a missing module declares would be reported at each use.
        if (!modules.complete) problems_.throw_if_any();
        if (program.is_xslt_3) use_libraries(package);
        package.declared.routines = Declarer(program, problems_).declare_all(modules.declarations);
        if (is_explicit_package(program) || !package.uses.empty()) settle_components(package);
        finished.push_back(&package);
        return package;
    }

    std::vector<Package*> finished;

private:
    void use_libraries(Package& package) {
        std::vector<Declaration>& declarations = package.declared.modules.declarations;
        std::vector<Declaration> overriding;
        for (const Declaration& declaration : declarations) {
            if (!is(declaration.element, Element::use_package)) continue;
            if (declaration.module->is_imported) {
                problems_.error("XTSE3008", declaration.element, "xsl:use-package cannot be in an imported module");
                problems_.throw_if_any();
            }
            Package::Use& use =
                package.uses.emplace_back(Package::Use{declaration.element, &library_for(declaration.element)});
            add_overrides(declaration, use, overriding);
            accept_components(package, use);
        }
        declarations.insert(declarations.end(), overriding.begin(), overriding.end());
        // §3.5.4: its rules win over those of the packages that it uses.
        const std::uint32_t lowest = next_precedence_;
        for (Declaration& declaration : declarations) {
            declaration.lowest_imported += lowest;
            declaration.precedence += lowest;
            next_precedence_ = std::max(next_precedence_, declaration.precedence + 1);
        }
    }

    static void add_overrides(const Declaration& declaration, Package::Use& use, std::vector<Declaration>& overriding) {
        Program& program = *declaration.module->program;
        for (Node part = use.element.first_child(); part; part = part.next_sibling()) {
            if (!is(part, Element::override_)) continue;
            auto* const module = program.storage.make<Module>(*declaration.module);
            module->surroundings =
                module->surroundings.inside(use.element, program.storage).inside(part, program.storage);
            for (Node child = part.first_child(); child; child = child.next_sibling()) {
                if (!child.is_element() || child.name().local == "mode") continue;
                overriding.push_back({child, module, declaration.precedence, declaration.lowest_imported});
                if (const auto component = component_declared_by(child, program)) use.overrides.push_back(*component);
            }
        }
    }

    // Of the packages that fit, the one with the highest version.
    Package& library_for(Node use) {
        const std::string_view name = tree::trim(attribute_value(use, "name").value_or(""));
        const std::string_view range = attribute_value(use, "package-version").value_or("*");
        const auto give_up = [&](std::string_view code, const std::string& message) {
            problems_.error(code, use, message);
            problems_.throw_if_any();
        };
        if (!tree::find_attribute(use, "name")) give_up("XTSE0010", "xsl:use-package needs the attribute 'name'");
        if (!is_in_range({}, range)) give_up("XTSE0020", in_quotes(range) + " is not a range of versions");
        Node best;
        PackageVersion highest;
        for (const Node offer : offered()) {
            const auto version =
                PackageVersion::parse(tree::trim(attribute_value(offer, "package-version").value_or("1")));
            if (tree::trim(attribute_value(offer, "name").value_or("")) != name || !version ||
                is_in_range(*version, range) != true || (best && *version <= highest))
                continue;
            best = offer;
            highest = *version;
        }
        if (!best) {
            give_up("XTSE3000", "no package named " + in_quotes(name) + " in the versions " + in_quotes(range) +
                                    " is offered; give its file with --package (CompileOptions::packages)");
        }
        if (std::ranges::count(open_, best) != 0)
            give_up("XTSE3005", "a package cannot use itself, directly or through others");
        if (packages_.size() > max_package_uses) {
            throw Error(ErrorCode::limit_exceeded,
                        "packages may be used " + std::to_string(max_package_uses) + " times; this passes that limit",
                        tree::locate(use));
        }
        tree::Budget::check();
        Program& program = top_.add_library();
        for (const CollationAlias& alias : settings_.collations)
            program.collations.add_alias(alias.uri, alias.stands_for);
        program.documents.push_back(
            *std::ranges::find(files_, best.document, &std::shared_ptr<const tree::Document>::get));
        program.principal_element = best;
        open_.push_back(best);
        Package& library = link(program);
        open_.pop_back();
        return library;
    }

    // The xsl:package elements of the caller's files, which are read when the first is needed.
    const std::vector<Node>& offered() {
        for (const std::string& path : settings_.packages.subspan(files_.size())) {
            const tree::Loader& loader = *top_.loader;
            const tree::Document& file = *files_.emplace_back(loader.load(path, {}, tree::Requester::caller, load_));
            Node element = Node{&file, 0, 0}.first_child();
            while (!element.is_element()) element = element.next_sibling();
            if (element.name().uri == xslt_namespace && element.name().local == "package") offers_.push_back(element);
        }
        return offers_;
    }

    void accept_components(Package& package, const Package::Use& use) {
        Program& program = *package.declared.program;
        std::vector<Component> offered = use.library->components;
        accept(offered, use.element, use.overrides, program, problems_);
        for (const Component& component : offered) {
            if (component.visibility == Visibility::hidden) continue;
            if (find_homonym(package.accepted, component) != nullptr)
                problems_.error("XTSE3050", use.element,
                                component.description(program) + " is accepted from two packages");
            package.accepted.push_back(component);
            bind(program, component.name, component);
        }
    }

    void settle_components(Package& package) {
        Program& program = *package.declared.program;
        std::vector<Component>& own = package.components;
        for (const Declaration& declaration : package.declared.modules.declarations)
            add_own(package, declaration.element);
        for (const auto& [name, mode] : program.modes.entries()) {
            // §6.6.1: a run may start in one, unless xsl:expose says otherwise.
            const Component implied{.name = name,
                                    .target = mode,
                                    .declaration = {},
                                    .visibility = &program == &top_ ? Visibility::public_ : Visibility::private_};
            if (find_homonym(own, implied) == nullptr && find_homonym(package.accepted, implied) == nullptr)
                own.push_back(implied);
        }
        for (const Package::Use& use : package.uses) {
            for (const Component& overriding : use.overrides)
                apply_override(program, use, *find_homonym(own, overriding));
        }
        for (const Declaration& declaration : package.declared.modules.declarations) {
            if (is(declaration.element, Element::template_) && tree::find_attribute(declaration.element, "match"))
                check_modes(package, declaration.element);
        }
        const bool is_explicit = is_explicit_package(program);
        if (is_explicit) expose(own, program.principal_element, program, problems_);
        if (is_explicit && is_yes(program.principal_element, "declared-modes", true))
            require_declared_modes(package, problems_);
        for (Component& component : own) {
            const bool is_open = component.kind() == "template" || component.kind() == "mode";
            if (!is_explicit && is_open &&
                !(component.declaration && tree::find_attribute(component.declaration, "visibility")))
                component.visibility = Visibility::public_;
        }
        own.insert(own.end(), package.accepted.begin(), package.accepted.end());
        std::vector<Node>& visible = program.make_part<VisibleComponents>().declarations;
        for (const Component& component : own) {
            if (is_visible_outside(component.visibility)) visible.push_back(component.declaration);
        }
        if (&program == &top_) note_entry_points(package);
    }

    void add_own(Package& package, Node element) {
        Program& program = *package.declared.program;
        std::optional<Component> component = component_declared_by(element, program);
        if (!component) return;
        component->target = find_target(program, *component).value_or(component->target);
        const auto overrides = [](Node declaration) { return is(declaration.parent(), Element::override_); };
        Component* const earlier = find_homonym(package.components, *component);
        if (earlier != nullptr && (overrides(element) || overrides(earlier->declaration))) {
            problems_.error("XTSE3055", element,
                            component->description(program) + " is overridden, and declared again");
        } else if (find_homonym(package.accepted, *component) != nullptr) {
            problems_.error("XTSE3050", element,
                            component->description(program) + " is accepted from a package; change it in xsl:override");
        }
        // A mode or an attribute set has many declarations, of which one may give its visibility.
        const bool is_merged = component->kind() == "mode" || component->kind() == "attribute-set";
        if (earlier == nullptr) {
            package.components.push_back(*component);
        } else if (!is_merged || tree::find_attribute(element, "visibility")) {
            *earlier = *component;
        }
    }

    void apply_override(Program& program, const Package::Use& use, const Component& overriding) {
        const Node element = overriding.declaration;
        const Component* const original = find_homonym(use.library->components, overriding);
        const auto refuse = [&](std::string_view code, const char* why) {
            problems_.error(code, element, overriding.description(program) + why);
        };
        if (original == nullptr) return refuse("XTSE3058", " is not in the package that is used");
        if (original->visibility != Visibility::public_ && original->visibility != Visibility::abstract)
            return refuse("XTSE3060", " is neither public nor abstract, and so cannot be overridden");
        if (!is_compatible(element, program, original->declaration))
            return refuse("XTSE3070", " must keep the types and parameters of what it overrides");
        if (!find_target(program, overriding)) return;
        rebind(*use.library, *original, overriding);
        if (const auto* const slot = std::get_if<std::uint32_t>(&original->target))
            top_.globals[*slot].is_required = false;
        bind(program, intern_original(program, element), *original);
        if (original->visibility == Visibility::abstract) refuse_original(element);
    }

    void refuse_original(Node overriding) {
        tree::walk<tree::Axis::descendant_or_self>(
            overriding, tree::TagTest::of_kind(tree::NodeKind::element), [&](Node element) {
                return tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
                    return tree::for_each_namespace_node(element, [&](Node binding) {
                        const std::string written = std::string(binding.namespace_binding().prefix) + ":original";
                        if (binding.text() == xslt_namespace &&
                            attribute.text().find(written) != std::string_view::npos)
                            problems_.error("XTSE3075", attribute,
                                            "what this overrides is abstract, so it has no original");
                        return true;
                    });
                });
            });
    }

    // §3.5.4: rules join a mode of another package only in xsl:override, and only there.
    void check_modes(const Package& package, Node rule) {
        Program& program = *package.declared.program;
        const bool overrides = is(rule.parent(), Element::override_);
        const bool is_for_all = tree::trim(attribute_value(rule, "mode").value_or("")) == "#all";
        if (is_for_all && !overrides) return;
        for (Mode* mode : modes_of_rule(program, rule)) {
            const auto is_it = [&](const Component& each) { return each.target == Component::Target(mode); };
            if (!overrides) {
                if (std::ranges::any_of(package.accepted, is_it))
                    problems_.error("XTSE3050", rule, "a rule in the mode of another package must be in xsl:override");
                continue;
            }
            if (mode == &program.default_mode)
                return problems_.error("XTSE3440", rule, "a rule in xsl:override must name the modes that it is for");
            const Package& library =
                *std::ranges::find(package.uses, rule.parent().parent(), &Package::Use::element)->library;
            const auto offered = std::ranges::find_if(library.components, is_it);
            if (offered == library.components.end() || offered->visibility != Visibility::public_)
                problems_.error("XTSE3060", rule, "a rule in xsl:override must be for a public mode of that package");
        }
    }

    void note_entry_points(const Package& package) {
        for (const Component& component : package.components) {
            if (component.visibility == Visibility::abstract && !problems_.any())
                problems_.error("XTSE3080", component.declaration,
                                component.description(top_) + " is abstract, so this package cannot be run");
            if (Mode* const* mode = std::get_if<Mode*>(&component.target))
                (*mode)->is_private = !is_visible_outside(component.visibility);
        }
    }

    Program& top_;
    const CompileSettings& settings_;
    const tree::LoadSettings& load_;
    Problems& problems_;
    std::deque<Package> packages_;
    std::vector<std::shared_ptr<const tree::Document>> files_;
    std::vector<Node> offers_;
    std::vector<Node> open_;
    std::uint32_t next_precedence_ = 0;
};

}  // namespace

std::vector<DeclaredPackage> declare_packages(Program& program, const CompileSettings& settings,
                                              const tree::LoadSettings& load, Problems& problems) {
    Linker linker(program, settings, load, problems);
    linker.link(program);
    std::vector<DeclaredPackage> packages;
    for (Package* package : linker.finished) packages.push_back(std::move(package->declared));
    return packages;
}

bool is_entry_point(const Program& program, const Routine& routine) {
    const Node element = routine.declaration.element;
    if (const auto* const known = program.part<VisibleComponents>())
        return std::ranges::count(known->declarations, element) != 0;
    const auto visibility = attribute_value(element, "visibility");
    return visibility ? is_one_of(tree::trim(*visibility), "public final") : routine.kind == Routine::Kind::template_;
}

}  // namespace lathe::engine
