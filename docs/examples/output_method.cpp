// An output method: XML with an internal DTD subset, which the stylesheet gives in an attribute of xsl:output.
#include <iostream>
#include <lathe/lathe.hpp>

// Puts the document type declaration before the first element.
class DoctypeFilter final : public lathe::ReceiverFilter {
public:
    DoctypeFilter(std::string rest, std::unique_ptr<lathe::Receiver> xml)
        : ReceiverFilter(std::move(xml)), rest_(std::move(rest)) {}

    void start_element(const lathe::Name& name, std::span<const lathe::NamespaceBinding> namespaces,
                       std::span<const lathe::Attribute> attributes) override {
        if (!rest_.empty()) next().unescaped_text("<!DOCTYPE " + std::string(name.qualified) + rest_);
        rest_.clear();
        next().start_element(name, namespaces, attributes);
    }

private:
    std::string rest_;
};

class XmlWithSubset final : public lathe::OutputMethod {
public:
    lathe::OutputProperties defaults() const override { return {.encoding = "UTF-8", .indent = true}; }

    std::unique_ptr<lathe::Receiver> open(const lathe::OutputProperties& properties, lathe::ByteSink& sink,
                                          const lathe::WarningHandler& on_warning) const override {
        const auto subset = properties.extension_attributes.find("{urn:example:dtd}subset");
        if (subset == properties.extension_attributes.end() || properties.doctype_system)
            throw lathe::Error(lathe::ErrorCode::output_method, "dtd:xml needs dtd:subset, and no doctype-system");
        return std::make_unique<DoctypeFilter>(
            " [" + subset->second + "]>\n",
            lathe::make_serializer(lathe::StandardMethod::xml, properties, sink, on_warning));
    }
};

constexpr std::string_view notes = R"(
<xsl:stylesheet version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:dtd="urn:example:dtd" exclude-result-prefixes="dtd">
  <xsl:output method="dtd:xml" dtd:subset="&lt;!ENTITY copy '&amp;#169;'>"
              cdata-section-elements="code" use-character-maps="entities"/>
  <xsl:character-map name="entities">
    <xsl:output-character character="©" string="&amp;copy;"/>
  </xsl:character-map>
  <xsl:template match="/">
    <notes><rights>© 2026</rights><code><xsl:value-of select="."/></code></notes>
  </xsl:template>
</xsl:stylesheet>)";

int main() try {
    lathe::Module dtd("urn:example:dtd");
    dtd.output_method("xml", std::make_shared<XmlWithSubset>());
    auto stylesheet = lathe::Stylesheet::compile_string(notes, {.extensions = {dtd}});
    stylesheet.transform(lathe::Document::parse_string("<line>a &lt; b</line>"), std::cout);
} catch (const lathe::Error& error) {
    std::cerr << error.what();
    return 1;
}
