#include "lib/compile/modules.hpp"

#include <algorithm>
#include <string>

#include "lib/compile/libxslt_namespaces.hpp"
#include "lib/compile/preprocess.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/memory/budget.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t max_import_depth = 200;
// A module counts each time it is reached, since a few files can import each other exponentially often.
constexpr std::size_t max_modules = 10'000;
// About what the lists of a compilation take for one top-level element, and for a rule or a name that it adds.
constexpr std::size_t memory_per_declaration = 384;
constexpr std::size_t memory_per_item = 160;

// Patterns and lists of names are filed item by item.
std::size_t memory_for_items(Node declaration) {
    std::size_t bytes = 0;
    tree::walk<tree::Axis::attribute>(declaration, tree::TagTest{}, [&](Node attribute) {
        const auto breaks =
            std::ranges::count_if(attribute.text(), [](char c) { return c == '|' || tree::is_space(c); });
        bytes += attribute.text().size() + memory_per_item * static_cast<std::size_t>(breaks);
        return true;
    });
    return bytes;
}

constexpr auto stylesheet_attributes = std::to_array<AttributeRule>({
    {.name = "version", .syntax = Syntax::number, .required = true, .if_missing = Compat::tolerates},
    {"id", Syntax::string},
    {"extension-element-prefixes", Syntax::prefixes},
    {"exclude-result-prefixes", Syntax::prefixes},
});
constexpr auto stylesheet_attributes_3 = std::to_array<AttributeRule>({
    {.name = "version", .syntax = Syntax::number, .required = true, .w3c_code = "XTSE0110"},
    {"id", Syntax::string},
    {"input-type-annotations", Syntax::choice, is_optional, "preserve strip unspecified"},
});
constexpr auto link_attributes = std::to_array<AttributeRule>({{"href", Syntax::string, is_required}});

Node document_element(const tree::Document& document) {
    Node child = Node{&document, 0, 0}.first_child();
    while (child && !child.is_element()) child = child.next_sibling();
    return child;
}

std::string why_no_stylesheet(Node element) {
    const Name& name = element.name();
    if (name.local == "stylesheet" || name.local == "transform") {
        return "the namespace of <" + std::string(name.qualified) + "> must be " + std::string(xslt_namespace) +
               ", not '" + std::string(name.uri) + "'";
    }
    return "this is not a stylesheet: its document element is <" + std::string(name.qualified) +
           ">, not xsl:stylesheet or an element with an xsl:version attribute";
}

class Gatherer {
public:
    Gatherer(Program& program, const CompileSettings& settings, const tree::LoadSettings& load, Problems& problems)
        : program_(program),
          load_(load),
          problems_(problems),
          statics_(program, settings, load),
          memory_(*program.storage.own<tree::MemoryCharge>()) {}

    // A stylesheet's imports are numbered before it, so they take the precedences just below its own.
    void add_stylesheet(Node element) {
        const std::uint32_t lowest = next_precedence_;
        Level level{.is_imported = !open_.empty()};
        statics_.enter_level();
        program_.is_xslt_3 ? add_module_3(element, level, true) : add_module(element, level);
        statics_.leave_level();
        const std::uint32_t precedence = next_precedence_++;
        for (Declaration& declaration : level.declarations) {
            declaration.precedence = precedence;
            declaration.lowest_imported = lowest;
            result.declarations.push_back(declaration);
        }
    }

    Modules result;

private:
    // A stylesheet and the modules that it includes.
    struct Level {
        bool is_imported;
        std::vector<Declaration> declarations{};
        // libxslt has one list of each kind for them all.
        const UriList* excluded = nullptr;
        const UriList* extensions = nullptr;
    };

    struct OpenModule {
        Node element;
        bool starts_level = false;  // Only in XSLT 3.0.
    };

    const Module* make_module(Node element, Level& level, std::span<const MovedDeclaration> moved) {
        Surroundings outer;
        if (program_.departures.output)
            outer = {.extensions = level.extensions, .excluded = level.excluded, .as_libxslt = true};
        const Module* module = program_.storage.make<Module>(element, outer.inside(element, program_.storage),
                                                             level.is_imported, moved, &program_);
        level.excluded = module->surroundings.excluded;
        level.extensions = module->surroundings.extensions;
        return module;
    }

    void add_module(Node element, Level& level) {
        std::span<const MovedDeclaration> moved;
        if (program_.departures.output) moved = find_moved_declarations(element, program_.storage);
        const Module* module = make_module(element, level, moved);
        if (!is(element, Element::stylesheet) || element.name().local == "package")
            return add_simplified(module, level);
        result.modules.push_back(module);
        open_.push_back({element});
        const bool is_repeated = !reached_.insert({element.document, element.index}).second;
        bool imports_allowed = true;
        for (Node child = element.first_child(); child; child = child.next_sibling()) {
            if (child.kind() == tree::NodeKind::text && !tree::is_blank(child.text())) {
                problems_.error(child, "text is not allowed between top-level elements");
            }
            if (!child.is_element()) continue;
            memory_.set(memory_.size() + memory_per_declaration + (is_repeated ? memory_for_items(child) : 0));
            if (is(child, Element::import) && !imports_allowed) {
                problems_.error(child, "xsl:import must come before every other top-level element");
            }
            imports_allowed = imports_allowed && is(child, Element::import);
            if (!is(child, Element::import) && !is(child, Element::include)) {
                level.declarations.push_back({child, module, 0, 0});
                continue;
            }
            result.links.push_back({child, module, 0, 0});
            const Node target =
                follow(child, tree::find_attribute(child, "href"), attribute_value(child, "href").value_or(""));
            if (target) is(child, Element::import) ? add_stylesheet(target) : add_module(target, level);
            if (program_.departures.output && (level.excluded != module->surroundings.excluded ||
                                               level.extensions != module->surroundings.extensions))
                module = make_module(element, level, moved);
        }
        open_.pop_back();
    }

    // The declarations are filed as they are met, and are pointed to the preprocessed copy at the end.
    void add_module_3(Node element, Level& level, bool starts_level) {
        if (!is_module_3(element)) return;
        Preprocessor text(element, statics_, program_, problems_);
        auto* const module = program_.storage.make<Module>();
        const std::size_t first_declaration = level.declarations.size();
        const std::size_t first_link = result.links.size();
        const bool is_used = text.read_top();
        if (is(element, Element::stylesheet)) {
            result.modules.push_back(module);
            check_annotations(text.attribute(element, "input-type-annotations"));
            open_.push_back({element, starts_level});
            if (is_used) add_declarations_3(element, module, text, level);
            open_.pop_back();
        } else if (is_used) {
            level.declarations.push_back({element, module, 0, 0});
        }
        text.finish();
        const Node copy = text.counterpart(element);
        *module = {
            copy, Surroundings{.is_xslt_3 = true}.inside(copy, program_.storage), level.is_imported, {}, &program_};
        if (open_.empty()) program_.principal_element = copy;
        for (const std::span<Declaration> filed :
             {std::span(level.declarations).subspan(first_declaration), std::span(result.links).subspan(first_link)}) {
            for (Declaration& each : filed) {
                if (each.module == module) each.element = text.counterpart(each.element);
            }
        }
    }

    void add_declarations_3(Node element, const Module* module, Preprocessor& text, Level& level) {
        const bool is_repeated = !reached_.insert({element.document, element.index}).second;
        for (Node child = element.first_child(); child; child = child.next_sibling()) {
            if (child.kind() == tree::NodeKind::text && !tree::is_blank(child.text()))
                problems_.error("XTSE0120", child, "text is not allowed between top-level elements");
            if (!child.is_element() || !text.read_declaration(child)) continue;
            memory_.set(memory_.size() + memory_per_declaration + (is_repeated ? memory_for_items(child) : 0));
            const bool is_link = is(child, Element::import) || is(child, Element::include);
            (is_link ? result.links : level.declarations).push_back({child, module, 0, 0});
            const StaticText href = is_link ? text.attribute(child, "href") : StaticText{};
            if (const Node target = follow(child, href.attribute, tree::trim(href.text)))
                is(child, Element::import) ? add_stylesheet(target) : add_module_3(target, level, false);
        }
    }

    // XSLT 3.0 §3.8, §3.11.1.
    bool is_module_3(Node element) {
        const Name& name = element.name();
        const bool is_principal = open_.empty();
        if (name.uri == xslt_namespace ? is(element, Element::stylesheet) && (is_principal || name.local != "package")
                                       : static_cast<bool>(tree::find_attribute(element, "version", xslt_namespace)))
            return true;
        problems_.error(!is_principal                ? "XTSE0165"
                        : name.uri == xslt_namespace ? "XTSE0010"
                                                     : "XTSE0150",
                        element,
                        is(element, Element::stylesheet)
                            ? "a package cannot be included or imported; use xsl:use-package"
                            : why_no_stylesheet(element));
        result.complete = false;
        return false;
    }

    // XSLT 3.0 §4.4.1.
    void check_annotations(const StaticText& given) {
        const std::string_view value = tree::trim(given.text);
        if (!is_one_of(value, "preserve strip")) return;
        if (annotations_.empty()) annotations_ = value;
        if (annotations_ != value)
            problems_.error("XTSE0265", given.attribute, "another module asks for " + in_quotes(annotations_));
    }

    // XSLT 1.0 §2.3.
    void add_simplified(const Module* module, Level& level) {
        const Node element = module->element;
        const Name& name = element.name();
        if (name.uri != xslt_namespace && tree::find_attribute(element, "version", xslt_namespace)) {
            level.declarations.push_back({element, module, 0, 0});
        } else if (name.uri == xslt_namespace && name.local == "package") {
            problems_.error(element, needs_version("xsl:package", "3.0"));
        } else {
            problems_.error(element, why_no_stylesheet(element));
        }
    }

    void refuse_cycle(Node link, Node href, std::span<const OpenModule> inside) {
        const bool imports = is(link, Element::import) || std::ranges::any_of(inside, &OpenModule::starts_level);
        problems_.error(imports ? "XTSE0210" : "XTSE0180", href,
                        "a stylesheet cannot import or include itself, directly or through others");
    }

    // The element that an xsl:import or xsl:include leads to, or null after an error.
    Node follow(Node link, Node href, std::string_view uri) {
        if (!href) return {};
        if (open_.size() == max_import_depth || ++followed_ == max_modules) {
            throw Error(ErrorCode::limit_exceeded,
                        "imports and includes may nest " + std::to_string(max_import_depth) + " deep and reach " +
                            std::to_string(max_modules) + " modules; this one passes that limit",
                        place_of(href));
        }
        try {
            const std::string_view reference = uri.substr(0, uri.find('#'));
            const tree::Document& document =
                load(program_.loader->locate(reference, tree::base_uri(link), tree::Requester::stylesheet));
            const auto module = [&] {
                return reference.size() + 1 >= uri.size()
                           ? document_element(document)
                           : embedded_stylesheet(document, uri.substr(reference.size() + 1));
            };
            // In XSLT 3.0 an embedded module may use another of its document.
            const auto same = std::ranges::find_if(open_, [&](const OpenModule& open) {
                return open.element.document == &document && (!program_.is_xslt_3 || open.element == module());
            });
            if (same == open_.end()) return module();
            refuse_cycle(link, href, {same + 1, open_.end()});
            return {};
        } catch (const Error& error) {
            Diagnostic diagnostic = error.diagnostics().front();
            if (program_.is_xslt_3 && diagnostic.w3c_code.empty() && error.code() != ErrorCode::cancelled)
                diagnostic.w3c_code = error.code() == ErrorCode::limit_exceeded ? "XPDY0130" : "XTSE0165";
            if (diagnostic.location.line == 0) {
                diagnostic.location = place_of(href);
            } else {
                diagnostic.notes.push_back({"in the module that is named here", place_of(href)});
            }
            problems_.error(std::move(diagnostic));
            result.complete = false;
            return {};
        }
    }

    const tree::Document& load(const std::string& located) {
        for (const auto& document : program_.documents) {
            if (document->uri() == located) return *document;
        }
        return *program_.documents.emplace_back(program_.loader->parse(program_.loader->read(located), load_));
    }

    Program& program_;
    const tree::LoadSettings& load_;
    Problems& problems_;
    StaticScope statics_;
    // A module's declarations are filed each time that it is reached, so they can far outgrow its tree.
    tree::MemoryCharge& memory_;
    tree::FlatSet<std::pair<const tree::Document*, tree::NodeIndex>> reached_;
    std::vector<OpenModule> open_;
    std::string annotations_;
    std::uint32_t next_precedence_ = 0;
    std::size_t followed_ = 0;
};

}  // namespace

// Few documents declare the `id` of xsl:stylesheet as an ID, so that attribute counts by itself.
Node embedded_stylesheet(const tree::Document& host, std::string_view fragment) {
    const std::string decoded = tree::percent_decode(fragment);
    const std::string_view id = tree::is_utf8(decoded) ? std::string_view(decoded) : fragment;
    if (const tree::NodeIndex index = host.element_with_id(id); index != tree::no_index) return {&host, index, 0};
    for (Node node{&host, 0, 0}; node.index < host.size(); ++node.index) {
        if (is(node, Element::stylesheet) && attribute_value(node, "id") == id) return node;
    }
    throw Error(ErrorCode::invalid_stylesheet, "there is no stylesheet with the ID '" + std::string(id) + "'",
                {.file = host.uri()});
}

extern constexpr ElementRule xsl_stylesheet{
    .local = "stylesheet",
    .element = Element::stylesheet,
    .placement = Placement::special,
    .belongs = "must be the outermost element of a stylesheet",
    .attributes = stylesheet_attributes,
};
extern constexpr ElementRule xsl_transform = [] {
    ElementRule rule = xsl_stylesheet;
    rule.local = "transform";
    return rule;
}();
extern constexpr ElementRule xsl_stylesheet_3 = [] {
    ElementRule rule = xsl_stylesheet;
    rule.attributes = stylesheet_attributes_3;
    return rule;
}();
extern constexpr ElementRule xsl_transform_3 = [] {
    ElementRule rule = xsl_stylesheet_3;
    rule.local = "transform";
    return rule;
}();
extern constexpr ElementRule xsl_import{
    .local = "import",
    .element = Element::import,
    .placement = Placement::top_level,
    .attributes = link_attributes,
};
extern constexpr ElementRule xsl_include{
    .local = "include",
    .element = Element::include,
    .placement = Placement::top_level,
    .attributes = link_attributes,
};

bool asks_for_xslt_3(Program& program) {
    if (!program.principal_element) program.principal_element = document_element(*program.documents.front());
    const Node top = program.principal_element;
    const bool is_xslt = top.name().uri == xslt_namespace;
    if (is_xslt && (top.name().local == "package" || tree::find_attribute(top, "_version"))) return true;
    return xpath::parse_number(attribute_value(top, "version", is_xslt ? "" : xslt_namespace).value_or(""), false) >= 2;
}

Modules gather_modules(Program& program, const CompileSettings& settings, const tree::LoadSettings& load,
                       Problems& problems) {
    Gatherer gatherer(program, settings, load, problems);
    gatherer.add_stylesheet(program.principal_element);
    return std::move(gatherer.result);
}

}  // namespace lathe::engine
