// Lathe's C interface. It needs C99, and is in liblathe-c and in liblathe.a. These rules hold throughout.
//
// Errors. A function or callback that can fail returns a lathe_error, which the receiver owns, or NULL for success.
// Its result goes where its last argument points, and is NULL or 0 after a failure.
//
// Ownership. A handle that you get as a result is yours: give it once to the free function of its type, which also
// takes NULL. Handles keep alive what they need of each other, so free them in any order. Every const pointer is lent:
// one that you pass, for that call; one that a callback gets, until it returns; one that a function returns, for as
// long as the handle that it came from. Lathe keeps only your callbacks and their `void*` data, and uses those only
// during your calls.
//
// Threads. Every handle is immutable, and any number of threads may use it at once until one frees it. A callback runs
// on the thread of the call that led to it, though perhaps on another stack. It may call Lathe. It must return: no
// longjmp, and no end to the thread.
//
// Structs. Fill one with zeros, set `size` to its sizeof, and then set the members that you need. Zero and NULL always
// mean the default. Later versions add members at the end, and take a struct of any earlier size.
//
// Text is UTF-8 and ends with a NUL. A list ends with NULL, or with an entry whose `name` is NULL.
#ifndef LATHE_LATHE_H
#define LATHE_LATHE_H

#include <stddef.h>  // NOLINT(modernize-deprecated-headers)
#include <stdint.h>  // NOLINT(modernize-deprecated-headers)

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lathe_error lathe_error;            ///< An error or a warning, with any that follow it.
typedef struct lathe_buffer lathe_buffer;          ///< Bytes.
typedef struct lathe_value lathe_value;            ///< A sequence of XPath's items. A document is one: its root.
typedef struct lathe_resources lathe_resources;    ///< An access policy, catalogs and a resolver; it caches DTDs.
typedef struct lathe_stylesheet lathe_stylesheet;  ///< A compiled stylesheet.
typedef struct lathe_xpath lathe_xpath;            ///< A compiled expression.

/// As `major.minor.patch`. The text lasts as long as the library is loaded.
const char* lathe_version(void);

// Errors

/// Later versions may add codes.
enum {
    LATHE_OK = 0,
    LATHE_ERROR_CANNOT_READ = 1,
    LATHE_ERROR_CANNOT_WRITE = 2,
    LATHE_ERROR_ACCESS_DENIED = 3,
    LATHE_ERROR_MALFORMED_XML = 4,
    LATHE_ERROR_XINCLUDE = 5,
    LATHE_ERROR_XPATH_SYNTAX = 6,
    LATHE_ERROR_INVALID_STYLESHEET = 7,
    LATHE_ERROR_UNSUPPORTED = 8,      ///< Also a member or flag that only a later version knows.
    LATHE_ERROR_EVALUATION = 9,       ///< An error found while running.
    LATHE_ERROR_TERMINATED = 10,      ///< xsl:message with terminate="yes".
    LATHE_ERROR_OUTPUT_METHOD = 11,   ///< An unknown method or encoding, or a result that it cannot represent.
    LATHE_ERROR_LIMIT_EXCEEDED = 12,  ///< Also a lack of memory.
    LATHE_ERROR_INVALID_ARGUMENT = 13,
    LATHE_ERROR_CANCELLED = 14  ///< For a callback to return.
};

/// For a callback to return. `w3c_code` is NULL, `FOER0000` or its like, or `Q{uri}local`. The result is never NULL:
/// if the arguments are wrong or memory is lacking, it is an error that says so.
lathe_error* lathe_error_new(int code, const char* w3c_code, const char* message);
void lathe_error_free(lathe_error* error);

// What is unknown is "" or 0, as is everything about NULL.
int lathe_error_code(const lathe_error* error);
/// In XSLT 3.0 and XPath 3.1: `XPTY0004` or its like, or `Q{uri}local`.
const char* lathe_error_w3c_code(const lathe_error* error);
const char* lathe_error_message(const lathe_error* error);
const char* lathe_error_file(const lathe_error* error);
/// Both count from 1, columns in characters.
uint32_t lathe_error_line(const lathe_error* error);
uint32_t lathe_error_column(const lathe_error* error);
/// Whole lines for people, with the source line and the template stack. The first error's text has the others too.
const char* lathe_error_text(const lathe_error* error);
/// The next of a stylesheet's errors, or NULL.
const lathe_error* lathe_error_next(const lathe_error* error);

// Buffers

/// Copies the bytes.
lathe_error* lathe_buffer_new(const char* bytes, size_t length, lathe_buffer** result);
void lathe_buffer_free(lathe_buffer* buffer);
/// A NUL follows the bytes, and is not counted. NULL counts as an empty buffer.
const char* lathe_buffer_bytes(const lathe_buffer* buffer);
size_t lathe_buffer_length(const lathe_buffer* buffer);

// Values

lathe_error* lathe_value_new_string(const char* text, lathe_value** result);
lathe_error* lathe_value_new_number(double number, lathe_value** result);
lathe_error* lathe_value_new_boolean(int truth, lathe_value** result);
/// `text` cast to a type such as `xs:integer`, `xs:decimal` or `xs:date`.
lathe_error* lathe_value_new_atomic(const char* type, const char* text, lathe_value** result);
/// The items of `count` values, one after another.
lathe_error* lathe_value_new_sequence(const lathe_value* const* parts, size_t count, lathe_value** result);
/// Another handle on the same items.
lathe_error* lathe_value_copy(const lathe_value* value, lathe_value** result);
void lathe_value_free(lathe_value* value);

/// The number of items; 0 for NULL.
size_t lathe_value_count(const lathe_value* value);
/// Counts from 0.
lathe_error* lathe_value_item(const lathe_value* value, size_t index, lathe_value** result);

enum {
    LATHE_KIND_EMPTY = 0,
    LATHE_KIND_NODE = 1,
    LATHE_KIND_STRING = 2,  ///< Or any atomic value that is neither of the next two.
    LATHE_KIND_NUMBER = 3,
    LATHE_KIND_BOOLEAN = 4,
    LATHE_KIND_MAP = 5,
    LATHE_KIND_ARRAY = 6,
    LATHE_KIND_FUNCTION = 7
};

// These four are about the first item. Without one they give LATHE_KIND_EMPTY, "empty-sequence()", "" and NaN.
lathe_error* lathe_value_kind(const lathe_value* value, int* result);
/// As `instance of` has it: `xs:date`, `element()`, `map(*)`.
lathe_error* lathe_value_type(const lathe_value* value, lathe_buffer** result);
/// As string() and number() at the level of XPath that gave the value; 3.1 for one of your own.
lathe_error* lathe_value_string(const lathe_value* value, lathe_buffer** result);
lathe_error* lathe_value_number(const lathe_value* value, double* result);

/// As boolean(): 0 or 1.
lathe_error* lathe_value_boolean(const lathe_value* value, int* result);
/// As fn:serialize(). `serialization` is as in lathe_options, and may be NULL.
lathe_error* lathe_value_serialize(const lathe_value* value, const char* const* serialization, lathe_buffer** result);

// Callbacks
//
// An error that one returns ends the call, which then returns the same code and message. Only those of a resolver or
// an extension function count as the stylesheet's own, which get a place and which it may catch, unless their code is
// LATHE_ERROR_CANCELLED or LATHE_ERROR_LIMIT_EXCEEDED. Lathe takes over whatever a callback puts in `*result`.

/// Is asked first for every read, with the reference resolved against its base. It gives bytes, to which the access
/// policy does not apply, or leaves `*result` NULL to let files and catalogs answer.
typedef lathe_error* (*lathe_resolver)(void* user_data, const char* uri, lathe_buffer** result);
/// Gets the text of xsl:message and of trace().
typedef lathe_error* (*lathe_message_handler)(void* user_data, const char* text);
typedef lathe_error* (*lathe_warning_handler)(void* user_data, const lathe_error* warning);
/// Gets a whole secondary result.
typedef lathe_error* (*lathe_result_handler)(void* user_data, const char* path, const char* bytes, size_t length);
/// Gets the next part of the principal result.
typedef lathe_error* (*lathe_writer)(void* data, const char* bytes, size_t length);

/// Lathe fills this one.
typedef struct lathe_call {
    uint32_t size;
    uint32_t count;
    /// `count` values. Once the function has returned, any copy of one or value got from one can only be freed.
    const lathe_value* const* arguments;
    void* data;       ///< The function's.
    void* user_data;  ///< The transformation's; outside one, that of the compilation.
} lathe_call;

/// A `*result` that is left NULL is the empty sequence. At level 1 it must be nodes or one atomic value.
typedef lathe_error* (*lathe_function_body)(const lathe_call* call, lathe_value** result);

/// An extension function. Of two with one name the later counts. This struct will not grow.
typedef struct lathe_function {
    const char* name;  ///< Without a prefix.
    const char* uri;
    lathe_function_body body;
    void* data;
    int arity;  ///< -1 for any number of arguments.
} lathe_function;

// Resources

enum { LATHE_RESOURCES_ENVIRONMENT = 1 };  ///< Let environment-variable() see the process's environment.

/// The first three lists grant folders with all that lies below them: "/" is everything, and an empty list nothing.
/// Files that you name, and those that a catalog maps to, can always be read. Nothing opens a network connection.
typedef struct lathe_resource_options {
    uint32_t size;
    uint32_t flags;
    const char* const* stylesheet_reads;   ///< For imports, document() and their like. Default: everything.
    const char* const* document_reads;     ///< For the DTDs, entities and XIncludes of sources. Default: nothing.
    const char* const* stylesheet_writes;  ///< For secondary results. Default: nothing.
    const char* const* catalogs;           ///< Default: XML_CATALOG_FILES, or else /etc/xml/catalog.
    const char* const* search_path;        ///< Folders in which what is not found otherwise is sought by its last name.
    lathe_resolver resolver;
    void* user_data;  ///< For the resolver.
} lathe_resource_options;

/// `options` may be NULL.
lathe_error* lathe_resources_new(const lathe_resource_options* options, lathe_resources** result);
void lathe_resources_free(lathe_resources* resources);

// Inputs and options

enum { LATHE_FORMAT_XML = 0, LATHE_FORMAT_HTML = 1, LATHE_FORMAT_JSON = 2 };

/// Set one of `path`, `bytes` and `value`.
typedef struct lathe_input {
    uint32_t size;
    uint32_t format;
    const char* path;  ///< Also a URL that has a local copy, or "-" for standard input.
    const char* bytes;
    size_t length;             ///< Of `bytes`.
    const lathe_value* value;  ///< Only as the source of a transformation. For XSLT 1.0 it is a document.
    const char* uri;           ///< The name in messages and the base of relative references. Default: the path.
    const char* encoding;      ///< Overrides what a document says. Not for a stylesheet.
} lathe_input;

/// A parameter of a stylesheet or a variable of an expression. Set one of the last three. This struct will not grow.
typedef struct lathe_parameter {
    const char* name;          ///< `local`, `Q{uri}local`, or `prefix:local` with a prefix that is declared.
    const char* text;          ///< Never read as XPath. XSLT 3.0 casts it to the parameter's type.
    const lathe_value* value;  ///< At level 1, nodes or one atomic value.
    const char* expression;    ///< XPath, with the source as its context.
} lathe_parameter;

/// The letters say which calls read a flag or a member of lathe_options, so one struct can serve them all:
/// P lathe_parse, C lathe_compile, T the transformations, X lathe_xpath_compile.
enum {
    /// CX: XSLT 1.0 and XPath 1.0, or XSLT 3.0 and XPath 3.1. Default: as a stylesheet says; 1 for an expression.
    LATHE_LEVEL_1 = 1 << 0,
    LATHE_LEVEL_3 = 1 << 1,
    LATHE_COMPAT = 1 << 2,                 ///< PCX: level 1 with libxslt's departures. T: those of its parser.
    LATHE_LENIENT = 1 << 3,                ///< C: let through the static errors that libxslt or Saxon does.
    LATHE_XINCLUDE = 1 << 4,               ///< PCTX
    LATHE_NO_EXTERNAL_DTD = 1 << 5,        ///< PCTX
    LATHE_NO_DEFAULT_ATTRIBUTES = 1 << 6,  ///< PCTX
    LATHE_CHECK_ASSERTIONS = 1 << 7,       ///< T: otherwise xsl:assert does nothing.
    LATHE_RAW_RESULT = 1 << 8,             ///< lathe_transform_to_value: build no document around the result.
    /// T: read a source's path a record at a time or fail, or never do. Default: if it is large and that is possible.
    LATHE_STREAM = 1 << 9,
    LATHE_NO_STREAM = 1 << 10
};

/// Wherever a function takes options, they may be NULL.
typedef struct lathe_options {
    uint32_t size;
    uint32_t flags;

    // PCTX: limits on each parse, compilation, run or evaluation. UINT64_MAX lifts one.
    uint64_t max_milliseconds;
    uint64_t max_memory;  ///< Bytes held at once.
    uint64_t max_output;  ///< Bytes of all serialized results and messages.
    uint64_t max_element_depth;
    uint64_t max_entity_expansion;
    uint64_t max_template_depth;
    uint64_t max_tail_calls;
    uint64_t max_variables;

    const lathe_resources* resources;   ///< PCTX. A transformation's default is its stylesheet's.
    const lathe_parameter* parameters;  ///< T: a list. C: the same, for static parameters.
    const lathe_function* functions;    ///< CX: a list. EXSLT is always there.
    const char* const* packages;        ///< C: a list of the files that xsl:use-package may name.
    const char* const* namespaces;      ///< X: a list of prefix, URI, prefix, URI and so on.
    const char* base_uri;               ///< X: for doc() and its like. Default: the working directory.

    const char* const* serialization;  ///< T: a list of name, value and so on, which override those of xsl:output.
    const char* output_uri;  ///< T: the base of secondary results. Default: the output file, or the working directory.

    // T: where XSLT 3.0 starts; set at most one name. Without a name or a source, xsl:initial-template is called.
    const char* initial_template;
    const char* initial_mode;
    const char* initial_function;
    const lathe_value* const* arguments;  ///< A list, for the function.

    lathe_message_handler on_message;  ///< TX. Default: messages are dropped.
    lathe_warning_handler on_warning;  ///< PCTX. Default: warnings are dropped.
    /// T: after a run that succeeded, gets what xsl:result-document and exsl:document made, in order of path. No file
    /// is written for these, and no policy applies.
    lathe_result_handler on_result;
    void* user_data;  ///< For those three, and for extension functions.
} lathe_options;

// Parsing, compiling and running

/// Gives a document, or for JSON what fn:parse-json() does.
lathe_error* lathe_parse(const lathe_input* input, const lathe_options* options, lathe_value** result);

lathe_error* lathe_compile(const lathe_input* input, const lathe_options* options, lathe_stylesheet** result);
void lathe_stylesheet_free(lathe_stylesheet* stylesheet);
/// The built-in method that xsl:output names; "" if the first element is to decide, or for NULL.
const char* lathe_stylesheet_output_method(const lathe_stylesheet* stylesheet);

// For XSLT 3.0, `source` may be NULL. The first three serialize the result as xsl:output says.
lathe_error* lathe_transform_to_buffer(const lathe_stylesheet* stylesheet, const lathe_input* source,
                                       const lathe_options* options, lathe_buffer** result);
/// The file is replaced only by a complete result, and "-" is standard output. An empty result writes no file; in
/// XSLT 3.0 that holds only if there was a secondary result.
lathe_error* lathe_transform_to_file(const lathe_stylesheet* stylesheet, const lathe_input* source,
                                     const lathe_options* options, const char* path);
/// The writer may have been given a part of the result when an error comes.
lathe_error* lathe_transform_to_writer(const lathe_stylesheet* stylesheet, const lathe_input* source,
                                       const lathe_options* options, lathe_writer writer, void* data);
/// Gives a document, unless LATHE_RAW_RESULT is set.
lathe_error* lathe_transform_to_value(const lathe_stylesheet* stylesheet, const lathe_input* source,
                                      const lathe_options* options, lathe_value** result);

/// The options hold for every evaluation.
lathe_error* lathe_xpath_compile(const char* expression, const lathe_options* options, lathe_xpath** result);
void lathe_xpath_free(lathe_xpath* xpath);
/// `context` is one node; in XPath 3.1 any one item, or NULL for none. `variables` is a list, or NULL.
lathe_error* lathe_xpath_evaluate(const lathe_xpath* xpath, const lathe_value* context,
                                  const lathe_parameter* variables, lathe_value** result);

#ifdef __cplusplus
}
#endif

#endif
