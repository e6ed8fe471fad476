#include "testsuite/support/catch.hpp"
#include "testsuite/tree/parsing.hpp"

namespace lathe::tree::testing {
namespace {

using namespace std::string_literals;

struct Reading {
    std::string xml;
    std::string tree;
};

void check_readings(Parsing& parsing, const std::vector<Reading>& readings) {
    for (const auto& [xml, tree] : readings) {
        CAPTURE(xml);
        CHECK(parsing.tree(xml) == tree);
    }
}

struct Refusal {
    std::string xml;
    std::string place;
    std::string words;
};

void check_refusals(Parsing& parsing, const std::vector<Refusal>& refusals) {
    for (const auto& [xml, place, words] : refusals) {
        const std::string error = parsing.error(xml);
        CAPTURE(xml, error, place, words);
        CHECK(error.starts_with(place + ": error: "));
        CHECK(error.find(words) != std::string::npos);
    }
}

std::string widen(std::u32string_view units, std::size_t size, bool big_endian) {
    std::string bytes;
    for (const char32_t unit : units) {
        for (std::size_t i = 0; i < size; ++i) bytes += static_cast<char>(unit >> 8 * (big_endian ? size - 1 - i : i));
    }
    return bytes;
}

TEST_CASE_METHOD(Parsing, "content becomes the tree of the XPath data model") {
    check_readings(*this, {
                              {"<a/>", "<a></>"},
                              {"<?xml version='1.0' standalone='no' ?>\n<?p?><!---->\n<a\n></a\n>\n<?q  r ? ?>",
                               "<?p|?><!----><a></><?q|r ? ?>"},
                              {"<a b = '1' c=\"'\" d=''/>", "<a b='1' c=''' d=''></>"},
                              {"<a>x<![CDATA[<&]]]>&lt;&#65;&#x1F600;y</a>", "<a>[x<&]<A😀y]</>"},
                              {"<a><![CDATA[]]></a>", "<a></>"},
                              {"<a>]] >]<!--c-->y</a>", "<a>[]] >]]<!--c-->[y]</>"},
                              {"<a b='1\r\n2\t3&#10;4'>1\r\n2\r3&#13;\r\r\n</a>", "<a b='1 2 3\n4'>[1\n2\n3\r\n\n]</>"},
                              {"<é·𐀀 ñ='1'></é·𐀀>", "<é·𐀀 ñ='1'></>"},
                              {"<fifteen-letters><sixteen-letters0 sixteen-letters1='' "
                               "sixteen-letters2=''></sixteen-letters0></fifteen-letters>",
                               "<fifteen-letters><sixteen-letters0 sixteen-letters1='' sixteen-letters2=''></></>"},
                              {"<a xml:id='  x '/>", "<a {http://www.w3.org/XML/1998/namespace}xml:id='x'></>"},
                          });
}

TEST_CASE_METHOD(Parsing, "a name takes the namespace in scope where it stands") {
    check_readings(
        *this, {
                   {"<a b='' xmlns='u'><a xmlns=''><a/></a><a/></a>", "<{u}a ns:=u b=''><a ns:=><a></></><{u}a></></>"},
                   {"<p:a p:b='' xmlns:p='u'><p:a xmlns:p='v' p:b=''/><p:a p:b=''/></p:a>",
                    "<{u}p:a ns:p=u {u}p:b=''><{v}p:a ns:p=v {v}p:b=''></><{u}p:a {u}p:b=''></></>"},
                   {"<a xmlns:xml='http://www.w3.org/XML/1998/namespace'/>", "<a></>"},
                   {"<a xmlns='&#117;'/>", "<{u}a ns:=u></>"},
               });
}

TEST_CASE_METHOD(Parsing, "the DTD supplies entities, defaults and attribute types") {
    check_readings(
        *this,
        {
            {"<!DOCTYPE a [<!ENTITY e 'x<b>&f;</b>y'><!ENTITY f '&#38;#60;'><!ENTITY f 'late'>]><a>1&e;2</a>",
             "<a>[1x]<b>[<]</>[y2]</>"},
            {"<!DOCTYPE a [<!ENTITY e '\"&#10;&#38;#10;'>]><a b=\"&e;\"/>", "<a b='\" \n'></>"},
            {"<!DOCTYPE a [<!ATTLIST a b CDATA ' 1 ' c NMTOKENS ' 2  3 ' b CDATA 'late' d (x|y) #IMPLIED>]><a d=' x "
             "'/>",
             "<a d='x' b=' 1 ' c='2 3'></>"},
            {"<!DOCTYPE a [<!ATTLIST a xmlns CDATA #FIXED 'u'>]><a><b/></a>", "<{u}a ns:=u><{u}b></></>"},
            // XML 1.0 appendix D.
            {"<!DOCTYPE a [<!ENTITY % xx '&#37;zz;'><!ENTITY % zz '&#60;!ENTITY t \"error-prone\" >'>%xx;]><a>&t;</a>",
             "<a>[error-prone]</>"},
        });
    settings.default_attributes = false;
    CHECK(tree("<!DOCTYPE a [<!ATTLIST a xmlns CDATA 'u' b CDATA '1'>]><a/>") == "<{u}a ns:=u></>");
}

TEST_CASE_METHOD(Parsing, "an external subset has parameter entities and conditional sections") {
    const auto with = [&](const std::string& dtd) {
        files["a.dtd"] = dtd;
        return "<!DOCTYPE a SYSTEM 'a.dtd'><a><b/></a>";
    };
    CHECK(tree(with("<!ENTITY % on 'INCLUDE'><![IGNORE[<![ ]]><!ATTLIST a x CDATA '0'>]]>"
                    "<![%on;[<!ATTLIST a x CDATA '1'>]]>")) == "<a x='1'><b></></>");
    CHECK(tree(with("<!ENTITY % c 'x CDATA \"1\" y ID #IMPLIED'><!ATTLIST a w CDATA '0' %c;>"
                    "<!ATTLIST b %c; z CDATA '2'>")) == "<a w='0' x='1'><b x='1' z='2'></></>");
    CHECK(tree(with("<!ENTITY % c 'x CDATA \"1\" y CDATA'><!ATTLIST a %c; '2'><!ATTLIST b %c; '3'>")) ==
          "<a x='1' y='2'><b x='1' y='3'></></>");
    const std::string choice = "<!ENTITY % c 'a|b'><!ELEMENT a (#PCDATA|%c;|c)*><!ELEMENT b (c,(%c;)+,(c|%c;))>";
    CHECK(error(with(choice)).empty());
    for (const char* wrong : {"(c,%c;)", "(c|%c;,c)", "(c|%c; %c;)", "(c|%c;*)"}) {
        CHECK(error(with(choice + "<!ELEMENT c " + wrong + ">")).starts_with("a.dtd:1:"));
    }
}

TEST_CASE_METHOD(Parsing, "nodes and declarations remember the entity that they came from") {
    files = {{"dtd/a.dtd",
              "<!ENTITY part SYSTEM 'part.xml'><!ENTITY pic SYSTEM 'p.png' NDATA png>"
              "<!ATTLIST b k ID #IMPLIED>"},
             {"dtd/part.xml", "<?xml encoding='ISO-8859-1'?>\n<b k=' \xE9 '/>"}};
    const auto document = parse("<!DOCTYPE a SYSTEM 'dtd/a.dtd'><a>&part;<c xml:id='i'/><b k='é'/></a>");
    const NodeIndex included = document->element_with_id("é");
    CHECK(document->source_of(included).uri == "dtd/part.xml");
    CHECK(line_of({document.get(), included}) == 2);
    CHECK(document->source_of(document->element_with_id("i")).uri == "doc.xml");
    CHECK(document->element_with_id("j") == no_index);
    CHECK(document->unparsed_entity_uri("pic") == "dtd/p.png");
    CHECK(document->unparsed_entity_uri("part").empty());
}

TEST_CASE_METHOD(Parsing, "a cached DTD is used only where the internal subset cannot change it") {
    const auto cache = make_dtd_cache();
    settings.dtd_cache = cache.get();
    files["a.dtd"] = "<!ENTITY % p '\"1\"'><!ENTITY g '2'><!ATTLIST a x CDATA %p; y CDATA '&g;'>";
    const auto with = [&](const std::string& subset) {
        return tree("<!DOCTYPE a SYSTEM 'a.dtd' [" + subset + "]><a/>");
    };
    CHECK(with("<!ENTITY % p '\"3\"'>") == "<a x='3' y='2'></>");
    CHECK(with("<!ENTITY other ''>") == "<a x='1' y='2'></>");
    CHECK(reads == 2);
    CHECK(with("") == "<a x='1' y='2'></>");
    CHECK(with("<!ENTITY % other ''><!ATTLIST a x CDATA '4'>") == "<a x='4' y='2'></>");
    CHECK(reads == 2);
    CHECK(with("<!ENTITY % p '\"5\"'>") == "<a x='5' y='2'></>");
    CHECK(with("<!ENTITY g '6'>") == "<a x='1' y='6'></>");
    CHECK(with("") == "<a x='1' y='2'></>");
    CHECK(reads == 4);
}

TEST_CASE_METHOD(Parsing, "a DTD that cannot be read is a warning until one of its entities is missed") {
    CHECK(tree("<!DOCTYPE a SYSTEM 'gone.dtd'><a/>") == "<a></>");
    CHECK(warnings == std::vector{"the DTD was not read: no file gone.dtd"s});
    check_refusals(*this, {{"<!DOCTYPE a SYSTEM 'gone.dtd'><a>&e;</a>", "doc.xml:1:34", "no file gone.dtd"},
                           {"<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a>&e;</a>", "doc.xml:1:41", "no file e"}});
    // XML 1.0 §5.1.
    CHECK(tree("<!DOCTYPE a [<!ENTITY % p SYSTEM 'p'>%p;<!ATTLIST a b CDATA '1'>]><a/>") == "<a></>");
}

TEST_CASE_METHOD(Parsing, "declarations after a parameter entity that was not read may rest on each other") {
    const std::string gap = "<!ATTLIST a before CDATA '1'><!ENTITY % p SYSTEM 'gone'>%p;";
    const std::string rest =
        "<!ENTITY % model 'ANY'><!ELEMENT a %model;><!ENTITY % type 'CDATA'><!ATTLIST a after %type; '2'>"
        "<!ENTITY % keep 'INCLUDE'><![%keep;[<!ELEMENT b %model;>]]>";
    files["inner"] = gap + rest;
    for (const std::string& dtd :
         {gap + rest, "<![INCLUDE[" + gap + "]]>" + rest, "<!ENTITY % i SYSTEM 'inner'><![INCLUDE[%i;]]>" + rest}) {
        CAPTURE(dtd);
        files["a.dtd"] = dtd;
        warnings.clear();
        CHECK(tree("<!DOCTYPE a SYSTEM 'a.dtd'><a/>") == "<a before='1'></>");
        CHECK(warnings.size() == 1);
        CHECK(error("<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>").find("no file gone") != std::string::npos);
    }
}

TEST_CASE_METHOD(Parsing, "compat mode warns of what libxml2 tolerates") {
    const std::vector<Reading> readings{
        {"<p:a q:b='1'/>", "<p:a q:b='1'></>"},
        {"<a:b:c/>", "<a:b:c></>"},
        {"<a xmlns:p=''/>", "<a></>"},
        {"<a xmlns:p='u' xmlns:q='u' p:b='1' q:b='2' c='3'/>", "<a ns:p=u ns:q=u {u}p:b='1' c='3'></>"},
        {"<!DOCTYPE a SYSTEM 'gone.dtd'><a>1&e;2</a>", "<a>[1][2]</>"},
        {"\xEF\xBB\xBF<?xml version='1.0' encoding='latin1'?><a>é</a>", "<a>[é]</>"},
    };
    for (const Reading& reading : readings) {
        CAPTURE(reading.xml);
        settings.compat = false;
        CHECK(error(reading.xml).find("--compat") != std::string::npos);
        settings.compat = true;
        warnings.clear();
        CHECK(tree(reading.xml) == reading.tree);
        CHECK(!warnings.empty());
    }
}

TEST_CASE_METHOD(Parsing, "white space is stripped as the tree is built") {
    const StripAllButPre rules;
    settings.space_rules = &rules;
    const std::string space = "{http://www.w3.org/XML/1998/namespace}xml:space";
    check_readings(*this, {
                              {"<a> <b> x </b>\n<pre> <b> </b></pre> <!--c--> &#32;<![CDATA[ ]]></a>",
                               "<a><b>[ x ]</><pre>[ ]<b></></><!--c--></>"},
                              {"<a> <![CDATA[x]]> </a>", "<a>[ x ]</>"},
                              {"<a xml:space='preserve'><b> </b><b xml:space='default'> </b> </a>",
                               "<a " + space + "='preserve'><b>[ ]</><b " + space + "='default'></>[ ]</>"},
                          });
}

TEST_CASE_METHOD(Parsing, "every encoding gives the same text") {
    const auto declared = [](const std::string& name, const std::string& text) {
        return "<?xml version='1.0' encoding='" + name + "'?><a>" + text + "</a>";
    };
    const std::u32string utf16 = U"\xFEFF<?xml version='1.0' encoding='UTF-16'?><a>é\xD83D\xDE00\r\n</a>";
    check_readings(
        *this,
        {
            {"\xEF\xBB\xBF<a>é</a>", "<a>[é]</>"},
            {widen(utf16, 2, true), "<a>[é😀\n]</>"},
            {widen(utf16, 2, false), "<a>[é😀\n]</>"},
            {widen(utf16.substr(1), 2, false), "<a>[é😀\n]</>"},
            {widen(U"\xFEFF<a>😀</a>", 4, true), "<a>[😀]</>"},
            {widen(U"\xFEFF<a>😀</a>", 4, false), "<a>[😀]</>"},
            {declared("utf8", "é"), "<a>[é]</>"},
            {declared("Latin1", "\xE9"), "<a>[é]</>"},
            {declared("US-ASCII", "e"), "<a>[e]</>"},
            {declared("cp1252", "\x80"), "<a>[€]</>"},
            {declared("ISO-8859-15", "\xA4"), "<a>[€]</>"},
            {declared("KOI8-R", "\xD1"), "<a>[я]</>"},
            {declared("Shift_JIS", repeat("\x93\xFA", 20'000)), "<a>[" + repeat("日", 20'000) + "]</>"},
            // <?xml version="1.0" encoding="cp500"?><a>[</a>
            {"\x4C\x6F\xA7\x94\x93\x40\xA5\x85\x99\xA2\x89\x96\x95\x7E\x7F\xF1\x4B\xF0\x7F\x40\x85\x95\x83\x96\x84\x89"
             "\x95\x87\x7E\x7F\x83\x97\xF5\xF0\xF0\x7F\x6F\x6E\x4C\x81\x6E\x4A\x4C\x61\x81\x6E",
             "<a>[[]</>"},
        });
    check_refusals(*this, {
                              {"<a>\rcaf\xE9</a>", "doc.xml:2:4", "encoding=\"windows-1252\""},
                              {declared("ascii", "\n\xE9"), "doc.xml:2:1", "not valid ascii"},
                              {declared("Shift_JIS", "\n\x93\xFA\x93 "), "doc.xml:2:2", "not valid Shift_JIS"},
                              {declared("klingon", ""), "doc.xml:1:31", "unknown encoding"},
                              {declared("UTF-16", ""), "doc.xml:1:31", "is not saved in it"},
                              {declared("IBM037", ""), "doc.xml:1:31", "is not saved in it"},
                              {widen(U"\xFEFF<a>\xD83D</a>", 2, true), "doc.xml:1:4", "not valid UTF-16BE"},
                          });
    settings.encoding = "windows-1252";
    CHECK(tree(declared("UTF-8", "\x80")) == "<a>[€]</>");
}

TEST_CASE_METHOD(Parsing, "a malformed document is refused at its fault, with the cause") {
    check_refusals(
        *this,
        {
            {"", "doc.xml:1:1", "empty"},
            {"\n<?xml version='1.0'?><a/>", "doc.xml:2:1", "remove the blank lines"},
            {"<?xml encoding='UTF-8'?><a/>", "doc.xml:1:7", "version"},
            {"text", "doc.xml:1:1", "no text before the root"},
            {"<!doctype html><html/>", "doc.xml:1:1", "--html"},
            {"<a/><b/>", "doc.xml:1:5", "only one root"},
            {"<a>é&nbsp;</a>", "doc.xml:1:5", "&#160;"},
            {"<a>R&D</a>", "doc.xml:1:5", "&amp;"},
            {"<a>1 < 2</a>", "doc.xml:1:6", "&lt;"},
            {"<a>]]></a>", "doc.xml:1:4", "]]&gt;"},
            {"<a>&#0;</a>", "doc.xml:1:4", "not a character"},
            {"<a>&#4294967361;</a>", "doc.xml:1:4", "not a character"},
            {"<a>\x1B</a>", "doc.xml:1:4", "U+001B"},
            {"<a/>\0"s, "doc.xml:1:5", "zero byte"},
            {"<a>\n<b></a>", "doc.xml:2:4", "doc.xml:2:1: note: <b> was opened here"},
            {"<a></ab>", "doc.xml:1:4", "expected </a>"},
            {"<a><b>", "doc.xml:1:7", "before the end tag </b>"},
            {"<a b=1/>", "doc.xml:1:6", "quotes"},
            {"<a b='1'c='2'/>", "doc.xml:1:9", "expected a space"},
            {"<a b='1' b='2'/>", "doc.xml:1:10", "twice"},
            {"<a b='<'/>", "doc.xml:1:7", "&lt;"},
            {"<a b='1/>", "doc.xml:1:6", "no closing quote"},
            {"<a><!-- -- --></a>", "doc.xml:1:9", "'--'"},
            {"<a><![CDATA[</a>", "doc.xml:1:4", "never closed"},
            {"<r><a xmlns:p='u'><p:b/></a><p:b/></r>", "doc.xml:1:29", "add xmlns:p="},
            {"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "doc.xml:1:36", "refers to itself"},
            {"<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>", "doc.xml:1:36", "the entity ends before"},
            {"<!DOCTYPE a [<!ENTITY e '</a>'>]><a>&e;", "doc.xml:1:37", "does not hold its start tag"},
            {"<!DOCTYPE a [<!ENTITY e '<b c>'>]><a>&e;</a>", "doc.xml:1:38", "note: in the text of entity &e;"},
            {"<!DOCTYPE a [<!ENTITY % p 'ANY'><!ELEMENT a %p;>]><a/>", "doc.xml:1:45", "only between declarations"},
        });
    files["e"] = "\n<b c>";
    check_refusals(*this, {{"<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a>&e;</a>", "e:2:5", "doc.xml:1:41: note:"}});
}

TEST_CASE_METHOD(Parsing, "expansion beyond the limit is refused, whatever its shape") {
    settings.limits.max_entity_expansion = 10'000;
    const auto nested = [](const std::string& innermost) {
        std::string dtd = "<!DOCTYPE a [<!ENTITY e0 '" + innermost + "'>";
        for (int i = 1; i < 10; ++i) {
            dtd += "<!ENTITY e" + std::to_string(i) + " '" + repeat("&e" + std::to_string(i - 1) + ";", 10) + "'>";
        }
        return dtd + "]>";
    };
    const std::string long_text = repeat("x", 1000);
    files = {{"long", long_text},
             {"a.dtd", "<!ENTITY % a '" + long_text + "'><!ENTITY b '" + repeat("%a;", 100) + "'>"}};
    for (const std::string& xml : {
             nested("lol") + "<a>&e9;</a>",
             nested("") + "<a>&e9;</a>",
             nested("") + "<a b='&e9;'/>",
             nested(long_text) + "<a>" + repeat("&e0;", 100) + "</a>",
             "<!DOCTYPE a [<!ENTITY e SYSTEM 'long'>]><a>" + repeat("&e;", 100) + "</a>",
             "<!DOCTYPE a [<!ATTLIST b c CDATA '" + long_text + "'>]><a>" + repeat("<b/>", 100) + "</a>",
             "<!DOCTYPE a SYSTEM 'a.dtd'><a/>"s,
         }) {
        CHECK(error(xml).find("use --huge") != std::string::npos);
    }
    CHECK(error(nested("lol") + "<a>&e3;</a>").empty());
}

TEST_CASE_METHOD(Parsing, "a namespace URI is bounded, and stored once") {
    const auto with = [](std::size_t length) {
        return "<a xmlns='" + repeat("u", length) + "' xmlns:p='v'><p:b/><c/></a>";
    };
    const auto document = parse(with(8192));
    CHECK((Node{document.get(), 1}.name().uri.data() == Node{document.get(), 3}.name().uri.data()));
    check_refusals(*this, {{with(8193), "doc.xml:1:1", "limit of 8192 bytes"}});
}

TEST_CASE_METHOD(Parsing, "a warning is given once, and a flood of them is cut short") {
    const std::string start = "<!DOCTYPE a [<!ENTITY % p ''>%p;]><a>";
    CHECK(tree(start + "1&e;&e;2</a>") == "<a>[12]</>");
    CHECK(warnings.size() == 1);
    std::string references;
    for (int i = 0; i < 500; ++i) references += "&e" + std::to_string(i) + ";";
    warnings.clear();
    parse(start + references + "</a>");
    CHECK(warnings.size() == 100);
}

TEST_CASE_METHOD(Parsing, "elements nest up to the limit") {
    settings.limits.max_element_depth = 10'000;
    CHECK(parse(repeat("<a>", 10'000) + repeat("</a>", 10'000))->size() == 10'001);
    check_refusals(*this, {{repeat("<a>", 10'000) + "<a/>", "doc.xml:1:30001", "--maxparserdepth"}});
}

TEST_CASE_METHOD(Parsing, "an element may have very many attributes and declarations") {
    std::string tag = "<a";
    for (int i = 0; i < 20'000; ++i) {
        const std::string n = std::to_string(i);
        tag.append(" xmlns:p" + n).append("='u" + n).append("' p" + n).append(":b='' a-long-common-beginning" + n) +=
            "=''";
    }
    const auto document = parse(tag + "/>");
    CHECK(document->size() == 40'002);
    CHECK(document->namespace_uri(1, "p19999") == "u19999");
    CHECK(error(tag + " xmlns:q='u7' q:b=''/>").find("p7:b and q:b") != std::string::npos);
}

}  // namespace
}  // namespace lathe::tree::testing
