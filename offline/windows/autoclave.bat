@"%~dp0env\Scripts\python.exe" -P -m autoclave_core %*
