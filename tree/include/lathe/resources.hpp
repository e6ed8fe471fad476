// Where documents come from and where outputs may go. Every read and write follows these options, and none of them
// opens a network connection: a URL is read only from the local copy that a resolver or a catalog gives for it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lathe {

enum class InputFormat : std::uint8_t {
    xml,
    html,  ///< By the rules of HTML5, or with `compat` those of libxml2.
    sgml,  ///< Needs OpenSP's `osx` on PATH, and a policy that lets the document read every file.
};

/// What stylesheets and documents may touch. Files that the caller names, and those that a catalog maps to, can
/// always be read.
///
/// Each list grants folders with all that lies below them: "/" is everything and an empty list nothing. Paths are
/// compared by whole names, after escapes, `..` and symbolic links are resolved.
struct AccessPolicy {
    /// For xsl:import, xsl:include, a stylesheet's own entities, and document() and the other functions that read.
    std::vector<std::string> stylesheet_reads{"/"};
    /// For the DTDs, external entities and XIncludes of source documents.
    std::vector<std::string> document_reads{};
    /// For the secondary outputs of a stylesheet.
    std::vector<std::string> stylesheet_writes{};

    // These narrow every write, the caller's own too.
    bool write_files = true;                     ///< False is --nowrite.
    bool make_folders = true;                    ///< False is --nomkdir.
    std::optional<std::string> write_subtree{};  ///< --writesubtree.

    /// Whether environment-variable() sees the process's environment. Otherwise it sees an empty one.
    bool read_environment = false;

    /// Reads and writes in one folder alone, as --sandbox.
    static AccessPolicy sandbox(const std::string& folder) {
        return {.stylesheet_reads = {folder}, .document_reads = {folder}, .stylesheet_writes = {folder}};
    }
    /// Every local file, as xsltproc allows, and the environment.
    static AccessPolicy local() {
        AccessPolicy policy = sandbox("/");
        policy.read_environment = true;
        return policy;
    }
};

/// Something that was read. The views last for the call.
struct ResourceRead {
    enum class Kind : std::uint8_t { file, catalog, standard_input, resolver };

    Kind kind = Kind::file;
    std::string_view
        location{};  ///< The path of a file, folder or catalog, "-", or the URI that the resolver was given.
    std::string_view public_id{};  ///< Of a DTD or entity that has one.
};

/// The callbacks are called from every thread that loads or writes with these options.
struct ResourceOptions {
    /// XML catalog files. Absent: those in XML_CATALOG_FILES or, if that is not set, /etc/xml/catalog.
    std::optional<std::vector<std::string>> catalogs{};
    /// SGML Open catalog files, consulted after those.
    std::vector<std::string> sgml_catalogs{};
    /// Folders in which a resource that is not found otherwise is sought by its last name, as --path.
    std::vector<std::string> search_path{};
    AccessPolicy access{};

    /// Asked first for every read, with the reference resolved against its base. Returns the resource's bytes, to
    /// which the policy does not apply, or nothing to leave it to files and catalogs. May throw.
    std::function<std::optional<std::string>(const std::string& uri)> resolver{};
    std::function<void(const ResourceRead&)> on_read{};
    /// Called with the path of each output once it is complete.
    std::function<void(std::string_view path)> on_write{};
};

}  // namespace lathe
