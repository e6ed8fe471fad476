// Finds what encoding a page declares, by reading its bytes as if they were ASCII. They must be padded.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tree/memory/function_ref.hpp"

namespace lathe::tree::html {

// Offers the labels in HTML5's order until one is accepted: those of meta elements, those that a prescan of the first
// 1,024 bytes would see in scripts too, and that of an XML declaration. The page has no zero byte.
void offer_declared_encodings(std::string_view page, FunctionRef<bool(std::string_view label)> accept);

struct CompatDeclaration {
    std::string label;
    std::size_t end;  // Of the tag.
};
// The first that libxml2 would heed.
std::optional<CompatDeclaration> find_compat_declaration(std::string_view page);
// What libxml2 finds by looking ahead for the words of a declaration, whether they are in a tag or not; or "".
std::string_view guess_compat_label(std::string_view ahead);

}  // namespace lathe::tree::html
