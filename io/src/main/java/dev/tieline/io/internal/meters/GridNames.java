package dev.tieline.io.internal.meters;

import dev.tieline.grid.Network;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the bus or branch that a cell names: by its id, or by another of its names where that picks one. */
public final class GridNames {
    private final Network network;
    private final Supplier<Map<String, List<Integer>>> buses;
    private final Supplier<Map<String, List<Integer>>> branches;

    public GridNames(Network network) {
        this.network = network;
        buses = new Lazy<>(
                () -> index(network.buses().size(), k -> network.buses().get(k).id(), network::busNames));
        branches = new Lazy<>(() ->
                index(network.branches().size(), k -> network.branches().get(k).id(), network::branchNames));
    }

    private static Map<String, List<Integer>> index(
            int count, IntFunction<String> id, IntFunction<List<String>> names) {
        Map<String, List<Integer>> index = new HashMap<>();
        for (int k = 0; k < count; k++) {
            int number = k;
            Stream.concat(Stream.of(id.apply(k)), names.apply(k).stream())
                    .map(GridNames::key)
                    .distinct()
                    .forEach(key -> index.computeIfAbsent(key, none -> new ArrayList<>())
                            .add(number));
        }
        return index;
    }

    /** CGMES writes one identifier in several ways. */
    private static String key(String name) {
        return Names.canonical(name.strip().toLowerCase(Locale.ROOT).replaceFirst("^(urn:uuid:|#?_)", ""));
    }

    public int bus(CsvTable table, int column) {
        String text = table.required(column);
        int bus = Names.find(text, network::busIndex);
        List<Integer> found = bus >= 0 ? List.of(bus) : buses.get().getOrDefault(key(text), List.of());
        if (found.isEmpty()) {
            throw table.error(
                    "unknown bus " + Source.quote(text),
                    "Name it as the grid file does, such as "
                            + Source.quote(network.buses().get(0).id()) + "; tieline check GRID --list lists them");
        }
        return only(table, text, found, k -> network.buses().get(k).id());
    }

    /** Of several branches with one name, it takes the one at a bus. */
    public int branch(CsvTable table, int column, int bus) {
        String text = table.text(column);
        int branch = Names.find(text, network::branchIndex);
        List<Integer> found = branch >= 0 ? List.of(branch) : branches.get().getOrDefault(key(text), List.of());
        if (found.isEmpty()) {
            throw table.error(
                    "unknown branch " + Source.quote(text),
                    "Give its row in the case's branch table, from 1, or its id; or give to_bus");
        }
        List<Integer> near = found.stream()
                .filter(k -> network.branches().get(k).from() == bus
                        || network.branches().get(k).to() == bus)
                .toList();
        return only(
                table,
                text,
                near.isEmpty() ? found : near,
                k -> network.branches().get(k).id());
    }

    private static int only(CsvTable table, String name, List<Integer> found, Function<Integer, String> id) {
        if (found.size() > 1) {
            throw table.error(
                    found.size() + " elements of the grid are called " + Source.quote(name),
                    "Give the id, such as " + found.stream().limit(4).map(id).collect(Collectors.joining(" or ")));
        }
        return found.get(0);
    }
}
