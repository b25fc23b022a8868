#!/bin/sh
# Adds this folder's program to your menu, to ~/.local/bin and to .splan files. Nothing is copied
# but the entries, so leave the folder where it is. `install.sh --remove` takes them away again.
set -eu

name=spectrum-planner
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/$name.desktop
mime=$data/mime/packages/$name.xml
drawing=$data/icons/hicolor/scalable/apps/$name.svg
picture=$data/icons/hicolor/256x256/apps/$name.png
link=$HOME/.local/bin/$name

case ${1-} in
"")
    for file in "$entry" "$mime" "$drawing" "$picture" "$link"; do
        mkdir -p "$(dirname "$file")"
    done
    # A desktop entry escapes twice: once inside the quotes, and once as a value.
    program=$(printf '%s' "$here/$name" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    {
        grep -v '^Exec=' "$here/$name.desktop"
        printf 'Exec="%s" %%f\n' "$program"
    } >"$entry"
    cat "$here/$name.xml" >"$mime"
    cat "$here/$name.svg" >"$drawing"
    cat "$here/$name.png" >"$picture"
    if [ -e "$link" ] && [ ! -L "$link" ]; then
        echo "$link is another program's, and is left as it is."
    else
        ln -sf "$here/$name" "$link"
    fi
    echo "Spectrum Planner is in your menu, and opens .splan files."
    ;;
--remove)
    rm -f "$entry" "$mime" "$drawing" "$picture"
    if [ "$(readlink "$link")" = "$here/$name" ]; then rm "$link"; fi
    echo "Spectrum Planner is out of your menu. This folder can now be deleted."
    ;;
*)
    echo "usage: install.sh [--remove]" >&2
    exit 2
    ;;
esac

update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
