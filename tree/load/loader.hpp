// The one gate for reads and writes: it applies the resolver, catalogs, search path and access policy.
// One loader serves any number of threads. Nothing opens a network connection.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lathe/byte_sink.hpp"
#include "lathe/resources.hpp"
#include "tree/load/xpointer.hpp"
#include "tree/memory/function_ref.hpp"
#include "tree/parse/byte_source.hpp"

namespace lathe::tree {

// Who asked for a resource, which decides what the policy allows.
enum class Requester : std::uint8_t {
    caller,           // Named by the embedder or on the command line.
    stylesheet,       // xsl:import, xsl:include, document(), and a stylesheet's own entities.
    source_document,  // Entities and XIncludes of a source document.
};

enum class WriteMode : std::uint8_t { replace, append };

struct LoadSettings {
    ParseSettings parse{};                           // The loader supplies `entities` and `dtd_cache`.
    Requester content = Requester::source_document;  // Who asks for the document's own entities and XIncludes.
    bool xinclude = false;
    PointerEvaluator evaluate_pointer = nullptr;
    InputFormat format = InputFormat::xml;
};

class Loader {
public:
    // Cheap: catalogs are read when first needed, and once.
    explicit Loader(ResourceOptions options = {});
    Loader(const Loader&) = delete;
    Loader& operator=(const Loader&) = delete;
    ~Loader();

    const ResourceOptions& options() const;
    // The loader for a stylesheet that a source document named or holds, which reads only what the document may too.
    static std::shared_ptr<const Loader> for_named_stylesheet(const std::shared_ptr<const Loader>& loader);

    // Where `reference` is to be read from. Equal results mean the same document. Throws Error, without a place.
    // From the caller with no base, it is a path as a shell would give it, a URL, or "-" for standard input.
    std::string locate(std::string_view reference, std::string_view base_uri, Requester requester) const;
    // Reads what locate() found, which may be a pipe or device. A missing file is reported here.
    Input read(const std::string& located) const;
    // The same a part at a time. `on_progress`, if there is one, outlives it.
    OpenInput open(const std::string& located, const ProgressHandler* on_progress = nullptr) const;
    // The input may be compressed with gzip.
    std::unique_ptr<Document> parse(Input input, const LoadSettings& settings) const;
    // What that gives the XML parser for one document. `settings` outlive it.
    std::shared_ptr<const ParseSettings> parse_settings(const LoadSettings& settings) const;
    // All three steps.
    std::unique_ptr<Document> load(std::string_view reference, std::string_view base_uri, Requester requester,
                                   const LoadSettings& settings) const {
        return parse(read(locate(reference, base_uri, requester)), settings);
    }
    // As parse_xml_text(), with external entities. It carries out no XInclude.
    void parse_text(const Source& source, TextForm form, const LoadSettings& settings, Document& document) const;
    // Visits the files of a folder that locate() found for a stylesheet, as walk_folder() does. False if it is no
    // folder.
    bool list(const std::string& located, bool recurse, FunctionRef<void(const std::string& path)> visit) const;

    // Opens an output, making missing folders. The file is replaced only by commit(). The base may be a file, a
    // folder with its final slash, or empty. From the caller with no base, "-" is standard output.
    std::unique_ptr<ByteSink> create(std::string_view reference, std::string_view base_uri, Requester requester,
                                     WriteMode mode = WriteMode::replace) const;
    // The path that create() writes to. Equal results mean the same output.
    static std::string output_path(std::string_view reference, std::string_view base_uri, Requester requester);

private:
    class State;
    class Entities;

    std::unique_ptr<State> state_;
};

}  // namespace lathe::tree
