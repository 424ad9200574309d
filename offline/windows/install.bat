@echo off
py -@PYTHON@ -c "" >nul 2>nul
if errorlevel 1 (python "%~dp0install.py" @PYTHON@) else (py -@PYTHON@ "%~dp0install.py" @PYTHON@)
pause
