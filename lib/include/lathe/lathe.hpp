// Lathe, an XSLT processor. This header brings in the whole library.
//
//     auto stylesheet = lathe::Stylesheet::compile_file("report.xsl");
//     auto orders = lathe::Document::parse_file("orders.xml");
//     std::string html = stylesheet.transform(orders, {.parameters = {{"year", 2026}}});
//
// Documents and stylesheets are immutable, cheap to copy and safe to share between threads. Text is UTF-8.
// Every failure is a lathe::Error. Parsing, compiling and running report even a lack of memory as one.
#pragma once

#include "lathe/byte_sink.hpp"
#include "lathe/context.hpp"
#include "lathe/document.hpp"
#include "lathe/error.hpp"
#include "lathe/extension.hpp"
#include "lathe/limits.hpp"
#include "lathe/node.hpp"
#include "lathe/output_method.hpp"
#include "lathe/parameter.hpp"
#include "lathe/receiver.hpp"
#include "lathe/receiver_filter.hpp"
#include "lathe/resources.hpp"
#include "lathe/sequence.hpp"
#include "lathe/shared_resources.hpp"
#include "lathe/stylesheet.hpp"
#include "lathe/trace.hpp"
#include "lathe/value.hpp"
#include "lathe/version.hpp"
#include "lathe/writer.hpp"
#include "lathe/xpath.hpp"
