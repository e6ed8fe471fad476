// What sanitized builds precompile for the tests.
#pragma once

#include "testsuite/precompiled/standard.hpp"
#include "testsuite/support/catch.hpp"
