package dev.tieline.live.internal.channels;

import dev.tieline.io.internal.text.Names;
import dev.tieline.live.internal.c37.ConfigurationWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToIntFunction;

/** Finds a station or a channel by what a file calls it. Immutable. */
final class Directory<T> {
    private final Map<String, List<T>> byName = new HashMap<>();
    private final Map<String, List<T>> byGist = new HashMap<>();
    private final Map<String, List<T>> byNumber = new HashMap<>();

    Directory(List<T> all, Function<T, String> name, ToIntFunction<T> number) {
        for (T item : all) {
            add(byName, name.apply(item), item);
            add(byGist, gist(name.apply(item)), item);
            add(byNumber, numbered(number.applyAsInt(item)), item);
        }
    }

    private void add(Map<String, List<T>> index, String key, T item) {
        index.computeIfAbsent(key, none -> new ArrayList<>()).add(item);
    }

    /** What stands for a name that is empty or shared. */
    static String numbered(int number) {
        return "#" + number;
    }

    private static String gist(String name) {
        return Names.gist(Names.canonical(name));
    }

    /** Those with that name; or else that number; or else that name, whatever its case and spaces; or else as much of it as a CFG-2 holds. */
    List<T> find(String name) {
        return Optional.ofNullable(byName.get(name))
                .or(() -> Optional.ofNullable(byNumber.get(name)))
                .or(() -> Optional.ofNullable(byGist.get(gist(name))))
                .or(() -> Optional.ofNullable(
                        byName.get(ConfigurationWriter.shortened(name).strip())))
                .orElse(List.of());
    }
}
