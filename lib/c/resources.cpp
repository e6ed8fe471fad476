#include "lib/c/errors.hpp"
#include "lib/c/options.hpp"

namespace lathe::c {
namespace {

ResourceOptions resource_options(const lathe_resource_options& given) {
    require_known_flags(given.flags, LATHE_RESOURCES_ENVIRONMENT, "lathe_resource_options");
    ResourceOptions options{.search_path = strings_of(given.search_path)};
    if (given.catalogs != nullptr) options.catalogs = strings_of(given.catalogs);
    if (given.stylesheet_reads != nullptr) options.access.stylesheet_reads = strings_of(given.stylesheet_reads);
    options.access.document_reads = strings_of(given.document_reads);
    options.access.stylesheet_writes = strings_of(given.stylesheet_writes);
    options.access.read_environment = (given.flags & LATHE_RESOURCES_ENVIRONMENT) != 0;
    if (given.resolver != nullptr) {
        options.resolver = [resolver = given.resolver, data = given.user_data](const std::string& uri) {
            const auto found = ask<lathe_buffer>(resolver, data, uri.c_str());
            return found ? std::optional(std::move(found->bytes)) : std::nullopt;
        };
    }
    return options;
}

}  // namespace
}  // namespace lathe::c

lathe_error* lathe_resources_new(const lathe_resource_options* options, lathe_resources** result) {
    return lathe::c::giving(result, [&] {
        const lathe_resource_options given = lathe::c::read_struct(options, "lathe_resource_options");
        return new lathe_resources{lathe::Resources(lathe::c::resource_options(given))};
    });
}

void lathe_resources_free(lathe_resources* resources) { delete resources; }
