; A per-user installer that needs no administrator. It is packed by windows_installer.py, which defines VERSION,
; SOURCE (the frozen folder), ICON, OUTPUT and, for a signed build, SIGN_WITH (a Python).
; Its options are /S (silent), /NOPATH (leave the PATH alone) and, last and without quotes, /D=FOLDER.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user

!include "FileFunc.nsh"
!include "LogicLib.nsh"
!include "MUI2.nsh"
!include "Sections.nsh"
!include "WinVer.nsh"
!include "x64.nsh"
!include "user_path.nsh"

!define PROGRAM "$INSTDIR\QTL Desk.exe"
!define COMMAND "$INSTDIR\qtldesk.exe"
; The folder is on the PATH, where a plain "uninstall" would be anybody's.
!define UNINSTALLER "$INSTDIR\Uninstall QTL Desk.exe"
!define SHORTCUT "$SMPROGRAMS\QTL Desk.lnk"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\QTL Desk"
!define ENDING_KEY "Software\Classes\.qtldesk"
!define FILE_TYPE "QTLDesk.Project"
!define FILE_TYPE_KEY "Software\Classes\${FILE_TYPE}"

; Windows 10 version 1809, the oldest that Qt supports.
!define OLDEST_BUILD 17763
!define EXIT_RUNNING 3
!define EXIT_OLD_WINDOWS 4

Name "QTL Desk"
BrandingText "QTL Desk ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\QTL Desk"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"
; A program that lacks a file is no use, so there is no Ignore.
AllowSkipFiles off

VIProductVersion "${VERSION}.0"
VIAddVersionKey "ProductName" "QTL Desk"
VIAddVersionKey "FileDescription" "QTL Desk installer"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "LegalCopyright" "MIT licence"

!ifdef SIGN_WITH
  !uninstfinalize '"${SIGN_WITH}" windows_installer.py "%1"' = 0
!endif

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_WELCOMEPAGE_TEXT "This installs QTL Desk ${VERSION} for you alone, and needs no administrator.$\n$\n\
  It replaces an earlier version, and leaves your projects as they are."
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; Windows lets nobody write to a program while it runs. Opening it to append changes nothing.
!macro RefuseWhileRunning FILE
  ${DoWhile} ${FileExists} "${FILE}"
    ClearErrors
    FileOpen $0 "${FILE}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
        "QTL Desk is running. Save your work and close it, then choose Retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel ${EXIT_RUNNING}
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only what was installed is removed, in case the user keeps projects here.
!macro RemoveProgram
  !insertmacro RefuseWhileRunning "${PROGRAM}"
  !insertmacro RefuseWhileRunning "${COMMAND}"
  RMDir /r "$INSTDIR\_internal"
  Delete "${PROGRAM}"
  Delete "${COMMAND}"
  Delete "${UNINSTALLER}"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Section "QTL Desk" ProgramSection
  SectionIn RO
  ; An older version's libraries must not linger.
  ${If} ${FileExists} "${PROGRAM}"
    !insertmacro RemoveProgram
    Delete "$INSTDIR\Uninstall.exe" ; its name in version 0.1.0
  ${EndIf}
  SetOutPath "$INSTDIR"
  File /r "${SOURCE}\*"
  WriteUninstaller "${UNINSTALLER}"

  ; The shortcut starts in this folder, and so does a first Open or Save.
  SetOutPath "$DOCUMENTS"
  CreateShortcut "${SHORTCUT}" "${PROGRAM}"

  WriteRegStr HKCU "${ENDING_KEY}" "" "${FILE_TYPE}"
  WriteRegStr HKCU "${FILE_TYPE_KEY}" "" "QTL Desk project"
  WriteRegStr HKCU "${FILE_TYPE_KEY}\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "${FILE_TYPE_KEY}\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro AnnounceFileTypes

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "QTL Desk"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "${PROGRAM}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"${UNINSTALLER}"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"${UNINSTALLER}" /S'
  SectionGetSize ${ProgramSection} $0
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "EstimatedSize" $0
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Section "The qtldesk command in terminals (adds to your PATH)" PathSection
  !insertmacro AddToUserPath "$INSTDIR"
SectionEnd

Function .onInit
  ${IfNot} ${AtLeastBuild} ${OLDEST_BUILD}
  ${OrIfNot} ${RunningX64}
    MessageBox MB_OK|MB_ICONSTOP "QTL Desk needs 64-bit Windows 10, version 1809 or later." /SD IDOK
    SetErrorLevel ${EXIT_OLD_WINDOWS}
    Quit
  ${EndIf}
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/NOPATH" $1
  ${IfNot} ${Errors}
    !insertmacro UnselectSection ${PathSection}
  ${EndIf}
FunctionEnd

Section "Uninstall"
  !insertmacro RemoveProgram
  RMDir "$INSTDIR"
  Delete "${SHORTCUT}"
  !insertmacro RemoveFromUserPath "$INSTDIR"
  DeleteRegKey HKCU "${ENDING_KEY}"
  DeleteRegKey HKCU "${FILE_TYPE_KEY}"
  !insertmacro AnnounceFileTypes
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
