#include "lib/c/inputs.hpp"

#include "lib/c/errors.hpp"
#include "lib/c/values.hpp"

namespace lathe::c {

Input::Input(const lathe_input* given) : lathe_input(read_struct(not_null(given, "the input"), "lathe_input")) {
    if (!is_one_set(path, bytes, value)) refuse("a lathe_input needs exactly one of path, bytes and value");
    if (length > std::string().max_size()) refuse("the length of a lathe_input is more than any bytes can have");
    if (format > LATHE_FORMAT_JSON)
        throw Error(ErrorCode::unsupported, "this version of Lathe has no format " + std::to_string(format));
}

ParseOptions Input::parse_options(const Options& options, const Resources& fallback) const {
    return {.resources = options.resources_or(fallback),
            .uri = text_or_empty(uri),
            .format = format == LATHE_FORMAT_HTML ? InputFormat::html : InputFormat::xml,
            .encoding = text_or_empty(encoding),
            .xml = options.xml(),
            .compat = options.has(LATHE_COMPAT),
            .limits = options.limits(),
            .on_warning = options.warning_handler()};
}

Sequence Input::parse_json(const ParseOptions& options) const {
    if (path == nullptr) return Sequence::parse_json(memory(), options);
    ParseOptions named = options;
    if (named.uri.empty()) named.uri = path;
    return Sequence::parse_json(options.resources.read_file(path, options.limits), named);
}

namespace {

lathe_value parse_input(const Input& input, const Options& options) {
    if (input.value != nullptr) refuse("only a path or bytes can be parsed");
    const ParseOptions how = input.parse_options(options);
    if (input.format == LATHE_FORMAT_JSON) return {input.parse_json(how)};
    return value_of(input.path != nullptr ? Document::parse_file(input.path, how)
                                          : Document::parse_string(input.memory(), how));
}

}  // namespace
}  // namespace lathe::c

lathe_error* lathe_parse(const lathe_input* input, const lathe_options* options, lathe_value** result) {
    return lathe::c::giving(result, [&] {
        return new lathe_value(lathe::c::parse_input(lathe::c::Input(input), lathe::c::Options(options)));
    });
}
