// The list of the functions that XSLT 3.0 adds to XPath 3.1. Each chapter stands in the file of its topic.
#include "lib/xslt/functions.hpp"

namespace lathe::engine {

xpath::Chapter accumulator_chapter();
xpath::Chapter captured_substring_chapter();
xpath::Chapter document_chapter();
xpath::Chapter grouping_chapter();
xpath::Chapter key_chapter();
xpath::Chapter merge_chapter();
xpath::Chapter processor_chapter();
xpath::Chapter result_chapter();
xpath::Chapter transform_chapter();

const xpath::FunctionTable& typed_xslt_functions() {
    static const xpath::FunctionTable table{
        accumulator_chapter(), captured_substring_chapter(), document_chapter(), grouping_chapter(),  key_chapter(),
        merge_chapter(),       processor_chapter(),          result_chapter(),   transform_chapter(),
    };
    return table;
}

}  // namespace lathe::engine
