// Expected bytes are xsltproc's. Where a case has two results, the first is what XSLT 1.0 §16 asks for.
#include "tree/serialize/serializer.hpp"

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "testsuite/support/catch.hpp"
#include "tree/document_builder.hpp"
#include "tree/parse/parser.hpp"

namespace lathe::tree {
namespace {

using namespace std::string_literals;

struct RecordingSink final : ByteSink {
    void write(std::string_view piece) override {
        bytes += piece;
        largest_write = std::max(largest_write, piece.size());
    }
    void commit() override { ++commits; }
    std::string bytes;
    std::size_t largest_write = 0;
    int commits = 0;
};

std::unique_ptr<Document> parse(std::string_view xml) { return parse_xml({"", TextBuffer(xml)}, {}); }

std::string serialize(const OutputSettings& settings, std::string_view fragment,
                      const WarningHandler* on_warning = nullptr) {
    const auto document = parse("<fragment>"s.append(fragment).append("</fragment>"));
    RecordingSink sink;
    const auto serializer = make_serializer(settings, sink, on_warning);
    for (Node child = Node{document.get()}.first_child().first_child(); child; child = child.next_sibling())
        send_subtree(child, *serializer);
    serializer->end_document();
    return sink.bytes;
}

// Reads the attributes of an xsl:output element. The XML declaration is omitted unless they say otherwise.
OutputSettings settings_of(std::string_view attributes, bool compat = false) {
    const auto document = parse("<output "s.append(attributes).append("/>"));
    const auto text = [&](std::string_view name) -> std::optional<std::string> {
        const Node attribute = find_attribute(Node{document.get()}.first_child(), name);
        return attribute ? std::optional(std::string(attribute.text())) : std::nullopt;
    };
    const auto flag = [&](std::string_view name) {
        return text(name) ? std::optional(*text(name) == "yes") : std::nullopt;
    };
    OutputSettings settings{.version = text("version"),
                            .encoding = text("encoding"),
                            .omit_xml_declaration = flag("omit-xml-declaration").value_or(true),
                            .standalone = flag("standalone"),
                            .doctype_public = text("doctype-public"),
                            .doctype_system = text("doctype-system"),
                            .indent = flag("indent"),
                            .media_type = text("media-type"),
                            .compat = compat,
                            .secondary = text("href").has_value()};
    if (const auto method = text("method")) settings.method = ExpandedName{"", *method};
    if (const auto name = text("cdata-section-elements")) settings.cdata_section_elements.push_back({"", *name});
    return settings;
}

struct Case {
    std::string output;
    std::string fragment;
    std::string expected;
    std::optional<std::string> with_compat{};
};

void check(std::initializer_list<Case> cases) {
    for (const Case& each : cases) {
        CAPTURE(each.output, each.fragment);
        CHECK(serialize(settings_of(each.output), each.fragment) == each.expected);
        CHECK(serialize(settings_of(each.output, true), each.fragment) == each.with_compat.value_or(each.expected));
    }
}

std::string repeat(std::string_view text, std::size_t count) {
    std::string repeated;
    for (std::size_t i = 0; i < count; ++i) repeated += text;
    return repeated;
}

std::optional<Error> error_of(std::string_view output, std::string_view fragment) {
    try {
        serialize(settings_of(output), fragment);
    } catch (const Error& error) {
        return error;
    }
    return std::nullopt;
}

Name plain_name(std::string_view name) { return {.qualified = name, .local = name}; }

const std::string declared = "omit-xml-declaration='no' ";
const std::string html = "method='html' ";
const std::string meta = R"(<meta http-equiv="Content-Type" content="text/html; charset=UTF-8">)";

TEST_CASE("the XML declaration and top-level line feeds follow the settings") {
    check({
        {declared, "<a/>", "<?xml version=\"1.0\"?>\n<a/>\n"},
        {declared, "t", "<?xml version=\"1.0\"?>\nt\n"},
        {declared, "", ""},
        {declared + "encoding='utf-8' standalone='no' version='1.1'", "<a/>",
         "<?xml version=\"1.1\" encoding=\"utf-8\" standalone=\"no\"?>\n<a/>\n"},
        {declared + "version='5'", "<a/>", "<?xml version=\"1.0\"?>\n<a/>\n", "<?xml version=\"5\"?>\n<a/>\n"},
        {"", "<!--c--><?p d?><a/><!--c--><?p?><!--c-->", "<!--c-->\n<?p d?><a/><!--c-->\n<?p?><!--c-->\n"},
        {"indent='no'", "<!--c--><a/><!--c-->", "<!--c--><a/><!--c-->"},
    });
}

TEST_CASE("the document type precedes the first element") {
    check({
        {"doctype-system='s'", "<!--c--><x:a xmlns:x='u:x'/>",
         "<!--c-->\n<!DOCTYPE x:a SYSTEM \"s\">\n<x:a xmlns:x=\"u:x\"/>\n",
         "<!DOCTYPE x:a SYSTEM \"s\">\n<!--c-->\n<x:a xmlns:x=\"u:x\"/>\n"},
        {"href='o' doctype-system='s'", "<!--c--><a/>", "<!--c-->\n<!DOCTYPE a SYSTEM \"s\">\n<a/>\n"},
        {"doctype-system='a\"b' doctype-public='p' indent='no'", "<a/>", "<!DOCTYPE a PUBLIC \"p\" 'a\"b'><a/>"},
        {"doctype-public='p'", "<a/>", "<a/>\n", "<!DOCTYPE a PUBLIC \"p\" \"\">\n<a/>\n"},
        {"doctype-system='s'", "t", "t\n"},
        {html + "doctype-public='p'", "<!--c--><a/>", "<!--c--><!DOCTYPE html PUBLIC \"p\">\n<a></a>\n",
         "<!DOCTYPE html PUBLIC \"p\">\n<!--c--><a></a>\n"},
        {html + "doctype-system='about:legacy-compat'", "<a/>", "<!DOCTYPE html>\n<a></a>\n"},
        {"version='5'", "<HTML/>", "<!DOCTYPE HTML>\n<HTML></HTML>\n"},
        {html + "version='3.2'", "<a/>", "<!DOCTYPE html PUBLIC \"-//W3C//DTD HTML 3.2//EN\">\n<a></a>\n"},
        {"version='1.0'", "<html/>", "<html></html>\n"},
    });
}

TEST_CASE("the first element chooses the default method") {
    check({
        {"", "<!--c--> <hTml><br/></hTml>", "<!--c--> <hTml><br></hTml>\n"},
        {"", "t<html/>", "t<html/>\n"},
        {"", "<html xmlns='u:x'/>", "<html xmlns=\"u:x\"/>\n"},
        {"", "<a/><html/>", "<a/><html/>\n"},
        {"method='text'", "<a b='c'>&lt;<!--c--><?p?>&amp;</a>", "<&"},
    });
}

TEST_CASE("XML text and attributes are escaped for the encoding") {
    const std::string fragment = "<a b='é€𝄞'>é€𝄞</a>";
    check({
        {"", "<a b='&amp;&lt;>\"&apos;&#9;&#10;&#13;'>&amp;&lt;>\"'\t\n&#13;</a>",
         "<a b=\"&amp;&lt;&gt;&quot;'&#9;&#10;&#13;\">&amp;&lt;&gt;\"'\t\n&#13;</a>\n"},
        {"", fragment, "<a b=\"&#xE9;&#x20AC;&#x1D11E;\">é€𝄞</a>\n"},
        {"encoding='UTF-8'", fragment, "<a b=\"é€𝄞\">é€𝄞</a>\n"},
        {"encoding='us-ascii'", fragment, "<a b=\"&#233;&#8364;&#119070;\">&#233;&#8364;&#119070;</a>\n"},
        {"encoding='latin1'", fragment, "<a b=\"\xE9&#8364;&#119070;\">\xE9&#8364;&#119070;</a>\n"},
        {"encoding='windows-1252'", fragment, "<a b=\"\xE9\x80&#119070;\">\xE9\x80&#119070;</a>\n"},
        {"encoding='koi8-r'", "Ж&#xAD;", "\xF6&#173;\n"},
        {"encoding='ISO-2022-JP' method='text'", "あ", "\x1B$B$\"\x1B(B"},
        {"encoding='UTF-16' method='text'", "a𝄞", "\xFF\xFE\x61\x00\x34\xD8\x1E\xDD"s},
        {"encoding='UTF-16BE' method='text'", "a𝄞", "\x00\x61\xD8\x34\xDD\x1E"s},
    });
}

TEST_CASE("a character is escaped at every place in text of every short length") {
    for (std::size_t before = 0; before < 36; ++before) {
        for (std::size_t after = 0; after < 20; ++after) {
            const std::string text = repeat("x", before) + "&lt;" + repeat("y", after);
            const std::string element = "<a b=\""s.append(text).append("\">").append(text).append("</a>");
            REQUIRE(serialize({.omit_xml_declaration = true, .indent = false}, element) == element);
        }
    }
}

TEST_CASE("what the output cannot represent is an error that names the cause") {
    const std::string ascii = "encoding='US-ASCII' ";
    for (const Case& each : std::initializer_list<Case>{
             {ascii, "<é/>", "U+00E9, and a name"},
             {ascii, "<a é=''/>", "a name"},
             {ascii, "<a xmlns:é='u:x'/>", "a name"},
             {ascii, "<a><!--€--></a>", "U+20AC, and a comment"},
             {ascii, "<?p é?>", "a processing instruction"},
             {ascii + html, "<script>é</script>", "a script or style element"},
             {ascii + "method='text'", "é", "the text output method"},
             {"doctype-system='&apos;\"'", "<a/>", "both kinds of quotation mark"},
             {"method='pdf'", "<a/>", "unknown output method pdf"},
         }) {
        CAPTURE(each.fragment);
        const auto error = error_of(each.output, each.fragment);
        REQUIRE(error.has_value());
        CHECK(error->code() == ErrorCode::output_method);
        CHECK(error->message().find(each.expected) != std::string::npos);
    }
    CHECK(serialize(settings_of(ascii, true), "<é><!--é--></é>") == "<&#233;><!--&#233;--></&#233;>\n");
}

TEST_CASE("an unknown encoding gives a warning and UTF-8") {
    int warnings = 0;
    const WarningHandler count = [&](const Diagnostic& /*warning*/) { ++warnings; };
    CHECK(serialize(settings_of(declared + "encoding='nil'"), "é", &count) ==
          "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\né\n");
    CHECK(warnings == 1);
}

TEST_CASE("unescaped text is escaped only where the encoding lacks a character, with one warning") {
    int warnings = 0;
    const WarningHandler count = [&](const Diagnostic& /*warning*/) { ++warnings; };
    const OutputSettings settings = settings_of("encoding='ascii'");
    RecordingSink sink;
    const auto serializer = make_serializer(settings, sink, &count);
    serializer->unescaped_text("<é");
    serializer->unescaped_text("&é");
    serializer->end_document();
    CHECK(sink.bytes == "<&#233;&&#233;\n");
    CHECK(warnings == 1);
}

TEST_CASE("CDATA sections hold the text children of the listed elements") {
    const std::string listed = "cdata-section-elements='a' ";
    check({
        {listed, "<a>&lt;<b>&lt;</b>]]&gt;]></a>", "<a><![CDATA[<]]><b>&lt;</b><![CDATA[]]]]><![CDATA[>]>]]></a>\n"},
        {listed, "<a xmlns='u:x'>t</a>", "<a xmlns=\"u:x\">t</a>\n"},
        {listed + "indent='yes'", "<a><b/>t</a>", "<a><b/><![CDATA[t]]></a>\n"},
        {listed + "encoding='ascii'", "<a>xéy&#13;</a>", "<a><![CDATA[x]]>&#233;<![CDATA[y]]>&#13;</a>\n",
         "<a><![CDATA[x&#233;y\r]]></a>\n"},
    });
}

TEST_CASE("XML is indented only outside elements that have text") {
    const std::string indent = "indent='yes' ";
    const std::string many = repeat("<b><c/></b>", 500);
    check({
        {indent, "<a><b><c/></b><!--c--><d>t</d></a>", "<a>\n  <b>\n    <c/>\n  </b>\n  <!--c-->\n  <d>t</d>\n</a>\n"},
        {indent, "<a><d>t<e><f/></e></d></a>", "<a>\n  <d>t<e><f/></e></d>\n</a>\n"},
        {indent, "<a><d><e><f/></e>t</d><d/></a>", "<a>\n  <d><e><f/></e>t</d>\n  <d/>\n</a>\n"},
        {indent, "<a><d>" + many + "t</d></a>", "<a>\n  <d>" + many + "t</d>\n</a>\n"},
        {indent, "<a><d>" + many + "t</d>t</a>", "<a><d>" + many + "t</d>t</a>\n"},
        {indent, "<a xml:space='preserve'><b/></a>", "<a xml:space=\"preserve\"><b/></a>\n",
         "<a xml:space=\"preserve\">\n  <b/>\n</a>\n"},
    });
    const std::string deep = serialize(settings_of(indent), repeat("<a>", 40) + "<b/>" + repeat("</a>", 40));
    CHECK(deep.find(">\n" + repeat(" ", 60) + "<b/>") != std::string::npos);
}

TEST_CASE("an XHTML 1.0 document type changes how empty elements are written") {
    const std::string xhtml = "method='xml' doctype-system='s' doctype-public='-//W3C//DTD XHTML 1.0 Strict//EN' ";
    const std::string doctype = "<!DOCTYPE html PUBLIC \"-//W3C//DTD XHTML 1.0 Strict//EN\" \"s\">\n";
    const std::string completed = doctype + "<html xmlns=\"http://www.w3.org/1999/xhtml\">";
    check({
        {xhtml, "<html><br/><BR/><a name='n' lang='l'/></html>",
         doctype + "<html><br /><BR></BR><a name=\"n\" lang=\"l\"></a></html>\n",
         completed + "<br /><BR></BR><a name=\"n\" lang=\"l\" id=\"n\" xml:lang=\"l\"></a></html>\n"},
        {xhtml + "indent='yes'", "<html><head>t</head></html>", doctype + "<html>\n  <head>t</head>\n</html>\n",
         completed + "\n  <head>\n    " + meta.substr(0, meta.size() - 1) + " />t</head>\n</html>\n"},
        {xhtml, "<html><head><title/><meta http-equiv='content-type'/></head></html>",
         doctype + "<html><head><title></title><meta http-equiv=\"content-type\" /></head></html>\n",
         completed + "<head><title></title><meta http-equiv=\"content-type\" /></head></html>\n"},
    });
}

TEST_CASE("HTML elements are recognised in any case, outside namespaces") {
    check({
        {html, "<BR/><img/><li/><p/><blockquote/><blocXquote/><?p d?>",
         "<BR><img><li><p></p><blockquote></blockquote><blocXquote></blocXquote><?p d>\n"},
        {html, "<Script>a&lt;b</Script><b>a&lt;b&#13;</b>", "<Script>a<b</Script><b>a&lt;b\r</b>\n"},
        {html, "<br>t</br>", "<br>t\n", "<br>\n"},
        {html, "<br xmlns='u:x'/>", "<br xmlns=\"u:x\"></br>\n"},
        {html, "<script xmlns='u:x' defer='defer'>&lt;</script>",
         "<script xmlns=\"u:x\" defer=\"defer\">&lt;</script>\n", "<script xmlns=\"u:x\" defer><</script>\n"},
    });
}

TEST_CASE("the text of an HTML comment or instruction cannot end it") {
    check({
        {html, "<p><!-->a--><!--->b--></p>", "<p><!-- >a--><!-- ->b--></p>\n", "<p><!-->a--><!--->b--></p>\n"},
        {html, "<p><?i a><b>?></p>", "<p><?i a&gt;<b&gt;></p>\n", "<p><?i a><b>></p>\n"},
        {html, "<p><?php $a->b?\?></p>", "<p><?php $a->b?></p>\n"},
    });
}

TEST_CASE("HTML attributes are minimized, quoted and escaped") {
    check({
        {html, "<input CHECKED='checked' b='' c='\"' d='&apos;\"é'/>",
         "<input CHECKED b=\"\" c='\"' d=\"'&quot;é\">\n"},
        {html, "<input checked='no'/>", "<input checked=\"no\">\n", "<input checked>\n"},
        {html, "<hr b='&amp;{x>y}&amp;>'/>", "<hr b=\"&{x>y}&amp;&gt;\">\n"},
        {html, "<hr b='&lt;&amp;{'/>", "<hr b=\"<&{\">\n", "<hr b=\"&lt;&amp;{\">\n"},
        {html, "<a href='é?a&amp;b' name='é' id='é'/>", "<a href=\"%C3%A9?a&amp;b\" name=\"%C3%A9\" id=\"é\"></a>\n"},
        {html, "<a href='q?x=\"1\"' cite='\"'/>", "<a href=\"q?x=%221%22\" cite='\"'></a>\n"},
        {html, "<img src=' [a b]' longdesc='é'/>", "<img src=\" [a b]\" longdesc=\"%C3%A9\">\n",
         "<img src=\"%5Ba%20b%5D\" longdesc=\"é\">\n"},
    });
}

TEST_CASE("the HTML head declares the encoding once") {
    const std::string own = "<meta http-equiv='Content-Type' content='x'/>";
    check({
        {"", "<html><head/></html>", "<html><head>" + meta + "</head></html>\n"},
        {"", "<html><head><title/></head></html>", "<html><head>\n" + meta + "\n<title></title>\n</head></html>\n"},
        {"", "<html><head>" + own + "</head></html>", "<html><head>" + meta + "</head></html>\n"},
        {"", "<html><head>t<title/>" + own + "</head></html>",
         "<html><head>t<title></title>\n" + meta + "\n</head></html>\n"},
        {html, "<head><meta http-equiv='content-type' content='x; charset=utf-8'/></head>",
         "<head><meta http-equiv=\"content-type\" content=\"x; charset=utf-8\"></head>\n"},
        {html + "media-type='a/b' encoding='latin1'", "<head/>",
         "<head><meta http-equiv=\"Content-Type\" content=\"a/b; charset=latin1\"></head>\n",
         "<head><meta http-equiv=\"Content-Type\" content=\"text/html; charset=latin1\"></head>\n"},
        {html, "<div><head/></div>", "<div><head>" + meta + "</head></div>\n", "<div><head></head></div>\n"},
    });
}

TEST_CASE("HTML line breaks depend on the first, last and next children") {
    const std::string long_text = repeat("t", 100'000);
    check({
        {html, "<div><b/></div>", "<div><b></b></div>\n"},
        {html, "<div><b>" + long_text + "</b></div>", "<div><b>" + long_text + "</b></div>\n"},
        {html, "<div><b/><b/></div>", "<div>\n<b></b><b></b>\n</div>\n"},
        {html, "<div><b/>t</div>", "<div>\n<b></b>t</div>\n"},
        {html, "<div>t<hr/><hr/>t<b/></div>", "<div>t<hr>\n<hr>t<b></b>\n</div>\n"},
        {html, "<span><hr/><hr/></span><hr/><hr/>", "<span><hr>\n<hr></span><hr><hr>\n"},
        {html, "<p><hr/><hr/></p>", "<p><hr><hr></p>\n"},
        {html, "<PRE><b/><b/></PRE>", "<PRE><b></b><b></b></PRE>\n", "<PRE>\n<b></b><b></b>\n</PRE>\n"},
        {html + "indent='no'", "<div><hr/><hr/></div>", "<div><hr><hr></div>\n"},
    });
}

TEST_CASE("output without indentation reaches the sink in small pieces before it ends") {
    for (const char* output : {"", "encoding='UTF-16'", "method='html' indent='no'", "cdata-section-elements='a'"}) {
        CAPTURE(output);
        const OutputSettings settings = settings_of(output);
        RecordingSink sink;
        const auto serializer = make_serializer(settings, sink);
        const Name name = plain_name("a");
        serializer->start_element(name, {}, {});
        serializer->text(repeat("€uro", 200'000));
        CHECK(sink.bytes.size() > 1'000'000);
        CHECK(sink.commits == 0);
        serializer->end_element(name);
        serializer->end_document();
        CHECK(sink.largest_write < 70'000);
        CHECK(sink.commits == 1);
    }
}

TEST_CASE("an empty result is committed, except a secondary one under compat") {
    for (const bool compat : {false, true}) {
        const OutputSettings settings = settings_of("href='o'", compat);
        RecordingSink sink;
        make_serializer(settings, sink)->end_document();
        CHECK(sink.commits == (compat ? 0 : 1));
    }
}

// Sends the same random tree for the same seed, with text in several pieces.
class RandomTree {
public:
    RandomTree(unsigned seed, Receiver& receiver) : random_(seed), receiver_(receiver) {
        element(0);
        receiver.end_document();
    }

private:
    std::size_t below(std::size_t bound) { return random_() % bound; }

    std::string text() {
        static const std::vector<std::string> pieces{"a", "0123456789", "<", ">", "&",      "\"", "'",  "]",  "]]",
                                                     "é", "€",          "𝄞", "Ж", "\u00AD", "\t", "\n", "\r", " "};
        std::string made = "t";
        for (std::size_t count = below(7); count > 0; --count)
            made.insert(below(2) * made.size(), pieces[below(pieces.size())]);
        return below(100) == 0 ? repeat(made, 5000) : made;
    }

    void element(std::size_t depth) {
        static const std::vector<Name> names{plain_name("a"), plain_name("b"), {"x:a", "x", "a", "u:x&y"}};
        const Name& name = names[below(names.size())];
        const std::vector<NamespaceBinding> namespaces(depth == 0 ? 1 : 0, {"x", "u:x&y"});
        const std::vector<std::string> values{text(), text(), text()};
        std::vector<Attribute> attributes;
        for (std::size_t i = below(4); i > 0; --i) attributes.push_back({&names[i - 1], values[i - 1]});
        receiver_.start_element(name, namespaces, attributes);
        for (std::size_t children = below(6); children > 0 && depth < 5; --children) {
            switch (below(8)) {
            case 0: receiver_.comment("<&>"); break;
            case 1: receiver_.processing_instruction("p", "<&>"); break;
            case 2:
            case 3:
            case 4: receiver_.text(text()); break;
            default: element(depth + 1);
            }
        }
        receiver_.end_element(name);
    }

    std::mt19937 random_;
    Receiver& receiver_;
};

// One line for each node. Generated text is never blank, so blank text is indentation.
std::string list_nodes(const Document& document, bool indented) {
    std::string list;
    for (Node node{&document, 1}; node.index < document.size(); ++node.index) {
        const std::string_view text = node.is_container() ? "" : node.text();
        if (indented && node.kind() == NodeKind::text && text.find_first_not_of(" \n") == text.npos) continue;
        for (Node above = node; above; above = above.parent()) list += '.';
        list += std::to_string(static_cast<int>(node.kind()));
        list.append(node.name().uri).append(node.name().qualified).append("=").append(text).append("\n");
    }
    return list;
}

TEST_CASE("serializing and parsing again gives the same tree") {
    const std::vector<std::optional<std::string>> encodings{std::nullopt, "UTF-8",  "UTF-16",   "ISO-8859-1",
                                                            "US-ASCII",   "KOI8-R", "Shift_JIS"};
    for (unsigned seed = 0; seed < 280; ++seed) {
        CAPTURE(seed);
        OutputSettings settings{.encoding = encodings[seed % encodings.size()], .indent = seed % 2 == 0};
        if (seed % 4 < 2) settings.cdata_section_elements = {{"", "a"}, {"u:x&y", "a"}};
        RecordingSink sink;
        const RandomTree serialized(seed, *make_serializer(settings, sink));
        Document original(std::make_shared<NameTable>());
        DocumentBuilder builder(original);
        const RandomTree built(seed, builder);
        REQUIRE(list_nodes(*parse(sink.bytes), *settings.indent) == list_nodes(original, false));
    }
}

}  // namespace
}  // namespace lathe::tree
