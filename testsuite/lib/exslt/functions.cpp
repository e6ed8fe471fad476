// Expected values come from EXSLT, ECMA-262 and RFC 1320, 1321 and 3174, and otherwise from xsltproc 1.1.35.
#include "testsuite/lib/exslt/evaluate.hpp"

namespace lathe::test {

TEST_CASE("node-set() makes nodes of any value, in every vendor's namespace") {
    check_rows({
        {"exsl:node-set($tree)/b", "<b>2</b>"},
        {"count(exsl:node-set($tree) | exsl:node-set($tree))", "1"},
        {"exsl:node-set($words)/text()", "one two"},
        {"count(exsl:node-set(n))", "3"},
        {"exsl:node-set(1 + 1)/self::text()", "2"},
        {"count(exsl:node-set('')/self::text())", "1"},
        {"exsl:node-set('')", ""},
        {"concat(libxslt:node-set($tree)/a, xt:node-set($tree)/b, saxon:node-set($tree)/a)", "121"},
        {"concat(xalan:nodeset($tree)/a, xalan:node-set($tree)/b, msxsl:node-set($tree)/a)", "121"},
    });
}

TEST_CASE("object-type() names each type") {
    check_rows({
        {"concat(exsl:object-type(1), exsl:object-type(''), exsl:object-type(1 = 1))", "numberstringboolean"},
        {"concat(exsl:object-type(n), exsl:object-type($tree), exsl:object-type($words))", "node-setRTFRTF"},
        {"exsl:object-type(saxon:expression('1'))", "external"},
    });
}

TEST_CASE("the math functions give NaN or no nodes unless every number is one") {
    check_rows({
        {"concat(math:min(n), math:max(n))", "13"},
        {"concat(math:min(none), math:max(n | s))", "NaNNaN"},
        {"math:highest(n)", R"(<n a="1">3</n><n>3</n>)"},
        {"math:lowest(n)", "<n>1</n>"},
        {"math:lowest(n | s)", ""},
        {"concat(math:abs(-2), math:sqrt(9), math:power(2, 10))", "231024"},
        {"concat(math:sqrt(-1), math:power(1, 'x'), math:log(0))", "NaNNaN-Infinity"},
        {"concat(round(100 * math:sin(1)), round(100 * math:cos(1)), round(100 * math:tan(1)))", "8454156"},
        {"concat(round(100 * math:asin(1)), math:acos(1), round(100 * math:atan(1)))", "157079"},
        {"concat(round(100 * math:atan2(1, -1)), round(100 * math:exp(1)))", "236272"},
        {"concat(math:constant('PI', 4), ' ', math:constant('SQRRT2', 6.9))", "3.14 1.4142"},
        {"concat(math:constant('PI', 0), math:constant('TAU', 4))", "NaNNaN"},
    });
}

TEST_CASE("a seed fixes the random numbers, and no call is folded into another") {
    check_rows({
        {"round(math:random() * 1000000)", "33470"},
        {"count(n[math:random() < 0.1])", "1"},
        {"count(random:random-sequence()/self::text())", "1"},
        {"count(set:distinct(random:random-sequence(50)[. >= 0 and . <= 1]))", "50"},
        {"round(random:random-sequence(3, 1)[3] * 1000000)", "783099"},
        {"count(random:random-sequence(-1) | random:random-sequence('x'))", "0"},
    });
}

TEST_CASE("the set functions compare nodes by identity, and distinct() by value") {
    check_rows({
        {"set:difference(n | s, n[2] | s | t)", R"(<n a="1">3</n><n>3</n>)"},
        {"set:intersection(*, n[2] | t[2] | //@*)", "<n>1</n><t>PT36H</t>"},
        {"count(set:intersection(t | exsl:node-set($tree)/*, exsl:node-set($tree)/b | t[1]))", "2"},
        {"concat(set:has-same-node(//node(), u), set:has-same-node(n, s), set:has-same-node(n, none))",
         "truefalsefalse"},
        {"set:distinct(n)", R"(<n a="1">3</n><n>1</n>)"},
        {"set:leading(s, s[2] | t)", "<s>x</s>"},
        {"set:trailing(s, s[2] | t)", "<s>ab</s>"},
        {"set:leading(n, s)", ""},
        {"count(set:trailing(n, none))", "3"},
    });
}

TEST_CASE("strings are split, joined and padded by characters") {
    check_rows({
        {"str:tokenize($words)", "<token>one</token><token>two</token>"},
        {"str:tokenize(',aä,;böc', ',;ö')", "<token>aä</token><token>b</token><token>c</token>"},
        {"str:tokenize('aä', '')", "<token>a</token><token>ä</token>"},
        {"str:tokenize('a b')[1]/following-sibling::token", "<token>b</token>"},
        {"str:split(', a, , b,c, ', ', ')", "<token>a</token><token>b,c</token>"},
        {"count(str:split('aä', ''))", "2"},
        {"count(str:split('aXb', 'x'))", "1", "2"},
        {"str:concat(n | s)", "313xab"},
        {"str:padding(5.9, 'äb')", "äbäbä"},
        {"concat('[', str:padding(2), str:padding(-1), str:padding('x'), ']')", "[  ]"},
        {"string-length(str:padding(3, ''))", "0", "3"},
        {"string-length(str:padding(200001, 'abc'))", "200001"},
        {"concat(str:align('ä', '1234'), str:align('ä', '1234', 'right'), str:align('ä', '1234', 'center'))",
         "ä234123ä1ä34"},
        {"str:align('äbcd', '12', 'right')", "äb"},
    });
}

TEST_CASE("str:replace() pairs search strings with replacements, longest first") {
    check_rows({
        {"str:replace('a, b, c', ', ', '-')", "a-b-c"},
        {"str:replace('aaa', 'aa', 'a')", "aa"},
        {"str:replace('aa', 'a', '') = ''", "true"},
        {"str:replace('aa', 'a', none) = ''", "true"},
        {"str:replace('aäb', '', '-')", "a-ä-b"},
        {"str:replace('abcab', str:split('a ab c'), str:split('1 2')/text())", "22"},
        {"str:replace('ab', str:split('a a'), str:split('1 2')/text())", "1b"},
        {"str:replace('abcd', str:split('ab bcd'), str:split('1 2')/text())", "a2", "1cd"},
        {"str:replace('a-b', '-', n[2])", "a<n>1</n>b", "a1b"},
        {"str:replace('a-b', '-', n/@a)", "ab", "a1b"},
        {"str:replace('a-b', '-', $tree)", "a12b"},
    });
}

TEST_CASE("URI escapes stand for the bytes of an encoding") {
    check_rows({
        {"str:encode-uri('a b/[ä]#~', false())", "a%20b/[%C3%A4]%23~"},
        {"str:encode-uri('a/b?%', true())", "a%2Fb%3F%25"},
        {"str:encode-uri('@%41', true())", "%40%41", "@%2541"},
        {"str:encode-uri('ä€', true(), 'iso-8859-1')", "%E4%3F"},
        {"str:encode-uri('a\u00ADb\u200B', true(), 'us-ascii')", "a%3Fb%3F"},
        {"str:encode-uri('\u200B', true(), 'x-MacRoman')", "%3F"},
        {"str:encode-uri('갂', true(), 'CP949')", "%81%41"},
        {"str:encode-uri('あ', true(), 'ISO-2022-JP')", "%1B%24%42%24%22%1B%28%42"},
        {"str:decode-uri('%AA%A4', 'ISO-8859-16')", "Ș€"},
        {"str:decode-uri('a%A5b', 'ISO-8859-3')", "ab"},
        {"str:encode-uri('a', true(), 'no-such')", ""},
        {"str:decode-uri('a%20%c3%A4+ö%zz%4')", "a ä+ö%zz%4"},
        {"str:decode-uri('%E4ö', 'iso-8859-1')", "äö"},
        {"str:decode-uri('%83A', 'Shift_JIS')", "ア"},
        {"string-length(str:decode-uri(str:padding(6000, '%E4'), 'iso-8859-1'))", "2000"},
        {"str:decode-uri('a%FFb')", "ab", ""},
        {"string-length(str:decode-uri('a%1Bb%00c%0A'))", "4", "3"},
    });
}

TEST_CASE("dynamic expressions see the caller's variables, and each node's position") {
    check_rows({
        {"dyn:evaluate('concat($words, $tree, name())')", "one two12d"},
        {"n[dyn:evaluate('position() = 2')]", "<n>1</n>"},
        {"n[dyn:evaluate('2')]", "<n>1</n>"},
        {"dyn:map(n, 'following-sibling::s[1]')", "<s>x</s>"},
        {"dyn:map(n[2], '. * 2')", R"(<exsl:number xmlns:exsl="http://exslt.org/common">2</exsl:number>)"},
        {"str:concat(dyn:map(n, 'position() = last()')/self::exsl:boolean)", "true"},
        {"str:concat(dyn:map(t, 'concat(name(current()), .)')/self::exsl:string)", "dP1DdPT36H"},
        {"str:concat(dyn:map(t, 'str:tokenize(., name(/none))'))", "P1DPT36H"},
        {"dyn:map(., '1 div 0') = 'Infinity'", "false", "true"},
        {"concat(dyn:min(n, '. * position()'), dyn:max(n, '. * position()'), dyn:sum(n, 'last()'))", "299"},
        {"concat(dyn:min(none, '1'), dyn:max(s, '.'), dyn:sum(none, '1'))", "NaNNaN0"},
        {"count(dyn:closure(n[1], 'following-sibling::*[1]'))", "8"},
        {"count(dyn:closure(., '* | parent::*'))", "10"},
        {"count(dyn:closure(n, '1'))", "0"},
        {"saxon:evaluate('count(n)') + saxon:eval(saxon:expression('string-length($words)'))", "10"},
    });
}

TEST_CASE("what EXSLT lets pass is a warning") {
    for (const Row row : {
             Row{"count(dyn:evaluate('1 +'))", "0"},
             Row{"count(dyn:map(n, '$undefined'))", "0"},
             Row{"dyn:sum(n, 'undefined()')", "NaN"},
             Row{"str:decode-uri('a', 'no-such')", ""},
             Row{"str:replace('a', 'a', n/@a)", ""},
             Row{"regexp:test('a', 'a', 'q')", "true"},
         }) {
        CAPTURE(row.expression);
        std::vector<std::string> warnings;
        CHECK(evaluate(row.expression, {.warnings = &warnings}) == row.expected);
        CHECK(warnings.size() == 1);
    }
}

TEST_CASE("with compat, an expression that evaluates itself twice gives no nodes") {
    CHECK(evaluate("concat(count(dyn:evaluate($again)), dyn:evaluate('1'))", {.compat = true}) == "01");
}

TEST_CASE("Saxon's functions give a node's file and the line where its start tag ends") {
    check_rows({
        {"saxon:systemId()", "d.xml"},
        {"concat(saxon:line-number(), saxon:line-number(n), saxon:line-number(u), saxon:line-number(u/@b))", "1244"},
        {"count(*[saxon:line-number() = 2])", "8"},
        {"concat(saxon:line-number(/), saxon:line-number(none), saxon:line-number(str:split('a')))", "-1-10"},
    });
}

TEST_CASE("RC4 gives libexslt's bytes") {
    check_rows({
        {"crypto:rc4_encrypt('k', 'abc')", "404b1b"},
        {"crypto:rc4_decrypt('ä', 'B48b9c')", "abc"},
        {"concat(crypto:rc4_encrypt('', 'abc'), crypto:rc4_encrypt('k', ''))", ""},
    });
}

TEST_CASE("the digests are those of the RFCs, and available only with libmd") {
#ifdef LATHE_HAS_LIBMD
    check_rows({
        {"crypto:md4('abc')", "a448017aaf21d8525fc10ae87aa6729d"},
        {"crypto:md5('abc')", "900150983cd24fb0d6963f7d28e17f72"},
        {"crypto:sha1('abc')", "a9993e364706816aba3e25717850c26c9cd0d89d"},
        {"crypto:md5('')", "d41d8cd98f00b204e9800998ecf8427e", ""},
    });
#else
    check_rows({{"function-available('crypto:md5')", "false"}});
#endif
}

TEST_CASE("regular expressions match and replace as in JavaScript") {
    check_rows({
        {"concat(regexp:test('aÄ', 'ä'), regexp:test('aÄ', 'ä', 'i'), regexp:test('', ''))", "falsetruetrue"},
        {"regexp:match('ä=1 b=2', '(.)=(x)?(.)')", "<match>ä=1</match><match>ä</match><match/><match>1</match>"},
        {"regexp:match('ä=1 b=2', '(.)=', 'g')", "<match>ä=</match><match>b=</match>"},
        {"count(regexp:match('a', 'b'))", "0"},
        {"regexp:replace('a-a', 'a', '', 'b')", "b-a"},
        {"regexp:replace('ä𝄞', '', 'g', '-')", "-ä-𝄞-"},
        {"regexp:replace('xaby', '(a)(b)', '', '[$2$1 $& $` $$ $3 $01 $10 $]')", "x[ba ab x $ $3 a a0 $]y"},
        {"regexp:replace('aa', 'a', 'g', regexp:replace('a', 'a', '', 'b'))", "bb"},
        {R"(regexp:replace('1٣aé_', '\d|\w', 'g', '.'))", ".٣.é."},
        {R"(regexp:replace('aé b', '\b', 'g', '|'))", "|a|é |b|"},
        {R"(regexp:replace('a-+ é', '[\w-+]', 'g', '.'))", "... é"},
        {R"(regexp:replace('a-+ é', '[^+-\w]', 'g', '.'))", "a-+.."},
        {"regexp:replace('[&:a$-', '[:[&&$-]', 'g', '.')", "...a.."},
        {"regexp:replace('+,-.', '[+--]', 'g', 'x')", "xxx."},
        {"regexp:replace('a{b}]cc', '{b}]c{2}', '', '')", "a"},
        {R"(regexp:replace('é1', '\p{L}\u{31}', '', 'x'))", "x"},
        {"concat(regexp:test(text(), '^.$'), regexp:test(text(), '^.$', 's'), regexp:test(text(), '^[^]$'))",
         "falsetruetrue"},
        {"concat(regexp:test(text(), '^$'), count(regexp:match(text(), '^$', 'gm')), regexp:test('a', '[]'))",
         "false2false"},
        {"count(str:split(str:padding(600, 'a '))[regexp:test(position(), concat('^', position(), '$'))])", "300"},
    });
}

TEST_CASE("a bad argument is an error with a place") {
    check_failures({
        {"regexp:test('a', '(')", ErrorCode::evaluation, "parentheses"},
        {"crypto:rc4_encrypt(str:padding(129), 'a')", ErrorCode::evaluation, "128 bytes"},
        {"crypto:rc4_decrypt('k', '404')", ErrorCode::evaluation, "hexadecimal"},
        {"crypto:rc4_decrypt('k', 'abcdef12')", ErrorCode::evaluation, "not UTF-8"},
        {"saxon:eval('1')", ErrorCode::evaluation, "saxon:expression()"},
        {"saxon:expression('###')", ErrorCode::xpath_syntax, ""},
        {"saxon:evaluate('1 +')", ErrorCode::xpath_syntax, ""},
    });
}

TEST_CASE("runaway work ends at a stated limit") {
    check_failures({
        {"str:padding(1 div 0)", ErrorCode::limit_exceeded, "1,000,000,000 bytes"},
        {"str:padding(600000000, 'ä')", ErrorCode::limit_exceeded, "1,000,000,000 bytes"},
        {"random:random-sequence(10000001)", ErrorCode::limit_exceeded, "10,000,000"},
        {"regexp:test(str:padding(50, 'a'), '(a+)+[bc]')", ErrorCode::limit_exceeded, "steps"},
        {"regexp:test(str:padding(9000000, 'a'), '^((((a))))*b')", ErrorCode::limit_exceeded, "backtracking"},
        {"dyn:evaluate($again)", ErrorCode::limit_exceeded, "1,000 deep"},
        {"dyn:closure(n[1], 'str:split(.)')", ErrorCode::limit_exceeded, "100,000 trees"},
    });
}

}  // namespace lathe::test
