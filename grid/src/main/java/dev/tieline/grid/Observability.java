package dev.tieline.grid;

import dev.tieline.grid.internal.diagnostics.ObservabilityAnalysis;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What a set of meters determines, if all of them are read. Immutable. */
public final class Observability {
    private final List<Bus> unobservable;
    private final List<List<Bus>> islands;
    private final List<Meter> critical;
    private final List<Meter> proposed;
    private final List<String> warnings;

    Observability(Network network, List<Meter> meters, ObservabilityAnalysis analysis) {
        List<Bus> buses = network.buses();
        unobservable = IntStream.range(0, buses.size())
                .filter(analysis::isUnobservable)
                .mapToObj(buses::get)
                .toList();
        int[] first = analysis.islands();
        islands = IntStream.range(0, buses.size())
                .filter(i -> buses.get(i).kind() != Bus.Kind.ISOLATED)
                .boxed()
                .collect(Collectors.groupingBy(
                        i -> first[i], TreeMap::new, Collectors.mapping(buses::get, Collectors.toUnmodifiableList())))
                .values()
                .stream()
                .sorted(Comparator.comparingInt(island -> -island.size()))
                .toList();
        critical =
                Arrays.stream(analysis.criticalMeters()).mapToObj(meters::get).toList();
        proposed = List.copyOf(analysis.proposal());
        warnings = analysis.warnings();
    }

    /** The buses in service whose voltage is not determined. */
    public List<Bus> unobservableBuses() {
        return unobservable;
    }

    /** The connected sets of buses within which all flows are determined, largest first. */
    public List<List<Bus>> islands() {
        return islands;
    }

    /** The meters that nothing checks: an error in one cannot be detected, and without it less is observable. */
    public List<Meter> criticalMeters() {
        return critical;
    }

    /** A small set of new meters with which every bus is observable. */
    public List<Meter> proposedMeters() {
        return proposed;
    }

    /** What was set aside, such as meters on open branches. */
    public List<String> warnings() {
        return warnings;
    }
}
