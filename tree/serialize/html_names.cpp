#include "tree/serialize/html_names.hpp"

namespace lathe::tree {
namespace {

constexpr HtmlNameTable elements_of_html4() {
    using namespace html_element;
    HtmlNameTable table;
    table.add(
        "address area base blockquote body caption center col colgroup dd dir div dl dt fieldset form frame frameset "
        "h1 h2 h3 h4 h5 h6 head hr html isindex legend li link menu meta noframes noscript ol optgroup option p param "
        "pre style table tbody td tfoot th thead title tr ul",
        is_block);
    table.add("area base basefont br col frame hr img input isindex link meta param", is_void);
    table.add("script style", is_raw);
    table.add("html", is_html);
    table.add("head", is_head);
    table.add("meta", is_meta);
    table.add("pre", is_pre);
    return table;
}

}  // namespace

constinit const HtmlNameTable html_elements = [] {
    HtmlNameTable table = elements_of_html4();
    table.add("li", html_element::may_omit_end);
    return table;
}();

constinit const HtmlNameTable html5_elements = [] {
    HtmlNameTable table = elements_of_html4();
    table.add("article aside details figcaption figure footer header hgroup main nav section summary",
              html_element::is_block);
    table.add("embed keygen source track wbr", html_element::is_void);
    return table;
}();

constinit const HtmlNameTable html_attributes = [] {
    HtmlNameTable table;
    const auto add = [&](std::string_view names, HtmlAttributeKind kind) {
        table.add(names, static_cast<std::uint8_t>(kind));
    };
    add("checked compact declare defer disabled ismap multiple nohref noresize noshade nowrap readonly selected",
        HtmlAttributeKind::boolean);
    add("action href src", HtmlAttributeKind::uri);
    add("name", HtmlAttributeKind::anchor_name);
    add("archive background cite classid codebase data longdesc profile usemap", HtmlAttributeKind::rare_uri);
    return table;
}();

}  // namespace lathe::tree
