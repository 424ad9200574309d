@echo off
setlocal
set python=py -@PYTHON@
%python% -c "" >nul 2>nul
if errorlevel 1 set python=python
%python% -c "" >nul 2>nul
if errorlevel 1 goto no_python
%python% "%~dp0install.py" @PYTHON@
set status=%errorlevel%
pause
exit /b %status%

:no_python
chcp 65001 >nul
echo Python was not found. Install Python @PYTHON@, 64-bit, from python.org, then install again.
echo 未找到 Python。请先从 python.org 安装 64 位的 Python @PYTHON@，然后重新安装本程序。
pause
exit /b 1
