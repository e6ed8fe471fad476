// The rules of xsl:package and of the elements that join packages (XSLT 3.0 §3.5). The linker gives them their effect.
#include "lib/compile/checker.hpp"
#include "lib/packages/versions.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

void check_package_version(Checker& checker, Node attribute) {
    if (!PackageVersion::parse(tree::trim(attribute.text())))
        checker.problems.error("XTSE0020", attribute, "a package's version has the form 1, 2.0.5 or 3.1-alpha");
}

constexpr auto package_attributes = std::to_array<AttributeRule>({
    {.name = "version", .syntax = Syntax::number, .required = true, .w3c_code = "XTSE0110"},
    {"id", Syntax::string},
    {"name", Syntax::string},
    {.name = "package-version", .syntax = Syntax::string, .check = check_package_version},
    {"input-type-annotations", Syntax::choice, is_optional, "preserve strip unspecified"},
    boolean_attribute("declared-modes"),
});
constexpr auto use_package_attributes =
    std::to_array<AttributeRule>({{"name", Syntax::string, is_required}, {"package-version", Syntax::string}});

constexpr AttributeRule component_attribute{"component", Syntax::choice, is_required,
                                            "template function attribute-set variable mode *"};
constexpr auto expose_attributes = std::to_array<AttributeRule>({
    component_attribute,
    {"names", Syntax::string, is_required},
    {"visibility", Syntax::choice, is_required, "public private final abstract"},
});
constexpr auto accept_attributes = std::to_array<AttributeRule>({
    component_attribute,
    {"names", Syntax::string, is_required},
    {"visibility", Syntax::choice, is_required, "public private final abstract hidden"},
});

void check_expose(Checker& checker, const CheckedElement& checked) {
    if (checked.element.parent().name().local != "package")
        checker.problems.error(checked.element, "xsl:expose must be in xsl:package");
}

// Its declarations are checked as top-level elements.
void check_override(Checker& checker, const CheckedElement& checked) {
    for (const Child& child : checked.content) {
        const Name& name = child.node.name();
        if (child.text.empty()
                ? name.uri != xslt_namespace || !is_one_of(name.local, "template function variable param attribute-set")
                : !tree::is_blank(child.text))
            checker.problems.error(child.node,
                                   "only templates, functions, variables, parameters and attribute sets can override");
        if (!child.text.empty() || !tree::find_attribute(child.node, "match")) continue;
        tree::walk<tree::Axis::descendant>(
            child.node, tree::TagTest::of_kind(tree::NodeKind::element), [&](Node inner) {
                if (inner.name().uri == xslt_namespace && inner.name().local == "apply-imports")
                    checker.problems.error("XTSE3460", inner,
                                           "a rule in xsl:override imports nothing; use xsl:next-match");
                return true;
            });
    }
}

}  // namespace

extern constexpr ElementRule xsl_package{
    .local = "package",
    .element = Element::stylesheet,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must be the outermost element of a package",
    .attributes = package_attributes,
};

extern constexpr ElementRule xsl_use_package{
    .local = "use-package",
    .element = Element::use_package,
    .origin = Origin::xslt_3,
    .placement = Placement::top_level,
    .parts = {Element::accept, Element::override_},
    .attributes = use_package_attributes,
};

extern constexpr ElementRule xsl_expose{
    .local = "expose",
    .element = Element::expose,
    .origin = Origin::xslt_3,
    .placement = Placement::top_level,
    .attributes = expose_attributes,
    .check = check_expose,
};

extern constexpr ElementRule xsl_accept{
    .local = "accept",
    .element = Element::accept,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must be in xsl:use-package",
    .attributes = accept_attributes,
};

extern constexpr ElementRule xsl_override{
    .local = "override",
    .element = Element::override_,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must be in xsl:use-package",
    .content = Content::own,
    .check = check_override,
};

}  // namespace lathe::engine
