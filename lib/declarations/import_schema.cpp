// xsl:import-schema, which a processor that is not schema-aware refuses (XSLT 3.0 §27.2).
#include "lib/compile/checker.hpp"

namespace lathe::engine {
namespace {

constexpr auto import_schema_attributes =
    std::to_array<AttributeRule>({{"namespace", Syntax::string}, {"schema-location", Syntax::string}});

void refuse_schema(Checker& checker, const CheckedElement& checked) {
    checker.problems.error("XTSE1650", checked.element, "Lathe is not schema-aware, and so cannot import a schema");
}

}  // namespace

extern constexpr ElementRule xsl_import_schema{
    .local = "import-schema",
    .origin = Origin::xslt_3,
    .placement = Placement::top_level,
    .content = Content::own,
    .attributes = import_schema_attributes,
    .check = refuse_schema,
};

}  // namespace lathe::engine
