@call "%~dp0start.bat" --language zh %*
