// A source that is parsed while the run goes through it.
//
// The engine sees an ordinary tree, in which a few elements are open: their children are still to be read. A loop over
// an open node asks the Stream for them, and the Stream moves the parser's window when the loop has used it up. Every
// other node is complete, and nothing treats it specially. That this is enough is what the StreamPlan has proved.
//
// A move of the window reuses the memory and the indexes of the nodes before it. So the tree gets new caches each time,
// as a temporary tree does that is used again.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "lib/runtime/stream_plan.hpp"
#include "lib/runtime/transformer.hpp"
#include "tree/parse/record_parser.hpp"

namespace lathe::engine {

// The source cannot be read on. This is not an Error, so that no xsl:try and no pattern passes over it.
struct SourceFailure : std::exception {
    // NOLINTNEXTLINE(bugprone-throw-keyword-missing): it is a member.
    SourceFailure(Error cause, const OpenNodes* from) : error(std::move(cause)), stream(from) {}
    Error error;
    const OpenNodes* stream;
};

class Stream final : public OpenNodes {
public:
    using Action = tree::FunctionRef<void()>;

    // `parser` has started. With `trusts_structure`, an element that is not seen to be one of StreamPlan::parents is
    // taken not to be, and NotStreamable is thrown if it then is.
    Stream(tree::RecordParser& parser, StreamPlan plan, bool trusts_structure);
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;

    // The run goes through the stream while this lives. It may go through others meanwhile.
    class Use;

    Node root() const { return {&parser_.document(), 0, 0}; }
    const StreamPlan& plan() const { return plan_; }
    // Among this and the streams around it, the one of that document, or null.
    Stream* of(const tree::Document* document) {
        return document == &parser_.document() ? this : outer_ != nullptr ? outer_->of(document) : nullptr;
    }
    bool is_open(Node node) const { return node.binding == 0 && parser_.is_open(node.index); }
    bool is_enclosing(Node node) const { return parser_.is_enclosing(node.index); }

    // Visits the children of any node until `visit` gives false, and then gives false too. `before_move`, if there is
    // one, is called before those that have been visited are dropped.
    bool for_each_child(Node parent, xpath::NodeVisitor visit, const Action* before_move = nullptr);
    // Reads past what is left of a node.
    void finish(Node node, const Action* before_move = nullptr);
    // Reads all of the source as a run would. Throws NotStreamable if StreamPlan::parents forbids that.
    void check_structure();

    // For a visitor of for_each_child(): keeps the complete node that it was given, and all after it, in the tree, and
    // lets go of what is before it. Returns the node, which may have moved.
    Node hold_from(Node node);
    void let_go() { is_holding_ = false; }

    bool apply_to_children(const Application& application, Node parent) override;
    void keep_caches_for(Node node) override;
    // These last as long as the stream.
    xpath::Caches& lasting_caches() { return lasting_caches_; }

    // These last as long as the run can see the node.
    xpath::Caches& caches_for(Node node) { return is_enclosing(node) ? lasting_caches_ : *caches_; }

    // Is called before the children of `parent` that precede `at` are dropped.
    std::function<void(Node parent, tree::NodeIndex at)> on_drop;

private:
    struct KeptCaches {
        tree::NodeIndex owner;
        std::unique_ptr<xpath::Caches> caches;
    };

    tree::NodeIndex read_on(Node parent, tree::NodeIndex at, const Action* before_move);
    tree::NodeIndex slide(Node parent, tree::NodeIndex at);
    void renew_caches(Node parent);
    bool must_be_whole(Node element) const;
    void check_child(Node child) const;

    tree::RecordParser& parser_;
    const StreamPlan plan_;
    const bool trusts_structure_;
    Transformer* run_ = nullptr;
    Stream* outer_ = nullptr;
    std::unique_ptr<xpath::Caches> caches_ = std::make_unique<xpath::Caches>();
    std::vector<KeptCaches> kept_;
    tree::NodeIndex kept_for_ = 0;
    xpath::Caches lasting_caches_;
    bool is_holding_ = false;
    tree::NodeIndex moved_to_ = tree::no_index;  // By hold_from().
};

class Stream::Use {
public:
    Use(Stream& stream, Transformer& run);
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;
    ~Use();

private:
    Stream& stream_;
};

// That of a document, or null.
inline Stream* stream_of(const tree::Document* document, const Transformer& run) {
    return run.stream != nullptr ? static_cast<Stream*>(run.stream)->of(document) : nullptr;
}
// The stream in which the node is open, or null.
inline Stream* stream_of_open(Node node, const Transformer& run) {
    Stream* const stream = stream_of(node.document, run);
    return stream != nullptr && stream->is_open(node) ? stream : nullptr;
}
// For what must be known of a document for as long as it is in use, even if it is streamed.
xpath::Caches& lasting_caches(const tree::Document& document, Transformer& run);

}  // namespace lathe::engine
