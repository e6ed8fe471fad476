#include "tree/serialize/html_vocabulary.hpp"

#include <algorithm>
#include <array>

#include "tree/serialize/html_names.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree::html_vocabulary {
namespace {

constinit const HtmlNameTable elements = [] {
    HtmlNameTable table;
    table.add(
        "address article aside base blockquote body caption center col colgroup dd details dialog dir div dl dt "
        "fieldset figcaption figure footer form frame frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html isindex "
        "legend li link main menu meta nav noframes ol optgroup option p param pre section source style summary table "
        "tbody td tfoot th thead title tr track ul",
        is_known | is_block);
    table.add(
        "a abbr acronym applet area audio b basefont bdi bdo big br button canvas cite code data datalist del dfn em "
        "embed font i iframe img input ins kbd keygen label map mark meter noscript object output picture progress q "
        "rb rp rt rtc ruby s samp script select small span strike strong sub sup template textarea time tt u var "
        "video wbr",
        is_known);
    table.add("pre script style textarea title", is_formatted);
    table.add("script style", is_raw);
    table.add("area base br col embed hr img input link meta param", is_void_in_4 | is_void_in_5);
    table.add("basefont frame isindex", is_void_in_4);
    table.add("keygen source track wbr", is_void_in_5);
    return table;
}();

struct UriAttribute {
    std::string_view name;
    std::string_view elements;
};

// Appendix D also has the value of `input`, but that is a URI only for one type of input, and W3C's tests leave it be.
constexpr auto uri_attributes = std::to_array<UriAttribute>({
    {"action", "form"},
    {"archive", "object"},
    {"background", "body"},
    {"cite", "blockquote del ins q"},
    {"classid", "object"},
    {"codebase", "applet object"},
    {"data", "object"},
    {"datasrc", "button div input object select span table textarea"},
    {"for", "script"},
    {"formaction", "button input"},
    {"href", "a area base link"},
    {"icon", "command"},
    {"longdesc", "frame iframe img"},
    {"manifest", "html"},
    {"name", "a"},
    {"poster", "video"},
    {"profile", "head"},
    {"src", "audio embed frame iframe img input script source track video"},
    {"usemap", "img input object"},
});

bool is_among(std::string_view name, std::string_view names) {
    bool is_found = false;
    for_each_token(names, [&](std::string_view each) { is_found = is_found || equal_ignoring_ascii_case(each, name); });
    return is_found;
}

}  // namespace

std::uint8_t traits_of(std::string_view element) { return elements.find(element); }

bool is_boolean(std::string_view attribute) {
    return is_among(attribute,
                    "allowfullscreen async autofocus autoplay checked compact controls declare default defer disabled "
                    "formnovalidate hidden inert ismap itemscope loop multiple muted nohref nomodule noresize noshade "
                    "novalidate nowrap open playsinline readonly required reversed scoped seamless selected "
                    "typemustmatch");
}

bool holds_uri(std::string_view element, std::string_view attribute) {
    return std::ranges::any_of(uri_attributes, [&](const UriAttribute& each) {
        return equal_ignoring_ascii_case(each.name, attribute) && is_among(element, each.elements);
    });
}

}  // namespace lathe::tree::html_vocabulary
