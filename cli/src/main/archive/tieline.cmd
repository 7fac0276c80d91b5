@echo off
rem Runs Tieline on Java 17 or later. TIELINE_OPTS adds JVM flags, such as -Xmx8g.
setlocal
set "TIELINE_JAVA=java"
if defined JAVA_HOME set "TIELINE_JAVA=%JAVA_HOME%\bin\java"
"%TIELINE_JAVA%" "@%~dp0..\lib\jvm.options" %TIELINE_OPTS% -cp "%~dp0..\lib\*" dev.tieline.cli.Main %*
exit /b %ERRORLEVEL%
