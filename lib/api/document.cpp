#include "lathe/document.hpp"

#include "lib/api/loading.hpp"
#include "lib/api/stylesheet_instruction.hpp"
#include "lib/api/within_limits.hpp"
#include "lib/extend/checked_writer.hpp"

namespace lathe {
namespace {

Document parse_document(std::string_view path, const ParseOptions& options, tree::FunctionRef<tree::Input()> read) {
    return api::read_within_limits(options, path, [&] {
        return api::Access::wrap(api::loader_of(options.resources)->parse(read(), api::load_settings(options)));
    });
}

}  // namespace

Document Document::parse_file(std::string_view path, const ParseOptions& options) {
    return parse_document(path, options,
                          [&] { return api::file_input(*api::loader_of(options.resources), path, options.uri); });
}

Document Document::parse_string(std::string_view bytes, const ParseOptions& options) {
    return parse_document({}, options, [&] { return api::string_input(bytes, options.uri); });
}

Document Document::parse_stream(std::istream& stream, const ParseOptions& options) {
    return parse_document({}, options, [&] { return api::stream_input(stream, options.uri); });
}

Document Document::build(const std::function<void(Writer&)>& write, const std::string& uri) {
    return api::within_limits({}, tree::Budget::Job::reading, uri, [&] {
        xpath::Environment env(nullptr, {});
        auto built = std::make_shared<tree::Document>(env.names());
        tree::DocumentBuilder builder(*built);
        builder.set_uri(uri);
        engine::ResultWriter events(builder, env);
        engine::Output output(events, env);
        engine::CheckedWriter writer(output, env);
        write(writer);
        writer.finish();
        builder.end_document();
        return Document(std::move(built));
    });
}

Node Document::root() const& noexcept { return api::Access::wrap(tree::Node{tree_.get()}); }

Node Document::document_element() const& noexcept {
    Node node = root().first_child();
    while (node && node.kind() != NodeKind::element) node = node.next_sibling();
    return node;
}

const std::string& Document::uri() const noexcept { return tree_->uri(); }

bool Document::names_stylesheet() const { return api::find_stylesheet_instruction(*tree_).has_value(); }

}  // namespace lathe
