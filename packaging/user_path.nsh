; Adding a folder to the user's PATH, and taking it off again.
;
; A string in NSIS holds 1023 characters, and a longer PATH would be read as empty and then overwritten. So the PATH is
; never put in a variable: Windows' own functions work on it in a buffer. There it lies between two semicolons, so that
; every entry, the first and the last too, can be found as ";FOLDER;".

!include "LogicLib.nsh"
!include "WinMessages.nsh"

!define /ifndef HKEY_CURRENT_USER 0x80000001
!define PATH_READ_AND_WRITE 3 ; KEY_QUERY_VALUE | KEY_SET_VALUE
!define PATH_USUAL_TYPE 2 ; REG_EXPAND_SZ
!define PATH_NOT_FOUND 2 ; ERROR_FILE_NOT_FOUND
; A variable of Windows holds at most 32,767 characters, of two bytes each. The buffer has room for one more folder.
!define PATH_MOST_BYTES 65536
!define /math PATH_BUFFER_BYTES ${PATH_MOST_BYTES} + 4096

; Leaves the open key in $R0, the buffer in $R1, the PATH's own start within it in $R2, and its type in $R3.
; $R4 is 0 if the PATH was read or there is none, and otherwise it must be left alone.
!macro ReadUserPath
  System::Alloc ${PATH_BUFFER_BYTES} ; filled with zeros
  Pop $R1
  IntPtrOp $R2 $R1 + 2
  System::Call 'kernel32::lstrcpyW(p R1, w ";")'
  System::Call 'advapi32::RegCreateKeyExW(p ${HKEY_CURRENT_USER}, w "Environment", i 0, p 0, i 0, \
    i ${PATH_READ_AND_WRITE}, p 0, *p 0 R0, p 0)'
  System::Call 'advapi32::RegQueryValueExW(p R0, w "Path", p 0, *i 0 R3, p R2, *i ${PATH_MOST_BYTES}) i .R4'
  ${If} $R4 = ${PATH_NOT_FOUND}
    StrCpy $R3 ${PATH_USUAL_TYPE}
    StrCpy $R4 0
  ${EndIf}
  System::Call 'kernel32::lstrcatW(p R1, w ";")'
!macroend

; Leaves the address of ";FOLDER;" in $R5, or 0, and that text in $R6. Capitals do not matter.
!macro FindInUserPath FOLDER
  StrCpy $R6 ";${FOLDER};"
  System::Call 'shlwapi::StrStrIW(p R1, w R6) p .R5'
!macroend

; Writes what lies between the buffer's first and last semicolon.
!macro WriteUserPath
  System::Call 'kernel32::lstrlenW(p R2) i .R7'
  ${If} $R7 <= 1
    System::Call 'advapi32::RegDeleteValueW(p R0, w "Path")'
  ${Else}
    IntOp $R7 $R7 * 2
    IntPtrOp $R8 $R2 + $R7
    IntPtrOp $R8 $R8 - 2
    System::Call 'kernel32::lstrcpyW(p R8, w "")'
    System::Call 'advapi32::RegSetValueExW(p R0, w "Path", i 0, i R3, p R2, i R7)'
  ${EndIf}
  ; Explorer then gives the new PATH to the terminals that it starts.
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=1000
!macroend

!macro CloseUserPath
  System::Call 'advapi32::RegCloseKey(p R0)'
  System::Free $R1
!macroend

!macro AddToUserPath FOLDER
  !insertmacro ReadUserPath
  !insertmacro FindInUserPath "${FOLDER}"
  ${If} $R4 = 0
  ${AndIf} $R5 P= 0
    System::Call 'kernel32::lstrlenW(p R2) i .R7'
    ${If} $R7 = 1 ; the PATH is empty
      System::Call 'kernel32::lstrcpyW(p R1, w R6)'
    ${Else}
      StrCpy $R6 "${FOLDER};"
      System::Call 'kernel32::lstrcatW(p R1, w R6)'
    ${EndIf}
    !insertmacro WriteUserPath
  ${EndIf}
  !insertmacro CloseUserPath
!macroend

!macro RemoveFromUserPath FOLDER
  !insertmacro ReadUserPath
  !insertmacro FindInUserPath "${FOLDER}"
  ${If} $R4 = 0
  ${AndIf} $R5 P<> 0
    ; What follows the folder, from its closing semicolon to the final zero, is moved over it.
    StrLen $R7 ";${FOLDER}"
    IntOp $R7 $R7 * 2
    IntPtrOp $R8 $R5 + $R7
    System::Call 'kernel32::lstrlenW(p R8) i .R7'
    IntOp $R7 $R7 + 1
    IntOp $R7 $R7 * 2
    System::Call 'kernel32::RtlMoveMemory(p R5, p R8, p R7)'
    !insertmacro WriteUserPath
  ${EndIf}
  !insertmacro CloseUserPath
!macroend
