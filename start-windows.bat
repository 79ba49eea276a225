@echo off
rem Opens the teacher's page on a double click. The first start installs what it needs.
chcp 65001 >nul
pushd "%~dp0"
for %%p in ("py -3.14" "py -3.13" "py -3.12" "py -3.11" "python" "python3") do (
    call %%~p -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))" <nul >nul 2>nul && (
        call %%~p run.py serve %* || pause
        exit /b
    )
)
echo Нужен Python от 3.11 до 3.14, 64-разрядный. Скачайте его с https://www.python.org/downloads/windows/
echo Установите его и снова дважды щёлкните этот файл.
echo.
echo Python 3.11 to 3.14 is needed, 64-bit. Get it from https://www.python.org/downloads/windows/
echo Install it, and double-click this file again.
pause
exit /b 1
