// Compiling a stylesheet and parsing its sources. Running it is in transform.cpp.
#include "lathe/stylesheet.hpp"

#include "lib/api/loading.hpp"
#include "lib/api/stylesheet_instruction.hpp"
#include "lib/api/within_limits.hpp"
#include "tree/uri.hpp"

namespace lathe {
namespace {

using api::CompiledStylesheet;

template <class Compile>
std::shared_ptr<const CompiledStylesheet> compile_with(const CompileOptions& options, const Compile& compile,
                                                       const api::SharedLoader& for_named = {}) {
    if (options.compat && options.xslt_version == XsltVersion::v3_0)
        throw Error(ErrorCode::invalid_argument, "libxslt's departures are for XSLT 1.0, and not for 3.0");
    const std::vector<engine::Parameter> static_parameters =
        api::to_engine(options.static_parameters, xpath::Level::xpath_3);
    engine::CompileSettings settings{
        .loader = for_named ? for_named : api::loader_of(options.resources),
        .load = api::load_settings(options.xml, options.compat, options.limits, options.on_warning),
        .extensions = api::Access::unwrap(options.extensions),
        .departures = api::departures(options.compat),
        .optimize = options.optimize,
        .on_warning = api::if_set(options.on_warning),
        .strict = options.strict,
        .collations = options.collations,
        .static_parameters = static_parameters,
        .packages = options.packages,
    };
    if (options.xslt_version || options.compat) settings.is_xslt_3 = options.xslt_version == XsltVersion::v3_0;
    settings.load.content = tree::Requester::stylesheet;
    return std::make_shared<const CompiledStylesheet>(
        CompiledStylesheet{compile(settings), settings.loader, options.compat, for_named != nullptr, options.packages});
}

std::shared_ptr<const CompiledStylesheet> compile_input(tree::Input input, const CompileOptions& options) {
    return compile_with(options, [&](const auto& settings) { return engine::compile(std::move(input), settings); });
}

// The document chose the file, so the policy for documents applies.
tree::Input read_named_stylesheet(const tree::Loader& loader, const api::StylesheetInstruction& instruction) {
    try {
        return loader.read(
            loader.locate(instruction.href, tree::base_uri(instruction.node), tree::Requester::source_document));
    } catch (const Error& error) {
        throw Error(error.code(), error.message(), tree::locate(instruction.node));
    }
}

std::shared_ptr<const CompiledStylesheet> compile_named_by(const Document& document, const CompileOptions& options) {
    const auto& host = api::Access::unwrap(document);
    const auto instruction = api::find_stylesheet_instruction(*host);
    if (!instruction) {
        throw Error(ErrorCode::invalid_argument,
                    R"(the document has no <?xml-stylesheet type="text/xsl" href="..."?> instruction)", {host->uri()});
    }
    // The document chose or wrote the stylesheet, which must not give it more rights than it has.
    const api::SharedLoader loader = tree::Loader::for_named_stylesheet(api::loader_of(options.resources));
    const auto compile = [&](const engine::CompileSettings& settings) {
        if (!instruction->href.starts_with('#'))
            return engine::compile(read_named_stylesheet(*loader, *instruction), settings);
        return engine::compile_embedded(host, std::string_view(instruction->href).substr(1), settings);
    };
    return compile_with(options, compile, loader);
}

Document parse_source(const CompiledStylesheet& compiled, std::string_view path, const ParseOptions& options,
                      tree::FunctionRef<tree::Input()> read) {
    return api::read_within_limits(options, path, [&] {
        tree::LoadSettings settings = api::load_settings(options);
        settings.parse.compat |= compiled.compat;
        engine::prepare_source(compiled.program, settings.parse);
        return api::Access::wrap(api::loader_of(options.resources, compiled.loader)->parse(read(), settings));
    });
}

}  // namespace

Stylesheet Stylesheet::compile_file(std::string_view path, const CompileOptions& options) {
    return Stylesheet(api::read_within_limits(options, path, [&] {
        return compile_input(api::file_input(*api::loader_of(options.resources), path, options.uri), options);
    }));
}

Stylesheet Stylesheet::compile_string(std::string_view bytes, const CompileOptions& options) {
    return Stylesheet(api::read_within_limits(
        options, {}, [&] { return compile_input(api::string_input(bytes, options.uri), options); }));
}

Stylesheet Stylesheet::compile_for(const Document& document, const CompileOptions& options) {
    return Stylesheet(
        api::read_within_limits(options, document.uri(), [&] { return compile_named_by(document, options); }));
}

Document Stylesheet::parse_source_file(std::string_view path, const ParseOptions& options) const {
    const tree::Loader& loader = *api::loader_of(options.resources, compiled_->loader);
    return parse_source(*compiled_, path, options, [&] { return api::file_input(loader, path, options.uri); });
}

Document Stylesheet::parse_source_string(std::string_view bytes, const ParseOptions& options) const {
    return parse_source(*compiled_, {}, options, [&] { return api::string_input(bytes, options.uri); });
}

Document Stylesheet::parse_source_stream(std::istream& stream, const ParseOptions& options) const {
    return parse_source(*compiled_, {}, options, [&] { return api::stream_input(stream, options.uri); });
}

XsltVersion Stylesheet::xslt_version() const noexcept {
    return engine::is_xslt_3(*compiled_->program) ? XsltVersion::v3_0 : XsltVersion::v1_0;
}

std::string_view Stylesheet::output_method() const noexcept {
    const auto& method = engine::output_settings(*compiled_->program).method;
    return method && method->uri.empty() ? std::string_view(method->local) : std::string_view();
}

std::string Stylesheet::explain() const {
    return engine::explain(*compiled_->program) + engine::explain_streaming(*compiled_->program);
}

}  // namespace lathe
