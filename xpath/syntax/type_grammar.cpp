// The grammar of sequence types (XPath 3.1 §2.5.4) in Spirit X3.
#include "xpath/syntax/parser.hpp"
#include "xpath/syntax/tokens.hpp"

namespace lathe::xpath {
namespace tokens {
namespace {

constexpr auto type_name = token<&B::type_name>(eqname) | expected("a type's name");
constexpr auto star = token<&B::type_name>('*');
constexpr auto close = token<&B::close_type>(')') | expected("')'");
constexpr auto opening(auto keyword) { return token<&B::open>(keyword, '('); }

constexpr auto node_name = star | token<&B::type_name>(eqname);
constexpr auto element_test =
    (opening(lit("element")) >> -(node_name >> -(skip(',') >> type_name >> -token<&B::occurrence>('?'))) >> close) |
    (opening(lit("schema-element")) >> type_name >> close);
constexpr auto attribute_test = (opening(lit("attribute")) >> -(node_name >> -(skip(',') >> type_name)) >> close) |
                                (opening(lit("schema-attribute")) >> type_name >> close);
constexpr auto kind_test =
    (opening(lit("node") | "text" | "comment" | "namespace-node") >> close) | element_test | attribute_test |
    (opening(lit("document-node")) >> -element_test >> close) |
    (opening(lit("processing-instruction")) >> -(token<&B::type_name>(ncname) | token<&B::literal>(quoted)) >> close);

constexpr auto signature = (skip(')') | ((sequence_type % skip(',')) >> (skip(')') | expected("',' or ')'")))) >>
                           (skip(word("as")) | expected("'as' and the type of the result")) >> sequence_type
                           >> token<&B::close_type>(eps);
constexpr auto function_test =
    (opening(lit("function")) >> ((star >> close) | signature)) |
    (opening(lit("map")) >> (star | (type_name >> (skip(',') | expected("','")) >> sequence_type)) >> close) |
    (opening(lit("array")) >> (star | sequence_type) >> close);

constexpr auto any_item_type =
    (opening(lit("item")) >> close) | kind_test | function_test |
    (token<&B::open>('(') >> item_type >> (token<&B::close_type_group>(')') | expected("')'"))) | type_name;
constexpr auto any_sequence_type =
    (opening(lit("empty-sequence")) >> close) | (item_type >> -token<&B::occurrence>(lit('?') | '*' | '+'));

}  // namespace

bool read_item_type(Iterator& at, Iterator end, B& builder) { return run(any_item_type, at, end, builder); }
bool read_sequence_type(Iterator& at, Iterator end, B& builder) { return run(any_sequence_type, at, end, builder); }
bool read_single_type(Iterator& at, Iterator end, B& builder) {
    return run(type_name >> -token<&B::occurrence>('?'), at, end, builder);
}

}  // namespace tokens

Term& parse_sequence_type(std::string_view text, tree::Arena& arena) {
    TermBuilder builder(text, arena, Grammar::xpath_3);
    return tokens::parse_whole(text, tokens::sequence_type, builder, "the end of the type");
}

}  // namespace lathe::xpath
