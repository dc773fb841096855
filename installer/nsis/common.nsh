; What the launcher and the setup program share.

; Debian's NSIS makes 64-bit programs, which wine runs without its 32-bit half. NSIS for Windows makes only 32-bit ones.
!if /FileExists "${NSISDIR}\Stubs\zlib-amd64-unicode"
  Target amd64-unicode
!else
  Target x86-unicode
!endif

Name "Headrace"
OutFile "${OUTPUT}"
RequestExecutionLevel user
ManifestDPIAware true

!macro VersionInfo DESCRIPTION
  VIProductVersion "${VERSION}.0"
  VIAddVersionKey /LANG=0 "ProductName" "Headrace"
  VIAddVersionKey /LANG=0 "ProductVersion" "${VERSION}"
  VIAddVersionKey /LANG=0 "FileVersion" "${VERSION}"
  VIAddVersionKey /LANG=0 "FileDescription" "${DESCRIPTION}"
  VIAddVersionKey /LANG=0 "LegalCopyright" "MIT licence"
!macroend
