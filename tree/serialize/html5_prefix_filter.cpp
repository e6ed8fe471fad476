#include "tree/serialize/html5_prefix_filter.hpp"

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

#include "lathe/receiver_filter.hpp"
#include "tree/serialize/html_names.hpp"

namespace lathe::tree {
namespace {

class Html5PrefixFilter final : public ReceiverFilter {
public:
    Html5PrefixFilter(bool as_html, std::unique_ptr<Receiver> next)
        : ReceiverFilter(std::move(next)), as_html_(as_html) {}

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        const std::string_view outer_default = open_.empty() ? std::string_view() : open_.back().default_uri;
        Name renamed = name;
        if (is_html5_namespace(name.uri)) renamed = {.qualified = name.local, .local = name.local, .uri = name.uri};
        // Only an element's own name needs the default namespace, and names last as long as their elements.
        const std::string_view default_uri = renamed.prefix.empty() ? renamed.uri : outer_default;
        declared_.clear();
        if (default_uri != outer_default) declared_.push_back({{}, default_uri});
        for (const NamespaceBinding& binding : namespaces) {
            if (!binding.prefix.empty() && !is_html5_namespace(binding.uri)) declared_.push_back(binding);
        }
        for (const Attribute& attribute : attributes) declare_again(*attribute.name);
        if (as_html_ && renamed.uri == xhtml_namespace) renamed.uri = {};
        open_.push_back({renamed, default_uri});
        next().start_element(open_.back().name, declared_, attributes);
    }

    void end_element(const Name& /*name*/) override {
        next().end_element(open_.back().name);
        open_.pop_back();
    }

private:
    struct Open {
        Name name;
        std::string_view default_uri;
    };

    // An attribute cannot do without its prefix.
    void declare_again(const Name& attribute) {
        if (is_html5_namespace(attribute.uri) &&
            std::ranges::count(declared_, attribute.prefix, &NamespaceBinding::prefix) == 0)
            declared_.push_back({attribute.prefix, attribute.uri});
    }

    bool as_html_;
    std::deque<Open> open_;
    std::vector<NamespaceBinding> declared_;
};

}  // namespace

bool is_html5_namespace(std::string_view uri) {
    return uri == xhtml_namespace || uri == "http://www.w3.org/2000/svg" || uri == "http://www.w3.org/1998/Math/MathML";
}

std::unique_ptr<Receiver> make_html5_prefix_filter(bool as_html, std::unique_ptr<Receiver> next) {
    return std::make_unique<Html5PrefixFilter>(as_html, std::move(next));
}

}  // namespace lathe::tree
