// Reading a catalog in either format, and resolving a public and a system identifier through it.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "testsuite/fuzz/target.hpp"
#include "tree/load/catalogs.hpp"
#include "tree/load/file.hpp"
#include "tree/uri.hpp"

void lathe::fuzzing::fuzz(const std::string& input) {
    const std::vector<std::string> parts = split(input, 3);
    const tree::Descriptor file(memfd_create("catalog", 0));
    tree::write_all(file.number(), parts[0], "catalog");
    const std::string path = "/proc/self/fd/" + std::to_string(file.number());
    tree::localize(tree::resolve_uri(parts[2], parts[1]));

    // A catalog may lead on to itself, but not to another file.
    std::vector<tree::CatalogEntry> entries;
    tree::parse_catalog({path, tree::TextBuffer(parts[0])},
                        [&](tree::CatalogEntry entry) { entries.push_back(std::move(entry)); });
    for (const tree::CatalogEntry& entry : entries) {
        if (entry.action >= tree::CatalogEntry::Action::delegate && entry.target != path && !tree::is_url(entry.target))
            return;
    }
    const ResourceOptions options{.catalogs = std::vector{path}};
    tree::Catalogs catalogs(options);
    catalogs.resolve_entity(parts[1], parts[2], input.size() % 2 == 0);
    catalogs.resolve_uri(parts[2]);
    for (const tree::CatalogEntry& entry : std::span(entries).first(std::min<std::size_t>(entries.size(), 8))) {
        catalogs.resolve_entity(entry.key + parts[1], entry.key + parts[2]);
        catalogs.resolve_uri(parts[2] + entry.key);
    }
    catalogs.explain();
}
