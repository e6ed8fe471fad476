"""A scratch folder outside the checkout, with a git repository of the project's files as they are now.

Every build is made in `build/` under its sources, as the checkout's is, and with the same flags. The compiler's
commands are then the same, and ccache answers them.
"""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
VERSION = os.environ["LATHE_VERSION"]
WERROR = "-Dwerror=" + os.environ["LATHE_WERROR"]
JOBS = str(os.cpu_count())
INVOICE_TOTAL = "<td>1,760.79</td>"
# What would let a build see the checkout, or let git work on it.
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if not name.startswith(("GIT_", "MESON_", "PYTHONPATH", "DESTDIR", "MALLOC_PERTURB_"))}


def run(*command, cwd, **variables):
    """The command's standard output. It must succeed."""
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT | variables, capture_output=True, text=True,
                          errors="replace")
    if done.returncode != 0:
        raise AssertionError(f"{command} ended with status {done.returncode}\n{done.stdout[-4000:]}\n{done.stderr}")
    return done.stdout


def needs(*programs):
    return unittest.skipUnless(all(map(shutil.which, programs)), "needs " + ", ".join(programs))


class Outside(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        if not (PROJECT / ".git").exists():
            raise unittest.SkipTest("needs a git checkout")
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="lathe-"))).resolve()
        cls.repository = cls.scratch / "repository"
        for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=PROJECT).split("\0"):
            if (PROJECT / name).is_file():
                (cls.repository / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(PROJECT / name, cls.repository / name)
        for step in ["init"], ["add", "."], ["commit", "--message", "Snapshot"]:
            run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", *step, cwd=cls.repository,
                GIT_CONFIG_GLOBAL=os.devnull)

    def copy_examples(self, sources, consumer=None):
        """A new folder with the examples of a source tree, and with the build files of one of the consumers here."""
        folder = self.scratch / self._testMethodName
        shutil.copytree(sources / "docs/examples", folder)
        if consumer:
            shutil.copytree(Path(__file__).parent / consumer, folder, dirs_exist_ok=True)
        return folder
