@echo off
if not exist "%~dp0env\installed" call "%~dp0install.bat"
if not exist "%~dp0env\installed" exit /b 1
call "%~dp0autoclave.bat" lab "%~dp0workbench" %*
if errorlevel 1 pause
