#include "testsuite/w3c/xslt_case.hpp"

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace w3c {

XsltCase::XsltCase(const Case& given) : folder_(given.test.home().parent_path()), streams_(given.streams) {
    if (streams_) running_.stream_above = 1;
    compiling_.resources = offered_.resources();
    compiling_.optimize = given.optimize;
    // The cases that have version="1.0" expect a processor for 3.0 too.
    compiling_.xslt_version = lathe::XsltVersion::v3_0;
    compiling_.on_warning = [this](const lathe::Diagnostic& /*warning*/) { warned_in_compiling_ = true; };
    compiling_.collations = {
        {"http://www.w3.org/xslts/collation/caseblind", "http://www.w3.org/2013/collation/UCA?strength=secondary"}};
    running_.output_uri = folder_ / "results" / (given.test["name"] + ".out");
    for (const Element holder : {given.environment, given.test.child("test")}) {
        for (const Element part : holder.children()) add(part);
    }
    if (!principal_ && source_["defines-stylesheet"] != "true") throw std::runtime_error("it names no stylesheet");
    if (output_.attribute("file"))
        running_.output_uri = output_["file"] == "#absent" ? ""
                              : output_["file"].empty()    ? output_.home()
                                                           : output_.file();
}

// No source is validated, so a schema has no part to play.
void XsltCase::add(Element part) {
    const std::string_view name = part.name();
    if (name == "stylesheet" || name == "package") {
        if (part["role"] != "secondary") {
            principal_ = part;
        } else if (name == "package" && std::ranges::count(compiling_.packages, part.file().string()) == 0) {
            compiling_.packages.push_back(part.file());
        }
    } else if (name == "source" || name == "resource") {
        if (part.attribute("uri")) offered_.offer(part, part["uri"]);
        if (part["role"] == ".") source_ = part;
        if (part["role"].starts_with('$'))
            running_.parameters.emplace_back(part["role"].substr(1), lathe::Sequence(parse(part, nullptr)));
    } else if (name == "collection") {
        add_collection(part);
    } else if (name == "param") {
        add_parameter(part);
    } else if (name == "context-item") {
        selection_ = evaluate(part);
    } else if (name == "output") {
        output_ = part;
    } else if (name.starts_with("initial-")) {
        add_entry_point(part);
    } else if (name != "collation" && name != "schema" && name != "description" && name != "created" &&
               name != "modified") {
        throw std::runtime_error("a case with " + std::string(name));
    }
}

void XsltCase::add_collection(Element collection) {
    const bool is_default = collection["uri"].empty();
    const std::string uri = offered_.offer(collection, is_default ? "urn:default-collection" : collection["uri"]);
    if (is_default) running_.default_collection = uri;
    for (const Element member : collection.children("source")) {
        if (member["uri"].find(':') != std::string::npos) offered_.offer(member, member["uri"]);
    }
}

void XsltCase::add_parameter(Element parameter) {
    auto& list = parameter["static"] == "yes" ? compiling_.static_parameters : running_.parameters;
    const std::string name = parameter.expanded("name");
    std::erase_if(list, [&](const lathe::Parameter& earlier) { return earlier.name == name; });
    const lathe::Sequence value = evaluate(parameter);
    list.emplace_back(name, parameter["as"] == "xs:string" ? lathe::Sequence::of_string(value.string()) : value);
}

void XsltCase::add_entry_point(Element entry) {
    const std::string name = entry.expanded("name");
    if (entry.name() == "initial-function") {
        running_.initial_function = name;
        for (const Element argument : entry.children("param"))
            running_.function_arguments.push_back(evaluate(argument));
        return;
    }
    if (entry.name() == "initial-mode") {
        running_.initial_mode = name;
        if (entry.attribute("select")) selection_ = evaluate(entry);
    } else {
        running_.initial_template = name.empty() ? "{http://www.w3.org/1999/XSL/Transform}initial-template" : name;
    }
    for (const Element parameter : entry.children("param")) {
        auto& list = parameter["tunnel"] == "yes" ? running_.tunnel_parameters : running_.template_parameters;
        list.emplace_back(parameter.expanded("name"), evaluate(parameter));
    }
}

lathe::XPathOptions XsltCase::options_at(Element element) const {
    return {.namespaces = element.namespaces(),
            .version = lathe::XPathVersion::v3_1,
            .resources = compiling_.resources,
            .base_uri = file_url(element.home())};
}

lathe::Sequence XsltCase::evaluate(Element element, const lathe::Sequence& context) const {
    return lathe::select_xpath(element["select"], context, options_at(element));
}

lathe::ParseOptions XsltCase::parse_options(Element source) const {
    const bool has_url = source["uri"].find(':') != std::string::npos;
    return {.resources = compiling_.resources,
            .uri = has_url ? source["uri"] : (source.child("content") ? source.home() : source.file()).string(),
            .xml = {.xinclude = source["xinclude"] == "true"}};
}

lathe::Document XsltCase::parse(Element source, const lathe::Stylesheet* stylesheet) {
    const Element content = source.child("content");
    const lathe::ParseOptions options = parse_options(source);
    const std::string bytes = (content ? content : source).content();
    return documents_.emplace_back(stylesheet != nullptr ? stylesheet->parse_source_string(bytes, options)
                                                         : lathe::Document::parse_string(bytes, options));
}

template <class Result, class Transform>
void XsltCase::run(Run<Result>& into, const Transform& transform, bool may_stream) try {
    if (!stylesheet_) {
        stylesheet_ = principal_ ? lathe::Stylesheet::compile_file(principal_.file().string(), compiling_)
                                 : lathe::Stylesheet::compile_for(parse(source_, nullptr), compiling_);
    }
    const Element content = !source_ ? source_ : source_.child("content") ? source_.child("content") : source_;
    const bool is_streamed = streams_ && may_stream && source_ && !selection_ && !source_.attribute("select") &&
                             (source_.child("content") || source_.attribute("file"));
    if (source_ && !is_streamed && !std::exchange(has_read_source_, true)) {
        const bool has_path = source_.attribute("select").has_value();
        lathe::Sequence root;
        if (source_.attribute("file") || source_.child("content"))
            root = parse(source_, has_path ? nullptr : &*stylesheet_);
        (selection_ ? running_.global_context_item : selection_) = has_path ? evaluate(source_, root) : root;
    }
    into.has_warned = warned_in_compiling_;
    lathe::TransformOptions options = running_;
    options.on_message = [&](std::string_view text) { into.messages.emplace_back(text); };
    options.on_warning = [&](const lathe::Diagnostic& /*warning*/) { into.has_warned = true; };
    std::istringstream bytes(is_streamed ? content.content() : "");
    into.principal = is_streamed ? transform(lathe::UnparsedSource(bytes, parse_options(source_)), options)
                                 : transform(selection_, options);
} catch (const lathe::Error& error) {
    into.error = error;
}

const Run<lathe::Sequence>& XsltCase::values() {
    if (values_) return *values_;
    const bool is_raw = output_["tree"] == "no";
    const auto transform = [&](const auto& source, lathe::TransformOptions& options) -> lathe::Sequence {
        options.secondary_results = &values_->secondary;
        if (is_raw) return stylesheet_->transform_to_sequence(selection_, options);
        return stylesheet_->transform_to_document(source, options);
    };
    run(values_.emplace(), transform, !is_raw);
    return *values_;
}

const Run<std::string>& XsltCase::bytes() {
    if (bytes_) return *bytes_;
    const auto transform = [&](const auto& source, lathe::TransformOptions& options) {
        options.secondary_outputs = &bytes_->secondary;
        return stylesheet_->transform(source, options);
    };
    run(bytes_.emplace(), transform, true);
    return *bytes_;
}

std::string XsltCase::path_of(const std::string& href) const {
    const std::filesystem::path base = running_.output_uri;
    const std::filesystem::path path = (base.parent_path() / href).lexically_normal();
    return href.empty() || path == base ? "" : path.string();
}

}  // namespace w3c
