#!/bin/bash
# Compiles the submission with the suite's flags, for VPL's Run and Evaluate buttons.
# shellcheck source=/dev/null
. ./common_script.sh

mapfile -d '' sources < <(find . -mindepth 1 \( -name '.*' -o -name __MACOSX \) -prune \
    -o -iname '*.c' -type f -print0 | LC_ALL=C sort -z)

# VPL deletes its execution files before it runs anything, so the judge needs a copy.
rm -rf .testselector .provided
find testselector -name '*.bin' -print0 | while IFS= read -r -d '' file; do
    install -D "$file" ".${file%.bin}"
done
sh .testselector/build || exit
mv .testselector/provided .provided

if ! .testselector/run compile "${sources[@]}"; then
    rm -rf .testselector
elif [ -f vpl_evaluate.cases ]; then
    # The evaluator's terminal would mix standard error into the output, and it ignores whatever
    # is printed before the input's last line.
    cat >vpl_execution <<'END'
#!/bin/sh
cat >.testselector/typed
exec .testselector/program "$@" <.testselector/typed 2>/dev/null
END
    chmod +x vpl_execution
    mv .program .testselector/program
else
    mv .program vpl_execution
    rm -rf .testselector
fi
