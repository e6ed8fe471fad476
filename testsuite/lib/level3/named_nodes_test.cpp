// Paths that the index of a document's names answers. They need a stylesheet, whose names are known when compiling.
#include "testsuite/lib/level3/expected_results.hpp"
#include "testsuite/support/random_text.hpp"

namespace lathe::testing {
namespace {

constexpr std::string_view search_grammar = R"text(
name = a ; b ; c ; p:a ; absent ; r
field = @k ; @id ; @ref ; @absent
test = [%field] ; [%field = 'x'] ; [%name] ; [1] ; [last()] ; [%name/%name]
start = / ; ./ ; ../ ; (//%name)[2]/ ; (@id)/ ; $tree/
path = %start/%name ; %start/%name%test ; %start/%field ; %start/%field[. = 'x'] ; %start/(%name | %name) ; %start/(%name | %field)
path = %name/%name ; %name/%field ; */%name/%field ; (%name | %name)/%name ; %name%test/%name ; %name/%name/. ; descendant::%name
value = count(%path) ; exists(%path) ; (%path)[1] ! p:id(.) ; sum((%path) ! (p:id(.) * position())) ; string-length((%path)[last()])
)text";

TEST_CASE("searches by name find the same with the optimiser on and off") {
    for (const std::uint32_t seed : seeds(8)) {
        RandomText random(search_grammar);
        random.seed(seed);
        const std::string source = random.document(200);
        std::string tests;
        for (int count = 0; count < 60; ++count) tests += random.expand("<xsl:value-of select=\"%value, '|'\"/>");
        const std::string text = expanding_stylesheet(
            "<xsl:variable name='tree'><xsl:copy-of select='/'/></xsl:variable>"
            "<xsl:function name='p:id'><xsl:param name='n'/>"
            "<xsl:sequence select='number(substring(($n/@id, $n/../@id, 0)[1] || 0, 2))'/></xsl:function>" +
            root_rule("<xsl:for-each select='r, r/*[1], $tree/r'>" + tests + "</xsl:for-each>"));
        const Outcome plain = transform(text, {.source = source, .optimize = false});
        CAPTURE(seed, text, plain.report());
        REQUIRE(plain.errors.empty());
        CHECK(transform(text, {.source = source}).output == plain.output);
    }
}

}  // namespace
}  // namespace lathe::testing
