// HTML input by default. Expected trees are those of html5lib 1.1, in the shape that docs/loading.md describes.
#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"
#include "testsuite/tree/parsing.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::tree {
namespace {

using namespace std::string_literals;
using testing::repeat;
using Row = std::pair<std::string, std::string>;

const LoadSettings as_html{.format = InputFormat::html};

std::unique_ptr<Document> load(const std::string& text, const LoadSettings& settings) {
    return Loader().parse({"page", TextBuffer(text)}, settings);
}

void check_bodies(std::initializer_list<Row> bodies) {
    for (const auto& [body, expected] : bodies) {
        INFO(body);
        CHECK(markup_of(*load("<body>" + body, as_html)) == "<html><body>" + expected + "</body></html>");
    }
}

std::string numbered(const std::string& before, const std::string& after, int count) {
    std::string text;
    for (int number = 0; number < count; ++number) text.append(before).append(std::to_string(number)).append(after);
    return text;
}

TEST_CASE("HTML has the shape that libxml2 gives it") {
    const Row pages[] = {
        {"<!DOCTYPE html>\n<!--a-->\n<HTML>\n<!--b-->\n<head>\n</head>\n<body>\n</body>\n<!--c-->\n</html>\n<!--d-->\n",
         "<!--a--><html>\n<!--b-->\n<head>\n</head>\n<body>\n</body>\n<!--c-->\n</html><!--d-->"},
        {"<title>t</title>", "<html><head><title>t</title></head></html>"},
        {"<html>\n<body>a</body>\n", "<html>\n<body>a</body>\n</html>"},
        {"a <i>b</i><h1>c</h1>d", "<html><body><p>a <i>b</i></p><h1>c</h1>d</body></html>"},
    };
    for (const auto& [page, expected] : pages) CHECK(markup_of(*load(page, as_html)) == expected);
    const Row bodies[] = {
        {"<p>a<table><col><tr><td>b</table></p>", "<p>a</p><table><col></col><tr><td>b</td></tr></table>"},
        {"<table><tbody><tr></table>", "<table><tbody><tr></tr></tbody></table>"},
        {"<pre>\na</pre>", "<pre>\na</pre>"},
        {"<table><td><svg><image a='<svg>'/></svg><script>'</MATH>'</script></table>",
         "<table><td><svg><image a='<svg>'></image></svg><script>'</MATH>'</script></td></table>"},
        {"<form>a</form>b", "<form>a</form>b"},
        {"<input CHECKED a disabled=''>", "<input checked='checked' a='' disabled=''></input>"},
        {"<a id='x'/>b<a href=c/>d</a><script>'<b/>'</script>",
         "<a id='x'></a>b<a href='c/'>d</a><script>'<b/>'</script>"},
        {"<My-Tag>&eacute;&#1;</My-Tag><o:p></o:p><?php a ?>", "<my-tag>é</my-tag><p></p><?php a ?\?>"},
        {"<svg viewBox='1'><foreignObject/></svg>", "<svg viewbox='1'><foreignobject></foreignobject></svg>"},
    };
    for (const auto& [body, expected] : bodies) {
        CHECK(markup_of(*load("<body>" + body, as_html)) == "<html><body>" + expected + "</body></html>");
    }
}

TEST_CASE("SVG and MathML astray in a table lose no text") {
    for (const char* page : {"<table><svg><desc><![CDATA[]]>a", "<table><svg><select><title></title><select><td>a",
                             "<table><math><td><mi><select></table>a"}) {
        CHECK(string_value({load(page, as_html).get(), 0}) == "a");
    }
}

TEST_CASE("HTML names become names that XML with namespaces allows") {
    CHECK(markup_of(*load("<html xmlns='u' xmlns:a='v' a:b=1 a_b=2 @c=3 xml:lang=en xlink:href=4>", as_html)) ==
          "<html xmlns:xlink='http://www.w3.org/1999/xlink' a_b='1' _c='3' xml:lang='en' xlink:href='4'></html>");
}

TEST_CASE("the encoding of HTML is declared or detected") {
    const Row pages[] = {
        {"<p>é\r\n", "é\n"},
        {"<p>\xE9\x80", "é€"},
        {"<meta charset=utf-8><p>\xE9", "é"},
        {"<!--<meta charset=utf-8>--><META content='text/html; Charset=KOI8-R' http-equiv=content-type><p>\xC1", "а"},
        {"\xFF\xFE<\0p\0>\0\xE9\0"s, "é"},
    };
    for (const auto& [page, text] : pages) CHECK(string_value({load(page, as_html).get(), 0}) == text);
    CHECK(string_value({load("<p>\xC1", {.parse = {.encoding = "KOI8-R"}, .format = InputFormat::html}).get(), 0}) ==
          "а");
}

TEST_CASE("HTML has IDs, places, stripped space and a limit on depth") {
    const testing::StripAllButPre rules;
    const auto page =
        load("<p>\n<b id=x> </b>\n<a name=y>", {.parse = {.space_rules = &rules}, .format = InputFormat::html});
    CHECK(string_value({page.get(), 0}).empty());
    CHECK(line_of({page.get(), page->element_with_id("x")}) == 2);
    CHECK(line_of({page.get(), page->element_with_id("y")}) == 3);
    std::string deep;
    for (int level = 0; level < 20'000; ++level) deep += "<span>";
    CHECK(load(deep, as_html)->size() == 20'003);
    const LoadSettings shallow{.parse = {.limits = {.max_element_depth = 100}}, .format = InputFormat::html};
    CHECK(failure_of([&] { load(deep, shallow); }).code() == ErrorCode::limit_exceeded);
}

TEST_CASE("an end tag closes only an element of its own name") {
    check_bodies({
        {"<x-a>a</o:p>b</x-a>c", "<x-a>ab</x-a>c"},
        {"<x-a><x-b>a</X-A>b", "<x-a><x-b>a</x-b></x-a>b"},
        {"<x-a><div>a</x-a>b", "<x-a><div>ab</div></x-a>"},
        {"<div><svg><path d=x></svg>after</div>", "<div><svg><path d='x'></path></svg>after</div>"},
        {"<dialog><p>a</dialog>b", "<dialog><p>a</p></dialog>b"},
        {"<h1>a</h2>b", "<h1>a</h1>b"},
        {"<li><ul>a</li>b", "<li><ul>ab</ul></li>"},
        {"<form><div>a</form>b</div>c", "<form><div>ab</div></form>c"},
    });
}

TEST_CASE("a start tag closes the elements whose end tags may be left out") {
    check_bodies({
        {"<p>a<section>b", "<p>a</p><section>b</section>"},
        {"<p><button>a<p>b", "<p><button>a<p>b</p></button></p>"},
        {"<li><div>a<li>b<ul><li>c", "<li><div>a</div></li><li>b<ul><li>c</li></ul></li>"},
        {"<dt>a<dd>b<dt>c", "<dt>a</dt><dd>b</dd><dt>c</dt>"},
        {"<select><option>a<optgroup><option>b<input>",
         "<select><option>a</option><optgroup><option>b</option></optgroup></select><input></input>"},
        {"<ruby>a<rp>(<rt>b", "<ruby>a<rp>(</rp><rt>b</rt></ruby>"},
    });
}

TEST_CASE("formatting that overlaps other elements is repaired") {
    check_bodies({
        {"<b>1<i>2</b>3</i>4", "<b>1<i>2</i></b><i>3</i>4"},
        {"<b c=d>1<p>2</b>3", "<b c='d'>1</b><p><b c='d'>2</b>3</p>"},
        {"<a>1<u><div>2<a>3", "<a>1<u></u></a><u><div><a>2</a><a>3</a></div></u>"},
        {"<p><b><b><b><b><p>x", "<p><b><b><b><b></b></b></b></b></p><p><b><b><b>x</b></b></b></p>"},
        {"<table><td><b>1<td>2</table>3", "<table><td><b>1</b></td><td>2</td></table>3"},
    });
}

TEST_CASE("what cannot be in a table goes before it, and rows need a table") {
    check_bodies({
        {"a<table> <tr>b<i>c</i><td>d</tr>e</table>", "ab<i>c</i>e<table> <tr><td>d</td></tr></table>"},
        {"<table><caption>a<tr><th>b<tfoot><table>",
         "<table><caption>a</caption><tr><th>b</th></tr><tfoot></tfoot></table><table></table>"},
        {"<table><input type=Hidden><input>", "<input></input><table><input type='Hidden'></input></table>"},
        {"<tr><td>a</td><td>b</td></tr>", "ab"},
        {"<template><tr><td>a</template>b", "<template><tr><td>a</td></tr></template>b"},
    });
}

TEST_CASE("SVG and MathML nest by their own rules") {
    check_bodies({
        {"<svg><g>a<p>b", "<svg><g>a</g></svg><p>b</p>"},
        {"<svg><title><b>a</b></title><![CDATA[<&>]]>", "<svg><title><b>a</b></title><&></svg>"},
        {"<math><mi><b>a</b></mi><link>b", "<math><mi><b>a</b></mi><link>b</link></math>"},
    });
}

TEST_CASE("the parts of a page are put in order") {
    const Row pages[] = {
        {"", "<html></html>"},
        {"<head></head><link><p>", "<html><head><link></link></head><body><p></p></body></html>"},
        {"<html a=1><body b=2><html a=3 c=4><body d=5>", "<html a='1' c='4'><body b='2' d='5'></body></html>"},
        {"<body>a</body> </html> <i>b", "<html><body>a  <i>b</i></body></html>"},
        {"<frameset><frame>a</frameset>", "<html><frameset><frame></frame></frameset></html>"},
    };
    for (const auto& [page, expected] : pages) CHECK(markup_of(*load(page, as_html)) == expected);
}

TEST_CASE("tags, comments and scripts end where HTML5 says") {
    check_bodies({
        {"a < b <3 </> c<i", "a < b <3  c"},
        {"<i\fa = 'b'c/d a=e>", "<i a='b' c='' d=''></i>"},
        {"<!--><!--a--b--!><!c></ d><!--e--", "<!----><!--a--b--><!--c--><!-- d--><!--e-->"},
        {"<script><!--<script></script>--></SCRIPT >a", "<script><!--<script></script>--></script>a"},
        {"<style></styles>&lt;</style><textarea><i>&lt;</textarea>",
         "<style></styles>&lt;</style><textarea><i><</textarea>"},
        {"<plaintext></plaintext>", "<plaintext></plaintext></plaintext>"},
    });
}

TEST_CASE("HTML keeps every character that XML allows") {
    check_bodies({
        {"a\u0080b\u0093c\u0085d\x7F\uFDD0", "a\u0080b\u0093c\u0085d\x7F\uFDD0"},
        {"a\0b\1c\uFFFF<i d='\2e'>"s, "abc<i d='e'></i>"},
        {"&#128;&#x81;&#0;&#xD800;&#99999999999&#;&#13;", "€\u0081\uFFFD\uFFFD\uFFFD&#;\r"},
        {"&notit; &notin; &nvlt; &lang; &AMP &bogus; &Afr;", "¬it; ∉ <\u20D2 \u27E8 & &bogus; 𝔄"},
        {"<a b='?c&copy=1&copy2&copy &amp;'>", "<a b='?c&copy=1&copy2© &'></a>"},
    });
}

TEST_CASE("only a meta element's own declaration names the encoding") {
    const std::string filler = "<!--" + std::string(2000, ' ') + "-->";
    const Row pages[] = {
        {"<meta name=description content='charset=koi8-r'><meta charset=utf-8><p>é", "é"},
        {"<meta content='text/html; charset=koi8-r'><a title='<meta charset=koi8-r>'><p>é", "é"},
        {"<meta http-equiv=refresh content='0; url=?charset=koi8-r' data-charset=koi8-r><p>é", "é"},
        {"<meta http-equiv=Content-Type content='charset x; charset = \"koi8-r\"'><p>\xC1", "а"},
        {"<meta charset=bogus><meta charset=' koi8-r '><p>\xC1", "а"},
        {filler + "<script>'<meta charset=koi8-r>'</script><p>é", "é"},
        {filler + "<meta charset=koi8-r><p>\xC1", "а"},
        {"<?xml version='1.0' encoding='koi8-r'?><p>\xC1", "а"},
        {"\xEF\xBB\xBF<meta charset=koi8-r><p>é", "é"},
        {"<meta charset=koi8-r'><p>é", "é"},
        {"<meta charset=utf-16><p>é", "é"},
        {"<meta charset=us-ascii><p>\x80\x81", "€\u0081"},
        {"<meta charset=euc-kr><p>\x8C\x63", "똠"},
        {"<meta charset=shift_jis><p>\\\x87\x40", "\\①"},
        {"<meta charset=gb2312><p>\x81\x40", "丂"},
    };
    for (const auto& [page, text] : pages) {
        const auto document = load(page, as_html);
        CHECK(Node{document.get(), document->size() - 1}.text() == text);
    }
}

TEST_CASE("repairs that would be quadratic pass a limit") {
    for (const std::string& page : {"<p>" + numbered("<b a=", ">", 2000) + repeat("<p>x", 2000),
                                    "<p><b a=" + std::string(100'000, 'x') + ">" + repeat("<p>x", 2000),
                                    "<b>" + repeat("<div>", 5000) + repeat("</b>", 5000)}) {
        const LoadSettings settings{.parse = {.limits = {.max_entity_expansion = 100'000}},
                                    .format = InputFormat::html};
        CHECK(failure_of([&] { load(page, settings); }).code() == ErrorCode::limit_exceeded);
    }
    CHECK(load("<p><font size=2><b>" + repeat("<p>x", 20'000), as_html)->size() == 7 + 5 * 20'000);
}

TEST_CASE("deep stacks and long tags need no limit") {
    constexpr int count = 50'000;
    for (const bool compat : {false, true}) {
        const LoadSettings settings{.parse = {.compat = compat}, .format = InputFormat::html};
        CHECK(load(repeat("<div>", count) + repeat("</x></li><hr>", count), settings)->size() == 3 + 2 * count);
        CHECK(load(numbered("<b a=", ">", count) + repeat("</i>", count), settings)->size() == 3 + 2 * count);
        CHECK(load("<p" + repeat(numbered(" a", "", count), 2) + ">", settings)->size() == 4 + count);
    }
}

TEST_CASE("HTML counts against the budget") {
    const std::string page = repeat("<br>", 100'000);
    const Limits limits{.max_memory = 1'000'000};
    const Budget budget(limits, Budget::Job::reading);
    CHECK_THROWS_AS(load(page, as_html), Exhausted);
}

}  // namespace
}  // namespace lathe::tree
