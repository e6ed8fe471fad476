"""The Python package installs into a virtual environment and runs, from a wheel and from a git URL."""

import sys
import unittest
import zipfile
from importlib.util import find_spec

from outside import VERSION, WERROR, Outside, run

# The build tools are the system's, and no index is asked for anything.
OFFLINE = ["--no-index", "--no-cache-dir", "--disable-pip-version-check"]
BUILD = ["--no-build-isolation", "--config-settings=builddir=build", f"--config-settings=setup-args={WERROR}"]


@unittest.skipUnless(find_spec("mesonpy") and find_spec("pip"), "needs meson-python and pip")
class PythonPackage(Outside):
    def check_installs(self, *what):
        folder = self.copy_examples(self.repository)
        run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv", cwd=folder)
        python = folder / "venv/bin/python"
        run(python, "-m", "pip", "install", *OFFLINE, *what, cwd=folder)
        about = "import lathe, importlib.metadata as m; print(lathe.__version__, m.version('lathe'), lathe.__file__)"
        self.assertRegex(run(python, "-c", about, cwd=folder), f"^{VERSION} {VERSION} {folder}/venv/")
        self.assertIn("<td>1,584.71</td>", run(python, "invoice.py", cwd=folder))

    def test_from_a_wheel_that_holds_the_typed_package_alone(self):
        run(sys.executable, "-m", "pip", "wheel", *OFFLINE, *BUILD, "--wheel-dir", self.scratch, ".",
            cwd=self.repository)
        [wheel] = self.scratch.glob("*.whl")
        with zipfile.ZipFile(wheel) as archive:
            names = set(archive.namelist())
        self.assertEqual({name.partition("/")[0] for name in names}, {"lathe", f"lathe-{VERSION}.dist-info"})
        self.assertLessEqual({"lathe/py.typed", "lathe/_core.pyi"}, names)
        self.check_installs(wheel)

    def test_from_a_git_url(self):
        self.check_installs(*BUILD, f"git+{self.repository.as_uri()}")
