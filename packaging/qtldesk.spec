# PyInstaller: one folder with the window and the command line, on all three systems. Run it with `dev.py bundle`.
import runpy
import sys
from pathlib import Path

from PyInstaller.utils.hooks import copy_metadata

ROOT = Path(SPECPATH).parent
MADE = ROOT / "build" / "bundle-files"
VERSION = runpy.run_path(str(ROOT / "qtldesk" / "version.py"))["VERSION"]
WINDOWS, MACOS = sys.platform == "win32", sys.platform == "darwin"

UNUSED_MODULES = [
    *("pandas", "matplotlib", "tkinter", "pytest", "hypothesis", "mypy", "IPython", "PIL", "lxml", "setuptools"),
    *("pygments", "rich", "jsonschema", "sqlite3", "PySide6.QtTest", "PySide6.QtNetwork", "PySide6.QtQml"),
    *("scipy.signal", "scipy.io", "pyqtgraph.examples", "pyqtgraph.opengl"),
    *("ssl", "_ssl", "_hashlib", "readline", "curses", "numba.cuda.tests", "numba.tests", "yaml._yaml"),
]
UNUSED_FILES = [
    *("/translations/", "Qt6Qml", "Qt6Quick", "Qt6Pdf", "VirtualKeyboard", "virtualkeyboard", "qpdf", "opengl32sw"),
    *("eglfs", "EglFS", "EglFs", "/generic/", "linuxfb", "libqvnc", "minimal", "vkkhr", "libqgtk3", "Qt6Network"),
    *("qtiff", "qwebp", "qtga", "qwbmp", "qgif", "qjpeg", "libkrb5", "libgssapi", "libk5crypto"),
]

KERNELS = [(str(file), "qtldesk/_resources/kernels") for file in (MADE / "kernels").glob("*.kernel")]
if KERNELS:  # their names depend on these libraries' versions
    KERNELS += copy_metadata("numba") + copy_metadata("llvmlite")

analysis = Analysis(
    [str(ROOT / "qtldesk" / "__main__.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "qtldesk/_resources"),
        (str(ROOT / "docs"), "qtldesk/_resources/docs"),
        *KERNELS,
        (str(ROOT / "LICENSE"), "."),
    ],
    # QtAwesome is here for its icon font.
    hiddenimports=["qtawesome", "PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"],
    excludes=UNUSED_MODULES,
    # A kernel's files are named after the source of every file in its package, and in the one that all share.
    module_collection_mode={
        f"qtldesk.engine.models.{package}": "py" for package in ("normal.kernel", "binary.kernel", "compiled")
    },
)
for entries in (analysis.binaries, analysis.datas):
    entries[:] = [entry for entry in entries if not any(word in Path(entry[0]).as_posix() for word in UNUSED_FILES)]

# This ends the build if anything that was collected lacks its licence.
sys.path += [SPECPATH, str(ROOT)]
from notices import write_notices

analysis.datas += write_notices([*analysis.scripts, *analysis.pure, *analysis.binaries, *analysis.datas], MADE)

version = None
if WINDOWS:
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")[:3]), 0)
    texts = {"ProductName": "QTL Desk", "FileDescription": "QTL Desk", "FileVersion": VERSION, "ProductVersion": VERSION}
    version = info.VSVersionInfo(
        ffi=info.FixedFileInfo(filevers=numbers, prodvers=numbers),
        kids=[
            info.StringFileInfo([info.StringTable("040904B0", [info.StringStruct(*pair) for pair in texts.items()])]),
            info.VarFileInfo([info.VarStruct("Translation", [0x0409, 1200])]),
        ],
    )

archive = PYZ(analysis.pure)
icon = str(MADE / ("icon.ico" if WINDOWS else "icon.icns")) if WINDOWS or MACOS else None
# On Linux one program serves for both, since no console opens with it.
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, version=version)
    for name, console in [("QTL Desk", False)] * (WINDOWS or MACOS) + [("qtldesk", True)]
]
# The package's own folder, qtldesk, lies in _internal beside them.
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="QTL Desk")

if MACOS:
    BUNDLE(
        folder,
        name="QTL Desk.app",
        icon=icon,
        bundle_identifier="org.qtldesk.app",
        version=VERSION,
        info_plist={
            "CFBundleExecutable": "QTL Desk",
            "LSBackgroundOnly": False,
            "LSMinimumSystemVersion": runpy.run_path(str(ROOT / "packaging" / "oldest_macos.py"))["OLDEST_MACOS"],
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "QTL Desk project",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": ["org.qtldesk.project"],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": "org.qtldesk.project",
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["qtldesk"]},
                }
            ],
        },
    )
