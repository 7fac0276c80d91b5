# Sourced by the launchers of a checkout, with $root set.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
options=$root/cli/src/main/sh/jvm.options
. "$root/cli/src/main/sh/start.sh"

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
  if [ "$1" = cli ]; then
    path=$(classpath cli)
    share_classes "$root/examples/data/grid.m" "$target/classes.jsa" >>"$target/built.log" 2>&1 </dev/null || rm -f "$target/classes.jsa"
  fi
  touch "$target/built"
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
  start "$target/classes.jsa" "$@"
}
