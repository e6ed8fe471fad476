// XSLT 3.0 that touches no file: a resolver gives its data, it calls a function in C, and a handler takes its pages.
#include <lathe/lathe.h>
#include <stdio.h>
#include <string.h>

static const char pages[] =
    "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'"
    "                xmlns:shop='urn:example:shop' expand-text='yes'>"
    "  <xsl:template name='pages'>"
    "    <xsl:for-each select='json-doc(\"shop:tools\")?*'>"
    "      <xsl:result-document href='{?id}.txt' method='text'>{?title}, {shop:left(?id)} left</xsl:result-document>"
    "    </xsl:for-each>"
    "  </xsl:template>"
    "</xsl:stylesheet>";

static lathe_error* resolve(void* user_data, const char* uri, lathe_buffer** result) {
    const char* tools = user_data;
    return strcmp(uri, "shop:tools") == 0 ? lathe_buffer_new(tools, strlen(tools), result) : NULL;
}

static lathe_error* left(const lathe_call* call, lathe_value** result) {
    lathe_buffer* id = NULL;
    lathe_error* error = lathe_value_string(call->arguments[0], &id);
    if (!error) error = lathe_value_new_number(strcmp(lathe_buffer_bytes(id), "gouge") == 0 ? 12 : 0, result);
    lathe_buffer_free(id);
    return error;
}

static lathe_error* show(void* user_data, const char* path, const char* bytes, size_t length) {
    if (fprintf(user_data, "%s: %.*s\n", path, (int)length, bytes) >= 0) return NULL;
    return lathe_error_new(LATHE_ERROR_CANNOT_WRITE, NULL, "cannot show a page");
}

int main(void) {
    char tools[] = "[{\"id\": \"gouge\", \"title\": \"Bowl gouge\"}, {\"id\": \"chuck\", \"title\": \"Chuck\"}]";
    const char* const nothing[] = {NULL};
    const lathe_resource_options sealed = {
        .size = sizeof sealed, .stylesheet_reads = nothing, .resolver = resolve, .user_data = tools};
    lathe_resources* resources = NULL;
    lathe_error* error = lathe_resources_new(&sealed, &resources);

    const lathe_input style = {.size = sizeof style, .bytes = pages, .length = strlen(pages)};
    const lathe_function functions[] = {{.name = "left", .uri = "urn:example:shop", .body = left, .arity = 1},
                                        {.name = NULL}};
    const lathe_options options = {.size = sizeof options,
                                   .resources = resources,
                                   .functions = functions,
                                   .initial_template = "pages",
                                   .on_result = show,
                                   .user_data = stdout};
    lathe_stylesheet* stylesheet = NULL;
    lathe_buffer* principal = NULL;
    if (!error) error = lathe_compile(&style, &options, &stylesheet);
    if (!error) error = lathe_transform_to_buffer(stylesheet, NULL, &options, &principal);

    const int status = lathe_error_code(error);
    fputs(lathe_error_text(error), stderr);
    lathe_error_free(error);
    lathe_buffer_free(principal);
    lathe_stylesheet_free(stylesheet);
    lathe_resources_free(resources);
    return status;
}
