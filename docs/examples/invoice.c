// Turns an invoice into HTML, and then asks it a question. Run it in this folder.
#include <lathe/lathe.h>
#include <stdio.h>

int main(void) {
    lathe_stylesheet* stylesheet = NULL;
    lathe_xpath* count = NULL;
    lathe_value *invoice = NULL, *answer = NULL;
    lathe_buffer* page = NULL;
    double number = 0;

    const lathe_input style = {.size = sizeof style, .path = "invoice.xsl"};
    const lathe_input file = {.size = sizeof file, .path = "invoice.xml"};
    const lathe_parameter parameters[] = {
        {.name = "title", .text = "Reminder"}, {.name = "discount", .expression = "2 * 5"}, {.name = NULL}};
    const lathe_options options = {.size = sizeof options, .max_milliseconds = 10000, .parameters = parameters};

    lathe_error* error = lathe_compile(&style, NULL, &stylesheet);
    if (!error) error = lathe_transform_to_buffer(stylesheet, &file, &options, &page);
    if (!error) fwrite(lathe_buffer_bytes(page), 1, lathe_buffer_length(page), stdout);

    if (!error) error = lathe_parse(&file, NULL, &invoice);
    if (!error) error = lathe_xpath_compile("count(//item[@price > 40])", NULL, &count);
    if (!error) error = lathe_xpath_evaluate(count, invoice, NULL, &answer);
    if (!error) error = lathe_value_number(answer, &number);
    if (!error) fprintf(stderr, "%g items cost more than 40\n", number);

    const int status = lathe_error_code(error);
    fputs(lathe_error_text(error), stderr);
    lathe_error_free(error);
    lathe_buffer_free(page);
    lathe_value_free(answer);
    lathe_value_free(invoice);
    lathe_xpath_free(count);
    lathe_stylesheet_free(stylesheet);
    return status;
}
