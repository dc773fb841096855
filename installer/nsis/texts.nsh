; Windows' own language chooses between them. English, the first, serves for all others.

!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "SimpChinese"

!macro Text NAME ENGLISH CHINESE
  LangString ${NAME} ${LANG_ENGLISH} "${ENGLISH}"
  LangString ${NAME} ${LANG_SIMPCHINESE} "${CHINESE}"
!macroend

!insertmacro Text Welcome \
  "Headrace plans the operation of cascades of hydropower reservoirs.$\n$\nIt is installed for you alone, and needs neither administrator's rights nor a network. An earlier version is replaced, and your projects are kept." \
  "Headrace 用于编制梯级水电站水库的调度计划。$\n$\n本程序仅为当前用户安装，无需管理员权限，也无需联网。已安装的旧版本将被替换，您的项目文件会保留。"
!insertmacro Text Farewell \
  "Headrace will be removed from this folder. Your projects and preferences are kept." \
  "将从以下文件夹卸载 Headrace。您的项目文件和偏好设置会保留。"
!insertmacro Text Compiling \
  "Compiling for this computer. This takes a minute or two…" \
  "正在为本机编译计算内核，约需一到两分钟…"
!insertmacro Text NotCompiled \
  "Compiling did not succeed. Headrace will try again when it starts." \
  "编译未成功，Headrace 启动时会再次尝试。"
!insertmacro Text Removing "Removing the installed program…" "正在移除已安装的程序…"
!insertmacro Text DesktopShortcut "Put a shortcut on the desktop" "创建桌面快捷方式"
!insertmacro Text ProjectFile "Headrace project" "Headrace 项目"
!insertmacro Text StillRunning \
  "Headrace is running. Save your work, close it, and press Retry." \
  "Headrace 正在运行。请保存并关闭后单击“重试”。"
!insertmacro Text NotWritable \
  "You may not write to $INSTDIR. Choose another folder." \
  "没有写入 $INSTDIR 的权限，请另选文件夹。"
!insertmacro Text BadFolder \
  "The folder after /D= cannot be used. Give its full path last, without quotes." \
  "/D= 后的文件夹无法使用。请在命令末尾给出完整路径，不要加引号。"
!insertmacro Text OldWindows \
  "Headrace needs 64-bit Windows 10 (version 1809 or later) or Windows 11." \
  "Headrace 需要 64 位 Windows 10（1809 或更高版本）或 Windows 11。"
