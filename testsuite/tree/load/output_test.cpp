// How outputs are named, allowed and replaced.
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>

#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"
#include "tree/load/file.hpp"

namespace lathe::tree {
namespace {

void save(const Loader& loader, std::string_view reference, Requester requester = Requester::caller) {
    const auto sink = loader.create(reference, "", requester);
    sink->write("new");
    sink->commit();
}

mode_t mode_of(const char* path) {
    struct stat status{};
    REQUIRE(lstat(path, &status) == 0);
    return status.st_mode;
}

TEST_CASE("an output is named relative to a folder, a file or nothing") {
    const std::array<const char*, 3> rows[] = {
        {"a.html", "", "a.html"},
        {"a.html", "out/", "out/a.html"},
        {"d/a%20b.html", "out/index.html", "out/d/a b.html"},
        {"/d/a.html", "out/", "/d/a.html"},
        {"a#1.html", "50%25/", "50%25/a#1.html"},
        {"std::vector.html", "out/", "out/std::vector.html"},
        {"a.html", "file:///o%20ut/", "/o ut/a.html"},
    };
    for (const auto& [reference, base, path] : rows)
        CHECK(Loader::output_path(reference, base, Requester::stylesheet) == path);
    CHECK(Loader::output_path("a%20b", "", Requester::caller) == "a%20b");
    CHECK(failure_of([] { Loader::output_path("x://host/a", "", Requester::caller); }).code() ==
          ErrorCode::cannot_write);
}

TEST_CASE("nothing changes until an output is complete") {
    const Workspace files;
    files.add("old", "old");
    std::string written;
    const Loader loader({.on_write = [&](std::string_view path) { written.append(path).append(" "); }});
    for (const char* name : {"old", "fresh", "d/e/fresh"}) {
        loader.create(name, "", Requester::caller)->write("partial");
        CHECK(files.listing() == "old ");
        CHECK(files.content("old") == "old");
    }
    for (const char* name : {"old", "fresh", "d/e/fresh"}) {
        save(loader, name);
        CHECK(files.content(name) == "new");
    }
    CHECK(files.listing() == "d d/e d/e/fresh fresh old ");
    CHECK(written == "old fresh d/e/fresh ");
}

TEST_CASE("a write that fails leaves the old file") {
    const Workspace files;
    files.add("old", "old");
    rlimit usual{};
    REQUIRE(getrlimit(RLIMIT_FSIZE, &usual) == 0);
    const rlimit tiny{.rlim_cur = 2, .rlim_max = usual.rlim_max};
    const auto handler = std::signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &tiny);
    ErrorCode code{};
    try {
        save(Loader(), "old");
    } catch (const Error& error) {
        code = error.code();
    }
    setrlimit(RLIMIT_FSIZE, &usual);
    std::signal(SIGXFSZ, handler);
    CHECK(code == ErrorCode::cannot_write);
    CHECK(files.content("old") == "old");
    CHECK(files.listing() == "old ");
}

TEST_CASE("modes, symbolic links and pipes are kept") {
    const Workspace files;
    const Loader loader;
    files.add("d/script", "old");
    REQUIRE(chmod("d/script", 0750) == 0);
    files.link("link", "d/script");
    files.link("dangling", "d/later");
    const mode_t mask = umask(027);
    save(loader, "link");
    save(loader, "dangling");
    umask(mask);
    CHECK(S_ISLNK(mode_of("link")));
    CHECK(S_ISLNK(mode_of("dangling")));
    CHECK(files.content("d/script") + files.content("d/later") == "newnew");
    CHECK((mode_of("d/script") & 0777) == 0750);
    CHECK((mode_of("d/later") & 0777) == 0640);

    REQUIRE(mkfifo("pipe", 0600) == 0);
    const Descriptor reader = open_file("pipe", O_RDONLY | O_NONBLOCK);
    save(loader, "pipe");
    CHECK(read_to_end(reader.number(), "pipe").view() == "new");
    for (const char* name : {"d", "e/", "d/script/a"})
        CHECK(failure_of([&] { save(loader, name); }).code() == ErrorCode::cannot_write);
}

TEST_CASE("an output named by its descriptor is written in the file that is open") {
    const Workspace files;
    files.add("log", "longer and old");
    const Descriptor log = open_file("log", O_RDONLY);
    save(Loader(), "/dev/fd/" + std::to_string(log.number()));
    CHECK(read_to_end(log.number(), "log").view() == "new");
}

TEST_CASE("each restriction on writing holds by itself") {
    const Workspace files;
    const auto is_denied = [](const AccessPolicy& access, const char* name, Requester requester) {
        return failure_of([&] { save(Loader({.access = access}), name, requester); }).code() ==
               ErrorCode::access_denied;
    };
    CHECK(is_denied({}, "a", Requester::stylesheet));
    CHECK(is_denied({.stylesheet_writes = {""}}, "a", Requester::stylesheet));
    CHECK(is_denied({.write_files = false}, "a", Requester::caller));
    CHECK(is_denied({.make_folders = false}, "d/a", Requester::caller));
    CHECK(is_denied({.write_subtree = "d"}, "a", Requester::caller));
    CHECK(is_denied({.stylesheet_writes = {"e"}, .write_subtree = "d"}, "d/a", Requester::stylesheet));
    CHECK(files.listing().empty());
    save(Loader({.access = {.make_folders = false}}), "a");
    save(Loader({.access = {.write_subtree = "d"}}), "d/a");
    CHECK(files.listing() == "a d d/a ");
}

TEST_CASE("writes cannot leave a sandbox or subtree") {
    const Workspace files;
    files.add("box2/out", "old");
    files.link("box/file-link", "../box2/out");
    files.link("box/folder-link", "../box2");
    files.link("box/dangling", "../created");
    const std::string before = files.listing();
    const AccessPolicy subtree{.stylesheet_writes = {"/"}, .write_subtree = "box"};
    for (const AccessPolicy& access : {AccessPolicy::sandbox("box"), subtree}) {
        const Loader loader({.access = access});
        for (const char* name : {"box/../a", "box/%2E%2E/a", "box2/a", "boxed", "box/file-link", "box/folder-link/d/a",
                                 "box/dangling", "box/missing/../../a"}) {
            CAPTURE(name);
            CHECK(failure_of([&] { save(loader, name, Requester::stylesheet); }).code() == ErrorCode::access_denied);
        }
    }
    CHECK(files.listing() == before);
    save(Loader({.access = subtree}), "outside/../box/a");
    CHECK(files.listing() == "box box/a" + before.substr(3));
}

}  // namespace
}  // namespace lathe::tree
