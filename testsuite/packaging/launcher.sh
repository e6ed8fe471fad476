#!/usr/bin/env bash
# A compiler launcher that lets a build of subprojects/lathe share ccache's objects with a build of Lathe alone, by
# running its commands in Lathe's own build/ with the paths that they would have there. The caller has made the
# subproject's build folder a link to that one.
if [[ $* == *' -c ../subprojects/lathe/'* || $* == *' -c subprojects/lathe/'* ]]; then
    cd -P subprojects/lathe || exit
    set -- "${@/..\/subprojects\/lathe/..}"
    set -- "${@/subprojects\/lathe\//}"
    set -- "${@/subprojects\/lathe/.}"
fi
exec ccache "$@"
