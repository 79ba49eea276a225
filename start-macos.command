#!/bin/sh
# Opens the teacher's page on a double click. The first start installs what it needs.
case "$0" in */*) cd "${0%/*}" || exit ;; esac
suits='import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))'
for python in python3.14 python3.13 python3.12 python3.11 python3; do
    if "$python" -c "$suits" 2>/dev/null; then
        exec "$python" run.py serve "$@"
    fi
done
echo "Нужен Python от 3.11 до 3.14. Скачайте его с https://www.python.org/downloads/macos/"
echo "Установите его и снова дважды щёлкните этот файл."
echo
echo "Python 3.11 to 3.14 is needed. Get it from https://www.python.org/downloads/macos/"
echo "Install it, and double-click this file again."
exit 1
