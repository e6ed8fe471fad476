// A JSON text. What is read and written must be read back as the same, both as items and as XML.
#include "testsuite/fuzz/target.hpp"
#include "tree/document_builder.hpp"
#include "xpath/json/json_xml.hpp"

namespace lathe::fuzzing {
namespace {

std::string through_xml(std::string_view text, const xpath::JsonOptions& options, bool indents) {
    tree::Document document(std::make_shared<tree::NameTable>());
    tree::DocumentBuilder builder(document);
    send_json_as_xml(text, options, builder);
    builder.end_document();
    tree::TextBuffer json;
    xpath::append_xml_as_json(tree::Node{&document}, indents, json);
    return std::string(json.view());
}

// An error in reading back is a fault too.
template <class Rewrite>
void require_stable(std::string_view text, const Rewrite& rewrite) {
    const std::string written = rewrite(text);
    try {
        require_same(rewrite(written), written, "JSON changed when it was read back");
    } catch (const Error& error) {
        if (error.code() != ErrorCode::limit_exceeded) require_same(error.what(), written, "JSON was not read back");
    }
}

}  // namespace

void fuzz(const std::string& input) {
    const xpath::JsonOptions options{
        .liberal = input.size() % 2 == 0, .escape = input.size() % 4 < 2, .max_depth = 2000};
    const bool indents = input.size() % 3 == 0;
    const tree::TextBuffer text = xpath::decode_json({"", tree::TextBuffer(input)});
    require_stable(text.view(), [&](std::string_view json) { return through_xml(json, options, indents); });
    require_stable(input, [&](std::string_view json) {
        return Sequence::parse_json(json, {.limits = limits})
            .serialize({{"method", "json"}, {"indent", indents ? "yes" : "no"}, {"encoding", "US-ASCII"}});
    });
}

}  // namespace lathe::fuzzing
