// Runs W3C's suite for XPath 3.1 (qt3tests) on the public API.
#include <cstdlib>

#include "testsuite/w3c/assertions.hpp"
#include "testsuite/w3c/offered_resources.hpp"
#include "testsuite/w3c/runner.hpp"

namespace w3c {
namespace {

// What a case's environment stands for.
class Setting {
public:
    explicit Setting(const Case& given) {
        options.version = lathe::XPathVersion::v3_1;
        for (const Element dependency : given.test.children("dependency")) {
            if (dependency["value"] == "xpath-1.0-compatibility" && dependency["satisfied"] != "false")
                options.version = lathe::XPathVersion::v3_1_backwards;
        }
        options.optimize = given.optimize;
        options.limits.max_time = std::chrono::seconds(60);
        const Element test = given.test.child("test");
        options.base_uri = file_url(test.attribute("file") ? test.file() : test.home());
        options.resources = offered_.resources();
        for (const Element part : given.environment.children()) add(part);
    }
    Setting(const Setting&) = delete;
    Setting& operator=(const Setting&) = delete;

    lathe::XPathOptions options;
    lathe::Sequence context;

private:
    void add_source(Element source) {
        const std::string uri = source.attribute("uri") ? offered_.offer(source, source["uri"]) : "";
        const std::string role = source["role"];
        if (role.empty()) return;
        const lathe::Document& document = documents_.emplace_back(
            lathe::Document::parse_file(source.file().string(), {.resources = options.resources, .uri = uri}));
        if (role == ".") {
            context = document.root();
        } else {
            options.variables.emplace_back(role.substr(1), document.root());
        }
    }

    void add_collection(Element collection) {
        const bool is_default = collection["uri"].empty();
        const std::string uri = offered_.offer(collection, is_default ? "urn:default-collection" : collection["uri"]);
        if (is_default) options.default_collection = uri;
        for (const Element member : collection.children()) {
            if (member.name() != "source") throw std::runtime_error("a collection of other items than documents");
            add_source(member);
        }
    }

    void add_decimal_format(Element format) {
        lathe::DecimalFormat& added = options.decimal_formats.emplace_back();
        for (const lathe::Node attribute : format.node().attributes()) {
            if (attribute.name().local != "name")
                added.properties.emplace_back(attribute.name().local, attribute.string_value());
        }
        added.name = format.expanded("name");
    }

    void add_collation(Element collation) {
        if (collation["uri"] == "http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind")
            options.collations.push_back(
                {collation["uri"], "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive"});
        if (collation["default"] == "true") options.default_collation = collation["uri"];
    }

    // No source is validated, so a schema has no part to play.
    void add(Element part) {
        const std::string_view name = part.name();
        if (name == "source")
            add_source(part);
        else if (name == "resource")
            offered_.offer(part, part["uri"]);
        else if (name == "collection")
            add_collection(part);
        else if (name == "decimal-format")
            add_decimal_format(part);
        else if (name == "collation")
            add_collation(part);
        else if (name == "namespace")
            options.namespaces.push_back({part["prefix"], part["uri"]});
        else if (name == "param")
            options.variables.emplace_back(part["name"], lathe::select_xpath(part["select"], {}, options));
        else if (name == "context-item")
            context = lathe::select_xpath(part["select"], {}, options);
        else if (name == "static-base-uri")
            options.base_uri = part["uri"] == "#UNDEFINED" ? "" : part["uri"];
        else if (name != "schema" && name != "description" && name != "created" && name != "modified")
            throw std::runtime_error("an environment with " + std::string(name));
    }

    OfferedResources offered_;
    std::vector<lathe::Document> documents_;
};

std::optional<std::string> judge(const Case& given) {
    const Setting setting(given);
    const std::string expression = given.test.child("test").content();
    Outcome outcome;
    try {
        outcome.result = lathe::select_xpath(expression, setting.context, setting.options);
    } catch (const lathe::Error& error) {
        outcome.error = error;
    }
    const Element expected = given.test.child("result");
    if (holds(expected, outcome, setting.options)) return std::nullopt;
    return "test: " + one_line(expression) + " | expected: " + describe(expected) + " | got: " + describe(outcome);
}

}  // namespace
}  // namespace w3c

int main(int count, char** arguments) {
    // The suite's guide asks for these.
    setenv("QTTEST", "42", 1);
    setenv("QTTEST2", "other", 1);
    setenv("QTTESTEMPTY", "", 1);
    return w3c::run_suite("w3c-xpath", {arguments + 1, arguments + count}, w3c::judge);
}
