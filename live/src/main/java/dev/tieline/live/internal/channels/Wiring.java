package dev.tieline.live.internal.channels;

import dev.tieline.io.internal.text.Source;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Station;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Leads the values of the streams, as they are now configured, to their places in a frame. Immutable. */
public final class Wiring {
    private static final String MEND = "'tieline live --list' prints what the streams have";

    /** So many rows that no stream supplies are each given their cause. */
    private static final int MOST_TOLD = 5;

    /**
     * What one stream's message gives a frame.
     *
     * @param values for the places, in per unit and degrees
     * @param frequency that of its first sound station, in hertz; NaN if none has one
     * @param isFlagged whether some station said that its readings are not to be trusted
     */
    public record Readings(int[] places, double[] values, double frequency, boolean isFlagged) {}

    private record Wire(int place, Inlet inlet, ToDoubleFunction<double[]> probe) {}

    private final ChannelTable table;
    private final List<List<Wire>> wires = new ArrayList<>();
    private final List<int[]> places;

    /** The rows that no stream supplies, and why. */
    private final Map<ChannelTable.Row, String> loose = new LinkedHashMap<>();

    /** A stream without a configuration is null. */
    public Wiring(ChannelTable table, List<@Nullable DataLayout> layouts) {
        this.table = table;
        layouts.forEach(layout -> wires.add(new ArrayList<>()));
        Directory<Inlet> stations = Inlet.directory(Inlet.all(layouts));
        IdentityHashMap<Inlet, Probes> probes = new IdentityHashMap<>();
        for (ChannelTable.Row row : table.rows) {
            List<Inlet> found = stations.find(row.station());
            if (found.isEmpty() || (found.size() > 1 && !Inlet.areOne(found))) {
                loose.put(
                        row,
                        (found.isEmpty() ? "no stream has the station " : "more than one station is called ")
                                + Source.quote(row.station()));
                continue;
            }
            for (Inlet inlet : found) {
                try {
                    wires.get(inlet.stream())
                            .add(new Wire(
                                    row.place(),
                                    inlet,
                                    probes.computeIfAbsent(inlet, first -> new Probes(table, first))
                                            .of(row)));
                } catch (Probes.Mismatch e) {
                    loose.put(row, String.valueOf(e.getMessage()));
                }
            }
        }
        places = wires.stream()
                .map(own -> own.stream().mapToInt(Wire::place).toArray())
                .toList();
    }

    /** How many rows a stream supplies. */
    public int rowsOf(int stream) {
        return places.get(stream).length;
    }

    /** Refuses streams that supply nothing at all. */
    public void requireSome() {
        if (wires.stream().allMatch(List::isEmpty)) {
            Map.Entry<ChannelTable.Row, String> first =
                    loose.entrySet().iterator().next();
            throw table.isNamed
                    ? table.source.error(
                            first.getKey().line(), first.getValue() + ", and no other row fits either", MEND)
                    : table.source.error(
                            0,
                            "the file has no columns station and channel, and the streams are no replay of it",
                            MEND);
        }
    }

    /** Of the rows that no stream supplies. */
    public List<String> warnings() {
        Map<String, Long> firstLines = new LinkedHashMap<>();
        loose.forEach((row, cause) -> firstLines.putIfAbsent(cause, row.line()));
        List<String> warnings = new ArrayList<>();
        firstLines.entrySet().stream()
                .limit(MOST_TOLD)
                .forEach(first -> warnings.add(
                        table.say(first.getValue(), first.getKey() + ", so its readings are missing", MEND)));
        if (firstLines.size() > MOST_TOLD) {
            warnings.add(table.say(0, loose.size() + " of its " + table.rows.size() + " rows fit no channel", MEND));
        }
        return warnings;
    }

    /** Takes a stream's values. With a clock that has failed, none is trusted. */
    public Readings read(int stream, double[] values, boolean clockFault) {
        List<Wire> own = wires.get(stream);
        double[] read = new double[own.size()];
        double frequency = Double.NaN;
        boolean flagged = false;
        for (int k = 0; k < read.length; k++) {
            Wire wire = own.get(k);
            boolean sound = !clockFault && ((int) values[wire.inlet.start()] & Station.UNTRUSTED) == 0;
            read[k] = sound ? wire.probe.applyAsDouble(values) : Double.NaN;
            flagged |= !sound;
            if (sound && Double.isNaN(frequency)) {
                frequency = values[wire.inlet.start() + wire.inlet.station().frequencyAt()];
            }
        }
        return new Readings(places.get(stream), read, frequency, flagged);
    }
}
