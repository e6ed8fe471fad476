// The one gate for reads and writes: it applies the resolver, catalogs, search path and access policy.
// One loader serves any number of threads. Nothing opens a network connection.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lathe/byte_sink.hpp"
#include "tree/function_ref.hpp"
#include "tree/parse/parser.hpp"

namespace lathe::tree {

// Who asked for a resource, which decides what the policy allows.
enum class Requester : std::uint8_t {
    caller,           // Named by the embedder or on the command line.
    stylesheet,       // xsl:import, xsl:include, document(), and a stylesheet's own entities.
    source_document,  // Entities and XIncludes of a source document.
};

// Evaluates the XPath of an xpointer() part, which this layer cannot.
using PointerEvaluator = void (*)(std::string_view expression, std::span<const NamespaceBinding> namespaces, Node root,
                                  FunctionRef<void(Node)> found);

struct LoadSettings {
    ParseSettings parse{};                           // The loader supplies `entities` and `dtd_cache`.
    Requester content = Requester::source_document;  // Who asks for the document's own entities and XIncludes.
    bool xinclude = false;
    PointerEvaluator evaluate_pointer = nullptr;
};

class Loader {
public:
    // Where `reference` is to be read from. Equal results mean the same document. Throws Error, without a place.
    std::string locate(std::string_view reference, std::string_view base_uri, Requester requester) const;
    // Reads what locate() found.
    Input read(const std::string& located) const;
    std::unique_ptr<Document> parse(Input input, const LoadSettings& settings) const;

    // Opens an output, making missing folders. The file is replaced only by commit().
    std::unique_ptr<ByteSink> create(std::string_view reference, std::string_view base_uri, Requester requester) const;
};

}  // namespace lathe::tree
