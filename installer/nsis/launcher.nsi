; Headrace.exe: opens the window with no console, wherever the folder stands.

!include "common.nsh"
!include "FileFunc.nsh"

Caption "Headrace"
Icon "${ICON}"
SilentInstall silent
!insertmacro VersionInfo "Headrace"

Section
  ${GetParameters} $0
  ClearErrors
  Exec '"$EXEDIR\runtime\pythonw.exe" "$EXEDIR\app\start_window.py" $0'
  IfErrors 0 +3
    ; Explorer unpacks only the file that was double-clicked inside a zip.
    MessageBox MB_ICONSTOP "请先解压整个压缩包，再运行其中的 Headrace.exe。$\nUnpack the whole zip first, and start Headrace.exe in that folder."
    SetErrorLevel 1
SectionEnd
