// libxslt, called as xsltproc --nonet calls it.
#include <libexslt/exslt.h>
#include <libxml/parser.h>
#include <libxslt/transform.h>
#include <libxslt/xsltutils.h>

#include <stdexcept>

#include "bench/engines/job.hpp"

namespace lathe::bench {
namespace {

constexpr int parser_options = XSLT_PARSE_OPTIONS | XML_PARSE_NONET;

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

template <class T>
Owned<T> own(T* pointer, void (*release)(T*), const char* action) {
    if (pointer == nullptr) throw std::runtime_error(std::string("libxslt could not ") + action);
    return {pointer, release};
}

class LibxsltJob : public Job {
public:
    explicit LibxsltJob(Task task) : task_(std::move(task)) {
        exsltRegisterAll();
        xmlSetExternalEntityLoader(xmlNoNetExternalEntityLoader);
        const auto* path = reinterpret_cast<const xmlChar*>(task_.stylesheet_path.c_str());
        stylesheet_ = own(xsltParseStylesheetFile(path), xsltFreeStylesheet, "compile the stylesheet");
    }

    void run(std::string* output) override {
        const auto document = own(xmlReadMemory(task_.input.data(), static_cast<int>(task_.input.size()),
                                                task_.input_path.c_str(), nullptr, parser_options),
                                  xmlFreeDoc, "parse the input");
        const auto result =
            own(xsltApplyStylesheet(stylesheet_.get(), document.get(), nullptr), xmlFreeDoc, "transform");
        xmlChar* bytes = nullptr;
        int size = 0;
        if (xsltSaveResultToString(&bytes, &size, result.get(), stylesheet_.get()) != 0)
            throw std::runtime_error("libxslt could not serialize");
        const std::unique_ptr<xmlChar, xmlFreeFunc> owner(bytes, xmlFree);
        if (output != nullptr) output->assign(bytes, bytes + size);
    }

private:
    Task task_;
    Owned<xsltStylesheet> stylesheet_{nullptr, xsltFreeStylesheet};
};

}  // namespace

std::unique_ptr<Job> make_libxslt_job(Task task) { return std::make_unique<LibxsltJob>(std::move(task)); }

}  // namespace lathe::bench
