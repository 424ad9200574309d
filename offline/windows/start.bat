@echo off
if not exist "%~dp0env" call "%~dp0install.bat"
call "%~dp0autoclave.bat" lab "%~dp0workbench" %*
if errorlevel 1 pause
