#include "tree/load/loader.hpp"

#include <unistd.h>

#include <array>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "tree/load/file.hpp"
#include "tree/load/folder_listing.hpp"
#include "tree/load/gzip_input.hpp"
#include "tree/load/html_input.hpp"
#include "tree/load/locator.hpp"
#include "tree/load/output_file.hpp"
#include "tree/load/sgml_input.hpp"
#include "tree/load/xinclude.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

constexpr std::string_view standard_stream = "-";
// About what a serializer and its encoder take. A stylesheet can open outputs one inside another.
constexpr std::size_t memory_per_output = 32 << 10;
// Far more than any system allows. Following the links of a path takes time that is quadratic in its length.
constexpr std::size_t longest_name = 65'536;

void check_length(std::string_view name, ErrorCode code) {
    if (name.size() <= longest_name) return;
    throw Error(code, std::string(code == ErrorCode::cannot_read ? "cannot read " : "cannot write ") +
                          std::string(name.substr(0, skip_characters(name, 60))) +
                          "...: the name is longer than the limit of 65,536 bytes");
}

// An output that counts as memory while it is open, and tells on_write, if that is set, once it is complete.
class ReportedOutput final : public ByteSink {
public:
    ReportedOutput(std::unique_ptr<ByteSink> sink, std::string path, std::function<void(std::string_view)> report)
        : sink_(std::move(sink)), path_(std::move(path)), report_(std::move(report)) {}
    void write(std::string_view bytes) override { sink_->write(bytes); }
    void commit() override {
        sink_->commit();
        if (report_) report_(path_);
    }

private:
    std::unique_ptr<ByteSink> sink_;
    std::string path_;
    std::function<void(std::string_view)> report_;
    MemoryCharge charge_{memory_per_output};
};

}  // namespace

class Loader::State {
public:
    explicit State(ResourceOptions options)
        : options_(std::move(options)),
          locator_(options_),
          stylesheet_reads_(options_.access.stylesheet_reads),
          document_reads_(options_.access.document_reads),
          stylesheet_writes_(options_.access.stylesheet_writes),
          write_subtree_(std::array{options_.access.write_subtree.value_or("/")}) {}

    const ResourceOptions& options() const { return options_; }

    std::string locate(const ResourceRequest& request) {
        if (request.is_operand() && request.reference == standard_stream) return std::string(standard_stream);
        std::string uri = request.uri();
        if (uri != standard_stream && ask_resolver(uri)) return uri;
        std::string path = locate_file(request, uri);
        return path == standard_stream ? "./-" : path;
    }

    Input read(const std::string& located, std::string_view public_id) {
        Input input{located, {}};
        auto kind = ResourceRead::Kind::file;
        if (located == standard_stream) {
            kind = ResourceRead::Kind::standard_input;
            input.bytes = read_to_end(STDIN_FILENO, "standard input");
        } else if (const std::optional<std::string> bytes = take_from_resolver(located)) {
            kind = ResourceRead::Kind::resolver;
            Budget::note_input(bytes->size());
            input.bytes.spare(bytes->size() + input_padding);
            input.bytes.append(*bytes);
        } else {
            input.bytes = read_file(located);
        }
        if (options_.on_read) options_.on_read({kind, located, public_id});
        return input;
    }

    OpenInput open(const std::string& located, const ProgressHandler* on_progress) {
        if (is_from_resolver(located)) return OpenInput(read(located, {}));
        const bool is_standard = located == standard_stream;
        OpenInput input(located, is_standard ? open_descriptor(STDIN_FILENO, "standard input", on_progress)
                                             : open_source(located, on_progress));
        if (options_.on_read)
            options_.on_read({is_standard ? ResourceRead::Kind::standard_input : ResourceRead::Kind::file, located});
        return input;
    }

    bool list(const std::string& located, bool recurse, FunctionRef<void(const std::string&)> visit) {
        if (is_from_resolver(located) || !is_folder(located)) return false;
        const auto may_follow = [&](const std::string& link) { return locator_.may_read(link, Requester::stylesheet); };
        const auto report = [&](const std::string& folder) {
            if (options_.on_read) options_.on_read({ResourceRead::Kind::file, folder});
        };
        walk_folder(located, {recurse, may_follow, report, visit});
        return true;
    }

    std::unique_ptr<Catalogs> new_catalogs(Requester requester) { return locator_.new_catalogs(requester); }

    // One for each requester, so that a DTD read with one's rights is not handed to another.
    DtdCache* dtd_cache(Requester requester) {
        const std::scoped_lock lock(mutex_);
        std::shared_ptr<DtdCache>& cache = dtd_caches_.at(static_cast<std::size_t>(requester));
        if (!cache) cache = make_dtd_cache();
        return cache.get();
    }

    void check_sgml(const Input& input, Requester requester) const {
        if (locator_.reads_anywhere(requester)) return;
        throw Error(ErrorCode::access_denied,
                    "SGML is converted by osx, which reads whatever files a document names, so it needs access to "
                    "all of them (AccessPolicy::local(); no --sandbox)",
                    {.file = input.uri});
    }

    void check_write(const std::string& path, Requester requester) const {
        std::string rule;
        if (!options_.access.write_files) {
            rule = "writing files is forbidden (--nowrite)";
        } else if (!write_subtree_.contains(path)) {
            rule = "files may be written " + write_subtree_.describe() + " (--writesubtree)";
        } else if (requester != Requester::caller && !stylesheet_writes_.contains(path)) {
            rule = "a stylesheet may write " + stylesheet_writes_.describe() +
                   " (AccessPolicy::stylesheet_writes, --sandbox)";
        }
        if (!rule.empty()) throw Error(ErrorCode::access_denied, "cannot write " + path + ": " + rule);
    }

    bool writes_anywhere() const {
        return options_.access.write_files && stylesheet_writes_.is_everything() && write_subtree_.is_everything();
    }

    // Null if documents may read all that stylesheets may.
    const Loader* for_named_stylesheet() {
        std::vector<std::string> shared = stylesheet_reads_.shared_with(document_reads_);
        if (shared == stylesheet_reads_.folders()) return nullptr;
        const std::scoped_lock lock(mutex_);
        if (narrowed_) return narrowed_.get();
        ResourceOptions options{.catalogs = options_.catalogs,
                                .sgml_catalogs = options_.sgml_catalogs,
                                .search_path = options_.search_path,
                                .access = options_.access};
        options.access.stylesheet_reads = std::move(shared);
        options.access.read_environment = false;
        options.access.document_reads = document_reads_.folders();
        options.access.stylesheet_writes = stylesheet_writes_.folders();
        if (options.access.write_subtree)
            options.access.write_subtree = write_subtree_.folders().empty() ? "" : write_subtree_.folders().front();
        // A copy of a callback would have a state of its own.
        if (options_.resolver) options.resolver = std::cref(options_.resolver);
        if (options_.on_read) options.on_read = std::cref(options_.on_read);
        if (options_.on_write) options.on_write = std::cref(options_.on_write);
        narrowed_ = std::make_unique<Loader>(std::move(options));
        narrowed_->state_->is_narrowed_ = true;
        return narrowed_.get();
    }

private:
    std::string locate_file(const ResourceRequest& request, const std::string& uri) {
        check_length(request.reference, ErrorCode::cannot_read);
        check_length(uri, ErrorCode::cannot_read);
        try {
            return locator_.locate(request, uri);
        } catch (const Error& error) {
            if (!is_narrowed_ || error.code() != ErrorCode::access_denied || request.requester != Requester::stylesheet)
                throw;
            throw Error(error.code(),
                        error.message() + "; one that a document names needs AccessPolicy::document_reads too");
        }
    }

    bool ask_resolver(const std::string& uri) {
        if (!options_.resolver) return false;
        std::optional<std::string> bytes = options_.resolver(uri);
        if (!bytes) return false;
        const std::scoped_lock lock(mutex_);
        resolved_[uri] = std::move(bytes);
        return true;
    }

    bool is_from_resolver(const std::string& uri) {
        const std::scoped_lock lock(mutex_);
        return resolved_.contains(uri);
    }

    std::optional<std::string> take_from_resolver(const std::string& uri) {
        if (!options_.resolver) return std::nullopt;
        {
            const std::scoped_lock lock(mutex_);
            const auto found = resolved_.find(uri);
            if (found == resolved_.end()) return std::nullopt;
            if (found->second) return std::exchange(found->second, std::nullopt);
        }
        if (auto bytes = options_.resolver(uri)) return bytes;
        throw Error(ErrorCode::cannot_read, "cannot read " + uri + ": the resolver gave it before, but not now");
    }

    const ResourceOptions options_;
    Locator locator_;
    const FolderSet stylesheet_reads_;
    const FolderSet document_reads_;
    const FolderSet stylesheet_writes_;
    const FolderSet write_subtree_;

    std::mutex mutex_;
    // What the resolver gave, from locate() until read(). The URI stays for good: it has passed no policy, so it
    // must never be opened as a file.
    std::map<std::string, std::optional<std::string>> resolved_;
    std::array<std::shared_ptr<DtdCache>, 3> dtd_caches_;
    std::unique_ptr<Loader> narrowed_;
    bool is_narrowed_ = false;
};

// Serves the parser for one document, on one thread.
class Loader::Entities final : public EntityLoader {
public:
    Entities(State& state, const LoadSettings& settings) : state_(state), settings_(settings) {}

    std::string locate(EntityKind /*kind*/, std::string_view public_id, std::string_view system_id,
                       std::string_view base_uri) const override {
        last_located_ =
            state_.locate({system_id, base_uri, settings_.content, public_id, settings_.parse.compat, catalogs_.get()});
        last_public_id_ = public_id;
        return last_located_;
    }
    Input read(const std::string& located) const override {
        return state_.read(located, located == last_located_ ? std::string_view(last_public_id_) : "");
    }
    // xsltproc takes the reference from the working folder, and the standard from the document.
    void add_catalog(std::string_view reference, std::string_view base_uri) const override {
        if (!catalogs_) catalogs_ = state_.new_catalogs(settings_.content);
        if (!settings_.parse.compat) catalogs_->add(localize(resolve_uri(reference, base_uri)));
        catalogs_->add(localize(resolve_uri(reference, {})));
    }
    bool has_catalogs() const override { return catalogs_ != nullptr; }

    ParseSettings parse_settings() const {
        ParseSettings parse = settings_.parse;
        parse.entities = this;
        parse.dtd_cache = state_.dtd_cache(settings_.content);
        return parse;
    }

private:
    State& state_;
    const LoadSettings& settings_;
    mutable std::unique_ptr<Catalogs> catalogs_;
    mutable std::string last_located_;
    mutable std::string last_public_id_;
};

Loader::Loader(ResourceOptions options) : state_(std::make_unique<State>(std::move(options))) {}
Loader::~Loader() = default;

const ResourceOptions& Loader::options() const { return state_->options(); }

std::shared_ptr<const Loader> Loader::for_named_stylesheet(const std::shared_ptr<const Loader>& loader) {
    const Loader* const narrowed = loader->state_->for_named_stylesheet();
    return narrowed != nullptr ? std::shared_ptr<const Loader>(loader, narrowed) : loader;
}

std::string Loader::locate(std::string_view reference, std::string_view base_uri, Requester requester) const {
    return state_->locate({reference, base_uri, requester});
}

Input Loader::read(const std::string& located) const { return state_->read(located, {}); }

OpenInput Loader::open(const std::string& located, const ProgressHandler* on_progress) const {
    return state_->open(located, on_progress);
}

std::shared_ptr<const ParseSettings> Loader::parse_settings(const LoadSettings& settings) const {
    const auto both = std::make_shared<std::pair<std::optional<Entities>, ParseSettings>>();
    both->second = both->first.emplace(*state_, settings).parse_settings();
    return {both, &both->second};
}

std::unique_ptr<Document> Loader::parse(Input input, const LoadSettings& settings) const {
    if (is_gzip(input.bytes.view())) {
        OpenInput packed(std::move(input));
        unpack_if_gzip(packed, settings.parse.limits);
        input = packed.read_all();
    }
    if (settings.format == InputFormat::html) return parse_html(std::move(input), settings.parse);
    const Entities entities(*state_, settings);
    ParseSettings parse = entities.parse_settings();
    if (settings.format == InputFormat::sgml) {
        state_->check_sgml(input, settings.content);
        input = convert_sgml(input, options(), parse);
        parse.encoding = {};
        parse.load_external_dtd = true;
    }
    if (!settings.xinclude) return parse_xml(std::move(input), parse);

    // White space is stripped after inclusion, but a document without any should be stripped as it is parsed.
    if (input.bytes.view().find("/XInclude") != std::string_view::npos) parse.space_rules = nullptr;
    auto document = parse_xml(std::move(input), parse);
    if (parse.space_rules == settings.parse.space_rules && !has_xincludes(*document)) return document;
    if (parse.space_rules != nullptr) {
        // The namespace came from a DTD or entity, or in a wide encoding.
        parse.space_rules = nullptr;
        parse.on_warning = nullptr;
        parse.encoding = "UTF-8";
        document = parse_xml({document->uri(), TextBuffer(document->source(0).text)}, parse);
    }
    return expand_xincludes(*document, *this, settings);
}

void Loader::parse_text(const Source& source, TextForm form, const LoadSettings& settings, Document& document) const {
    const Entities entities(*state_, settings);
    parse_xml_text(source, form, entities.parse_settings(), document);
}

bool Loader::list(const std::string& located, bool recurse, FunctionRef<void(const std::string&)> visit) const {
    return state_->list(located, recurse, visit);
}

std::string Loader::output_path(std::string_view reference, std::string_view base_uri, Requester requester) {
    const std::string base = locate_name(base_uri);
    const ResourceRequest request{reference, base, requester};
    std::string path = localize(request.uri());
    if (is_url(path)) {
        if (path.find("://") != std::string::npos) {
            throw Error(ErrorCode::cannot_write, "cannot write " + path + ": Lathe writes only local files");
        }
        // A name such as std::vector.html has a colon, but no scheme.
        path = localize(resolve_uri("./" + (request.is_operand() ? percent_encode(path, "%") : path), base));
    }
    if (path.empty()) throw Error(ErrorCode::cannot_write, "cannot write an output whose name is empty");
    return path == standard_stream && reference != standard_stream ? "./-" : path;
}

std::unique_ptr<ByteSink> Loader::create(std::string_view reference, std::string_view base_uri, Requester requester,
                                         WriteMode mode) const {
    std::string path = output_path(reference, base_uri, requester);
    if (path == standard_stream && (requester == Requester::caller || state_->writes_anywhere())) {
        return open_standard_output();
    }
    check_length(path, ErrorCode::cannot_write);
    state_->check_write(path, requester);
    auto sink = mode == WriteMode::append && file_exists(path) ? open_file_end(path)
                                                               : open_output_file(path, options().access.make_folders);
    return std::make_unique<ReportedOutput>(std::move(sink), std::move(path), options().on_write);
}

}  // namespace lathe::tree
