"""The program and the examples build and run from an installed `meson dist` archive, and as a subproject."""

import os
import shlex
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from outside import INVOICE_TOTAL, JOBS, PROJECT, VERSION, WERROR, Outside, needs, run

COMPILER = shlex.split(os.environ.get("CXX", "c++"))
C_COMPILER = shlex.split(os.environ.get("CC", "cc"))
REMINDER_TOTAL = "<td>1,584.71</td>"
PROGRAMS = [path.stem for path in sorted(PROJECT.glob("docs/examples/*.cpp"))]


class Consumer(Outside):
    def check_examples(self, folder):
        outputs = {name: run(folder / "build" / name, cwd=folder) for name in PROGRAMS}
        self.assertIn(REMINDER_TOTAL, outputs["embed"])
        self.assertEqual([name for name, output in outputs.items() if not output], [])


class InstalledArchive(Consumer):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        lean = ["-Dtests=disabled", "-Dpython=disabled"]
        run("meson", "setup", "build", *lean, cwd=cls.repository)
        run("meson", "dist", "-C", "build", "--no-tests", "--formats=gztar", cwd=cls.repository)
        run("tar", "xf", cls.repository / f"build/meson-dist/lathe-{VERSION}.tar.gz", cwd=cls.scratch)
        shutil.rmtree(cls.repository)

        cls.sources, cls.prefix = cls.scratch / f"lathe-{VERSION}", cls.scratch / "prefix"
        run("meson", "setup", "build", f"--prefix={cls.prefix}", "--libdir=lib", WERROR, *lean, cwd=cls.sources)
        run("ninja", "-C", "build", "-j", JOBS, "install", cwd=cls.sources)

    def test_the_program_runs(self):
        page = run(self.prefix / "bin/lathe", "invoice.xsl", "invoice.xml", cwd=self.copy_examples(self.sources))
        self.assertIn(INVOICE_TOTAL, page)

    def test_the_public_headers_and_the_listed_files_are_all_that_is_installed(self):
        expected = {"bin/lathe", "lib/liblathe.a", "lib/pkgconfig/lathe.pc", "lib/cmake/lathe/lathe-config.cmake",
                    "lib/cmake/lathe/lathe-config-version.cmake", "share/bash-completion/completions/lathe"}
        expected |= {"lib/liblathe-c.so", "lib/liblathe-c.so.0", "lib/liblathe-c.so.0.0.0", "lib/pkgconfig/lathe-c.pc"}
        expected |= {f"include/lathe/{header.name}" for header in self.sources.glob("*/include/lathe/*.h*")}
        if Path("/usr/share/xml/docbook/stylesheet/docbook-xsl").exists():
            expected.add("share/man/man1/lathe.1")
        self.assertEqual({str(path.relative_to(self.prefix)) for path in self.prefix.rglob("*") if path.is_file()},
                         expected)

    def test_an_option_adds_the_xsltproc_link(self):
        stage = self.scratch / "stage"
        run("meson", "configure", "build", "-Dxsltproc_link=true", cwd=self.sources)
        run("ninja", "-C", "build", "install", cwd=self.sources, DESTDIR=str(stage))
        link = stage / self.prefix.relative_to("/") / "bin/xsltproc"
        self.assertEqual(link.readlink(), Path("lathe"))
        self.assertIn(INVOICE_TOTAL, run(link, "invoice.xsl", "invoice.xml", cwd=self.copy_examples(self.sources)))

    def pkg_config(self, *options, package="lathe"):
        search = os.pathsep.join([str(self.prefix / "lib/pkgconfig"), os.environ.get("PKG_CONFIG_PATH", "")])
        return shlex.split(run("pkg-config", *options, f"{package} = {VERSION}", cwd=self.scratch,
                               PKG_CONFIG_PATH=search))

    def test_the_examples_build_with_pkg_config(self):
        folder = self.copy_examples(self.sources)
        (folder / "build").mkdir()
        flags = self.pkg_config("--cflags", "--libs")

        def build(name):
            run(*COMPILER, "-std=c++20", f"{name}.cpp", "-o", f"build/{name}", *flags, cwd=folder)

        with ThreadPoolExecutor(int(JOBS)) as pool:
            list(pool.map(build, PROGRAMS))
        self.check_examples(folder)

    def test_c_links_with_either_library(self):
        folder = self.copy_examples(self.sources)
        run(*C_COMPILER, "-std=c99", "-c", "invoice.c", *self.pkg_config("--cflags", package="lathe-c"), cwd=folder)
        run(*C_COMPILER, "invoice.o", "-o", "shared", *self.pkg_config("--libs", package="lathe-c"), cwd=folder)
        run(*COMPILER, "invoice.o", "-o", "static", *self.pkg_config("--libs"), cwd=folder)
        self.assertIn(REMINDER_TOTAL, run(folder / "shared", cwd=folder, LD_LIBRARY_PATH=str(self.prefix / "lib")))
        self.assertIn(REMINDER_TOTAL, run(folder / "static", cwd=folder))

    @needs("cmake")
    def test_c_builds_with_cmake_and_a_c_compiler_alone(self):
        folder = self.copy_examples(self.sources, "cmake_c")
        run("cmake", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={self.prefix}", cwd=folder)
        run("ninja", "-C", "build", cwd=folder)
        self.assertIn(REMINDER_TOTAL, run(folder / "build/invoice", cwd=folder))

    def test_the_program_loads_a_plugin_that_was_built_with_the_headers(self):
        folder = self.copy_examples(self.sources)
        run(*COMPILER, "-std=c++20", "-shared", "-fPIC", *self.pkg_config("--cflags"), "plugin/words.cpp",
            "-o", "words.so", cwd=folder)
        self.assertEqual(run(self.prefix / "bin/lathe", "--plugin", "words.so", "--ns", "w=urn:example:words",
                             "--xpath", "count(w:split('a b c')/word)", "invoice.xml", cwd=folder), "3\n")

    @needs("cmake")
    def test_the_examples_build_with_cmake_after_the_installation_has_moved(self):
        folder = self.copy_examples(self.sources, "cmake")
        moved = self.prefix.rename(self.scratch / "moved")
        self.addCleanup(moved.rename, self.prefix)
        run("cmake", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={moved}", "-DPROGRAMS=" + ";".join(PROGRAMS),
            cwd=folder)
        run("ninja", "-C", "build", "-j", JOBS, cwd=folder)
        self.check_examples(folder)


class Subproject(Consumer):
    def share_the_cache(self, folder):
        """The variables for a build through launcher.sh, having laid out the folders as that needs."""
        if not shutil.which("ccache"):
            return {}
        (folder / "subprojects/lathe/build").mkdir()
        (folder / "build/subprojects").mkdir(parents=True)
        (folder / "build/subprojects/lathe").symlink_to(folder / "subprojects/lathe/build")
        return {"CXX": shlex.join([str(Path(__file__).with_name("launcher.sh")), *COMPILER])}

    def test_the_program_and_the_examples_build_from_a_git_url(self):
        folder = self.copy_examples(self.repository, "subproject")
        (folder / "subprojects").mkdir()
        (folder / "subprojects/lathe.wrap").write_text(
            f"[wrap-git]\nurl = {self.repository.as_uri()}\nrevision = HEAD\n\n"
            "[provide]\ndependency_names = lathe\nprogram_names = lathe\n")
        run("meson", "subprojects", "download", cwd=folder)
        run("meson", "setup", "build", "--force-fallback-for=lathe", "--buildtype=release", "-Db_ndebug=true", WERROR,
            "-Dprograms=" + ",".join(PROGRAMS), cwd=folder, **self.share_the_cache(folder))
        run("ninja", "-C", "build", "-j", JOBS, cwd=folder)
        self.check_examples(folder)
        self.assertIn(INVOICE_TOTAL, (folder / "build/invoice.html").read_text())
        self.assertEqual(run("meson", "introspect", "build", "--installed", cwd=folder).strip(), "{}")
