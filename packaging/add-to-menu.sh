#!/bin/sh
# Adds this copy of QTL Desk to your applications menu, and opens .qtldesk files with it.
set -eu
here="$(cd "$(dirname "$0")" && pwd)"
data="${XDG_DATA_HOME:-$HOME/.local/share}"
mkdir -p "$data/applications" "$data/mime/packages"
{
  grep -v '^Exec=\|^Icon=' "$here/qtldesk.desktop"
  printf 'Exec="%s/qtldesk" %%F\nIcon=%s/icon.png\n' "$here" "$here"
} > "$data/applications/qtldesk.desktop"
cat > "$data/mime/packages/qtldesk.xml" <<'END'
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-qtldesk"><comment>QTL Desk project</comment><glob pattern="*.qtldesk"/></mime-type>
</mime-info>
END
if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
echo "QTL Desk is in your applications menu."
