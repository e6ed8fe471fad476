// xsl:key and key() (XSLT 1.0 §12.2). A key is indexed for a document when it is first asked for there.
#pragma once

#include <string>

#include "lib/runtime/program.hpp"

namespace lathe::engine {

extern const xpath::Function key_function;

// The program's lock is held.
void explain_typed_key(const Program& program, const Key& key, std::string& text);
void explain_keys(const Program& program, std::string& text);

}  // namespace lathe::engine
