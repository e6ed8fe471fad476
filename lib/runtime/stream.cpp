#include "lib/runtime/stream.hpp"

#include <algorithm>

#include "tree/memory/budget.hpp"

namespace lathe::engine {
namespace {

// Enclosing an element parses a window again, so there must not be one for each few bytes of it.
constexpr std::size_t most_enclosing_elements = 16;

template <class Work>
auto reading_source(const Stream* stream, const Work& work) try {
    return work();
} catch (Error& error) {
    throw SourceFailure(std::move(error), stream);
}

std::size_t depth_in_tree(Node node) {
    std::size_t depth = 0;
    while ((node = node.parent())) ++depth;
    return depth;
}

bool has_child_named(Node element, NameId name) {
    return !tree::walk<tree::Axis::child>(element, tree::TagTest::of_name(tree::NodeKind::element, name),
                                          [](Node) { return false; });
}

}  // namespace

Diagnostic describe_need(const Need& need, std::string_view nodes) {
    return {
        .code = ErrorCode::unsupported, .message = std::string(need.what).append(nodes), .location = need.location()};
}

Stream::Stream(tree::RecordParser& parser, StreamPlan plan, bool trusts_structure)
    : parser_(parser), plan_(std::move(plan)), trusts_structure_(trusts_structure) {}

Stream::Use::Use(Stream& stream, Transformer& run) : stream_(stream) {
    run.set_caches(stream.parser_.document(), stream.caches_.get());
    stream.run_ = &run;
    stream.outer_ = static_cast<Stream*>(std::exchange(run.stream, &stream));
    tree::Budget::spare_memory();
}

Stream::Use::~Use() {
    stream_.run_->set_caches(stream_.parser_.document(), nullptr);
    stream_.run_->stream = stream_.outer_;
}

bool Stream::for_each_child(Node parent, xpath::NodeVisitor visit, const Action* before_move) {
    if (!parent.is_container()) return true;
    const tree::Document& document = *parent.document;
    const bool is_checked = !plan_.parents.empty() && is_enclosing(parent) && parent.index != 0;
    for (tree::NodeIndex at = parent.children_begin();; at = document[at].end) {
        // An enclosing element is there to be visited. Any other open one is first made that, or complete.
        while (at == parent.record().end ? is_open(parent) : parser_.is_open(at) && !parser_.is_enclosing(at))
            at = read_on(parent, at, before_move);
        if (at >= parent.record().end) return true;
        if (is_checked) check_child(parent.at(at));
        const bool goes_on = visit(parent.at(at));
        if (moved_to_ != tree::no_index) at = std::exchange(moved_to_, tree::no_index);
        if (!goes_on) return false;
        if (parser_.is_open(at)) finish(parent.at(at), before_move);
    }
}

void Stream::finish(Node node, const Action* before_move) {
    if (is_open(node)) for_each_child(node, [](Node) { return true; }, before_move);
}

void Stream::check_structure() { finish(root()); }

// Only an element that does not end within a window of its own is enclosed.
tree::NodeIndex Stream::read_on(Node parent, tree::NodeIndex at, const Action* before_move) {
    const bool was_seen = at < parent.document->size();
    if (!is_holding_) {
        if (before_move != nullptr) (*before_move)();
        at = slide(parent, at);
        if (!was_seen || !parser_.is_open(at)) return at;
        if (!must_be_whole(parent.at(at))) {
            parser_.enclose(at);
            kept_for_ = std::min(kept_for_, at);
            return at;
        }
    }
    do {
        renew_caches(parent);
        reading_source(this, [&] { parser_.extend(parent.index, at); });
    } while (at < parent.record().end && parser_.is_open(at));
    return at;
}

tree::NodeIndex Stream::slide(Node parent, tree::NodeIndex at) {
    if (on_drop) on_drop(parent, at);
    renew_caches(parent);
    return reading_source(this, [&] { return parser_.slide(parent.index, at); });
}

// The elements that are still open are `parent` and its ancestors. While nodes are held, so are values made from them.
void Stream::renew_caches(Node parent) {
    if (run_ == nullptr) return;
    if (!is_holding_) std::erase_if(kept_, [&](const KeptCaches& kept) { return kept.owner > parent.index; });
    auto fresh = std::make_unique<xpath::Caches>();
    run_->set_caches(*parent.document, fresh.get());
    fresh.swap(caches_);
    const tree::NodeIndex owner = std::exchange(kept_for_, tree::no_index);
    if (owner <= parent.index || is_holding_) kept_.push_back({owner, std::move(fresh)});
}

bool Stream::must_be_whole(Node element) const {
    const std::size_t depth = parser_.depth() + 1;
    const auto is_needed = [&](const WholeElements& whole) {
        return whole.place.admits(element, depth) && (whole.place.child == tree::no_name || !trusts_structure_ ||
                                                      has_child_named(element, whole.place.child));
    };
    return depth > most_enclosing_elements || std::ranges::any_of(plan_.records, is_needed) ||
           std::ranges::any_of(plan_.parents, is_needed);
}

void Stream::check_child(Node child) const {
    for (const WholeElements& whole : plan_.parents) {
        const Node parent = child.parent();
        if (child.record().tag != tree::make_tag(tree::NodeKind::element, whole.place.child) ||
            !whole.place.admits(parent, depth_in_tree(parent)))
            continue;
        Diagnostic reason = describe_need(whole.need, "<" + std::string(parent.name().qualified) + ">");
        reason.notes.push_back({"that is the parent of this element, and too large for a record", tree::locate(child)});
        throw NotStreamable{std::move(reason)};
    }
}

Node Stream::hold_from(Node node) {
    is_holding_ = false;
    if (parser_.should_slide_to(node.index)) node.index = moved_to_ = slide(node.parent(), node.index);
    is_holding_ = true;
    return node;
}

void Stream::keep_caches_for(Node node) {
    if (Stream* const open = stream_of_open(node, *run_)) open->kept_for_ = std::min(open->kept_for_, node.index);
}

// No rule that runs here asks for the size of its focus.
bool Stream::apply_to_children(const Application& application, Node parent) {
    Transformer& run = *run_;
    Stream* const open = stream_of_open(parent, run);
    if (open == nullptr) return false;
    const Transformer::Mark before = run.mark();
    Context focus{{}, 0, 1, run};
    return open->for_each_child(parent, [&](Node child) {
        focus.node = child;
        focus.position = xpath::focus_size(std::size_t{focus.position} + 1);
        run.program.is_xslt_3 ? run.apply_to_item(application, focus) : run.apply(application, focus);
        run.rewind(before);
        return true;
    });
}

xpath::Caches& lasting_caches(const tree::Document& document, Transformer& run) {
    Stream* const stream = stream_of(&document, run);
    return stream != nullptr ? stream->lasting_caches() : run.caches(document);
}

}  // namespace lathe::engine
