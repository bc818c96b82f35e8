; A per-user installer that needs no administrator. Defines: VERSION, SOURCE (the frozen folder), ICON and OUTPUT.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
!include "MUI2.nsh"

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\QTL Desk"
!define PROGRAM "$INSTDIR\QTL Desk.exe"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${PROGRAM}"

Name "QTL Desk"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\QTL Desk"

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

VIProductVersion "${VERSION}.0"
VIAddVersionKey "ProductName" "QTL Desk"
VIAddVersionKey "FileDescription" "QTL Desk installer"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "LegalCopyright" "MIT licence"

Section
  ; An older version's libraries must not linger.
  RMDir /r "$INSTDIR\_internal"
  SetOutPath "$INSTDIR"
  File /r "${SOURCE}\*"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  CreateShortcut "$SMPROGRAMS\QTL Desk.lnk" "${PROGRAM}"

  WriteRegStr HKCU "Software\Classes\.qtldesk" "" "QTLDesk.Project"
  WriteRegStr HKCU "Software\Classes\QTLDesk.Project" "" "QTL Desk project"
  WriteRegStr HKCU "Software\Classes\QTLDesk.Project\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "Software\Classes\QTLDesk.Project\shell\open\command" "" '"${PROGRAM}" "%1"'
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "QTL Desk"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "${PROGRAM}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\Uninstall.exe"'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

; Only what was installed is removed, in case the user keeps projects here.
Section "Uninstall"
  Delete "$SMPROGRAMS\QTL Desk.lnk"
  RMDir /r "$INSTDIR\_internal"
  Delete "${PROGRAM}"
  Delete "$INSTDIR\qtldesk.exe"
  Delete "$INSTDIR\Uninstall.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKCU "Software\Classes\.qtldesk"
  DeleteRegKey HKCU "Software\Classes\QTLDesk.Project"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
