// HTML input under --compat. Expected trees are those of libxml2 2.9.14.
#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"
#include "testsuite/tree/parsing.hpp"

namespace lathe::tree {
namespace {

using namespace std::string_literals;
using Row = std::pair<std::string, std::string>;

std::unique_ptr<Document> load(const std::string& page, const WarningHandler* on_warning = nullptr) {
    return Loader().parse({"page", TextBuffer(page)},
                          {.parse = {.compat = true, .on_warning = on_warning}, .format = InputFormat::html});
}

TEST_CASE("libxml2 implies html, head, body and p") {
    const Row pages[] = {
        {" <!--a--> ", "<!--a-->"},
        {"<title>t</title> a<hr>b", "<html><head><title>t</title></head><body><p> a</p><hr></hr>b</body></html>"},
        {"<link><nav>a</nav><p>", "<html><head><link></link><nav>a</nav></head><body><p></p></body></html>"},
        {"<body></body>a<i>b", "<html><body></body><p>a<i>b</i></p></html>"},
        {"<body><body a=1></body>b", "<html><body>b</body></html>"},
        {"<body></html>\n<i>", "<html><body></body><html><i></i></html></html>"},
        {"<!DOCTYPE html><body></html><i>", "<html><body></body></html><html><i></i></html>"},
        {"<?xml version='1.0'?><frameset><frame>",
         "<?xml version='1.0'?\?><html><frameset><frame></frame></frameset></html>"},
    };
    for (const auto& [page, expected] : pages) CHECK(markup_of(*load(page)) == expected);
}

TEST_CASE("libxml2 reads markup by rules older than HTML5") {
    const Row bodies[] = {
        {"<tr><td>a<td>b<tr><th>c", "<tr><td>a</td><td>b</td></tr><tr><th>c</th></tr>"},
        {"<table>a<i>b</table>c", "<table>a<i>b</i></table>c"},
        {"<b>1<i>2</b>3</i>", "<b>1<i>2</i></b>3"},
        {"<b>1<div>2</b>3</div>4", "<b>1<div>23</div>4</b>"},
        {"<p><b>a<p>b<section>c", "<p><b>a</b></p><p>b<section>c</section></p>"},
        {"<ul><li>a</li><ol>b", "<ul><li>a</li></ul><ol>b</ol>"},
        {"<wbr>a<br>b<div/>c", "<wbr>a<br></br>b<div></div>c</wbr>"},
        {"<textarea><i>a</textarea>", "<textarea><i>a</i></textarea>"},
        {"<div><script>'<i></i>&lt;</div>'</script>", "<div><script>'<i>&lt;</script></div>'"},
        {"<![endif]><!-->a--!></ b><!--c", "<![endif]><!-->a--> b>"},
        {"&apos;&lang;&copy &Afr;&#128;&#1;&#65", "'\u2329&copy &Afr;\u0080A"},
        {"a\r\nb\0c\1\u0093\x7F<i>\0d"s, "a\r\nb c\u00C2\u0093\x7F<i></i>"},
        {"<o:p xmlns=u xml:lang=en @a=b c c=d NOWRAP e='f&#1;g'>",
         "<p xmlns='u' xml:lang='en' c='' nowrap='nowrap' e='f'></p>"},
    };
    for (const auto& [body, expected] : bodies) {
        CHECK(markup_of(*load("<body>" + body)) == "<html><body>" + expected + "</body></html>");
    }
}

TEST_CASE("libxslt strips no space from a script") {
    const testing::StripAllButPre rules;
    const auto page = Loader().parse({"page", TextBuffer("<p> <script> </script> ")},
                                     {.parse = {.space_rules = &rules, .compat = true}, .format = InputFormat::html});
    CHECK(markup_of(*page) == "<html><body><p><script> </script></p></body></html>");
}

TEST_CASE("libxml2 changes its encoding as it reads") {
    const Row pages[] = {
        {"<p>é", "Ã©"},
        {"<meta charset=utf-8><p>é\xE9é", "ééÃ©"},
        {"<meta charset=iso-8859-1><p>\x80", "\u0080"},
        {"<meta charset=bogus><meta charset=utf-8><p>é", "Ã©"},
        {"<p>é<meta charset=utf-8>é", "Ã©Ã©"},
        {"<p>\xC1<meta http-equiv=content-type content='text/html; charset=koi8-r'>\xC1", "аа"},
        {"<meta name=a content='charset=koi8-r'><meta charset=utf-8><p>é", "é"},
        {"<?xml version='1.0' encoding='koi8-r'?><p>é", "é"},
        {"\xEF\xBB\xBF<p>é<meta charset=koi8-r>\xC1", "éа"},
        {"\xFF\xFE<\0p\0>\0\xE9\0"s, "é"},
    };
    for (const auto& [page, text] : pages) CHECK(string_value({load(page).get(), 0}) == text);
}

TEST_CASE("libxml2 ends a page at a byte that its encoding lacks, which is worth a warning") {
    std::vector<Diagnostic> warnings;
    const WarningHandler note = [&](const Diagnostic& warning) { warnings.push_back(warning); };
    CHECK(string_value({load("<meta charset=us-ascii><p>a\nb\xE9<p>c", &note).get(), 0}) == "a\nb");
    REQUIRE(warnings.size() == 1);
    CHECK(warnings[0].location.line == 2);
}

}  // namespace
}  // namespace lathe::tree
