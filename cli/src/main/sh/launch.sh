# Sourced by the launchers of a checkout, with $root set.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java

is_stale() {
  [ ! -f "$1" ] || [ -n "$(find "$root/pom.xml" "$root"/*/pom.xml "$root"/*/src/main "$root"/*/target/tieline-*[0-9].jar \
    -newer "$1" 2>/dev/null | head -n 1)" ]
}

# Turns Maven's log into a line for each module, and one for every 25 downloads.
show_progress() {
  downloads=0
  while read -r _ event module _ place; do
    case "$event $module" in
      "Downloaded from")
        downloads=$((downloads + 1))
        if [ $((downloads % 25)) = 1 ]; then echo "tieline:   downloading, file $downloads" >&2; fi ;;
      "Building tieline-"*) echo "tieline: compiling ${module#tieline-} $place" >&2 ;;
    esac
  done
}

build() {
  if ! command -v mvn >/dev/null; then
    echo "tieline: Maven is needed to build this checkout. Install it, so that mvn is on the PATH." >&2
    exit 2
  fi
  echo "tieline: building; the first time, Maven downloads what it needs." >&2
  (cd "$root" && mvn -B -Dmaven.test.skip -Dmaven.javadoc.skip -Dmaven.source.skip -Dassembly.skipAssembly \
    -pl "$1" -am package) 2>&1 </dev/null | tee "$target/built.log" | show_progress
  if ! grep -q 'BUILD SUCCESS' "$target/built.log"; then
    grep -v '^\[INFO\]' "$target/built.log" >&2
    echo "tieline: the build failed; its whole log is $target/built.log" >&2
    exit 2
  fi
  if [ "$1" = cli ]; then share_classes; fi
  touch "$target/built"
}

# Archives the classes that an estimate loads, which shortens every later start. Java ignores an archive that does not fit.
share_classes() {
  "$java" "@$root/cli/src/main/sh/jvm.options" "-XX:ArchiveClassesAtExit=$target/classes.jsa" -cp "$(classpath cli)" \
    dev.tieline.cli.Rehearsal "$root/examples/data/grid.m" >>"$target/built.log" 2>&1 </dev/null || true
}

classpath() {
  echo "$(echo "$root/$1/target/tieline-$1"-*[0-9].jar):$(cat "$root/$1/target/classpath")"
}

# Builds a module if it is stale. Runs that start together build once.
refresh() {
  target=$root/$1/target
  if is_stale "$target/built"; then
    mkdir -p "$target"
    (
      if command -v flock >/dev/null; then flock 9; fi
      if is_stale "$target/built"; then build "$1"; fi
    ) 9>"$target/built.lock" || exit 2
  fi
}

# launch MODULE CLASS ARGUMENT...
launch() {
  refresh "$1"
  path=$(classpath "$1")
  shift
  set -- -cp "$path" "$@"
  if [ -f "$target/classes.jsa" ]; then set -- "-XX:SharedArchiveFile=$target/classes.jsa" '-Xlog:cds*=off' "$@"; fi
  # Huge pages save address translations on large grids. Java warns if it is asked for them in vain.
  pages=
  if grep -qsF '[madvise]' /sys/kernel/mm/transparent_hugepage/enabled; then pages=-XX:+UseTransparentHugePages; fi
  # shellcheck disable=SC2086 # TIELINE_OPTS holds several flags.
  exec "$java" "@$root/cli/src/main/sh/jvm.options" $pages ${TIELINE_OPTS:-} "$@"
}
