#include "lib/exslt/exslt.hpp"

#include <array>

#include "lib/exslt/modules.hpp"

namespace lathe::exslt {
namespace {

constexpr std::array modules{
    common_module,
    crypto_module,
    dates_module,
    dynamic_module,
    math_module,
    random_module,
    regular_expressions_module,
    saxon_module,
    sets_module,
    strings_module,
};

constexpr std::array vendor_functions{
    node_set_row("http://xmlsoft.org/XSLT/namespace"),      node_set_row("http://xml.apache.org/xalan"),
    node_set_row("http://xml.apache.org/xalan", "nodeset"), node_set_row("http://www.jclark.com/xt"),
    node_set_row("urn:schemas-microsoft-com:xslt"),
};

}  // namespace

void for_each_table(tree::FunctionRef<void(Module)> visit) {
    for (const Function& function : vendor_functions) visit({&function, 1});
    for (const auto module : modules) visit(module());
}

}  // namespace lathe::exslt
