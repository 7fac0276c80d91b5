# Sourced by ./tieline and bench/run, with $root set. launch MODULE CLASS ARGUMENT... builds what is stale, and starts it.

is_stale() {
  [ ! -f "$1" ] || [ -n "$(find "$root/pom.xml" "$root"/*/pom.xml "$root"/*/src/main -newer "$1" | head -n 1)" ]
}

build() {
  if ! command -v mvn >/dev/null; then
    echo "tieline: Maven is needed to build this checkout. Install it, so that mvn is on the PATH." >&2
    exit 2
  fi
  echo "tieline: building; the first time, Maven downloads what it needs." >&2
  if ! (cd "$root" && mvn -B -q -Dmaven.test.skip=true -pl "$1" -am package) >"$2.log" 2>&1 </dev/null; then
    cat "$2.log" >&2
    exit 2
  fi
  touch "$2"
}

launch() {
  module=$1
  target=$root/$module/target
  if is_stale "$target/built"; then
    mkdir -p "$target"
    # Runs that start together build once.
    (
      if command -v flock >/dev/null; then flock 9; fi
      if is_stale "$target/built"; then build "$module" "$target/built"; fi
    ) 9>"$target/built.lock" || exit 2
  fi
  class=$2
  shift 2
  # shellcheck disable=SC2086 # TIELINE_OPTS holds several flags.
  exec "${JAVA_HOME:+$JAVA_HOME/bin/}java" "@$root/cli/src/main/sh/jvm.options" ${TIELINE_OPTS:-} \
    -cp "$(echo "$target/tieline-$module"-*[0-9].jar):$(cat "$target/classpath")" "$class" "$@"
}
