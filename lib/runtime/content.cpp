#include "lib/runtime/content.hpp"

#include <string>

namespace lathe::engine {
namespace {

[[gnu::noinline]] void execute_watched(std::span<const Instruction* const> items, const Context& context) {
    for (const Instruction* item : items) {
        Transformer::of(context).check_for_stop(item);
        item->execute(context);
    }
}

}  // namespace

void Sequence::execute(const Context& context) const {
    if (context.env.is_watched()) [[unlikely]]
        return execute_watched(items, context);
    for (const Instruction* item : items) item->execute(context);
}

void Text::execute(const Context& context) const { Transformer::of(context).output.text(text); }

void Fail::execute(const Context& context) const {
    if (!w3c_code.empty()) site.raise(w3c_code, std::string(message));
    if (!only_warns) site.fail(std::string(message), code);
    context.env.warn(site, std::string(message) + "; it is left out");
}

Value Fragment::value(const Context& context) const {
    return Transformer::of(context).output.capture([&] { execute_if_any(body, context); });
}

Value TextFragment::value(const Context& context) const {
    return Value::of_string(text->string(context), xpath::Type::text_fragment);
}

std::string_view TextContent::string(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Value content = run.output.capture([&] { body->execute(context); });
    if (content.has_text() || run.departures.tolerate_errors) return run.to_string(content);
    xpath::TextBuilder text(run);
    const Node root = content.fragment_root();
    for (Node child = root.first_child(); child; child = child.next_sibling()) {
        if (child.kind() == tree::NodeKind::text) {
            text.append(child.text());
        } else {
            run.warn(site, "only text can be written here; the other nodes are left out, with their content");
        }
    }
    if (!root.document->unescaped_runs().empty())
        run.warn(site, "output escaping can be disabled only in a text node; it stays on");
    return text.finish();
}

}  // namespace lathe::engine
