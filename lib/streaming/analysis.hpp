// Proves that a stylesheet can run on a streamed source, and finds the elements that it needs whole.
//
// The stylesheet is run on places in the source rather than on nodes. What looks at a node's content, other than one
// loop that goes through it from the template that has it as its context, makes that place a record. It streams unless
// the root or the document element turns out to be one. This is not the analysis of XSLT 3.0 §19.
#pragma once

#include <span>

#include "lib/compile/expression_context.hpp"
#include "lib/runtime/stream_plan.hpp"

namespace lathe::engine {

// `top` is the expanded name of the document element, in a table that extends the program's. With no_name the plan may
// have a record that is the document element. These throw NotStreamable.

// For a run that applies templates to the source in `mode`, or calls `initial_template` on it if that is not null.
StreamPlan plan_run(const Program& program, const Mode& mode, const Routine* initial_template,
                    std::span<const Parameter> parameters, std::string_view source_uri, NameId top);
// For the document that an xsl:source-document reads. `site` is the instruction's.
StreamPlan plan_source_document(const ExpressionContext& site, NameId top);

// As lines of text: whether a run that starts in the mode streams, and what it needs whole or why it does not.
std::string explain_plan(const Program& program, const Mode& mode);
std::string explain_refusal(const Diagnostic& reason);

}  // namespace lathe::engine
