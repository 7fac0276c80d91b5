package dev.tieline.bridge.internal;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Texts for Python, which takes many in one string far sooner than one by one. Each has a number, and is kept once. Safe to share. */
public final class Texts implements Consumer<String> {
    /** No id or message has it. */
    private static final String SEPARATOR = "\0";

    private final Map<String, Integer> numbers = new LinkedHashMap<>();

    /** Each text ends in the separator. */
    static String join(Stream<String> texts) {
        return texts.map(text -> text + SEPARATOR).collect(Collectors.joining());
    }

    static List<String> split(String joined) {
        List<String> texts = List.of(joined.split(SEPARATOR, -1));
        return texts.subList(0, texts.size() - 1);
    }

    synchronized int numberOf(String text) {
        return numbers.computeIfAbsent(text, unknown -> numbers.size());
    }

    @Override
    public void accept(String text) {
        numberOf(text);
    }

    /** Hands over all, in the order of their numbers, and forgets them. */
    public synchronized String take() {
        String all = join(numbers.keySet().stream());
        numbers.clear();
        return all;
    }
}
