# How the launchers start Java, in a checkout and in the archive. They set $java, the file $options, and the class path $path.

# share_classes GRID FILE: archives the classes that an estimate loads, which shortens every later start.
share_classes() {
  nice "$java" "@$options" -Xshare:off "-XX:DumpLoadedClassList=$2.list" -cp "$path" dev.tieline.cli.Rehearsal "$1" &&
    nice "$java" "@$options" -Xshare:dump "-XX:SharedClassListFile=$2.list" "-XX:SharedArchiveFile=$2.new" -cp "$path" &&
    mv -f "$2.new" "$2"
}

# Whether the arguments are an estimate that ends before the optimising compiler would pay: a plain one, of files
# with up to 6 MB in all, and 1 MB of frames.
is_small() {
  [ "${1:-}" = estimate ] || return 1
  option=
  bytes=0
  for word; do
    case $word in
      --diagnose | --correct | --profile | --areas* | --method* | *.gz | *.bz2 | *.xz | *.zst | *.zip) return 1 ;;
      --*=*) option=${word%%=*} word=${word#*=} ;;
      --*) option=$word && continue ;;
    esac
    size=0
    if [ -f "$word" ] && [ -r "$word" ]; then
      size=$(wc -c <"$word")
    elif [ -e "$word" ] && [ "$option" != --out ]; then
      return 1
    fi
    case $option:$word in
      --frames:*.csv | --frames:*.npy) [ "$size" -le 1000000 ] || return 1 ;;
      --frames:*) return 1 ;;
    esac
    bytes=$((bytes + size))
    option=
  done
  [ "$bytes" -le 6000000 ]
}

# start ARCHIVE CLASS ARGUMENT... Java ignores an archive of classes that does not fit.
start() {
  classes=-Xshare:auto
  if [ -f "$1" ]; then classes=-XX:SharedArchiveFile=$1; fi
  main=$2
  shift 2
  flags=
  if is_small "$@"; then flags=-XX:TieredStopAtLevel=1; fi
  # Huge pages save address translations on large grids. Java warns if it is asked for them in vain.
  if grep -qsF '[madvise]' /sys/kernel/mm/transparent_hugepage/enabled; then flags="$flags -XX:+UseTransparentHugePages"; fi
  # shellcheck disable=SC2086 # Both hold several flags.
  exec "$java" "@$options" "$classes" '-Xlog:cds*=off' $flags ${TIELINE_OPTS:-} -cp "$path" "$main" "$@"
}
