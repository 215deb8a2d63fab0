#!/bin/bash
# Gradescope runs this once, when it builds the autograder's image.
set -eu
if ! command -v cc >/dev/null || [ ! -f /usr/include/stdio.h ]; then
    apt-get update
    apt-get install -y --no-install-recommends gcc libc6-dev
fi
