// The options of fn:transform (Functions and Operators §16.3.2), checked and put as the engine takes them.
#pragma once

#include <optional>
#include <vector>

#include "lib/engine.hpp"
#include "xpath/functions/arguments.hpp"

namespace lathe::engine {

// Its values are temporaries of the calling run.
class TransformRequest {
public:
    enum class Source : std::uint8_t { location, node, text, package_name };

    // Throws FOXT0001, FOXT0002 or XPTY0004, without a place.
    TransformRequest(xpath::Map options, xpath::Environment& env);
    TransformRequest(const TransformRequest&) = delete;
    TransformRequest& operator=(const TransformRequest&) = delete;

    void override_format(tree::OutputSettings& format) const;

    Source source = Source::location;
    xpath::Value stylesheet;
    std::string_view package_version;
    std::optional<std::string_view> stylesheet_base_uri;
    std::optional<std::string_view> base_output_uri;
    std::vector<Parameter> static_parameters;
    std::vector<Parameter> stylesheet_parameters;
    EntryPoint entry;
    Delivery::Form form = Delivery::Form::as_declared;
    xpath::Value post_process;  // Unset if there is none.
    bool caches = true;
    bool enables_messages = true;
    bool enables_assertions = false;

private:
    xpath::Value get(std::string_view name, xpath::Kinds kinds) const;
    std::optional<std::string_view> string(std::string_view name) const;
    bool flag(std::string_view name, bool otherwise) const;
    std::string_view name_in(std::string_view option) const;
    std::vector<Parameter> parameters(std::string_view option) const;
    void read_stylesheet();
    void read_entry_point();
    void read_delivery();
    void check_processor() const;

    xpath::Map options_;
    xpath::Environment& env_;
    xpath::Value serialization_;
    std::vector<lathe::Sequence> arguments_;
    std::vector<Parameter> template_parameters_;
    std::vector<Parameter> tunnel_parameters_;
};

}  // namespace lathe::engine
