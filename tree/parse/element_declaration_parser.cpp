#include "tree/parse/element_declaration_parser.hpp"

namespace lathe::tree {

void ElementDeclarationParser::parse(Subset& subset) {
    in_.require_separator();
    name_.clear();
    name_.append(in_.name("an element"));
    in_.require_separator();
    if (in_.take("EMPTY") || in_.take("ANY")) return;
    in_.require('(', "EMPTY, ANY or a content model in parentheses");
    in_.skip_separators();
    if (in_.take("#PCDATA")) {
        mixed_content();
    } else {
        element_content();
        subset.declare_element_content(name_.view());
    }
}

void ElementDeclarationParser::mixed_content() {
    bool has_names = false;
    for (in_.skip_separators(); in_.take('|'); in_.skip_separators()) {
        if (!take_choice_entity()) in_.name("an element");
        has_names = true;
    }
    in_.require(')', "'|' or ')'");
    if (!in_.take('*') && has_names) in_.reader().expected(in_.position(), {"'*' after mixed content"});
}

void ElementDeclarationParser::occurrence() {
    if (!in_.take('?') && !in_.take('*')) in_.take('+');
}

// Productions 47 to 50.
void ElementDeclarationParser::element_content() {
    connectors_.clear();
    connectors_.push_back(0);
    while (true) {
        member();
        for (in_.skip_separators(); in_.take(')'); in_.skip_separators()) {
            occurrence();
            connectors_.pop_back();
            if (connectors_.empty()) return;
        }
        const char connector = in_.peek();
        if (connector != ',' && connector != '|') in_.reader().expected(in_.position(), {"',', '|' or ')'"});
        if (connectors_.back() != 0 && connectors_.back() != connector) {
            in_.reader().fail(in_.position(), {"one group cannot have both ',' and '|'; add parentheses"});
        }
        connectors_.back() = connector;
        in_.take(connector);
    }
}

// Opens any groups, and reads the first member that is not one.
void ElementDeclarationParser::member() {
    while (true) {
        if (connectors_.back() != ',' && take_choice_entity()) {
            connectors_.back() = '|';
            return;
        }
        in_.skip_separators();
        if (!in_.take('(')) break;
        connectors_.push_back(0);
    }
    in_.name("an element, or '('");
    occurrence();
}

// Skips separators, and returns whether a choice of names was passed among them.
bool ElementDeclarationParser::take_choice_entity() {
    bool taken = false;
    const auto offer = [&](const Entity& entity) {
        if (taken) return false;
        taken = is_choice(entity);
        return taken;
    };
    const DtdScanner::Shortcut shortcut = offer;
    in_.skip_separators(&shortcut);
    return taken;
}

bool ElementDeclarationParser::is_choice(const Entity& entity) {
    if (entity.number < is_choice_.size() && is_choice_[entity.number]) return true;
    const char* at = entity.text.data();
    for (bool is_first = true;; is_first = false, ++at) {
        const std::string_view name = scan_name(skip_space(at));
        at = skip_space(name.end());
        if (name.empty() || (*at != '|' && (*at != 0 || is_first))) return false;
        if (*at == 0) break;
    }
    while (is_choice_.size() <= entity.number) is_choice_.push_back(false);
    is_choice_[entity.number] = true;
    return true;
}

}  // namespace lathe::tree
