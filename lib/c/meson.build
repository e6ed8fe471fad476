# The C interface. lib/install makes the shared library that exports it.
