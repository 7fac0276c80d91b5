package dev.tieline.io.internal.psse;

import dev.tieline.grid.internal.network.Components;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * The order of a case's buses, which is PowSyBl's, so that arrays of results mean the same whichever read the case. Buses of one
 * base voltage that transformers or a substation tie together are a <em>voltage level</em>, and come together where the first stands.
 */
final class VoltageLevels {
    private record Level(int station, double kv) {}

    private VoltageLevels() {}

    static Collection<List<RawRecord>> of(RawData data, List<RawRecord> buses) {
        Map<Integer, Integer> place = new HashMap<>();
        buses.forEach(bus -> place.put(bus.busNumber("ibus"), place.size()));
        Components stations = new Components(buses.size());
        BiConsumer<Integer, Integer> join = (a, b) -> {
            if (place.containsKey(a) && place.containsKey(b)) {
                stations.join(place.get(a), place.get(b));
            }
        };
        for (RawRecord transformer : data.of(Section.TRANSFORMER)) {
            List<Integer> ends = Stream.of("ibus", "jbus", "kbus")
                    .map(transformer::busNumber)
                    .filter(bus -> bus != 0)
                    .toList();
            ends.stream().filter(bus -> place.keySet().containsAll(ends)).forEach(bus -> join.accept(ends.get(0), bus));
        }
        Map<Integer, Integer> firstBus = new HashMap<>();
        for (RawRecord node : data.of(Section.NODE)) {
            join.accept(
                    firstBus.computeIfAbsent(node.whole("isub", 0), none -> node.busNumber("ibus")),
                    node.busNumber("ibus"));
        }
        Map<Level, List<RawRecord>> levels = new LinkedHashMap<>();
        for (int k = 0; k < buses.size(); k++) {
            double kv = buses.get(k).number("baskv", 0);
            levels.computeIfAbsent(new Level(stations.root(k), kv == 0 ? 1 : kv), none -> new ArrayList<>(1))
                    .add(buses.get(k));
        }
        return levels.values();
    }
}
