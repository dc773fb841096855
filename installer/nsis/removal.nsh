; Removing an installed copy, for the upgrade and (with the prefix "un.") the uninstaller.
; Only what its installed.txt lists is deleted, and a folder only when it is empty: all else is the user's.

!macro Removal PREFIX
  ; Waits until the copy in $Copy is not running: Windows lets nobody write to a running program.
  Function ${PREFIX}RequireClosed
    again:
    ${For} $1 0 1
      StrCpy $0 "w" $1
      ${If} ${FileExists} "$Copy\runtime\python$0.exe"
        ClearErrors
        FileOpen $0 "$Copy\runtime\python$0.exe" a
        ${If} ${Errors}
          MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(StillRunning)" /SD IDCANCEL IDRETRY again
          SetErrorLevel ${STILL_RUNNING}
          Quit
        ${EndIf}
        FileClose $0
      ${EndIf}
    ${Next}
  FunctionEnd

  Function ${PREFIX}RemoveCopy
    ${IfNot} ${FileExists} "$Copy\installed.txt"
      Return
    ${EndIf}
    DetailPrint "$(Removing)"
    ${If} $Copy != $Staying
      !insertmacro PythonStep $Copy remove-path
    ${EndIf}
    SetDetailsPrint none
    FileOpen $0 "$Copy\installed.txt" r
    ${Do}
      ClearErrors
      FileReadUTF16LE $0 $1
      ${IfThen} ${Errors} ${|} ${ExitDo} ${|}
      StrCpy $1 $1 -2
      StrCpy $2 $1 "" -1
      ${If} $2 == "\"
        Delete "$Copy\$1__pycache__\*.pyc*"
        RMDir "$Copy\$1__pycache__"
        RMDir "$Copy\$1"
      ${ElseIf} $1 != ""
        Delete "$Copy\$1"
      ${EndIf}
    ${Loop}
    FileClose $0
    Delete "$Copy\Uninstall.exe"
    Delete "$Copy\installed.txt"
    ${If} $Copy != $Staying
      RMDir "$Copy"
    ${EndIf}
    SetDetailsPrint both
  FunctionEnd
!macroend
