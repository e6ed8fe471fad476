#include "tree/html/parser.hpp"

#include <algorithm>
#include <utility>

#include "tree/html/compat_construction.hpp"
#include "tree/html/draft_writer.hpp"
#include "tree/html/tree_construction.hpp"

namespace lathe::tree::html {
namespace {

// HTML5's "preprocessing the input stream". A zero byte becomes another control, which is dropped like the rest.
void preprocess(TextBuffer& page) {
    char* written = page.data();
    for (const char* at = page.data();; ++at) {
        const char* stop = find_any<'\r'>(at);
        std::memmove(written, at, static_cast<std::size_t>(stop - at));
        written += stop - at;
        if ((at = stop) == page.end()) break;
        if (!starts_with(at, "\r\n")) *written++ = *at == 0 ? '\1' : '\n';
    }
    page.truncate(static_cast<std::size_t>(written - page.data()));
}

}  // namespace

std::string_view padded(TextBuffer& text) {
    std::fill_n(text.spare(scan_padding), scan_padding, '\0');
    return text.view();
}

std::unique_ptr<Document> parse_page(Input page, const ParseSettings& settings) {
    const TextCheck check = best_kernels().check_text(padded(page.bytes));
    const bool has_controls = check.valid != page.bytes.size();
    if (!settings.compat && (has_controls || check.has_carriage_return)) preprocess(page.bytes);
    padded(page.bytes);

    EntityFile file(std::move(page));
    Draft draft(file.source(), has_controls);
    if (settings.compat) {
        construct_compat_tree(draft);
    } else {
        TreeConstruction(draft, settings.limits).run();
    }
    auto document = std::make_unique<Document>(settings.names ? settings.names : std::make_shared<NameTable>());
    TreeWriter writer(*document, file);
    write_draft(draft, writer, settings);
    return document;
}

}  // namespace lathe::tree::html
